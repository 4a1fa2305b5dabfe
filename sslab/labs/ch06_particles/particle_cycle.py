"""The bootstrap particle filter, one move at a time: predict, weigh, resample."""

from typing import Any, NamedTuple

import numpy as np

from ..._checks import Array
from ...live import IntSlider, Lab, Presets, Stepper, Toggle
from ...plots import Panel
from ...plots.markup import number
from . import _particles as shared

STEPS = 12
_ROWS = {3: "start", 2: "predict", 1: "weigh", 0: "resample"}


class Cycle(NamedTuple):
    """The particles through one time step, with their weights before and after y_t."""

    start: Array
    moved: Array
    before: Array
    after: Array
    copies: Any
    """How many of each moved particle go on to the next step."""


class ParticleCycle(Lab):
    title = "Predict, weigh, resample"
    prompt = "Press Next: three moves make one time step. A larger dot has more weight."
    mosaic = "aaabb"
    height = 400
    random = True
    presets = Presets(
        {
            "One whole step": {"move": 3},
            "A sharp observation": {"move": 3, "var_obs": 0.001},
            "A vague observation": {"move": 3, "var_obs": 0.5},
            "Never resample": {"move": 3 * STEPS - 1, "resample": False},
        }
    )

    move = Stepper("Move", 1, 3 * STEPS, 2, interval=1.2)
    resample = Toggle("resample", True)
    particles = IntSlider("M particles", 5, 60, 20)
    var_state = shared.state_slider(0.5)
    var_obs = shared.obs_slider()

    def compute(self) -> Any:
        from ...filters.bootstrap import systematic

        made = shared.experiment(self.var_obs, self.var_state, self.seed, STEPS)
        M, rng = self.particles, np.random.default_rng(shared.own_seed(self.seed))
        x, log_w, cycles = np.zeros(M), np.zeros(M), []
        for y in made.y:
            moved, before = x + np.sqrt(self.var_state) * rng.standard_normal(M), _scaled(log_w)
            log_w = log_w + made.model.log_density(y, moved)
            after, U, chosen = _scaled(log_w), rng.random(), np.arange(M)
            if self.resample:
                chosen, log_w = systematic(after, U), np.zeros(M)
            cycles.append(Cycle(x, moved, before, after, np.bincount(chosen, minlength=M)))
            x = moved[chosen]
        return made, cycles

    def draw(self, result: Any, rows: Panel, history: Panel) -> str:
        (made, cycles), (t, stage) = result, divmod(self.move - 1, 3)
        now = cycles[t]
        seen = np.concatenate([now.start, now.moved, made.truth[t : t + 1]])
        ends = np.floor(seen.min() - 0.2), np.ceil(seen.max() + 0.2)
        rows.frame(f"Time {t + 1}", "α", xlim=ends, ylim=(-0.75, 3.35), yticks=_ROWS)
        rows.vline(made.truth[t], "truth", "true state")
        rows.segments(now.start, 3, now.moved, 2, "guide")
        _dots(rows, now.start, 3, now.before, "data")
        _dots(rows, now.moved, 2, now.before, "predicted")
        if stage >= 1:
            x = np.linspace(*ends, 300)
            log_density = made.model.log_density(made.y[t], x)
            height = 1 + 0.8 * np.exp(log_density - log_density.max())
            rows.band(x, 1, height, "first", "p(y_t | α)")
            rows.line(x, height, "first", "p(y_t | α)", width=1.5)
            _dots(rows, now.moved, 1, now.after, "filtered")
        if stage == 2:
            self.survivors(rows, now)

        history.frame("The particles so far", "time", "α", xlim=(0.3, STEPS + 0.7))
        history.include(y=[cycle.moved for cycle in cycles])
        for past, cycle in enumerate(cycles[: t + (stage > 0)], 1):
            _dots(history, past, cycle.moved, cycle.after, "filtered", 0.6)
        if not stage:
            _dots(history, t + 1, now.moved, now.before, "predicted", 0.6)
        history.line(np.arange(1, t + 2), made.truth[: t + 1], "truth", "true state")
        return self.sentence(made, now, t, stage)

    def survivors(self, panel: Panel, now: Cycle) -> None:
        """The copies of each particle in a stack, and a cross for one that has none."""
        kept = now.copies > 0
        panel.segments(now.moved[kept], 1, now.moved[kept], 0, "guide")
        if not self.resample:
            _dots(panel, now.moved, 0, now.after, "data")
            return
        x = np.repeat(now.moved, now.copies)
        below = np.concatenate([np.arange(count) for count in now.copies])
        gap = min(0.16, 0.6 / max(below.max(), 1))
        _dots(panel, x, -gap * below, np.full(len(x), 1 / len(x)), "data")
        panel.points(now.moved[~kept], 0.5, "alarm", "dropped", marker="X", size=8)

    def sentence(self, made: Any, now: Cycle, t: int, stage: int) -> str:
        M, heaviest = self.particles, now.after.argmax()
        if stage == 0:
            return (
                f"Predict. Each particle takes a random step of variance {number(self.var_state)}, "
                f"and keeps its weight. Their mean is {number(now.before.dot(now.moved), 2)}."
            )
        if stage == 1:
            return (
                f"Weigh. We see y = {number(made.y[t], 2)}. The largest weight becomes "
                f"{now.after[heaviest]:.3f}, and the effective sample size is "
                f"{1 / (now.after @ now.after):.1f} of {M}. The weighted mean is "
                f"{number(now.after.dot(now.moved), 2)}, and the exact one "
                f"{number(made.exact.filtered.mean[t, 0], 2)}."
            )
        if not self.resample:
            return "No resampling. Every particle goes on, and carries its weight with it."
        return (
            f"Resample. The heaviest particle is due {M * now.after[heaviest]:.1f} copies on "
            f"average, and gets {now.copies[heaviest]}. Of the {M} particles, "
            f"{np.count_nonzero(now.copies)} survive. Every weight is 1/{M} again."
        )


def _scaled(log_w: Array) -> Array:
    w = np.exp(log_w - log_w.max())
    return w / w.sum()


def _dots(panel: Panel, x: Any, y: Any, w: Array, role: str, scale: float = 1) -> None:
    """Particles, with areas that grow with their weights."""
    panel.points(x, y, role, size=scale * (3 + 30 * np.sqrt(w)), alpha=0.7)

"""The extended and importance-sampling filters on the logistic model, beside the exact filter."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, More, Presets
from ...plots import Panel
from ...plots.markup import number
from . import _particles as shared
from ._particles import ROLES, rms

_RESAMPLING = {
    "not shown": "",
    "never resamples": "never",
    "resamples by ESS": "ess",
    "always resamples": "always",
}


class ParticleCompare(Lab):
    title = "The filters compared"
    prompt = (
        "Raise Q to push the state into the flat part of the curve, and see which filter copes."
    )
    height = 420
    random = True
    presets = Presets(
        {
            "The report's experiment": {"draws": "independent", "shown": "predicted"},
            "Nearly linear": {"var_state": 0.002},
            "No inflation": {"inflation": 1},
            "Bootstrap, resampling": {"bootstrap": "ess", "more": True},
            "Bootstrap, never resampling": {"bootstrap": "never", "more": True},
        }
    )

    var_state = shared.state_slider()
    var_obs = shared.obs_slider()
    particles = shared.particles_slider(500, 200)
    inflation = shared.inflation_slider()
    draws = shared.draws_choice("systematic")
    bootstrap = Choice("Bootstrap filter", _RESAMPLING)
    shown = Choice("Estimate shown", ["filtered", "predicted"])
    more = More("Effective sample sizes")

    @property
    def mosaic(self) -> str:
        return "aa;bc" if self.more else "a;b"

    def compute(self) -> Any:
        made = shared.experiment(self.var_obs, self.var_state, self.seed)
        given = made.model, made.y, self.particles, shared.own_seed(self.seed)
        sampled = ss.importance_filter(*given, self.draws, inflation=self.inflation, warn=False)
        runs = {"EKF": made.ekf, "importance sampling": sampled}
        if self.bootstrap:
            runs["bootstrap"] = ss.bootstrap_filter(*given, self.bootstrap, warn=False)
        return made, runs

    def draw(self, result: Any, state: Panel, error: Panel, *more: Panel) -> str:
        made, runs = result
        t, exact = np.arange(1, len(made.y) + 1), getattr(made.exact, self.shown).mean[:, 0]
        state.frame(f"The state and its {self.shown} mean", y="α")
        error.frame("Each mean less the exact one", "time")
        state.line(t, made.truth, "truth", "true state")
        state.line(t, exact, "first", "exact", width=4.5)
        error.hline(0)
        said = []
        for name, run in runs.items():
            mean, role = getattr(run, self.shown).mean[:, 0], ROLES[name]
            state.line(t, mean, role, name, width=2)
            error.line(t, mean - exact, role, name, width=2)
            said.append(_verdict(name, run, rms(mean - exact), run.loglik - made.exact.loglik))
        for panel in more:
            panel.frame("Effective sample size, % of M", "time", ylim=(0, 100))
            for name in list(runs)[1:]:
                share = 100 * runs[name].ess / self.particles
                panel.line(t, share, ROLES[name], name, width=1.5, dashes=())
        return " ".join(said)


def _verdict(name: str, run: Any, distance: float, gap: float) -> str:
    """How far a filter is from the exact one, and its warning in short."""
    who = "Importance sampling" if name == "importance sampling" else f"The {name}"
    off = f"{number(abs(gap), 2)} too {'high' if gap > 0 else 'low'}"
    said = (
        f"{who} misses the exact mean by {number(distance, 2)} in a typical step, and its log L is "
        f"{'right to three decimals' if abs(gap) < 5e-4 else off}."
    )
    if not run.warnings:
        return said
    if len(run.collapsed):
        return f"{said} Its ESS is below 4 at {len(run.collapsed)} steps."
    return f"{said} Its proposal is missing a tail."

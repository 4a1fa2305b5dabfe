"""What the labs on distribution-free estimators share: the model's controls, and names."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Choice, Lab, LogSlider, Slider
from ...plots import Panel
from ...plots.markup import number

ROLES = {"ML": "first", "M1": "second", "M2": "third"}
SYMBOLS = {"mean": "μ", "ar1": "φ", "var_obs": "σ²_ε", "var_state": "σ²_η"}
SHAPES = {
    "normal": "normal",
    "Student's t": "student",
    "skewed": "skewed",
    "contaminated": "contaminated",
}
_QUICK = 150_000  # Steps of simulated series that can be fitted while a hand waits.
_REGRESSORS: dict[str, Callable[[int], Array | None]] = {
    "constant": lambda n: None,
    "wave": lambda n: 1.25 + 0.75 * np.sin(np.arange(n) * np.pi / 10),
    "rising": lambda n: np.linspace(0.2, 2, n),
    "growing": lambda n: np.arange(1.0, n + 1) ** 0.5,
    "fading": lambda n: np.arange(1.0, n + 1) ** -0.5,
}


def simulated(lab: Any) -> bool:
    return getattr(lab, "series", None) is None


class NoisyLab(Lab):
    """Base of the labs that draw samples from a NoisyAR of mean zero.

    Students' copies of the released chapter quote results at these defaults, so they must stay.
    They suit M1 unusually well, and the present chapter opens its studies on a more typical case.
    """

    random = True

    ar1 = Slider("φ persistence", -0.95, 0.95, 0.75, 0.05, when=simulated)
    var_obs = LogSlider("σ²_ε observation noise", 0.01, 100, 1, when=simulated)
    var_state = LogSlider("σ²_η state's shock", 0.01, 100, 1, when=simulated)
    h = Choice(
        "h_t regressor",
        {"always 1": "constant", "a wave, 0.5 to 2": "wave", "rising, 0.2 to 2": "rising"}
        | {"growing as √t": "growing", "fading as 1/√t": "fading"},
        when=simulated,
    )

    def model(self, n: int) -> Any:
        return ss.NoisyAR([self.ar1], 0.0, self.var_obs, self.var_state, _REGRESSORS[self.h](n))

    def studies(self, designs: Mapping[Any, tuple[int, str]], replications: int) -> dict[Any, Any]:
        """A study for each (n, errors). Long work starts with rough ones, for an early picture."""
        steps = replications * sum(n for n, _ in designs.values())
        sizes = [max(replications // 20, 30)] * (steps > _QUICK) + [replications]
        found: dict[Any, Any] = {}
        finished = 0

        def report(done: int, total: int) -> None:
            share = (finished + done) / (len(designs) * sum(sizes))
            self.progress(share, dict(found) if len(found) == len(designs) else None)

        for size in sizes:
            for key, (n, errors) in designs.items():
                model = self.model(n)
                found[key] = ss.monte_carlo(
                    model, n, size, self.seed, errors=errors, progress=report
                )
                finished += size
                report(0, size)
        return found


def if_rough(studies: Mapping[Any, Any], wanted: int) -> str:
    """A warning to set before the figures, while some of the studies are still the rough ones."""
    fewest = min(study.replications for study in studies.values())
    return f"Rough, from {fewest} samples. " if fewest < wanted else ""


def two_or_four(lab: Any) -> str:
    """The panels of a lab that keeps two of its four behind `more`."""
    return "ab;cd" if lab.more else "ab"


def three_fits(model: Any, y: Array, lags: int | None, state_lags: int = 1) -> dict[str, Any]:
    """One series, fitted by each method."""
    moments = {m: ss.fit_moments(model, y, m, lags, state_lags) for m in ("M1", "M2")}
    return {"ML": ss.fit_mle(model, y)} | moments


def fits_table(fits: Mapping[str, Any], truth: Any = None) -> Any:
    """The estimates, and whether each is admissible."""
    rows = [] if truth is None else [["truth", *map(number, truth.params.values()), ""]]
    for method, fit in fits.items():
        if method == "ML":
            verdict = "on the boundary" if fit.on_boundary else "yes"
        else:
            verdict = "yes" if fit.admissible else "no"
        rows.append([method, *map(number, fit.params.values()), verdict])
    return ss.Table("", ["", *SYMBOLS.values(), "admissible?"], rows)


def filtered_states(
    panel: Panel, t: Array, y: Array, fits: Mapping[str, Any], shown: slice = slice(None)
) -> None:
    """β_t filtered at each method's estimates, where those make a model."""
    for method, fit in fits.items():
        state = t * np.nan if fit.model is None else ss.kalman_filter(fit.model, y).filtered.mean
        panel.line(t[shown], state.ravel()[shown], ROLES[method], method, width=1.9)


def curve(panel: Panel, x: Any, y: Any, method: str) -> None:
    """One method's results, as points joined by a line."""
    panel.line(x, y, ROLES[method], method)
    panel.points(x, y, ROLES[method], method)


def methods_for(name: str) -> list[str]:
    """M2 has M1's estimates of μ and φ, so it is drawn only for the variances."""
    return list(ROLES)[: 3 if name.startswith("var") else 2]

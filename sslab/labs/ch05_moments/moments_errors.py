"""What errors that are not normal do to each method."""

from typing import Any

import numpy as np

from ...live import LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ._noisy import ROLES, SHAPES, SYMBOLS, NoisyLab

_SAMPLES = 1000
_SHOWN = ("ar1", "var_obs", "var_state")


class MomentsErrors(NoisyLab):
    title = "Errors that are not normal"
    prompt = "The four kinds of error have the same variance. Only ML assumes a shape: does it pay?"
    mosaic = "ab;cd"
    presets = Presets({"A short series": {"n": 50}, "A varying h": {"h": "rising"}})

    n = LogSlider("n length", 20, 1000, 200, whole=True, per_decade=10)

    def compute(self) -> Any:
        return self.studies({shape: (self.n, shape) for shape in SHAPES.values()}, 60, _SAMPLES)

    def draw(self, studies: Any, *panels: Panel) -> str:
        axis: dict[str, Any] = {"xticks": dict(enumerate(SHAPES)), "xlim": (-0.5, 3.5)}
        for panel, name in zip(panels, [*_SHOWN, ""], strict=True):
            title = f"RMSE of {SYMBOLS[name]}" if name else "Admissible, %"
            panel.frame(title, ylim=(0, None if name else 105), **axis)
            for shift, (method, role) in enumerate(ROLES.items(), -1):
                pairs = [_measure(study, method, name) for study in studies.values()]
                (value, se), x = np.reshape(pairs, (-1, 2)).T, np.arange(len(pairs)) + 0.26 * shift
                panel.bars(x, value, role, method, breadth=0.24, alpha=0.85)
                label = "± 2 standard errors" * (method == "M2")
                panel.segments(x, value - 2 * se, x, value + 2 * se, "truth", label)
        normal, wild = studies["normal"].rmse, studies["contaminated"].rmse
        factors = (number(wild[m][k] / normal[m][k], 2) for k in ("var_obs", "ar1") for m in ROLES)
        return (
            "Contamination multiplies the RMSE of σ²_e by {} for ML, {} for M1 and {} for M2. "
            "For φ the factors are {}, {} and {}."
        ).format(*factors)


def _measure(study: Any, method: str, name: str) -> tuple[float, float]:
    """A parameter's RMSE, or with no name the admissible percentage, and its standard error."""
    if name:
        return study.rmse[method][name], study.rmse_se[method][name]
    return 100 * study.success[method], 100 * study.success_se[method]

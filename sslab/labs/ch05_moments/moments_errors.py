"""What errors that are not normal do to each method."""

from typing import Any

import numpy as np

from ...live import Choice, LogSlider, More, Presets
from ...plots import Panel
from ...plots.markup import number
from ._noisy import ROLES, SHAPES, SYMBOLS, NoisyLab, if_rough, two_or_four

_SAMPLES = 1000
_SHOWN = ("var_obs", "ar1", "var_state", "")
_NAMES = {shape: label for label, shape in SHAPES.items()}
_RIVALS = {label: shape for label, shape in SHAPES.items() if shape != "normal"}


class MomentsErrors(NoisyLab):
    title = "Errors that are not normal"
    prompt = "Every kind of error here has the same variance. Only ML assumes a shape: does it pay?"
    mosaic = property(two_or_four)
    height = 400
    presets = Presets(
        {
            "Outliers": {"errors": "contaminated"},
            "Student's t": {"errors": "student"},
            "All four kinds": {"errors": "all"},
            "A short series": {"n": 50},
            "A varying h": {"h": "rising"},
        }
    )

    n = LogSlider("n length", 20, 1000, 200, whole=True, per_decade=10)
    errors = Choice("Against normal", _RIVALS | {"all three": "all"}, "contaminated")
    more = More("σ²_η, and admissible shares")

    def compute(self) -> Any:
        shapes = SHAPES.values() if self.errors == "all" else ("normal", self.errors)
        return self.studies({shape: (self.n, shape) for shape in shapes}, _SAMPLES)

    def draw(self, studies: Any, *panels: Panel) -> str:
        ticks = dict(enumerate(_NAMES[shape] for shape in studies))
        axis: dict[str, Any] = {"xticks": ticks, "xlim": (-0.5, len(studies) - 0.5)}
        for panel, name in zip(panels, _SHOWN, strict=False):
            title = f"RMSE of {SYMBOLS[name]}" if name else "Admissible, %"
            panel.frame(title, ylim=(0, None if name else 105), **axis)
            for shift, (method, role) in enumerate(ROLES.items(), -1):
                pairs = [_measure(study, method, name) for study in studies.values()]
                (value, se), x = np.reshape(pairs, (-1, 2)).T, np.arange(len(pairs)) + 0.26 * shift
                panel.bars(x, value, role, method, breadth=0.24, alpha=0.85)
                label = "± 2 s.e." * (method == "M2")
                panel.segments(x, value - 2 * se, x, value + 2 * se, "truth", label)
        last = list(studies)[-1]
        normal, other = studies["normal"].rmse, studies[last].rmse
        factors = (number(other[m][k] / normal[m][k]) for k in _SHOWN[:2] for m in ROLES)
        return if_rough(studies, _SAMPLES) + (
            "With {} errors, the RMSE of σ²_ε is multiplied by {} for ML, {} for M1 and "
            "{} for M2. For φ the factors are {}, {} and {}."
        ).format(_NAMES[last], *factors)


def _measure(study: Any, method: str, name: str) -> tuple[float, float]:
    """A parameter's RMSE, or with no name the admissible percentage, and its standard error."""
    if name:
        return study.rmse[method][name], study.rmse_se[method][name]
    return 100 * study.success[method], 100 * study.success_se[method]

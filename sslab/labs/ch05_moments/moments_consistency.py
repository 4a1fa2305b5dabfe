"""The three methods as the series grows."""

from typing import Any

import numpy as np

from ...live import Choice, More, Presets
from ...plots import Panel
from ...plots.markup import number
from ._noisy import ROLES, SHAPES, SYMBOLS, NoisyLab, curve, if_rough, two_or_four

_LENGTHS = (25, 100, 400, 1600)
_SHOWN = ("var_obs", "var_state", "ar1")


class MomentsConsistency(NoisyLab):
    title = "More data"
    prompt = "An estimator is consistent if its error falls to zero. Can any setting stop the fall?"
    mosaic = property(two_or_four)
    height = 400
    presets = Presets(
        {
            "Outliers": {"errors": "contaminated"},
            "Short memory": {"ar1": 0.4},
            "No memory": {"ar1": 0.0},
            "No memory, varying h": {"ar1": 0.0, "h": "wave"},
            "h fades to zero": {"h": "fading"},
            "h grows without limit": {"h": "growing"},
        }
    )

    errors = Choice("Errors", SHAPES)
    replications = Choice("Samples", [150, 300, 1000, 5000])
    more = More("φ, and admissible shares")

    def compute(self) -> Any:
        return self.studies({n: (n, self.errors) for n in _LENGTHS}, self.replications)

    def draw(self, studies: Any, *panels: Panel) -> str:
        n, ticks = np.array(_LENGTHS), {n: str(n) for n in _LENGTHS}
        axis: dict[str, Any] = {"x": "n length", "xlog": True, "xlim": (21, 1900), "xticks": ticks}
        for panel, name in zip(panels, _SHOWN, strict=False):
            panel.frame(f"RMSE of {SYMBOLS[name]}", ylog=True, **axis)
            rmse = {m: np.array([study.rmse[m][name] for study in studies.values()]) for m in ROLES}
            guide = rmse["ML"][-1:] * (n[-1:] / n) ** 0.5
            panel.line(n, guide, "guide", "1/√n", width=2, fit=False)
            for method in ROLES:
                curve(panel, n, rmse[method], method)
        for panel in panels[3:]:
            panel.frame("Admissible, %", ylim=(0, 105), **axis)
            for method in ROLES:
                curve(panel, n, [100 * s.success[method] for s in studies.values()], method)
        first, last = studies[n[0]].rmse, studies[n[-1]].rmse
        factors = (number(last[m][k] / first[m][k], 2) for k in _SHOWN[:2] for m in ROLES)
        return if_rough(studies, self.replications) + (
            "From n = {} to {:,}, the RMSE of σ²_ε is multiplied by {} for ML, {} for M1 and {} "
            "for M2. For σ²_η the factors are {}, {} and {}."
        ).format(n[0], n[-1], *factors)

"""The three methods as the series grows."""

from typing import Any

import numpy as np

from ...live import Choice, Presets
from ...plots import Panel
from ...plots.markup import number
from ._noisy import ROLES, SHAPES, SYMBOLS, NoisyLab, curve

_LENGTHS = (25, 50, 100, 200, 400, 800, 1600)
_SHOWN = ("ar1", "var_obs", "var_state")


class MomentsConsistency(NoisyLab):
    title = "More data"
    prompt = "An estimator is consistent if its error falls to zero. Can any setting stop the fall?"
    mosaic = "ab;cd"
    presets = Presets(
        {
            "Outliers": {"errors": "contaminated"},
            "Short memory": {"ar1": 0.4},
            "No memory": {"ar1": 0.0},
            "No memory, varying h": {"ar1": 0.0, "h": "wave"},
        }
    )

    errors = Choice("Errors", SHAPES)
    replications = Choice("Samples", [300, 1000, 5000])

    def compute(self) -> Any:
        return self.studies({n: (n, self.errors) for n in _LENGTHS}, 25, self.replications)

    def draw(self, studies: Any, *panels: Panel) -> str:
        n, ticks = np.array(_LENGTHS), {n: str(n) for n in _LENGTHS}
        axis: dict[str, Any] = {"x": "n", "xlog": True, "xlim": (21, 1900), "xticks": ticks}
        for panel, name in zip(panels, _SHOWN, strict=False):
            panel.frame(f"RMSE of {SYMBOLS[name]}", ylog=True, **axis)
            rmse = {m: np.array([study.rmse[m][name] for study in studies.values()]) for m in ROLES}
            guide = rmse["ML"][-1:] * (n[-1:] / n) ** 0.5
            panel.line(n, guide, "guide", "a fall as 1/√n", width=2, fit=False)
            for method in ROLES:
                curve(panel, n, rmse[method], method)
        panels[-1].frame("Admissible, %", ylim=(0, 105), **axis)
        for method in ROLES:
            curve(panels[-1], n, [100 * s.success[method] for s in studies.values()], method)
        first, last = studies[n[0]].rmse, studies[n[-1]].rmse
        falls = (
            f"from {number(first[m]['var_obs'], 2)} to {number(last[m]['var_obs'], 2)} for {m}"
            for m in ROLES
        )
        said = "Between n = {} and {:,}, the RMSE of σ²_e goes {}, {} and {}."
        return said.format(n[0], n[-1], *falls)

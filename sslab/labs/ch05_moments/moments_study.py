"""The Monte Carlo study at any setting, with the sampling distributions filling in."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, LogSlider, More, Presets
from ...plots import Panel
from ...plots.markup import number
from ._noisy import ROLES, SHAPES, SYMBOLS, NoisyLab, methods_for, two_or_four

_BINS = 36
_ALLOWED = {"ar1": (-1, 1), "var_obs": (0, np.inf), "var_state": (0, np.inf)}


class MomentsStudy(NoisyLab):
    title = "Thousands of samples"
    prompt = (
        "Each sample is estimated three ways. Drag a true value, and see who stays close to it."
    )
    mosaic = property(two_or_four)
    height = 330
    presets = Presets(
        {
            "A typical cell of the paper": {"var_obs": 2, "var_state": 5},
            "The paper's first cell": {"ar1": 0.5, "var_obs": 0.05, "var_state": 0.1, "n": 50},
            "Little noise": {"ar1": 0.9, "var_obs": 0.1, "n": 50},
            "Much noise: a rare win for M1": {"var_obs": 1, "var_state": 1},
            "Outliers": {"errors": "contaminated"},
            "A varying h": {"h": "rising"},
            "Watch it fill in": {"replications": 50_000},
        }
    )

    n = LogSlider("n length", 20, 1000, 100, whole=True, per_decade=10)
    errors = Choice("Errors", SHAPES)
    replications = LogSlider("Samples", 100, 100_000, 2000, whole=True, per_decade=3)
    measure = Choice("The table shows", {"RMSE": "rmse", "bias": "bias"})
    more = More("φ and μ too")

    def compute(self) -> Any:
        from ...estimation.moments.monte_carlo import checked_design, growing_study

        n, total = self.n, self.replications
        design = checked_design(self.model(n), n, self.seed, self.errors)
        for study in growing_study(design, total):
            self.progress(study.replications / total, study)
        return study

    def draw(self, study: Any, *panels: Panel) -> Any:
        from ...estimation.moments.costa_alpuim import Cell, published

        truth = self.model(self.n).params
        names = ("var_obs", "var_state", "ar1", "mean")[: len(panels)]
        for panel, name in zip(panels, names, strict=True):
            self.distributions(panel, study, name, truth[name])

        values, errors = getattr(study, self.measure), getattr(study, f"{self.measure}_se")
        word = "RMSE" if self.measure == "rmse" else "bias"
        rows = [
            [
                method,
                f"{100 * study.success[method]:.1f} ± {100 * study.success_se[method]:.1f}",
                *(f"{number(values[method][k])} ± {number(errors[method][k], 1)}" for k in names),
            ]
            for method in ROLES
        ]
        header = ["", "admissible, %", *(f"{word} of {SYMBOLS[name]}" for name in names)]
        said = "Of {:,} samples, ML is admissible in {:.0%}, M1 in {:.0%} and M2 in {:.0%}."
        said = said.format(study.replications, *study.success.values())
        paper = published(2).get(Cell(self.ar1, self.var_obs, self.var_state, self.n))
        if paper and (self.h, self.errors) == ("constant", "normal"):
            said += " The paper has {ML:.0f}%, {M1:.0f}% and {M2:.0f}%.".format(**paper)
        return said, ss.Table("", header, rows)

    def distributions(self, panel: Panel, study: Any, name: str, truth: float) -> None:
        """All the estimates, in bins that are set by the first few and have an edge at zero."""
        estimates = {method: study.estimates[method][name] for method in methods_for(name)}
        low, high = np.nanquantile([v[:250] for v in estimates.values()], [0.015, 0.985])
        low, high = min(low, truth), max(high, truth)
        width = (high - low) / _BINS
        edges = width * np.arange(np.floor(low / width) - 3, np.ceil(high / width) + 4)
        shared = " (M2's are M1's)" * (len(estimates) == 2)
        panel.frame(f"Estimates of {SYMBOLS[name]}{shared}", y="% in bin", ylim=(0, None))
        least, most = _ALLOWED.get(name, (-np.inf, np.inf))
        for start, end in (edges[0], least), (most, edges[-1]):
            if start < end:
                panel.span(start, end, "alarm", "not admissible", alpha=0.1)
        # A long study grows to full height. A short one starts there, so that a drag looks steady.
        filled = study.replications / self.replications if self.replications > 2000 else 1
        corner = "top left" if truth > edges.mean() else "top right"  # Away from the truth's line.
        for method, values in estimates.items():
            at_zero = abs(values) < 1e-4 * width * (least == 0)
            if at_zero.mean() >= 0.005:  # A spike that would dwarf the curves.
                panel.note(f"{method}: {at_zero.mean():.0%} at exactly 0", corner, ROLES[method])
            shares = 100 * np.histogram(values[~at_zero], edges)[0] / len(values)
            panel.line(edges[:-1] + width / 2, filled * shares, ROLES[method], method)
            panel.include(y=1.15 * shares.max())
        panel.vline(truth, "truth", "truth")
        if name != "mean":
            panel.handle(name, label=f"the true {SYMBOLS[name]}")

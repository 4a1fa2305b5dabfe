"""Quasi-likelihood: do 95% intervals hold the truth when the errors are not normal?"""

from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Choice, Lab, LogSlider, More, Presets
from ...plots import Panel
from ._many_errors import standard_errors

TRUTH = {"var_obs": 100.0, "var_level": 10.0}
KINDS = {"ordinary": "first", "sandwich": "second", "long-run": "third"}
BATCH = 40_000  # How many observations are dealt with between reports of progress.
SHOWN = 60  # How many samples' intervals are drawn.


class LikelihoodSandwich(Lab):
    title = "When the errors are not normal"
    prompt = "Choose the errors, and count the intervals that miss. Does more data cure it?"
    height = 400
    random = True
    presets = Presets(
        {
            "Skewed errors": {},
            "Normal errors": {"errors": "normal"},
            "Outliers": {"errors": "contaminated"},
            "Outliers, and much more data": {"errors": "contaminated", "n": 2000},
        }
    )

    n = LogSlider("n observations", 50, 2000, 200, whole=True, per_decade=3)
    errors = Choice(
        "Errors",
        {
            "Skewed": "skewed",
            "Normal": "normal",
            "Heavy-tailed, Student's t": "student",
            "One in 20 an outlier": "contaminated",
        },
    )
    parameter = Choice("Parameter", {"Observation noise": "var_obs", "Level's step": "var_level"})
    samples = Choice("Samples", (400, 1000, 4000))
    more = More("Spread and scores")

    @property
    def mosaic(self) -> str:
        return "ab;cd" if self.more else "a;b"

    def compute(self) -> Any:
        """For each sample and parameter: the estimate, then its three standard errors."""
        model, found = ss.LocalLevel(**TRUTH), np.empty((0, 2, 4))
        while len(found) < self.samples:
            batch = range(len(found), min(len(found) + BATCH // self.n, self.samples))
            y = [ss.simulate(model, self.n, (self.seed, i), errors=self.errors).y for i in batch]
            tops = np.array([[*ss.fit_mle(model, one).params.values()] for one in y])
            # An estimate of zero has no standard error, and so counts as a miss.
            found = np.vstack([found, np.dstack([tops, standard_errors(np.array(y), tops)])])
            self.progress(len(found) / self.samples, found)
        return found

    def draw(self, result: Any, plain: Panel, robust: Panel, *more: Panel) -> str:
        truth, found = TRUTH[self.parameter], np.array(result)[:, [*TRUTH].index(self.parameter)]
        estimates, reach = found[:, :1], 1.96 * found[:, 1:]
        holds = abs(estimates - truth) <= reach
        low, high = (estimates - reach)[:SHOWN], (estimates + reach)[:SHOWN]
        symbol = "σ²_ε" if self.parameter == "var_obs" else "σ²_η"

        plain.frame("Ordinary 95% intervals", y=symbol, xlim=(0, SHOWN + 1))
        robust.frame("Sandwich 95% intervals", "sample", symbol, xlim=plain, ylim=plain)
        plain.include(y=np.quantile([low[:, 1], high[:, 1]], [0, 0.99]))
        for j, (panel, role) in enumerate(((plain, "first"), (robust, "second"))):
            hit, miss = np.flatnonzero(holds[:SHOWN, j]), np.flatnonzero(~holds[:SHOWN, j])
            panel.segments(hit + 1, low[hit, j], hit + 1, high[hit, j], role, alpha=0.5)
            panel.segments(
                miss + 1, low[miss, j], miss + 1, high[miss, j], "alarm", "miss", width=3
            )
            panel.hline(truth, "truth", "truth")

        shares = 100 * holds.mean(axis=0)
        if more:
            self._summaries(found, shares, *more)
        doubt = np.sqrt(shares * (100 - shares) / len(found)).max()
        return (
            f"In {len(found):,} samples, the 95% interval for {symbol} held the truth "
            f"{shares[0]:.0f}% of the time with ordinary standard errors, {shares[1]:.0f}% with "
            f"the sandwich and {shares[2]:.0f}% with its long-run form (give or take {doubt:.1f})."
        )

    def _summaries(self, found: Array, shares: Array, spread: Panel, score: Panel) -> None:
        truth = TRUTH[self.parameter]
        half = 2.2 * truth * (200 / self.n) ** 0.5 * (0.45 if self.parameter == "var_obs" else 0.8)
        x = np.linspace(max(truth - half, 0), truth + half, 121)
        spread.frame("Spread: real and claimed", xlim=(x[0], x[-1]), ylim=(0, None), yticks={})
        spread.histogram(found[:, :1], "data", "estimates", bins=x[::4])
        for (kind, role), se in zip(KINDS.items(), np.median(found[:, 1:], axis=0), strict=True):
            density = np.exp(-(((x - truth) / se) ** 2) / 2) / (se * np.sqrt(2 * np.pi))
            spread.line(x, density, role, kind)

        score.frame("Share that hold the truth, %", ylim=(0, 110), xticks=dict(enumerate(KINDS)))
        for j, role in enumerate(KINDS.values()):
            score.bars(j, shares[j], role, breadth=0.6)
            score.text(j, 15, f"{shares[j]:.0f}", align="center")
        score.hline(95, "truth")

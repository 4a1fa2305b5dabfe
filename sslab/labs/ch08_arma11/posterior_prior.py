"""Prior × likelihood for one parameter: the φ of an AR(1), on a real series."""

from functools import cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Heading, Lab, Presets, Slider, Stepper, Toggle
from ...plots import Panel
from ...plots.series import times
from ..common.thesis import ar1_log_likelihood, masses, plus_minus

_CELLS = 800
_PHI = (np.arange(_CELLS) + 0.5) * 2 / _CELLS - 1
_GROWTH, _NILE = "US growth, % a year", "Nile flow"


@cache
def _series(name: str) -> tuple[Any, Any]:
    """A hundred observations, and the AR(1) fitted to them all, which lends its mean and σ²."""
    if name == _NILE:
        y = ss.datasets.nile()
    else:
        y = 400 * ss.datasets.us_macro()["realgdp"].apply(np.log).diff().iloc[-100:]
    return y, ss.fit_mle(ss.ARIMA.of_order(1, 0, 0, mean=True), y).model


def _normal(lab: Any) -> bool:
    return not lab.flat


class PosteriorPrior(Lab):
    title = "Prior × likelihood"
    prompt = "Drag the prior's peak and its flank, and the line where the data stop."
    mosaic = "aaabb"
    height = 380
    presets = Presets(
        {
            "A sceptic": {},
            "A flat prior": {"flat": True},
            "Sure, and wrong": {"centre": -0.6, "spread": 0.05, "n": 100},
        }
    )

    series = Choice("Series", [_NILE, _GROWTH])
    n = Stepper("n observations", 1, 100, 20, interval=0.15)
    belief = Heading("The prior for φ")
    flat = Toggle("flat")
    centre = Slider("Its centre", -0.95, 0.95, 0.0, 0.01, when=_normal)
    spread = Slider("Its width", 0.02, 1, 0.2, 0.01, when=_normal)

    def compute(self) -> Any:
        y, model = _series(self.series)
        scaled = (y.to_numpy()[: self.n] - model.mean) / np.sqrt(model.var)
        prior = 0 * _PHI if self.flat else -(((_PHI - self.centre) / self.spread) ** 2) / 2
        likelihood = ar1_log_likelihood(scaled, _PHI)
        return masses(prior), masses(likelihood), masses(prior + likelihood)

    def draw(self, result: Any, belief: Panel, data: Panel) -> str:
        prior, likelihood, posterior = (mass * _CELLS / 2 for mass in result)
        belief.frame("Belief about φ", "φ", xlim=(-1, 1), ylim=(0, None), yticks={})
        belief.line(_PHI, prior, "third", "prior")
        belief.line(_PHI, likelihood, "second", "likelihood, scaled")
        belief.area(_PHI, posterior, "first", "posterior")
        if not self.flat:
            side = 1 if self.centre <= 0 else -1
            flank = self.centre + side * self.spread
            belief.handle("centre", prior.max(), "the prior's centre")
            belief.handle(
                flank, np.interp(flank, _PHI, prior), "the prior's width", along="x",
                to=lambda x, y: {"spread": max(abs(x - self.centre), 0.02)},
            )  # fmt: skip

        y, model = _series(self.series)
        t, last = times(y), self.n - 1
        data.frame(self.series, dates=y)
        data.line(t[last:], y.iloc[last:], "guide", "not yet seen", dashes=())
        data.line(t[: self.n], y.iloc[: self.n], "first", "seen", width=1.5)
        data.hline(model.mean, dashes=(3, 3))
        data.vline(t[last])
        data.handle(t[last], label="the last seen", to=lambda x, y: {"n": abs(t - x).argmin() + 1})
        says = [
            plus_minus(mass @ _PHI, np.sqrt(mass @ (_PHI - mass @ _PHI) ** 2)) for mass in result
        ]
        return (
            f"At n = {self.n} the prior says φ = {says[0]}, the likelihood says {says[1]}, and "
            f"the posterior says {says[2]}."
        )

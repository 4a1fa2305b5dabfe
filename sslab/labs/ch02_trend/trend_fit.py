"""Maximum likelihood for the trend, and why its three variances are hard to tell apart."""

from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Heading, Lab, LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ..common import sampling

# The autocovariances of the second differences, at lags 0, 1 and 2, are these times the variances.
_MIX = np.array([[6, 2, 1], [-4, -1, 0], [1, 0, 0]])


class TrendFit(Lab):
    title = "Three variances, one series"
    prompt = "Look at the tilt of the clouds: what one variance gains, its neighbour gives up."
    mosaic = "aaa;bcd"
    height = 490
    random = True
    presets = Presets(
        {f"The report's, n = {n}": {"n": n} for n in (100, 200, 500)}
        | {"A quiet slope": {"var_slope": 0.01}}
    )

    made = Heading("What made the data")
    var_slope = LogSlider("σ²_ζ slope's step", 0.01, 10, 2.0)
    var_level = LogSlider("σ²_ξ level's step", 0.1, 10, 0.9)
    var_obs = LogSlider("σ²_ε observation noise", 0.1, 10, 1.5)
    n = LogSlider("n observations", 25, 1000, 100, whole=True, per_decade=10)

    def model(self) -> Any:
        return ss.LocalLinearTrend(self.var_obs, self.var_level, self.var_slope)

    def compute(self) -> Array:
        return sampling.replicate(self, self.model(), self.n)

    def draw(self, estimates: Array, slope: Panel, first: Panel, second: Panel, seen: Panel) -> str:
        model = self.model()
        slope.frame("The slope in this sample, against time")
        ratio = sampling.compare_states(slope, self, model, self.n, estimates, 1)
        first.frame("Level against noise", "σ²_ε", "σ²_ξ")
        sampling.cloud(first, estimates, model, self.n, 0, 1)
        second.frame("Level against slope", "σ²_ζ", "σ²_ξ", ylim=first)
        sampling.cloud(second, estimates, model, self.n, 2, 1)

        seen.frame("What the data can see", "lag", "autocorrelation", ylim=(-0.75, 0.3),
                   xlim=(0.5, 2.5), xticks={1: "1", 2: "2"})  # fmt: skip
        covariances = np.vstack([list(model.params.values()), estimates]) @ _MIX.T
        true, *found = covariances[:, 1:] / covariances[:, :1]
        spread = np.linspace(-0.25, 0.25, sampling.SAMPLES)[: len(found), None] + [1, 2]
        seen.hline(0)
        seen.points(spread, found, "first", size=4, alpha=0.3)
        seen.points([1, 2], true, "truth", size=13)

        noise, level, step = map(number, estimates[0])
        return (
            f"This sample gives σ²_ε = {noise}, σ²_ξ = {level} and σ²_ζ = {step}, which make the "
            f"slope's error {sampling.cost(ratio)}. In {len(estimates)} samples, "
            f"{np.mean((estimates == 0).any(axis=1)):.0%} put a variance at exactly zero."
        )

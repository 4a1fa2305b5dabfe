"""Maximum likelihood for the trend, and why its three variances are hard to tell apart."""

from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Heading, Lab, LogSlider, More, Presets
from ...plots import Panel
from ...plots.markup import number
from ..common import sampling

# The autocovariances of the second differences, at lags 0, 1 and 2, are these times the variances.
_MIX = np.array([[6, 2, 1], [-4, -1, 0], [1, 0, 0]])


class TrendFit(Lab):
    title = "Three variances, one series"
    prompt = "Each faint dot is the estimate from another sample. Drag the truth, or change n."
    height = 410
    random = True
    presets = Presets({"A quiet slope": {"var_slope": 0.01}} | sampling.report_presets())

    made = Heading("What made the data")
    var_slope = LogSlider("σ²_ζ slope's step", 0.01, 10, 2.0)
    var_level = LogSlider("σ²_η level's step", 0.1, 10, 0.9)
    var_obs = LogSlider("σ²_ε observation noise", 0.1, 10, 1.5)
    n = LogSlider("n observations", 25, 1000, 100, whole=True, per_decade=10)
    samples = LogSlider("Samples", 100, 2000, 200, whole=True, per_decade=10)
    report = sampling.report_toggle()
    more = More("The fits' autocorrelations")

    @property
    def mosaic(self) -> str:
        return "abc" if self.more else "ab"

    def model(self) -> Any:
        return ss.LocalLinearTrend(self.var_obs, self.var_level, self.var_slope)

    def compute(self) -> Array:
        return sampling.replicate(self, self.model(), self.n, self.samples)

    def draw(self, estimates: Array, cloud: Panel, *others: Panel) -> str:
        cloud.frame("Estimated variances", "σ²_ε", "σ²_η")
        sampling.cloud(cloud, self, estimates, 0, 1)
        noise, level, step = map(number, estimates[0])
        said = f"This sample gives σ²_ε = {noise}, σ²_η = {level} and σ²_ζ = {step}"
        if self.more:
            others[0].frame("The same, against σ²_ζ", "σ²_ζ", ylim=cloud)
            sampling.cloud(others[0], self, estimates, 2, 1)
            self.draw_autocorrelations(others[1], estimates)
        else:
            others[0].frame("This sample's smoothed slope", "time")
            ratio = sampling.compare_states(others[0], self, self.model(), self.n, estimates, 1)
            said += f", which make the slope's error {sampling.cost(ratio)}"
        zeros = np.mean((estimates == 0).any(axis=1))
        return f"{said}. Of {len(estimates)} samples, {zeros:.0%} put a variance at exactly zero."

    def draw_autocorrelations(self, seen: Panel, estimates: Array) -> None:
        """Those of the second differences under each fit, spread sideways to tell them apart."""
        seen.frame("Second differences", "lag", "autocorrelation", ylim=(-0.75, 0.3),
                   xlim=(0.5, 2.5), xticks={1: "1", 2: "2"})  # fmt: skip
        covariances = np.vstack([list(self.model().params.values()), estimates]) @ _MIX.T
        true, *found = covariances[:, 1:] / covariances[:, :1]
        spread = np.linspace(-0.25, 0.25, self.samples)[: len(found), None] + [1, 2]
        seen.hline(0)
        seen.points(spread, found, "first", size=4, alpha=0.3)
        seen.points([1, 2], true, "truth", size=13)

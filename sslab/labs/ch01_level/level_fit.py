"""Maximum likelihood for the local level: how far the estimates stray, and whether it matters."""

from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Heading, Lab, LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ..common import sampling


class LevelFit(Lab):
    title = "Estimating the two variances"
    prompt = "Each faint dot is the estimate from another sample. Drag the truth, or change n."
    mosaic = "aaabb"
    height = 400
    random = True
    presets = Presets(
        {"A short series": {"n": 20}, "A faint signal": {"var_level": 0.1}},
        **sampling.report_presets(),
    )

    made = Heading("What made the data")
    var_level = LogSlider("σ²_η level's step", 0.1, 1000, 10)
    var_obs = LogSlider("σ²_ε observation noise", 1, 1000, 100)
    n = LogSlider("n observations", 20, 1000, 100, whole=True, per_decade=10)
    samples = LogSlider("Samples", 100, 2000, 300, whole=True, per_decade=10)
    report = sampling.report_toggle()

    def model(self) -> Any:
        return ss.LocalLevel(self.var_obs, self.var_level)

    def compute(self) -> Array:
        return sampling.replicate(self, self.model(), self.n, self.samples)

    def draw(self, estimates: Array, level: Panel, cloud: Panel) -> str:
        level.frame("This sample's smoothed level", "time")
        ratio = sampling.compare_states(level, self, self.model(), self.n, estimates, 0)
        cloud.frame("The estimates", "σ²_ε", "σ²_η")
        cloud.include(0, 0)
        sampling.cloud(cloud, self, estimates, 0, 1)
        low, high = np.quantile(estimates[:, 1], [0.025, 0.975])
        return (
            f"This sample gives σ²_ε = {number(estimates[0, 0])} and σ²_η = "
            f"{number(estimates[0, 1])}, which make the smoother's error {sampling.cost(ratio)}. "
            f"Of {len(estimates)} estimates of σ²_η, 95% lie from {number(low, 2)} to "
            f"{number(high, 2)}, and {np.mean(estimates[:, 1] == 0):.0%} are exactly zero."
        )

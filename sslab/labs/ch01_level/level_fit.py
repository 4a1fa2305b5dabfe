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
    prompt = (
        "On the right, each faint dot is the estimate from another sample. Lengthen the series."
    )
    mosaic = "aaabb"
    height = 440
    random = True
    presets = Presets(
        {f"The report's, n = {n}": {"n": n} for n in (100, 200, 500)}
        | {"A short series": {"n": 20}, "A faint signal": {"var_level": 0.1}}
    )

    made = Heading("What made the data")
    var_level = LogSlider("σ²_η level's step", 0.1, 1000, 10)
    var_obs = LogSlider("σ²_ε observation noise", 1, 1000, 100)
    n = LogSlider("n observations", 20, 1000, 100, whole=True, per_decade=10)

    def model(self) -> Any:
        return ss.LocalLevel(self.var_obs, self.var_level)

    def compute(self) -> Array:
        return sampling.replicate(self, self.model(), self.n)

    def draw(self, estimates: Array, level: Panel, cloud: Panel) -> str:
        level.frame("The level in this sample", "time")
        ratio = sampling.compare_states(level, self, self.model(), self.n, estimates, 0)
        cloud.frame("The estimates", "σ²_ε", "σ²_η")
        cloud.include(0, 0)
        sampling.cloud(cloud, estimates, self.model(), self.n, 0, 1)
        low, high = np.quantile(estimates[:, 1], [0.025, 0.975])
        return (
            f"This sample gives σ²_ε = {number(estimates[0, 0])} and σ²_η = "
            f"{number(estimates[0, 1])}, which make the smoother's error {sampling.cost(ratio)}. "
            f"Of {len(estimates)} estimates of σ²_η, 95% lie from {number(low, 2)} to "
            f"{number(high, 2)}, and {np.mean(estimates[:, 1] == 0):.0%} are exactly zero."
        )

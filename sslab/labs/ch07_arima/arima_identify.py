"""The first look at a real series: its differences, their ACF and their PACF."""

from typing import Any

import numpy as np

from ...live import IntSlider, Lab, Presets
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import SeriesPicker
from ._arma import GDP, REAL_SERIES
from ._correlations import beyond, chance, correlogram, pacf, sample_acf


class ArimaIdentify(Lab):
    title = "Identify a real series"
    prompt = "Difference until the series stops wandering, and no further. Then read the orders."
    mosaic = "aa;bc"
    height = 420
    presets = Presets(
        {
            "Sunspots": {"series": "Sunspots"},
            "GDP": {"series": GDP},
            "GDP, differenced": {"series": GDP, "d": 1},
            "The Nile, differenced": {"d": 1},
        }
    )

    series = SeriesPicker(*REAL_SERIES)
    d = IntSlider("d differences", 0, 2, 0)

    def compute(self) -> Any:
        data: Any = self.series
        u = np.diff(data.y, self.d)
        return data, u, sample_acf(u)

    def draw(self, result: Any, series: Panel, full: Panel, partial: Panel) -> str:
        data, u, acf = result
        done = ["", ", differenced once", ", differenced twice"][self.d]
        series.frame(data.name + done, dates=data.index)
        series.line(data.t[self.d :], u, "data", width=1.5)
        correlogram(full, "ACF", acf, chance(u))
        correlogram(partial, "PACF", pacf(acf), chance(u))
        return (
            f"The ACF starts at ρ₁ = {number(round(acf[0], 2))}, and leaves the band of chance at "
            f"{beyond(acf, chance(u))}. "
            f"The PACF leaves it at {beyond(pacf(acf), chance(u))}."
        )

"""The smoother, a step at a time: each filtered level is pulled towards the next smoothed one."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Lab, LogSlider, Presets, Stepper
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import bundled

_YEARS = np.arange(1891, 1911)
_TICKS = {year: str(year) for year in range(1895, 1911, 5)}


class LevelSmoother(Lab):
    title = "The smoother, stepped backwards"
    prompt = "The filter ran from 1891 to 1910. Press Next, or drag the upright line, to go back."
    mosaic = "aab"
    height = 400
    presets = Presets(
        {
            "All the way back": {"back": 19},
            "A restless level": {"back": 19, "var_level": 50_000},
        }
    )

    back = Stepper("Years stepped back", 0, len(_YEARS) - 1, 1, interval=0.8)
    var_level = LogSlider("σ²_η level's step", 10, 1e5, 1469, zero=True)
    var_obs = LogSlider("σ²_ε observation noise", 1000, 1e5, 15099)

    def compute(self) -> Any:
        nile = bundled("Nile")
        y = nile.y[np.isin(nile.t, _YEARS)]
        return y, ss.smooth(ss.LocalLevel(self.var_obs, self.var_level), y)

    def draw(self, result: Any, level: Panel, doubt: Panel) -> str:
        y, run = result
        i = len(y) - 1 - self.back
        filtered, smoothed = run.filtered.mean[:, 0], run.smoothed.mean[:, 0]
        level.frame("Twenty years of the Nile", "year", "flow", xlim=(1890, 1911), xticks=_TICKS)
        level.points(_YEARS, y, "data", "data", size=6)
        doubt.frame("The level's variance", "year", xlim=level, ylim=(0, None), xticks=_TICKS)
        variances = run.filtered.var[:, 0], run.smoothed.var[:, 0]
        for panel, (before, after) in (level, (filtered, smoothed)), (doubt, variances):
            panel.line(_YEARS, before, "filtered", "filtered")
            panel.line(_YEARS[i:], after[i:], "smoothed", "smoothed")
            panel.points(_YEARS[i], before[i], "filtered", size=10)
            panel.points(_YEARS[i], after[i], "smoothed", size=10)
        level.vline(_YEARS[i])
        foot = y.min() - 50  # Below the data, where the grip hides nothing.
        level.include(y=foot)
        level.handle(_YEARS[i], foot, "the year", along="x", to=lambda x, y: {"back": 1910 - x})
        if not self.back:
            return f"Nothing comes after 1910, so both estimates are {number(filtered[i], 4)}."
        level.points(_YEARS[i + 1], smoothed[i + 1], "smoothed", marker="o ", size=10)
        share = run.filtered.var[i, 0] / run.predicted.var[i + 1, 0]
        return (
            f"In {_YEARS[i]} the filter said {filtered[i]:,.1f}. The next year's smoothed level is "
            f"{smoothed[i + 1]:,.1f}, and the smoother goes {share:.0%} of the way there, to "
            f"{smoothed[i]:,.1f}."
        )

"""A yearly pattern built up from waves."""

from functools import cache

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Choice, Lab, Presets, Stepper
from ...plots import Panel
from ._monthly import AIRLINE, CO2, ROADS, fit_given, monthly

_MONTHS = dict(enumerate("JFMAMJJASOND"))


@cache
def _effects(name: str) -> Array:
    """The effects of January to December, in a model whose season is fixed."""
    data = monthly(name)
    y = data.series if name == CO2 else np.log(data.series)
    season = ss.smooth(fit_given(data, y, 0), y).smoothed.of("season").mean[:, 0]
    return np.roll(season[:12], y.index[0].month - 1)


def _waves(effects: Array, months: Array) -> Array:
    """The six waves that add up to twelve effects, a column for each, at any times of year."""
    j = np.arange(1, 7)
    sizes = np.fft.rfft(effects)[1:] / np.where(j < 6, 6, 12)
    return np.real(sizes * np.exp(2j * np.pi * np.outer(months, j) / 12))


class SeasonHarmonics(Lab):
    title = "A season from waves"
    prompt = "Add one wave at a time. How many does it take to draw the year?"
    mosaic = "ab"
    height = 400
    presets = Presets(
        {
            "CO₂, one wave": {},
            "CO₂, two waves": {"harmonics": 2},
            "Road casualties, two waves": {"series": ROADS, "harmonics": 2},
        }
    )

    series = Choice("Series", [CO2, AIRLINE, ROADS])
    harmonics = Stepper("J waves", 1, 6, 1, interval=0.9)

    def compute(self) -> Array:
        return _effects(self.series)

    def draw(self, effects: Array, total: Panel, each: Panel) -> str:
        count, months, fine = self.harmonics, np.arange(12.0), np.linspace(-0.5, 11.5, 145)
        waves, reach = _waves(effects, fine)[:, :count], 1.3 * abs(effects).max()
        built = _waves(effects, months)[:, :count].sum(axis=1)
        unit = "ppm" if self.series == CO2 else "log"
        total.frame(
            "The year's pattern", "month", f"effect, in {unit}", xlim=(-0.5, 11.5),
            ylim=(-reach, reach), xticks=_MONTHS,
        )  # fmt: skip
        total.segments(months, built, months, effects, "alarm")
        total.line(fine, waves.sum(axis=1), "first", "sum of the waves")
        total.points(months, effects, "data", "each month's effect", size=9)
        each.frame("The waves", "month", xlim=total, ylim=total, xticks=_MONTHS)
        if count > 1:
            each.line(fine, waves[:, :-1], "guide", "earlier", width=1.8)
        each.line(fine, waves[:, -1], "second", f"wave {count}", dashes=())
        share = 1 - np.sum((effects - built) ** 2) / np.sum(effects**2)
        return (
            f"With J = {count} the season has {min(2 * count, 11)} states, and holds "
            f"{share:.2%} of the variance of the twelve effects."
        )

"""The monthly series of the chapter on seasons, each with the structural model that suits it."""

from functools import cache
from typing import Any, NamedTuple

import sslab as ss

from ..._checks import Array
from ..._dates import labels
from ...plots.series import times

AIRLINE, CO2, ROADS = "Airline passengers", "Mauna Loa CO₂", "UK road casualties"


class Monthly(NamedTuple):
    """A series, the times at which to draw it, and the shape of its model."""

    series: Any
    t: Array
    unit: str
    shape: ss.Structural

    def month(self, position: int) -> str:
        """The month at a position, as in "Feb 1983"."""
        return labels(self.series.index, [position])[0]

    def nearest(self, time: float) -> int:
        """The position of the month that is drawn closest to a time."""
        return int(abs(self.t - time).argmin())


@cache
def monthly(name: str) -> Monthly:
    """One of `AIRLINE`, `CO2` and `ROADS`. The last has no slope."""
    if name == ROADS:
        drivers = ss.datasets.road_casualties()["drivers"]
        return Monthly(drivers, times(drivers), "drivers", ss.Structural(period=12))
    series, unit = (ss.datasets.co2(), "ppm") if name == CO2 else (ss.datasets.airline(), "1,000s")
    return Monthly(series, times(series), unit, ss.Structural(var_slope=1, period=12))


def fit_given(data: Monthly, y: Any, var_season: float) -> Any:
    """The best fit to y of the series' model, with the season's variance held."""
    return ss.fit_mle(data.shape.with_params(var_season=var_season), y, fixed=["var_season"])

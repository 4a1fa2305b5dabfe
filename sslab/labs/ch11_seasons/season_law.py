"""The British seat-belt law as an intervention, whose date can be moved."""

from functools import cache
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import IntSlider, Lab, More, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number
from ._monthly import ROADS, monthly

_LAW = 169  # February 1983, the first month under the law
_SHIFTS = range(-156, 13)


def _fit(shift: int, petrol: bool) -> tuple[Any, Array, Array]:
    """The fit with a step `shift` months after the law, its series and its regressors."""
    y = np.log(monthly(ROADS).series.to_numpy())
    x = {"step": (np.arange(len(y)) >= _LAW + shift) * 1.0}
    if petrol:
        x["petrol"] = np.log(ss.datasets.road_casualties()["petrol_price"].to_numpy())
    return ss.fit_mle(ss.Structural(period=12, x=x), y), y, np.column_stack([*x.values()])


def _per_cent(fit: Any) -> Array:
    """The step as a change in casualties: the estimate, and the ends of its 95% interval."""
    beta, stderr = fit.effects["step"]
    return 100 * np.expm1(beta + np.array([0, -1.96, 1.96]) * stderr)


@cache
def _scanned(shift: int, petrol: bool) -> Array:
    return _per_cent(_fit(shift, petrol)[0])


class SeasonLaw(Lab):
    title = "The seat-belt law"
    prompt = "Drag the date of the step. Does the model find an effect wherever you put it?"
    height = 410
    presets = Presets(
        {
            "February 1983": {},
            "A year too early": {"shift": -12},
            "Without the petrol price": {"petrol": False},
            "Every date": {"more": True},
        }
    )

    shift = IntSlider("Months after February 1983", _SHIFTS[0], _SHIFTS[-1], 0)
    petrol = Toggle("allow for the petrol price", True)
    more = More("Try every date")

    @property
    def mosaic(self) -> str:
        return "a;b" if self.more else "aaab"

    def compute(self) -> Any:
        fit, y, x = _fit(self.shift, self.petrol)
        level = ss.smooth(fit, y).smoothed.of("level").mean[:, 0]
        underlying = np.exp(level + x @ [effect.estimate for effect in fit.effects.values()])
        scan = np.full((len(_SHIFTS), 3), np.nan)
        for i, shift in enumerate(_SHIFTS if self.more else ()):
            scan[i] = _scanned(shift, self.petrol)
            self.progress((i + 1) / len(_SHIFTS), (fit, underlying, scan.copy()))
        return fit, underlying, scan

    def draw(self, result: Any, series: Panel, effect: Panel) -> str:
        fit, underlying, scan = result
        data, at = monthly(ROADS), _LAW + self.shift
        t, (beta, stderr), (change, low, high) = data.t, fit.effects["step"], _per_cent(fit)
        series.frame("Car drivers killed or seriously injured", y="a month", dates=True)
        series.line(t, data.series, "data", "data")
        series.line(t, underlying, "smoothed", "without season and noise")
        series.line(t[at:], underlying[at:] / np.exp(beta), "second", "with no step")
        series.vline(t[at], "first", width=1.5)
        series.handle(t[at], label="the step", to=lambda x, y: {"shift": data.nearest(x) - _LAW})

        if self.more:
            effect.frame("The effect of a step at each date", y="%", xlim=series, ylim=(-35, 35))
            dates = t[_LAW + np.array(_SHIFTS)]
            effect.band(dates, scan[:, 1], scan[:, 2], "first")
            effect.line(dates, scan[:, 0], "first", width=1.2)
        else:
            effect.frame("The effect", y="%", xlim=(1960, 1994), ylim=(-35, 35), xticks={})
        where = t[at] if self.more else 1977
        effect.hline(0, "truth")
        effect.segments(where, low, where, high, "first", "95% interval", width=3)
        effect.points(where, change, "first", size=11)

        ends = " to ".join(f"{number(round(end, 1))}%" for end in (low, high))
        return (
            f"A step in {data.month(at)} has β = {number(round(beta, 3))} ± {stderr:.3f} in logs: "
            f"casualties {'fall' if change < 0 else 'rise'} by {abs(change):.1f}%. The 95% "
            f"interval, {ends}, {'holds' if low < 0 < high else 'leaves out'} zero."
        )

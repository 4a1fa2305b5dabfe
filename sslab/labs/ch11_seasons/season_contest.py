"""Three seasonal forecasts, scored on months that their fits never saw."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, IntSlider, Lab, Presets, Toggle
from ...plots import Panel
from ...plots.series import later
from ...plots.theme import INK
from ._monthly import AIRLINE, ROADS, monthly

_RIVALS = {"first": "airline model", "second": "structural", "fourth": "seasonal naive"}


class SeasonContest(Lab):
    title = "Three forecasts on a hold-out"
    prompt = "Drag the cut. Each model is fitted to the months before it, and forecasts the next."
    mosaic = "ab"
    height = 340
    presets = Presets(
        {
            "The last year": {},
            "From the end of 1957": {"hidden": 36},
            "Without logs": {"logs": False},
            "Before the seat-belt law": {"series": ROADS, "hidden": 23},
        }
    )

    series = Choice("Series", [AIRLINE, ROADS])
    hidden = IntSlider("Months after the cut", 1, 96, 12)
    ahead = IntSlider("Forecast, in months", 1, 36, 12)
    logs = Toggle("fit to the logs", True)

    def compute(self) -> Any:
        """For each rival, the forecast and the ends of its 95% interval, in the series' units."""
        data = monthly(self.series)
        past = data.series.to_numpy(float)[: -self.hidden]
        y = np.log(past) if self.logs else past
        airline = ss.ARIMA.of_order(0, 1, 1, seasonal=(0, 1, 1, 12))
        naive = ss.ARIMA(seasonal_d=1, period=12)
        futures = (
            ss.forecast(ss.fit_mle(m, y), y, self.ahead) for m in (airline, data.shape, naive)
        )
        found = np.array([[future.mean, *future.interval()] for future in futures])[..., 0]
        return np.exp(found) if self.logs else found

    def draw(self, forecasts: Any, series: Panel, close: Panel) -> Any:
        data = monthly(self.series)
        t, y = data.t, data.series.to_numpy(float)
        cut = len(y) - self.hidden
        future, actual = later(t[:cut], self.ahead), y[cut : cut + self.ahead]
        count = len(actual)
        series.frame(self.series, y=data.unit, dates=True)
        series.span(t[cut - 1], future[-1], "guide", "forecast months")
        series.line(t, y, "data", "data", width=1.5)
        series.vline(t[cut - 1], "truth")
        series.handle(
            t[cut - 1], label="the cut", to=lambda x, _: {"hidden": len(y) - 1 - data.nearest(x)}
        )
        close.frame("Those months, close up", dates=True)
        close.band(future, forecasts[0, 1], forecasts[0, 2], "first", "airline model")
        near = slice(cut - 3, cut + count)
        close.points(t[near], y[near], "data", "data", size=8, color=INK)
        rows, scores = [], {}
        for (role, name), (centre, low, high) in zip(_RIVALS.items(), forecasts, strict=True):
            close.line(np.append(t[cut - 1], future), np.append(y[cut - 1], centre), role, name)
            scores[name] = 100 * abs(centre[:count] / actual - 1).mean()
            inside = np.sum((low[:count] <= actual) & (actual <= high[:count]))
            rows.append([f"{scores[name]:.1f}%", f"{inside} of {count}"])
        said = (
            f"From {data.month(cut)} to {data.month(cut + count - 1)}, the "
            f"{min(scores, key=scores.__getitem__)} forecast misses least."
        )
        measures = zip(["MAPE", "inside the 95% interval"], *rows, strict=True)
        return said, ss.Table("", ["", *scores], [list(row) for row in measures])

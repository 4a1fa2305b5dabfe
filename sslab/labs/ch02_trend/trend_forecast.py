"""The trend on a real series: the fit, its forecast fan, and paths simulated from it."""

from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Choice, IntSlider, Lab, Presets
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate, later
from ..common.picker import Series, SeriesPicker


@lru_cache(maxsize=4)
def _fitted(data: Series, n: int) -> Any:
    return ss.fit_mle(ss.LocalLinearTrend(), data.y[:n]).model


class TrendForecast(Lab):
    title = "Forecasting a real series"
    prompt = "Drag the upright line to hide the last observations. Do they stay inside the fan?"
    height = 420
    mosaic = "a;a;b"
    random = True
    presets = Presets(
        {
            "From the end of 2007": {"hidden": 7, "ahead": 12},
            "Fifty other histories": {"origin": "the start", "paths": 50},
            "Without logarithms": {"series": "US real GDP"},
        }
    )

    series = SeriesPicker("US real GDP, 100 × log", "US real GDP", "Nile", "US unemployment")
    hidden = IntSlider("Observations hidden", 0, 60, 0)
    ahead = IntSlider("Forecast, in steps", 1, 60, 24)
    paths = IntSlider("Simulated paths", 0, 50, 8)
    origin = Choice("Paths begin at", ["the forecast", "the start"])

    def compute(self) -> Any:
        data: Any = self.series
        n = len(data.y) - self.hidden
        if n < 8:
            raise ss.InputError(f"That leaves {max(n, 0)} observations, and a fit needs 8 or more.")
        model = _fitted(data, n)
        return data, n, model, ss.smooth(model, np.append(data.y[:n], [np.nan] * self.ahead))

    def simulated(self, model: Any, start: Any, at: int, steps: int) -> Array:
        """Paths of y, a column each, from states drawn from the distribution of ``start[at]``."""
        rng = np.random.default_rng(self.seed)
        firsts = rng.multivariate_normal(start.mean[at], start.cov[at], self.paths, "ignore")
        form = model.state_space()
        runs = (
            ss.simulate(form, steps, [self.seed, i], first_state=a) for i, a in enumerate(firsts)
        )
        return np.column_stack([run.y for run in runs])

    def draw(self, result: Any, level: Panel, slope: Panel) -> str:
        data, n, model, run = result
        t = np.append(data.t[:n], later(data.t[:n], self.ahead))
        whole = self.origin == "the start"
        first = 0 if whole else max(0, len(data.y) - 80)
        level.frame(data.name, dates=data.index)
        slope.frame("The slope, with its 95% band", "time", xlim=level)
        if self.paths:
            at = 0 if whole else n
            paths = self.simulated(model, run.smoothed, at, len(t) - at)
            level.line(t[at:], paths, "first", "simulated paths", width=1, alpha=0.55)
        for share in 0.5, 0.8, 0.95:
            low, high = (end[n:, 0] for end in run.predicted_y.interval(share))
            level.band(t[n:], low, high, "predicted", "forecast: 50%, 80%, 95%", alpha=0.16)
        level.line(t[n:], run.predicted_y.mean[n:, 0], "predicted", "forecast: 50%, 80%, 95%")
        level.points(data.t[first:n], data.y[first:n], "data", "data")
        if self.hidden:
            level.points(data.t[n:], data.y[n:], "truth", "hidden", marker="o", size=5)
        level.vline(data.t[n - 1])
        level.handle(
            data.t[n - 1], label="the last observation fitted",
            to=lambda x, y: {"hidden": min(abs(data.t[::-1] - x).argmin(), len(data.y) - 8)},
        )  # fmt: skip
        slope.hline(0)
        estimate(slope, t[:n], run.smoothed, "smoothed", "smoothed slope", state=1)

        noise, step, turn = map(number, model.params.values())
        end = data.when(n - 1)
        said = f"The fit up to {end} has σ²_ε = {noise}, σ²_η = {step} and σ²_ζ = {turn}. "
        actual = data.y[n : n + self.ahead]
        if np.isnan(actual).all():
            return said + (
                f"The forecast {self.ahead} steps ahead is {number(run.predicted_y.mean[-1, 0], 4)}"
                f", give or take {number((high[-1] - low[-1]) / 2)} at 95%."
            )
        inside = np.sum((low[: len(actual)] <= actual) & (actual <= high[: len(actual)]))
        reached = " that it reaches" * (self.hidden > self.ahead)
        count = np.isfinite(actual).sum()
        return said + f"The 95% fan holds {inside} of {count} hidden values{reached}."

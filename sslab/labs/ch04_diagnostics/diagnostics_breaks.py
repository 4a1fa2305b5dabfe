"""Auxiliary residuals point at outliers and breaks, and a jump in the model can answer them."""

from typing import Any

import numpy as np
import scipy

import sslab as ss

from ...live import IntSlider, Lab, Presets, Range, Toggle
from ...plots import Panel, diagnostics
from ...plots.markup import number
from ..ch10_workbench._analysis import time_label
from ..common.picker import Series, SeriesPicker


def _first(data: Series) -> int:
    """What the slider calls the first observation: its year, in a yearly series, or else 1."""
    return round(data.t[0]) if (np.diff(data.t) == 1).all() else 1


class DiagnosticsBreaks(Lab):
    title = "Outlier or break?"
    prompt = "Find the longest stem of each kind. Then allow a jump, and drag it to the break."
    mosaic = "a;b;c"
    height = 500
    presets = Presets(
        {
            "The Nile": {},
            "A jump in 1899": {"jump": True, "when": 1899},
            "A jump in the wrong year": {"jump": True, "when": 1930},
            "US inflation": {"series": "US inflation"},
        }
    )

    series = SeriesPicker("Nile", "US inflation", "US GDP growth")
    jump = Toggle("allow the level one jump")
    when = IntSlider("First step after the jump", 1872, 1970, 1920)

    def adjust(self, changed: str) -> dict[str, Any] | None:
        data: Any = self.series
        if changed == "series":
            first, n = _first(data), len(data.y)
            return {"when": Range(first + 1, first + max(n - 1, 1), first + n // 2)}
        return {"jump": True} if changed == "when" else None

    def compute(self) -> Any:
        data: Any = self.series
        y, model = data.y, ss.LocalLevel()
        plain, size = ss.fit_mle(model, y), 0.0
        after = np.arange(len(y)) >= (self.when - _first(data) if self.jump else np.inf)
        if self.jump:
            if np.isnan(y[after]).all() or np.isnan(y[~after]).all():
                raise ss.InputError("A jump needs an observation on each side of it. Move it.")
            reach = 2 * (np.nanmax(y) - np.nanmin(y))
            best = scipy.optimize.minimize_scalar(
                lambda x: -ss.fit_mle(model, y - x * reach * after).loglik, bounds=(-1, 1)
            )
            size = best.x * reach
        rest = y - size * after
        fit = ss.fit_mle(model, rest)
        level = ss.smooth(fit.model, rest).smoothed.mean[:, 0] + size * after
        return data, level, size, fit.loglik - plain.loglik, ss.diagnose(fit.model, rest, lags=1)

    def draw(self, result: Any, series: Panel, outliers: Panel, breaks: Panel) -> str:
        data, level, size, gain, found = result
        t = data.t
        series.frame(data.name)
        series.points(t, data.y, "data", "data")
        series.line(t, level, "smoothed", "smoothed level")
        if self.jump:
            series.vline(t[self.when - _first(data)], dashes=(3, 2), width=1.5)
        diagnostics.auxiliary(outliers, breaks, found, t)
        said = diagnostics.longest_stems(found, lambda at: time_label(data.table.index[at])) + " "
        if self.jump:
            said += f"A jump of {number(size)} raises the log-likelihood by {gain:.1f}, and "
        return said + f"σ²_η is estimated at {number(found.model.var_level)}."

"""Auxiliary residuals point at outliers and breaks, and a jump in the model can answer them."""

from typing import Any

import numpy as np
import scipy

import sslab as ss

from ...live import IntSlider, Lab, Presets, Range, Toggle
from ...plots import Panel, diagnostics
from ...plots.markup import number
from ..common.picker import Series, SeriesPicker


def _first(data: Series) -> int:
    """What the slider calls the first observation: its year, in a yearly series, or else 1."""
    return round(data.t[0]) if (np.diff(data.t) == 1).all() else 1


class DiagnosticsBreaks(Lab):
    title = "Outlier or break?"
    prompt = "Find the longest stem of each kind. Then drag the dashed line, to put a jump there."
    mosaic = "a;b;c"
    height = 430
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
        first = _first(data)
        at = self.when - first
        series.frame(data.name, dates=data.index)
        series.points(t, data.y, "data", "data")
        series.line(t, level, "smoothed", "smoothed level")
        role, label = ("alarm", "the jump") if self.jump else ("guide", "no jump yet")
        series.vline(t[at], role, label, dashes=(3, 2), width=1.5)
        series.handle(
            t[at], label="the jump", to=lambda x, y: {"when": first + abs(t - x).argmin()}
        )
        diagnostics.auxiliary(outliers, breaks, found, t)
        outliers.frame("Outliers: the observation's auxiliary residual", xlim=series)
        breaks.frame("Breaks: the level's auxiliary residual", xlim=series)
        said = diagnostics.longest_stems(found, data.when) + " "
        if self.jump:
            date = data.when(at)
            date += f" (step {self.when})" * (date != str(self.when))
            said += f"A jump of {number(size)} at {date} raises log L by {gain:.1f}, and "
        return said + f"σ²_η is estimated at {number(found.model.var_level)}."

"""An ARIMA model of any small order, fitted to a real series and run into the future."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, IntSlider, Lab, Presets, Toggle
from ...plots import Panel, arma
from ...plots.markup import number
from ...plots.series import later
from ..common.picker import SeriesPicker
from ._arma import GDP, REAL_SERIES
from ._correlations import beyond, chance, correlogram, sample_acf

_SUNSPOTS = {"series": "Sunspots", "d": 0, "mean": True, "ahead": 40}


class ArimaForecast(Lab):
    title = "Fit and forecast"
    prompt = "Choose the orders. Aim for small autocorrelations with few coefficients."
    mosaic = "aab;ccb"
    height = 370
    presets = Presets(
        {
            "The Nile": {},
            "The Nile, differenced twice": {"p": 0, "d": 2},
            "Sunspots": _SUNSPOTS | {"p": 2},
            "Sunspots, AR(2)": _SUNSPOTS | {"p": 2, "q": 0},
            "Sunspots, AR(9)": _SUNSPOTS | {"p": 9, "q": 0},
            "GDP with a drift": {"series": GDP, "p": 2, "q": 0, "mean": True, "ahead": 40},
        }
    )

    series = SeriesPicker(*REAL_SERIES)
    p = IntSlider("p autoregressive terms", 0, 9, 1)
    d = IntSlider("d differences", 0, 2, 1)
    q = IntSlider("q moving-average terms", 0, 2, 1)
    mean = Toggle("a mean, after any differences")
    method = Choice("Method", {"Exact likelihood": "fit_mle", "Least squares": "fit_css"})
    ahead = IntSlider("Forecast, in steps", 1, 60, 20)

    def compute(self) -> Any:
        data: Any = self.series
        shape = ss.ARIMA.of_order(self.p, self.d, self.q, mean=self.mean)
        fit = getattr(ss, self.method)(shape, data.y)
        errors = ss.kalman_filter(fit.model, data.y).standardised[:, 0]
        return data, fit, errors

    def draw(self, result: Any, series: Panel, plane: Panel, left_over: Panel) -> Any:
        data, fit, errors = result
        future, t = ss.forecast(fit.model, data.y, self.ahead), later(data.t, self.ahead)
        recent = slice(-max(120, 2 * self.ahead), None)
        series.frame(data.name, dates=data.index)
        series.line(data.t[recent], data.y[recent], "data", "data", width=1.6)
        series.band(t, *future.interval(), "predicted", "forecast, 95%")
        series.line(t, future.mean[:, 0], "predicted", "forecast, 95%")
        arma.pole_zero(plane, fit.model, "first")

        acf, limit = sample_acf(errors), chance(errors)
        correlogram(left_over, "ACF of the errors", acf, limit, reach=0.3)

        said = f"{_about_roots(fit)} The errors' ACF leaves the band at {beyond(acf, limit)}."
        brief = len(fit.params) > 7  # There is no room for standard errors.
        cells = [
            number(value, 2) if brief or name not in fit.stderr
            else f"{number(value)} ± {number(fit.stderr[name], 2)}"
            for name, value in fit.params.items()
        ]  # fmt: skip
        return said, ss.Table("", [*fit.params, "AIC"], [[*cells, f"{fit.aic:.1f}"]])


def _about_roots(fit: Any) -> str:
    """The fit's first warning, or else where its roots are, and then its most lasting cycle."""
    poles = fit.model.poles
    roots = abs(np.append(poles, fit.model.zeros))
    if warnings := [*fit._likelihood.notes(fit.params)] or fit.notes:
        said = warnings[0]
    elif roots.size:
        said = f"The roots have |z| up to {roots.max():.2f}, and none cancels another."
    else:
        said = "With p and q at 0, the model has no poles or zeros."
    if len(turning := poles[poles.imag > 1e-3]):
        angle = np.degrees(np.angle(turning[abs(turning).argmax()]))
        said += f" Poles at ±{angle:.1f}° give a cycle of {360 / angle:.1f} steps."
    return said

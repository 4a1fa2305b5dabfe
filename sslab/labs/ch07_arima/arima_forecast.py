"""An ARIMA model of any small order, fitted to a real series and run into the future."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, IntSlider, Lab, Presets, Toggle
from ...plots import Panel, arma
from ...plots.markup import number
from ...plots.series import later
from ..common.picker import SeriesPicker

_GDP, _LAGS = "US real GDP, 100 × log", 15


class ArimaForecast(Lab):
    title = "Fit and forecast"
    prompt = "Choose the orders. Aim for small autocorrelations with few coefficients."
    mosaic = "aaa;bbc"
    height = 430
    presets = Presets(
        {
            "The Nile": {},
            "The Nile, differenced twice": {"p": 0, "d": 2},
            "Sunspots": {"series": "Sunspots", "p": 2, "d": 0, "mean": True, "ahead": 40},
            "GDP with a drift": {"series": _GDP, "p": 2, "q": 0, "mean": True, "ahead": 40},
        }
    )

    series = SeriesPicker("Nile", "Sunspots", _GDP, "US unemployment", "US inflation")
    p = IntSlider("p autoregressive terms", 0, 3, 1)
    d = IntSlider("d differences", 0, 2, 1)
    q = IntSlider("q moving-average terms", 0, 2, 1)
    mean = Toggle("mean of the differenced series")
    method = Choice("Method", {"Exact likelihood": "fit_mle", "Least squares": "fit_css"})
    ahead = IntSlider("Forecast, in steps", 1, 60, 20)

    def compute(self) -> Any:
        data: Any = self.series
        shape = ss.ARIMA.of_order(self.p, self.d, self.q, mean=self.mean)
        fit = getattr(ss, self.method)(shape, data.y)
        errors = ss.kalman_filter(fit.model, data.y).standardised[:, 0]
        return data, fit, errors

    def draw(self, result: Any, series: Panel, left_over: Panel, plane: Panel) -> Any:
        data, fit, errors = result
        future, t = ss.forecast(fit.model, data.y, self.ahead), later(data.t, self.ahead)
        recent = slice(-max(120, 2 * self.ahead), None)
        series.frame("The series, and its forecast with a 95% band", y=data.name)
        series.line(data.t[recent], data.y[recent], "data", "data", width=1.6)
        series.band(t, *future.interval(), "predicted", "forecast")
        series.line(t, future.mean[:, 0], "predicted", "forecast")
        arma.pole_zero(plane, fit.model, "first")

        centred, n = np.nan_to_num(errors - np.nanmean(errors)), np.isfinite(errors).sum()
        lags = np.arange(1, _LAGS + 1)
        acf = np.array([centred[k:] @ centred[:-k] for k in lags]) / (centred @ centred)
        left_over.frame("Autocorrelations of the errors", "lag", xlim=(0, _LAGS + 1))
        left_over.include(y=[-0.5, 0.5])
        left_over.band([0, _LAGS + 1], -1.96 / n**0.5, 1.96 / n**0.5, "guide", "chance alone")
        left_over.bars(lags, acf, "first", breadth=0.4)

        cells = [
            number(value) + (f" ± {number(fit.stderr[name], 2)}" if name in fit.stderr else "")
            for name, value in fit.params.items()
        ]
        warnings = [*fit._likelihood.notes(fit.params)] or fit.notes
        roots = abs(np.append(fit.model.poles, fit.model.zeros))
        if warnings:
            said = warnings[0]
        elif roots.size:
            said = f"Every root is inside the unit circle, with |z| up to {roots.max():.2f}, "
            said += "and none cancels another."
        else:
            said = "With p and q at 0, the model has no poles or zeros."
        return said, ss.Table("", [*fit.params, "AIC"], [[*cells, f"{fit.aic:.1f}"]])

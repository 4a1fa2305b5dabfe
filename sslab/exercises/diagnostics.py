"""Chapter 4: standardised innovations, two of the tests, and an honest hold-out."""

from typing import Any

import numpy as np
import scipy

import sslab as ss

from .._checks import Array
from ._exercise import exercise
from ._pictures import series


def _level_series() -> list[tuple[Array, float, float]]:
    y = ss.simulate(ss.LocalLevel(4, 1), 12, seed=4).y
    return [(y, 4.0, 1.0), (np.where(np.isin(np.arange(12), [5, 6]), np.nan, y), 2.0, 0.5)]


@exercise(_level_series, picture=series("The standardised innovations"))
def standardise(y: Array, var_obs: float, var_level: float) -> Array:
    run = ss.kalman_filter(ss.LocalLevel(var_obs, var_level), y)
    e = (run.innovations / np.sqrt(run.predicted_y.var))[run.n_diffuse :, 0]
    return e[~np.isnan(e)]


@standardise.mistake("The first step is diffuse. Its F is infinite, so its 0 means nothing.")
def _(y: Array, var_obs: float, var_level: float) -> Array:
    return np.append(0, standardise.solve(y, var_obs, var_level))


@standardise.mistake("F is a variance. Divide by its square root.")
def _(y: Array, var_obs: float, var_level: float) -> Array:
    run = ss.kalman_filter(ss.LocalLevel(var_obs, var_level), y)
    return (run.innovations / run.predicted_y.var)[~np.isnan(y), 0][1:]


@standardise.mistake("That divides by the state's doubt alone. F is P plus var_obs.")
def _(y: Array, var_obs: float, var_level: float) -> Array:
    run = ss.kalman_filter(ss.LocalLevel(var_obs, var_level), y)
    return (run.innovations / run.predicted.sd)[~np.isnan(y), 0][1:]


@standardise.mistake("A missing step has no innovation. Leave it out.")
def _(y: Array, var_obs: float, var_level: float) -> Array:
    return ss.kalman_filter(ss.LocalLevel(var_obs, var_level), y).standardised[1:, 0]


def _noise(seed: int) -> Array:
    return 0.3 + np.random.default_rng(seed).standard_t(6, 60)


@exercise(lambda: [(_noise(0), 10, 1), (_noise(1), 6, 2), (_noise(2), 5, 0)])
def ljung_box(e: Array, lags: int, fitted: int) -> float:
    n, centred, k = len(e), e - e.mean(), np.arange(1, lags + 1)
    r = np.array([centred[j:] @ centred[:-j] for j in k]) / (centred @ centred)
    statistic = n * (n + 2) * np.sum(r**2 / (n - k))
    return scipy.stats.chi2.sf(statistic, lags - fitted)


def _upper_tail(r: list[Any], n: int, fitted: int) -> float:
    statistic = n * (n + 2) * sum(r_k**2 / (n - k) for k, r_k in enumerate(r, 1))
    return scipy.stats.chi2.sf(statistic, len(r) - fitted)


@ljung_box.reading("You took the errors' mean to be zero. The solution subtracts their own mean.")
def _(e: Array, lags: int, fitted: int) -> float:
    return _upper_tail([e[k:] @ e[:-k] / (e @ e) for k in range(1, lags + 1)], len(e), fitted)


@ljung_box.reading(
    "You correlated the pairs. The usual ACF has one mean and variance for all lags."
)
def _(e: Array, lags: int, fitted: int) -> float:
    r = [np.corrcoef(e[k:], e[:-k])[0, 1] for k in range(1, lags + 1)]
    return _upper_tail(r, len(e), fitted)


@ljung_box.mistake("Each fitted parameter uses up a degree of freedom: take lags − fitted.")
def _(e: Array, lags: int, fitted: int) -> float:
    return ljung_box.solve(e, lags, 0)


@ljung_box.mistake("That is the chance of a smaller statistic. A p-value is the upper tail.")
def _(e: Array, lags: int, fitted: int) -> float:
    return 1 - ljung_box.solve(e, lags, fitted)


@ljung_box.mistake("That is the statistic. Go on to its p-value.")
def _(e: Array, lags: int, fitted: int) -> float:
    return scipy.stats.chi2.isf(ljung_box.solve(e, lags, fitted), lags - fitted)


@exercise(lambda: [(_noise(3),), (np.exp(_noise(4)[:45] / 2),)])
def jarque_bera(e: Array) -> float:
    z = (e - e.mean()) / e.std()
    skewness, kurtosis = np.mean(z**3), np.mean(z**4)
    return len(e) * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)


@jarque_bera.mistake("A normal law has kurtosis 3, so it is the excess over 3 that counts.")
def _(e: Array) -> float:
    z = (e - e.mean()) / e.std()
    return len(e) * (np.mean(z**3) ** 2 / 6 + np.mean(z**4) ** 2 / 24)


@jarque_bera.mistake("Centre and scale e first. This test is about shape alone.")
def _(e: Array) -> float:
    return len(e) * (np.mean(e**3) ** 2 / 6 + (np.mean(e**4) - 3) ** 2 / 24)


@exercise(lambda: [(ss.datasets.nile().to_numpy(), steps) for steps in (20, 45)], tolerance=1e-4)
def holdout_mse(y: Array, steps: int) -> float:
    fit = ss.fit_mle(ss.LocalLevel(), y[:-steps])
    errors = ss.kalman_filter(fit.model, y).innovations[-steps:]
    return float(np.mean(errors**2))


@holdout_mse.mistake("The fit has seen the hold-out. Fit to y[:-steps] alone.")
def _(y: Array, steps: int) -> float:
    errors = ss.kalman_filter(ss.fit_mle(ss.LocalLevel(), y).model, y).innovations[-steps:]
    return float(np.mean(errors**2))


@holdout_mse.mistake("Those are forecasts from the cut. For one step ahead, filter all of y.")
def _(y: Array, steps: int) -> float:
    ahead = ss.forecast(ss.fit_mle(ss.LocalLevel(), y[:-steps]).model, y[:-steps], steps)
    return float(np.mean((y[-steps:] - ahead.mean[:, 0]) ** 2))

"""Chapter 7: least squares, the exact likelihood and forecasts for small ARIMA models."""

import numpy as np

import sslab as ss

from .._checks import Array
from ._exercise import exercise
from ._pictures import curve, series


def _series(seed: int) -> Array:
    return ss.simulate(ss.ARIMA([0.7]), 12, seed).y.copy()


@exercise(
    lambda: [(np.array([1.0, 2.0, 1.0, -1.0]),), (_series(1),), (_series(2),)],
    returns=("phi", "the variance"),
)
def ar1_estimates(y: Array) -> tuple[float, float]:
    # dS/dφ = −2 Σ y_{t−1} (y_t − φ y_{t−1}), which is zero at this φ.
    phi = np.sum(y[1:] * y[:-1]) / np.sum(y[:-1] ** 2)
    return phi, np.sum((y[1:] - phi * y[:-1]) ** 2) / (len(y) - 1)


@ar1_estimates.mistake("φ is right, but S has only n − 1 terms, so divide it by n − 1.")
def _(y: Array) -> tuple[float, float]:
    phi, var = ar1_estimates.solve(y)
    return phi, var * (len(y) - 1) / len(y)


@ar1_estimates.mistake("The last value predicts nothing, so leave it out of φ's denominator.")
def _(y: Array) -> tuple[float, float]:
    phi = np.sum(y[1:] * y[:-1]) / np.sum(y**2)
    return phi, np.sum((y[1:] - phi * y[:-1]) ** 2) / (len(y) - 1)


@exercise(
    lambda: [(_series(3).cumsum(), 0.5, 0.3), (_series(4).cumsum(), -0.2, -0.8)],
    picture=curve("The sum of squares", "theta", -0.9, 0.9),
)
def sum_of_squares(y: Array, phi: float, theta: float) -> float:
    u, error, S = np.diff(y), 0.0, 0.0
    for t in range(1, len(u)):
        error = u[t] - phi * u[t - 1] - theta * error
        S += error**2
    return S


@sum_of_squares.mistake("Check the sign of θ. The model adds θ ε, so the recursion subtracts it.")
def _(y: Array, phi: float, theta: float) -> float:
    return sum_of_squares.solve(y, phi, -theta)


@sum_of_squares.mistake("The recursion runs on the differences of y, not on y itself.")
def _(y: Array, phi: float, theta: float) -> float:
    return sum_of_squares.solve(np.append(0, y.cumsum()), phi, theta)


@sum_of_squares.mistake("The first difference has none before it. Set its error to zero.")
def _(y: Array, phi: float, theta: float) -> float:
    return sum_of_squares.solve(np.append(y[0], y), phi, theta)


@exercise(
    lambda: [(_series(5), 0.7, 1.0), (_series(6)[:9], -0.4, 2.5)],
    picture=curve("The log-likelihood", "phi", -0.95, 0.95),
)
def ar1_loglik(y: Array, phi: float, var: float) -> float:
    errors = np.append(y[0], y[1:] - phi * y[:-1])
    variances = np.full(len(y), var)
    variances[0] = var / (1 - phi**2)  # Nothing comes before y_1: the stationary variance.
    return -0.5 * np.sum(np.log(2 * np.pi * variances) + errors**2 / variances)


@ar1_loglik.mistake("That is the conditional likelihood. Add the log density of the first value.")
def _(y: Array, phi: float, var: float) -> float:
    return -0.5 * np.sum(np.log(2 * np.pi * var) + (y[1:] - phi * y[:-1]) ** 2 / var)


@ar1_loglik.mistake("The first value has the stationary variance σ²/(1 − φ²), not σ².")
def _(y: Array, phi: float, var: float) -> float:
    errors = np.append(y[0], y[1:] - phi * y[:-1])
    return -0.5 * np.sum(np.log(2 * np.pi * var) + errors**2 / var)


@exercise(
    lambda: [(np.array([3.0, 5.0, 9.0]), 0.5, 1.0, 3), (_series(7), -0.3, 0.8, 5)],
    picture=series("The forecast", "y", ahead=True),
)
def drift_forecast(y: Array, phi: float, mean: float, steps: int) -> Array:
    # The latest difference's excess over the drift shrinks by φ at each step.
    differences = mean + (y[-1] - y[-2] - mean) * phi ** np.arange(1, steps + 1)
    return y[-1] + np.cumsum(differences)


@drift_forecast.mistake("The mean is not the intercept. The intercept is (1 − φ) × mean.")
def _(y: Array, phi: float, mean: float, steps: int) -> Array:
    return drift_forecast.solve(y, phi, mean / (1 - phi), steps)


@drift_forecast.mistake("Those are forecasts of the differences. Add them up from the last y.")
def _(y: Array, phi: float, mean: float, steps: int) -> Array:
    return np.diff(drift_forecast.solve(y, phi, mean, steps), prepend=y[-1])

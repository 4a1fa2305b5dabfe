"""Chapter 2: the filter in matrices, and what the trend model implies."""

import numpy as np

from .._checks import Array
from ._exercise import exercise
from ._pictures import ellipse

_T = np.array([[1.0, 1.0], [0.0, 1.0]])
_BELIEFS = [
    (np.array([10.0, 2.0]), np.array([[4.0, 1.0], [1.0, 2.0]])),
    (np.array([-3.0, 0.5]), np.array([[1.0, -0.2], [-0.2, 0.3]])),
]


@exercise(
    lambda: [(a, P, _T, np.diag([0.9, 2.0])) for a, P in _BELIEFS],
    returns=("the mean", "the variance"),
    picture=ellipse,
)
def predict(a: Array, P: Array, T: Array, Q: Array) -> tuple[Array, Array]:
    return T @ a, T @ P @ T.T + Q


@predict.mistake("The second T needs a transpose: the variance of T α is T P T'.")
def _(a: Array, P: Array, T: Array, Q: Array) -> tuple[Array, Array]:
    return T @ a, T @ P @ T + Q


@predict.mistake("The step is random too. Add its variance, Q.")
def _(a: Array, P: Array, T: Array, Q: Array) -> tuple[Array, Array]:
    return T @ a, T @ P @ T.T


@predict.mistake("In NumPy * multiplies element by element. The matrix product is @.")
def _(a: Array, P: Array, T: Array, Q: Array) -> tuple[Array, Array]:
    return T @ a, T * P * T.T + Q


@exercise(
    lambda: [(12.8, -6.9, 1.5), (7.0, -3.0, 0.0), (12.0, -5.0, 1.6)],
    returns=("var_obs", "var_level", "var_slope"),
)
def variances_from_autocovariances(g0: float, g1: float, g2: float) -> tuple[float, float, float]:
    var_obs = g2
    var_level = -g1 - 4 * var_obs
    return var_obs, var_level, g0 - 6 * var_obs - 2 * var_level


@variances_from_autocovariances.mistake("Return a negative variance as it is: it tells a story.")
def _(g0: float, g1: float, g2: float) -> Array:
    return np.maximum(variances_from_autocovariances.solve(g0, g1, g2), 0)


@variances_from_autocovariances.mistake("Mind the sign: the autocovariance at lag 1 is negative.")
def _(g0: float, g1: float, g2: float) -> tuple[float, float, float]:
    return g2, g1 - 4 * g2, g0 - 6 * g2 - 2 * (g1 - 4 * g2)


@exercise(lambda: [(1, 1.5, 0.9, 2.0), (2, 1.5, 0.9, 2.0), (10, 0.0, 0.5, 0.04)])
def forecast_variance(h: int, var_obs: float, var_level: float, var_slope: float) -> float:
    # A shock to the slope j steps before the end has moved the level j times.
    return var_obs + h * var_level + var_slope * sum(j**2 for j in range(h))


@forecast_variance.mistake("That is the variance of the level. The observation adds its own noise.")
def _(h: int, var_obs: float, var_level: float, var_slope: float) -> float:
    return forecast_variance.solve(h, 0, var_level, var_slope)


@forecast_variance.mistake("The slope's latest shock has not reached the level yet: stop at h − 1.")
def _(h: int, var_obs: float, var_level: float, var_slope: float) -> float:
    return forecast_variance.solve(h, var_obs, var_level, var_slope) + h**2 * var_slope


@forecast_variance.mistake("A shock that acts j times is multiplied by j, and its variance by j².")
def _(h: int, var_obs: float, var_level: float, var_slope: float) -> float:
    return var_obs + h * var_level + var_slope * sum(range(h))

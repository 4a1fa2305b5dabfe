"""Chapter 6: the extended filter, and the arithmetic of weighted particles."""

import numpy as np

from .._checks import Array
from ._exercise import exercise
from ._pictures import belief, series


@exercise(
    lambda: [(0.0, 1.0, 0.75, 0.0625), (2.0, 0.5, 0.7, 0.01), (-1.0, 0.2, 0.4, 0.05)],
    returns=("the mean", "the variance"),
    picture=belief,
)
def extended_update(a: float, P: float, y: float, H: float) -> tuple[float, float]:
    g = 1 / (1 + np.exp(-a))
    slope = g * (1 - g)
    F = slope**2 * P + H
    return a + P * slope * (y - g) / F, P * H / F


@extended_update.mistake("The innovation is y less the curve's value g(a), not less slope × a.")
def _(a: float, P: float, y: float, H: float) -> tuple[float, float]:
    g = 1 / (1 + np.exp(-a))
    return extended_update.solve(a, P, y + g - g * (1 - g) * a, H)


@extended_update.mistake("That gain is the local level's. Bring in the slope of the tangent.")
def _(a: float, P: float, y: float, H: float) -> tuple[float, float]:
    return a + P * (y - 1 / (1 + np.exp(-a))) / (P + H), P * H / (P + H)


def _log_weights() -> list[tuple[Array]]:
    uneven = np.log([0.5, 0.25, 0.125, 0.125])
    return [(np.zeros(4),), (uneven,), (uneven - 2000,)]


@exercise(_log_weights)
def effective_size(log_w: Array) -> float:
    w = np.exp(log_w - log_w.max())  # The largest is now 1, and the ratios are as they were.
    return np.sum(w) ** 2 / np.sum(w**2)


@effective_size.mistake("exp(−2000) rounds to zero. Subtract the largest logarithm first.")
def _(log_w: Array) -> float:
    return np.sum(np.exp(log_w)) ** 2 / np.sum(np.exp(log_w) ** 2)


@effective_size.mistake("Scale the weights to sum to 1 before you square them.")
def _(log_w: Array) -> float:
    return 1 / np.sum(np.exp(log_w - log_w.max()) ** 2)


def _clouds() -> list[tuple[Array, Array, Array, float]]:
    rng = np.random.default_rng(6)
    return [(rng.normal(size=5), rng.normal(size=5), rng.dirichlet([1] * 5), Q) for Q in (1, 0.3)]


@exercise(_clouds, picture=series("The predicted density", x="new particle"))
def predicted_density(x: Array, old: Array, w: Array, Q: float) -> Array:
    steps = x[:, None] - old  # Row i, column j: from old particle j to new particle i.
    return np.exp(-(steps**2) / (2 * Q)) / np.sqrt(2 * np.pi * Q) @ w


@predicted_density.mistake("That pairs each particle with one old one. Each must meet them all.")
def _(x: Array, old: Array, w: Array, Q: float) -> Array:
    return np.exp(-((x - old) ** 2) / (2 * Q)) / np.sqrt(2 * np.pi * Q) * w


@predicted_density.mistake("That is the report's slip: x_j in place of x_i, so all come out alike.")
def _(x: Array, old: Array, w: Array, Q: float) -> Array:
    return np.full(len(x), np.exp(-((x - old) ** 2) / (2 * Q)) / np.sqrt(2 * np.pi * Q) @ w)


@predicted_density.mistake("Your rows and columns are swapped. Sum over the old particles.")
def _(x: Array, old: Array, w: Array, Q: float) -> Array:
    return predicted_density.solve(old, x, w, Q)


@exercise(
    lambda: [(x + 3, 4 * w) for x, _, w, _ in _clouds()], returns=("the mean", "the variance")
)
def weighted_moments(x: Array, w: Array) -> tuple[float, float]:
    w = w / np.sum(w)
    mean = np.sum(w * x)
    return mean, np.sum(w * (x - mean) ** 2)


@weighted_moments.mistake("Divide the weights by their sum first.")
def _(x: Array, w: Array) -> tuple[float, float]:
    return np.sum(w * x), np.sum(w * (x - np.sum(w * x)) ** 2)


@weighted_moments.mistake("That is the report's slip. Finish the mean, and then start again.")
def _(x: Array, w: Array) -> tuple[float, float]:
    w = w / np.sum(w)
    return np.sum(w * x), np.sum(w * (x - np.cumsum(w * x)) ** 2)

"""Chapters 8 and 9: autocovariances, Levinson's recursion and sums over a grid."""

import numpy as np

import sslab as ss

from .._checks import Array
from ._exercise import exercise
from ._pictures import series


@exercise(
    lambda: [(0.5, 0.0, 3.0, 2), (0.5, 0.8, 1.0, 4), (-0.3, 0.6, 2.0, 3)],
    picture=series("The autocovariances", x="lag"),
)
def autocovariances(phi: float, theta: float, var: float, lags: int) -> Array:
    later = (phi + theta) * (1 + phi * theta) * phi ** np.arange(lags)
    return var * np.append(1 + 2 * phi * theta + theta**2, later) / (1 - phi**2)


@autocovariances.mistake("The rule γ_k = φ γ_(k−1) starts at k = 2. γ_1 has a formula of its own.")
def _(phi: float, theta: float, var: float, lags: int) -> Array:
    return autocovariances.solve(phi, theta, var, lags)[0] * phi ** np.arange(lags + 1)


@autocovariances.mistake("Every autocovariance is in proportion to σ².")
def _(phi: float, theta: float, var: float, lags: int) -> Array:
    return autocovariances.solve(phi, theta, 1.0, lags)


def _stages() -> list[tuple[Array, float, Array]]:
    """The weights and variance after 1, 2 and 4 values, by regression."""
    gamma, stages = np.array(ss.ARIMA([0.5], 0, [0.8]).autocovariances(5)), []
    for n in 1, 2, 4:
        column = np.linalg.inv(gamma[abs(np.subtract(*np.indices((n, n))))])[0]
        stages.append((column / column[0], float(1 / column[0]), gamma))
    return stages


@exercise(_stages, returns=("g", "F"))
def levinson_step(g: Array, F: float, gamma: Array) -> tuple[Array, float]:
    last = -np.sum(gamma[len(g) : 0 : -1] * g) / F  # This is −φ_kk.
    return np.append(g, 0) + last * np.append(0, g[::-1]), F * (1 - last**2)


@levinson_step.mistake("In Δ the autocovariances run backwards, from γ_k down to γ_1.")
def _(g: Array, F: float, gamma: Array) -> tuple[Array, float]:
    return levinson_step.solve(g, F, np.append(0, gamma[len(g) : 0 : -1]))


@levinson_step.mistake("g holds minus the weights, so its new last entry is −Δ/F.")
def _(g: Array, F: float, gamma: Array) -> tuple[Array, float]:
    return levinson_step.solve(g, F, -gamma)


def _cells() -> list[tuple[Array, Array, Array]]:
    rng = np.random.default_rng(8)
    return [(rng.dirichlet([2] * k), rng.normal(size=k), rng.uniform(1, 3, k)) for k in (3, 6)]


@exercise(_cells, picture=series("The posterior mass", "mass", x="cell"))
def update(mass: Array, v: Array, F: Array) -> Array:
    mass = mass * np.exp(-(v**2) / (2 * F)) / np.sqrt(F)
    return mass / mass.sum()


@update.mistake("The masses must sum to 1 again. Divide by their total.")
def _(mass: Array, v: Array, F: Array) -> Array:
    return mass * np.exp(-(v**2) / (2 * F)) / np.sqrt(F)


@update.mistake("Divide by √F too. It differs from cell to cell, so it does not cancel.")
def _(mass: Array, v: Array, F: Array) -> Array:
    return update.solve(mass * np.sqrt(F), v, F)


@update.mistake("That is the thesis's misprint. The exponent is −v²/2F, and not −v²/2F².")
def _(mass: Array, v: Array, F: Array) -> Array:
    return update.solve(mass, v / np.sqrt(F), F)


@exercise(lambda: [(6.0, 0.5), (11.0, 0.87), (3.0, 0.9)], returns=("φ_1", "φ_2"))
def from_cycle(period: float, modulus: float) -> tuple[float, float]:
    angle = 2 * np.pi / period
    return 2 * modulus * np.cos(angle), -(modulus**2)


@from_cycle.mistake("φ_2 is minus the product of the poles, so with a cycle it is negative.")
def _(period: float, modulus: float) -> tuple[float, float]:
    return from_cycle.solve(period, modulus)[0], modulus**2


@from_cycle.mistake("The angle is a full turn, 2π radians, divided by the period.")
def _(period: float, modulus: float) -> tuple[float, float]:
    return 2 * modulus * np.cos(360 / period), -(modulus**2)


def _solids() -> list[tuple[Array, Array]]:
    rng = np.random.default_rng(9)
    return [(rng.dirichlet([1] * k**3).reshape(k, k, k), np.linspace(-0.5, 0.9, k)) for k in (2, 4)]


@exercise(_solids, returns=("the mean", "the s.d."))
def second_margin(mass: Array, values: Array) -> tuple[float, float]:
    margin = mass.sum(axis=(0, 2))
    mean = np.sum(margin * values)
    return mean, np.sqrt(np.sum(margin * (values - mean) ** 2))


@second_margin.mistake("That is the variance. Take its square root.")
def _(mass: Array, values: Array) -> tuple[float, float]:
    mean, sd = second_margin.solve(mass, values)
    return mean, sd**2


@second_margin.mistake("That is the margin of φ_1. Sum over the first axis and the last.")
def _(mass: Array, values: Array) -> tuple[float, float]:
    return second_margin.solve(mass.swapaxes(0, 1), values)


@exercise(lambda: [(0.5, 0.8, 0.1), (0.5, -0.6, 0.1), (-0.2, 0.5, 0.05)])
def length_needed(phi: float, theta: float, sd: float) -> float:
    return (1 - phi**2) * ((1 + phi * theta) / (phi + theta) / sd) ** 2


@length_needed.mistake("That would do if θ were known. Include the price of the zero.")
def _(phi: float, theta: float, sd: float) -> float:
    return (1 - phi**2) / sd**2


@length_needed.mistake("The zero is at −θ, so its distance from the pole is |φ + θ|.")
def _(phi: float, theta: float, sd: float) -> float:
    return length_needed.solve(phi, -theta, sd)

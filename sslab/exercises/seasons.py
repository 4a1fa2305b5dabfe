"""Chapter 11: two ways to carry a season forward, and the forecast that a model must beat."""

import numpy as np

import sslab as ss

from .._checks import Array
from ._exercise import exercise
from ._pictures import series


@exercise(lambda: [(4,), (3,), (12,)])
def dummy_transition(period: int) -> Array:
    T = np.eye(period - 1, k=-1)  # Each effect moves one place back.
    T[0] = -1  # The new one makes a whole cycle sum to zero.
    return T


@dummy_transition.mistake("The effects sum to zero, so period − 1 states are enough.")
def _(period: int) -> Array:
    return dummy_transition.solve(period + 1)


@dummy_transition.mistake("The new effect is minus the sum of the others.")
def _(period: int) -> Array:
    return np.abs(dummy_transition.solve(period))


@dummy_transition.mistake("Each effect moves one place back, so the ones go below the diagonal.")
def _(period: int) -> Array:
    return np.vstack([-np.ones(period - 1), np.eye(period - 1)[1:]])


@exercise(lambda: [(12, 1), (12, 5), (52.18, 2)])
def rotation(period: float, j: int) -> Array:
    angle = 2 * np.pi * j / period  # The wave makes j full turns in one period.
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, sin], [-sin, cos]])


@rotation.reading("Yours turns the other way, which changes only the sign of the second state.")
def _(period: float, j: int) -> Array:
    return rotation.solve(period, j).T


@rotation.mistake("Harmonic j turns j times as fast as the first.")
def _(period: float, j: int) -> Array:
    return rotation.solve(period, 1)


@rotation.mistake("One of the sines needs a minus sign, or the wave would not keep its size.")
def _(period: float, j: int) -> Array:
    return rotation.solve(period, j) * [[1, 1], [-1, 1]]


def _passengers() -> list[tuple[Array, int, int]]:
    y = np.asarray(ss.datasets.airline(), dtype=float)
    return [(y[:30], 12, 18), (np.array([5.0, 1.0, 2.0, 6.0, 3.0]), 3, 2)]


@exercise(_passengers, picture=series("The seasonal naive forecast", "y", ahead=True))
def seasonal_naive(y: Array, period: int, steps: int) -> Array:
    return y[-period:][np.arange(steps) % period]


@seasonal_naive.mistake("Beyond one period, go round the last cycle again.")
def _(y: Array, period: int, steps: int) -> Array:
    return y[-period:][:steps]


@seasonal_naive.mistake("That is the plain naive forecast. Repeat the last cycle, not one value.")
def _(y: Array, period: int, steps: int) -> Array:
    return np.full(steps, y[-1])

"""Searching an ARMA surface, which often has several summits.

One summit is usually near a regression estimate. Others lie along the ridges on which a pole and a
zero nearly cancel, above all near the unit circle, so some starts are placed on each ridge. A
moving average often has a summit on the circle itself. And each model with one coefficient fewer is
fitted first, and its summit is a start too, so that a model never ends below one nested in it.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np

from ..._checks import Array
from ...models import arma
from . import arma_kernels as kernels
from .arma_kernels import Problem
from .bfgs import Pace

Orders: TypeAlias = tuple[int, int, int, int]
Climb: TypeAlias = tuple[float, bool, Array]

_ROUGHLY = Pace(tolerance=1e-4, delta=1e-7, central=False, widening=1.0)
_CAREFULLY = Pace(tolerance=1e-10, delta=1e-6, central=True, widening=1.0)
_THOROUGH = 8  # A nested model with more coefficients than this starts only from smaller ones.


def summit(problem: Problem, w: Array, starts: Array | None = None) -> Climb:
    """log L at the top, whether the search converged, and the points on the way.

    w is the differenced and centred series, without gaps. ``starts`` has rows of coefficients.
    """

    @cache
    def fit(orders: Orders) -> Climb:
        held = np.append(np.full(sum(orders), np.nan), problem.held[-2:])
        smaller = problem._replace(orders=orders, held=held)
        # A last partial autocorrelation of zero leaves a polynomial as it was.
        rows = [np.insert(fit(less)[2][-1], at, 0) for less, at in _nested(smaller)]
        if orders == problem.orders or sum(orders) <= _THOROUGH or not rows:
            rows += [*_coordinates(smaller, _starting_points(smaller, w))]
        return _highest(smaller, rows)

    if starts is None and np.isnan(problem.held[:-2]).all():
        top, converged, path = fit(problem.orders)
    else:
        points = _starting_points(problem, w) if starts is None else starts
        top, converged, path = _highest(problem, [*_coordinates(problem, points)])
    top = _settle(problem, path[-1], top)
    return top, converged, np.array([kernels.locate(problem, x)[1] for x in path])


def blocks(orders: Orders) -> list[slice]:
    """Where φ, θ, Φ and Θ lie in a point."""
    return [slice(*ends) for ends in pairwise(accumulate(orders, initial=0))]


def _highest(problem: Problem, starts: list[Array]) -> Climb:
    """Climb roughly from every start, then finish the best climb with care."""
    rough = max((kernels.climb(problem, x, _ROUGHLY) for x in starts), key=lambda end: end[0])[2]
    top, converged, path = kernels.climb(problem, rough[-1], _CAREFULLY)
    if _jitter(problem, path[-1]) > 1e-9:
        top, at_summit, rest = kernels.climb(problem, path[-1], _CAREFULLY._replace(delta=1e-4))
        converged, path = converged or at_summit, np.vstack([path[:-1], rest])
    return top, converged, np.vstack([rough[:-1], path])


def _jitter(problem: Problem, x: Array) -> float:
    """The round-off in log L. Beside the unit circle it can drown a slope over a short step."""
    here, ahead, behind = (kernels.locate(problem, x + step)[0] for step in (0, 1e-11, -1e-11))
    jitter = abs(ahead + behind - 2 * here)
    return jitter if math.isfinite(jitter) else 0.0


def _nested(problem: Problem) -> Iterator[tuple[Orders, int]]:
    """The orders with one coefficient fewer, and where that coefficient lay.

    A plain autoregression has one summit, and needs none. Least squares with a lower p sums
    over other observations, so it is not nested.
    """
    p, q, P, Q = problem.orders
    if q or Q or (p and P):
        fewer = (p - 1, q, P, Q), (p, q - 1, P, Q), (p, q, P - 1, Q), (p, q, P, Q - 1)
        for number, (less, block) in enumerate(zip(fewer, blocks(problem.orders), strict=True)):
            if min(less) >= 0 and any(less) and (number % 2 or not problem.conditional):
                yield less, block.stop - 1


def _settle(problem: Problem, x: Array, top: float) -> float:
    """Move onto the unit circle any zero that does as well there, and return the new height."""
    free = np.isnan(problem.held[:-2])
    for block in blocks(problem.orders)[1::2]:
        first = np.count_nonzero(free[: block.start])
        for i in range(first, first + len(free[block]) * free[block].all()):
            if abs(math.sin(x[i])) > 0.99:
                trial = x.copy()
                trial[i] = math.copysign(math.pi / 2, math.sin(x[i]))
                height = kernels.locate(problem, trial)[0]
                if height > top - 1e-8 - 3 * _jitter(problem, x):
                    x[:], top = trial, height
    return top


def _coordinates(problem: Problem, points: Array) -> Array:
    """Rows of coefficients as `kernels.locate` takes them, kept off the edge, where it is flat."""
    free = np.isnan(problem.held[:-2])
    for block, sign in zip(blocks(problem.orders), (1, -1, 1, -1), strict=True):
        if (
            block.start < block.stop
            and free[block].all()
            and not (sign > 0 and problem.conditional)
        ):
            rows = sign * points[:, block]
            for i in np.flatnonzero(~arma.is_stationary(rows)):
                rows[i] = _inside(rows[i], 0.99)
            points[:, block] = np.arcsin(arma.to_partial(rows))
    return np.ascontiguousarray(points[:, free])


def _starting_points(problem: Problem, w: Array) -> Array:
    """Rows of (φ, θ, Φ, Θ): each pair's own starts, beside the other pair's regression estimate."""
    (p, q, P, Q), period = problem.orders, problem.period
    plain = _arma_starts(w, p, q)
    if not (P or Q):
        return plain
    # With all the Januaries first, then the Februaries, a seasonal lag is an ordinary one.
    seasonal = _arma_starts(np.concatenate([w[i::period] for i in range(period)]), P, Q)
    pairs = [(row, seasonal[0]) for row in plain] + [(plain[0], row) for row in seasonal[1:]]
    return np.array([np.append(*pair) for pair in pairs])


def _arma_starts(w: Array, p: int, q: int) -> Array:
    """Rows of (φ, θ) for the centred series w, with the regression estimate first."""
    if not (p or q):
        return np.zeros((1, 0))
    rows = [_regression(w, p, q), np.zeros(p + q)]
    if q and not p:  # With no pole to pair it with, a zero goes to each end of the circle alone.
        ma = np.append(1, _regression(w, 0, q - 1))
        rows += [np.convolve(ma, [1, zero])[1:] for zero in (-0.97, 0.97)]
    for degree, factors in enumerate(_common_factors(), 1):
        if min(p, q) >= degree:
            smaller = _regression(w, p - degree, q - degree)
            ar, ma = np.append(1, -smaller[: p - degree]), np.append(1, smaller[p - degree :])
            rows += [
                np.append(-np.convolve(ar, poles)[1:], np.convolve(ma, zeros)[1:])
                for poles, zeros in factors
            ]
    return np.vstack([rows, _scattered(p, q)])


def _inside(coefficients: Array, radius: float) -> Array:
    """AR coefficients whose poles have been drawn in to this radius, if they lay beyond it."""
    if abs(coefficients).sum() <= radius ** len(coefficients):  # Then none does: spare the roots.
        return coefficients
    largest = abs(arma.poles(coefficients)).max(initial=radius)
    return coefficients * (radius / largest) ** np.arange(1, len(coefficients) + 1)


def is_noiseless(w: Array, p: int, var: float) -> bool:
    """Whether a fit's variance is zero but for round-off, or is on its way there.

    On a pure sine wave, say, the exact likelihood rises until the poles meet the unit circle.
    """
    if not 1e-18 < var < 1e-6 or p == 0 or len(w) <= 2 * p + 1:
        return var <= 1e-18
    X = np.column_stack([_lags(w, p), np.ones(len(w))])[p:]
    return bool(np.mean((w[p:] - X @ np.linalg.lstsq(X, w[p:])[0]) ** 2) < 1e-22)


def _regression(w: Array, p: int, q: int) -> Array:
    """Hannan and Rissanen's estimate: regress w on its lags and a long autoregression's errors."""
    errors = w
    if q:
        long = _lags(w, min(p + q + 6, len(w) // 3))
        errors = w - long @ _solve(long, w)
    both = _solve(np.hstack([_lags(w, p), _lags(errors, q)]), w)
    return np.append(_inside(both[:p], 0.995), -_inside(-both[p:], 0.95))


def _lags(w: Array, count: int) -> Array:
    """Columns w_{t−1} … w_{t−count}, with zeros for the time before the first value."""
    return np.append(np.zeros(count), w)[np.arange(len(w))[:, None] + np.arange(count)[::-1]]


def _solve(X: Array, w: Array) -> Array:
    ridge = 1e-8 * len(w) * np.eye(X.shape[1])
    return np.asarray(np.linalg.solve(X.T @ X + ridge, X.T @ w), float)


@cache
def _common_factors() -> tuple[list[tuple[Array, ...]], ...]:
    """Polynomials for a pole with a zero beside it: real ones, then complex pairs."""
    real = [(0.9, 0.99), (-0.9, -0.99), (0.95, 0.85), (-0.95, -0.85), (0.5, 0.5), (-0.5, -0.5)]
    angles = np.pi * (np.arange(24) + 0.5) / 24
    return (
        [(np.array([1, -pole]), np.array([1, -zero])) for pole, zero in real],
        [tuple(np.array([1, -2 * r * np.cos(a), r * r]) for r in (0.92, 0.97)) for a in angles],
    )


@cache
def _scattered(p: int, q: int) -> Array:
    """Points all over the region, the same ones every time. An autoregression needs none."""
    count = min(2 * q * (p + q - 1) + 2, 24) if q else 0
    angles = np.random.default_rng(0).uniform(-1.4, 1.4, (count // 2, p + q))
    partial = np.sin(np.vstack([angles, -angles]))
    return np.hstack([arma.from_partial(partial[:, :p]), -arma.from_partial(partial[:, p:])])

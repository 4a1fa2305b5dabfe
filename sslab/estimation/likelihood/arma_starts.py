"""Where to start climbing an ARMA surface, which often has several summits.

One summit is usually near a regression estimate. The others lie along the ridges on which a pole
and a zero nearly cancel, above all near the unit circle, so some starts are placed on each ridge.
"""

from functools import cache

import numpy as np

from ..._checks import Array
from ...models import arma


def starting_points(w: Array, p: int, q: int) -> Array:
    """Rows of (φ, θ) for the centred series w."""
    rows = [_regression(w, p, q), np.zeros(p + q)]
    for degree, factors in enumerate(_common_factors(p + q), 1):
        if min(p, q) >= degree:
            smaller = _regression(w, p - degree, q - degree)
            ar, ma = np.append(1, -smaller[: p - degree]), np.append(1, smaller[p - degree :])
            rows += [
                np.append(-np.convolve(ar, poles)[1:], np.convolve(ma, zeros)[1:])
                for poles, zeros in factors
            ]
    return np.vstack([rows, _scattered(p, q)])


def inside(coefficients: Array, radius: float) -> Array:
    """AR coefficients whose poles have been drawn in to this radius, if they lay beyond it."""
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
    return np.append(inside(both[:p], 0.995), -inside(-both[p:], 0.95))


def _lags(w: Array, count: int) -> Array:
    """Columns w_{t−1} … w_{t−count}, with zeros for the time before the first value."""
    return np.append(np.zeros(count), w)[np.arange(len(w))[:, None] + np.arange(count)[::-1]]


def _solve(X: Array, w: Array) -> Array:
    ridge = 1e-8 * len(w) * np.eye(X.shape[1])
    return np.asarray(np.linalg.solve(X.T @ X + ridge, X.T @ w), float)


@cache
def _common_factors(size: int) -> tuple[list[tuple[Array, ...]], ...]:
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

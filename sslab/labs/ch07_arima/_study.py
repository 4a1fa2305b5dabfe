"""Repeated samples from a small ARMA model, and the estimates from each.

A `Fit` checks its series, chooses starts for it and keeps the search's path, which together cost
far more than a climb in one or two coefficients. So a study climbs the engine's likelihood
directly, from starts that are the same for every sample.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array

# For each (p, q), in the coordinates of `locate`, where θ = −sin x. An MA(1) often has a summit on
# the unit circle, and an ARMA(1,1) has several along the line where its pole and zero cancel.
_RIDGE = (0.9, 1.43), (0.95, 1.0), (0.5, 0.52), (0.99, 1.4), (0.8, 0.93)
_STARTS: dict[tuple[int, int], Any] = {
    (1, 0): [(-1.2,), (0.0,), (1.2,)],
    (0, 1): [(-math.pi / 2,), (math.pi / 2,), (-1.3,), (0.0,), (1.3,)],
    (1, 1): [(0.0, 0.0), *_RIDGE, *((-phi, -x) for phi, x in _RIDGE)],
}


def samples(model: ss.ARIMA, n: int, seed: int, count: int) -> Iterator[Array]:
    """Independent series from one model."""
    matrices = model.state_space()
    return (ss.simulate(matrices, n, seed=[seed, i]).y for i in range(count))


class Surface:
    """log L over the coefficients of an AR(1), MA(1) or ARMA(1,1), at the best mean and σ²."""

    def __init__(self, model: ss.ARIMA, y: Array, least_squares: bool) -> None:
        from ...estimation.likelihood import arma_kernels

        p, q = len(model.ar), len(model.ma)
        held = np.array([np.nan] * (p + q) + [np.nan if model.mean is not None else 0, np.nan])
        data = np.array([y, np.ones(len(y))])
        self._kernels, self._starts = arma_kernels, np.array(_STARTS[p, q])
        self._problem = arma_kernels.Problem(
            data, np.zeros(0), held, (p, q, 0, 0), 1, least_squares, False
        )

    def height(self, *coefficients: float) -> float:
        point = np.append(coefficients, self._problem.held[-2:])
        return self._kernels.evaluate(self._problem, point)

    def summit(self) -> Array:
        """The estimates of the coefficients."""
        from ...estimation.likelihood.bfgs import Pace

        pace = Pace(tolerance=1e-8, delta=1e-7, central=False, widening=1.0)
        climbs = [self._kernels.climb(self._problem, x, pace) for x in self._starts]
        path = max(climbs, key=lambda climb: climb[0])[2]
        return self._kernels.locate(self._problem, path[-1])[1][:-2]

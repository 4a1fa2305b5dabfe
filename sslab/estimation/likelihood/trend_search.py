"""The exact likelihood of the local level and trend, and its maximum, compiled.

The filter is written out for these models, and runs many sets of variances side by side.
Multiplying every variance by σ² leaves v_t alone and multiplies F_t by σ². So the best σ² is the
mean of v²/F, and `plane` has at most two variances to search over, in logarithms.

Variances come in the order h (observation), q (level), z (slope). The local level has no z.
"""

import math

import numpy as np

from ..._checks import Array
from ..._compile import kernel, shared
from ...filters.forward import LOG_2PI
from . import plane

_SPACING = 1.25  # Of the grid, in natural logarithms.


@kernel
def heights(y: Array, variances: Array, rescale: bool) -> Array:
    """log L for each row of variances. With ``rescale``, each is first given its best scale.

    y must begin with an observed value. The filter starts where the diffuse steps leave it: after
    one value the level is that value, and after two, k steps apart, the slope is their difference
    over k.
    """
    lanes, m = len(variances), variances.shape[1] - 1
    k = m - 1
    while math.isnan(y[k]):
        k += 1
    scale, h, q, z = np.zeros(lanes), np.empty(lanes), np.empty(lanes), np.zeros(lanes)
    level, slope = np.full(lanes, y[k]), np.full(lanes, (y[k] - y[0]) / max(k, 1))
    P11, P12, P22 = np.empty(lanes), np.zeros(lanes), np.zeros(lanes)
    for i in range(lanes):
        for j in range(m + 1):
            scale[i] += variances[i, j]
        P11[i] = h[i] = variances[i, 0] / scale[i]
        q[i] = variances[i, 1] / scale[i]
        if m == 2:
            z[i] = variances[i, 2] / scale[i]
            P12[i] = h[i] / k
            P22[i] = (2 * h[i] / k + q[i] + z[i] * (k + 1) * (2 * k + 1) / 6) / k

    n, squares, logs, product = 0, np.zeros(lanes), np.zeros(lanes), np.ones(lanes)
    for t in range(k + 1, len(y)):
        for i in range(lanes):
            level[i] += slope[i]
            P11[i] += 2 * P12[i] + P22[i] + q[i]
            P12[i] += P22[i]
            P22[i] += z[i]
        observed = y[t]
        if math.isnan(observed):
            continue
        for i in range(lanes):
            v, F = observed - level[i], P11[i] + h[i]
            precision = 1 / F
            K1, K2 = P11[i] * precision, P12[i] * precision
            level[i] += K1 * v
            slope[i] += K2 * v
            P22[i] -= K2 * P12[i]
            P11[i], P12[i] = K1 * h[i], K2 * h[i]
            squares[i] += v * v * precision
            product[i] *= F
        n += 1
        if n % 32 == 0:  # A logarithm costs more than a whole step, so take few.
            for i in range(lanes):
                logs[i] += np.log(product[i])
                product[i] = 1.0

    for i in range(lanes):
        best = squares[i] / n if rescale else scale[i]
        total = logs[i] + np.log(product[i]) + n * np.log(best) + squares[i] / best
        total += (n + m) * LOG_2PI + 2 * math.log(max(k, 1))
        logs[i] = -total / 2 if math.isfinite(total) else -math.inf
        for j in range(m + 1):
            variances[i, j] *= best / scale[i]
    return logs


@kernel
def summit(y: Array, base: Array, a: int, b: int, rescale: bool) -> tuple[Array, float, bool]:
    """Maximise over variances a and b, either of which may be −1 for none, around ``base``.

    Returns the path, the height at its end, and whether the search converged.
    """
    problem = y, base, a, b, rescale
    rows, columns = _extent(a, len(y)), _extent(b, len(y))
    _, converged, path = plane.summit(_on_plane, problem, rows, columns, np.inf)
    variances = _variances(base, a, b, path.T)
    return variances, heights(y, variances, rescale)[-1], converged


@shared
def _on_plane(problem: tuple[Array, Array, int, int, bool], points: Array) -> Array:
    y, base, a, b, rescale = problem
    return heights(y, _variances(base, a, b, points), rescale)


@shared
def _extent(j: int, n: int) -> int:
    """How many grid points variance j needs. Over n steps q counts n² times, and z n⁴ times."""
    return 1 if j < 0 else 1 + int((11 + 2 * j * math.log(n)) / _SPACING)


@shared
def _variances(base: Array, a: int, b: int, points: Array) -> Array:
    """A copy of base for each point, in which variances a and b fall from e⁶ times their size."""
    variances = np.empty((points.shape[1], len(base)))
    for i, j in np.ndindex(variances.shape):
        variances[i, j] = base[j]
        if j in (a, b):
            variances[i, j] *= np.exp(6 - _SPACING * points[int(j == b), i])
    return variances


def _warm_up() -> None:
    summit(np.array([0.0, 1.0, 3.0, 2.0]), np.ones(2), -1, 1, True)
    heights(np.array([0.0, 1.0, 3.0, 2.0]), np.ones((1, 2)), False)

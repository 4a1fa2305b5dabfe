"""The exact likelihood of the two structural models, and its maximum, compiled.

Three things make a fit cost less than a millisecond.

- The filter is written out for these models and runs many sets of variances side by side.
- Multiplying every variance by σ² leaves v_t alone and multiplies F_t by σ². So the best σ² is the
  mean of v²/F, and the search has one dimension fewer.
- No more than two dimensions are then left: few enough to lay a grid over all of them, and to
  climb from each of its peaks by Newton's method.

Variances come in the order h (observation), q (level), z (slope). The local level has no z.
"""

import math

import numpy as np

from ..._checks import Array
from ..._compile import kernel
from ...filters.forward import LOG_2PI

_SPACING = 1.25  # Of the grid, in natural logarithms.
_PEAKS = 4
_DELTA = 1e-3  # The step of the differences.
_LENGTHS = np.array([4, 2, 1, 0.5, 0.2, 0.05, 0.01, 0.001])  # Multiples of Newton's step.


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
                logs[i] += math.log(product[i])
                product[i] = 1.0

    for i in range(lanes):
        best = squares[i] / n if rescale else scale[i]
        total = logs[i] + math.log(product[i]) + n * math.log(best) + squares[i] / best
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
    rows, columns = _extent(a, len(y)), _extent(b, len(y))
    moves = np.empty((rows * columns, 2))
    for i in range(len(moves)):
        moves[i, 0], moves[i, 1] = 6 - _SPACING * (i // columns), 6 - _SPACING * (i % columns)
    grid = _spread(base, a, b, moves)
    surface = heights(y, grid, rescale)

    peaks = surface.copy()
    for i in range(len(moves)):
        for row in range(max(i // columns - 1, 0), min(i // columns + 2, rows)):
            for column in range(max(i % columns - 1, 0), min(i % columns + 2, columns)):
                if surface[row * columns + column] > surface[i]:
                    peaks[i] = -math.inf

    best = grid[:1], -math.inf, False
    for _ in range(_PEAKS):
        i = int(peaks.argmax())
        if peaks[i] > -math.inf:
            end = _newton(y, grid[i], peaks[i], a, b, rescale)
            best = end if end[1] > best[1] else best
            peaks[i] = -math.inf
    return best


@kernel
def _extent(j: int, n: int) -> int:
    """How many grid points variance j needs. Over n steps q counts n² times, and z n⁴ times."""
    return 1 if j < 0 else 1 + int((11 + 2 * j * math.log(n)) / _SPACING)


@kernel
def _spread(base: Array, a: int, b: int, moves: Array) -> Array:
    """Copies of base, with each row of moves added to the logarithms of variances a and b."""
    points = np.empty((len(moves), len(base)))
    for i in range(len(moves)):
        for j in range(len(base)):
            points[i, j] = base[j]
            if j in (a, b):
                points[i, j] *= math.exp(moves[i, int(j == b)])
    return points


@kernel
def _newton(
    y: Array, point: Array, height: float, a: int, b: int, rescale: bool
) -> tuple[Array, float, bool]:
    """Climb in the logarithms, trying several lengths of each step at once."""
    path, moves = np.empty((60, len(point))), np.empty((8, 2))
    gain = math.inf if a >= 0 else 0.0
    for step in range(len(path)):
        for j in range(len(point)):
            path[step, j] = point[j]
        if gain <= 1e-14 * (1000 + abs(height)):
            return path[: step + 1 - (step > 0 and gain == 0)], height, True
        for i in range(8):  # The eight neighbours, row by row.
            cell = i + (i >= 4)
            moves[i, 0], moves[i, 1] = _DELTA * (cell // 3 - 1), _DELTA * (cell % 3 - 1)
        dx, dy = _direction(heights(y, _spread(point, a, b, moves), rescale), height)
        for i in range(8):
            moves[i, 0], moves[i, 1] = _LENGTHS[i] * dx, _LENGTHS[i] * dy
        trials = _spread(point, a, b, moves)
        found = heights(y, trials, rescale)
        i = int(found.argmax())
        gain = max(found[i] - height, 0.0)
        if gain > 0:
            point, height = trials[i], found[i]
    return path, height, False


@kernel
def _direction(f: Array, centre: float) -> tuple[float, float]:
    """Newton's step along each principal axis: uphill even where the surface curves upwards."""
    gx, gy = (f[6] - f[1]) / 2, (f[4] - f[3]) / 2
    xx, yy = f[6] + f[1] - 2 * centre, f[4] + f[3] - 2 * centre
    xy = (f[7] - f[5] - f[2] + f[0]) / 4
    dx = dy = 0.0
    for turn in range(2):
        angle = (math.atan2(2 * xy, xx - yy) + turn * math.pi) / 2
        c, s = math.cos(angle), math.sin(angle)
        curvature = abs(c * c * xx + 2 * c * s * xy + s * s * yy) + 1e-14
        length = min(max(_DELTA * (c * gx + s * gy) / curvature, -2.0), 2.0)
        dx, dy = dx + c * length, dy + s * length
    return dx, dy


def _warm_up() -> None:
    summit(np.array([0.0, 1.0, 3.0, 2.0]), np.ones(2), 1, -1, True)
    heights(np.array([0.0, 1.0, 3.0, 2.0]), np.ones((1, 2)), False)

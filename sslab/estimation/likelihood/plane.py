"""The search for the small models that labs fit thousands of times a second.

Once the scale and any mean are solved for, no more than two dimensions are left: few enough to lay
a grid over all of them, and to climb from each of its peaks by Newton's method. A model supplies
``heights(problem, points)``, where each column of points is a place (a, b), counted in cells of the
grid. Its filter runs those points side by side, which lets the processor work on several at once.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..._checks import Array
from ..._compile import shared

P = TypeVar("P")

_PEAKS = 6
_STEPS = 200
_DELTA = 5e-4  # The step of the differences.
_STENCIL = _DELTA * np.array([[0, 1, -1, 0, 0, 1, -1, 0], [0, 0, 0, 1, -1, 1, -1, 0]])


@shared
def summit(
    heights: Callable[[P, Array], Array], problem: P, rows: int, columns: int, depth: float
) -> tuple[float, bool, Array]:
    """The best climb from the grid's highest peaks, of those within ``depth`` of the highest."""
    f, points = np.full((rows + 2, columns + 2), -np.inf), np.empty((2, columns))
    for a in range(rows):
        for b in range(columns):
            points[0, b], points[1, b] = a, b
        for b, height in enumerate(heights(problem, points)):
            f[a + 1, b + 1] = height  # The border of f stays at −∞.

    peaks = np.full((rows, columns), -np.inf)
    for a, b in np.ndindex(rows, columns):
        if f[a + 1, b + 1] >= max(f[a, b + 1], f[a + 2, b + 1], f[a + 1, b], f[a + 1, b + 2]):
            peaks[a, b] = f[a + 1, b + 1]
    best, floor = (-math.inf, False, np.zeros((1, 2))), f.max() - depth
    for _ in range(_PEAKS):
        a, b = divmod(int(peaks.argmax()), columns)
        if peaks[a, b] > floor:
            end = climb(heights, problem, float(a), float(b))
            best, peaks[a, b] = end if end[0] > best[0] else best, -np.inf
    return best


@shared
def climb(
    heights: Callable[[P, Array], Array], problem: P, a: float, b: float
) -> tuple[float, bool, Array]:
    """The height reached from (a, b), whether that is a summit, and the points passed."""
    path, points, here = np.empty((_STEPS, 2)), np.empty((2, 8)), np.full(8, -np.inf)
    steps, da, db, reach, gain = 0, 0.0, 0.0, 0.5, math.inf
    for _ in range(_STEPS):
        for i in range(8):
            points[0, i], points[1, i] = a + da + _STENCIL[0, i], b + db + _STENCIL[1, i]
        there = heights(problem, points)
        if there[0] > here[0] or not steps:
            here, a, b, reach = there, a + da, b + db, min(1.5 * reach, 1.5)
            path[steps, 0], path[steps, 1], steps = a, b, steps + 1
        else:
            reach = max(abs(da), abs(db)) / 3
        da, db, gain = _newton_step(here, reach)
        if not gain > 1e-11:
            break
    return here[0], not gain > 1e-11, path[:steps]


@shared
def _newton_step(f: Array, reach: float) -> tuple[float, float, float]:
    """The step in a and b, and the gain it promises, from the heights on the stencil.

    Along each principal axis of the Hessian: go to the top of the parabola if that is within
    reach, and otherwise as far uphill as the reach allows.
    """
    ga, gb = (f[1] - f[2]) / (2 * _DELTA), (f[3] - f[4]) / (2 * _DELTA)
    aa, bb = (f[1] - 2 * f[0] + f[2]) / _DELTA**2, (f[3] - 2 * f[0] + f[4]) / _DELTA**2
    ab = ((f[5] - 2 * f[0] + f[6]) / _DELTA**2 - aa - bb) / 2
    turn = math.atan2(2 * ab, aa - bb) / 2
    da = db = gain = 0.0
    for x, z in ((math.cos(turn), math.sin(turn)), (-math.sin(turn), math.cos(turn))):
        slope, bend = ga * x + gb * z, aa * x * x + 2 * ab * x * z + bb * z * z
        length = -slope / bend if abs(slope) < -bend * reach else math.copysign(reach, slope)
        da, db = da + length * x, db + length * z
        gain += slope * length + bend * length**2 / 2
    return da, db, gain

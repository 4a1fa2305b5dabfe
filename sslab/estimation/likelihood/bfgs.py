"""Climbing a smooth surface by the quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno.

Newton's method moves by H g, where g is the slope and H the inverse of the curvature. BFGS never
measures H. It learns it, from how the slope changed over each move.

This one climb serves every model. It runs as plain Python on any likelihood, and compiled on the
ARIMA kernels, where scipy's BFGS would spend as long on one step as this does on a whole climb.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ..._checks import Array
from ..._compile import shared
from ...filters.loops import inner

P = TypeVar("P")

_STEPS = 400


class Pace(NamedTuple):
    """How carefully to climb."""

    tolerance: float  # Stop when less height than this is left to gain.
    delta: float  # The step of the differences.
    central: bool  # Look both ways for the slope, which costs twice as much.
    widening: float  # How fast a run of long moves may grow. The first is half a unit at most.


@shared
def climb(
    height: Callable[[P, Array], float], problem: P, start: Array, H: Array, pace: Pace
) -> tuple[float, bool, Array]:
    """Go uphill on ``height(problem, x)``, which is −∞ outside the model. H is learnt in place.

    Returns the height reached, whether that is a summit, and the points passed.
    """
    k, x = len(start), start.copy()
    path, slope, move = np.empty((_STEPS, k)), np.zeros(k), np.zeros(k)
    top, calm, reach = height(problem, x), 0, 0.5
    for steps in range(_STEPS):
        for i in range(k):
            path[steps, i] = x[i]
        if top == -math.inf:
            return top, False, path[:1]
        before, slope = slope, _slope(height, problem, x, top, pace)
        if steps:
            _learn(H, move, before - slope)
        for i in range(k):
            move[i] = inner(H[i], slope)
        gain = inner(move, slope)
        calm = calm + 1 if gain < pace.tolerance else 0
        if calm == 3 or gain <= 1e-13 or not math.isfinite(gain):
            return top, gain < 1e-4, path[: steps + 1]

        longest = length = min(1.0, reach / math.sqrt(inner(move, move)))
        while True:
            reached = height(problem, x + length * move)
            if reached > top + 1e-4 * length * gain:
                break
            length *= 0.3
            if not length * gain > 1e-13:
                return top, gain < 1e-4, path[: steps + 1]
        was_held_back = length == longest and length < 1
        reach = reach * pace.widening if was_held_back else max(reach / 2, 0.5)
        top, move = reached, length * move
        x = x + move
    return height(problem, path[-1]), False, path


@shared
def _slope(
    height: Callable[[P, Array], float], problem: P, x: Array, top: float, pace: Pace
) -> Array:
    """The slope by differences, taken on the inner side at the edge of the model."""
    slope, h = np.empty(len(x)), pace.delta
    for i in range(len(x)):
        here = x[i]
        x[i] = here + h
        ahead = height(problem, x)
        x[i] = here - h
        behind = height(problem, x) if pace.central or ahead == -math.inf else -math.inf
        x[i] = here
        if min(ahead, behind) > -math.inf:
            slope[i] = (ahead - behind) / (2 * h)
        else:
            slope[i] = (ahead - top) / h if ahead > behind else (top - behind) / h
    return slope


@shared
def _learn(H: Array, s: Array, y: Array) -> None:
    """H ← (I − s y'/c) H (I − y s'/c) + s s'/c, where c = s'y.

    Over the move s, the slope fell by y.
    """
    k, c = len(s), inner(s, y)
    Hy = np.empty(k)
    for i in range(k):
        Hy[i] = inner(H[i], y)
    yHy = inner(y, Hy)
    for i in range(k):
        for j in range(k):
            if c > 0:
                H[i, j] += (s[i] * ((1 + yHy / c) * s[j] - Hy[j]) - Hy[i] * s[j]) / c
            else:  # The ground curves upwards, so stride out.
                H[i, j] *= 2

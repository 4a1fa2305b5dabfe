"""The filtering recursion on a finite set of points, which may be random draws or a grid.

Give each point x_i the length Δ_i of the axis that it stands for. Then the integrals of the exact
filter become sums:

    p(x_i | past) = Σ_j w_j N(x_i; f(x_j), Q(x_j))        over the points and weights of step t − 1
    p(y_t | past) = Σ_i p(y_t | x_i) p(x_i | past) Δ_i
    w_i           = p(y_t | x_i) p(x_i | past) Δ_i / p(y_t | past)

The first line, M terms for each of M points, is where the time goes. Everything is kept in logs,
because after an outlier every weight is too small for a float.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._compile import kernel

_NEGLIGIBLE = 42.0  # A term that is 2⁻⁴² of the largest is lost in the sum's own error.
_SPAN = 900.0  # Floats reach comfortably from 2⁻⁹⁰⁰ to 2⁹⁰⁰.
_BLOCK = 32
_LOWEST = -1e300
_LN2 = math.log(2)
_NODES = np.cos(np.pi * (np.arange(9) + 0.5) / 9) / 2  # Chebyshev's, between −½ and ½.
_POLYNOMIAL = tuple(np.polyfit(_NODES, 2**_NODES, 8))

# These kernels may reorder sums, and so work on several terms at once. They never see an infinity.
_vector_kernel = partial(kernel, fastmath=True)


@kernel
def recursion(
    x: Array, log_length: Array, log_obs: Array, f: Array, Q: Array, a1: float, P1: float
) -> tuple[Array, Array, Array]:
    """The weights before and after y_t, (n, M) with rows that sum to 1, and log p(y_t | past).

    ``log_obs`` is (n, M), with a row of NaN where y is missing. The other arrays are (n, M) too, or
    (1, M) if the points never move. Each row of x must be in ascending order.
    """
    n, M = log_obs.shape
    before, after, terms = np.empty((n, M)), np.empty((n, M)), np.zeros(n)
    log_w, log_density, joint = np.empty(M), np.empty(M), np.empty(M)
    for i in range(M):
        log_density[i] = -0.5 * ((x[0, i] - a1) ** 2 / P1 + math.log(2 * math.pi * P1))
    for t in range(n):
        now, past = min(t, len(x) - 1), min(t, len(x)) - 1
        if t > 0:
            log_mixture(x[now], log_w, f[past], Q[past], log_density)
        for i in range(M):
            log_w[i] = max(log_density[i] + log_length[now, i], _LOWEST)
            joint[i] = max(log_w[i] + log_obs[t, i], _LOWEST)
        _normalise(log_w, before[t])
        if not math.isnan(log_obs[t, 0]):
            terms[t] = _normalise(joint, after[t])
            if terms[t] > _LOWEST:
                for i in range(M):
                    log_w[i] = joint[i] - terms[t]
                continue
            terms[t] = -np.inf
        _normalise(log_w, after[t])  # A missing or impossible y_t changes nothing.
    return before, after, terms


@_vector_kernel
def _normalise(log_w: Array, w: Array) -> float:
    """Fill w with weights that sum to 1, and return the log of their former sum."""
    top, total = _LOWEST, 0.0
    for i in range(len(w)):
        top = max(top, log_w[i])
    for i in range(len(w)):
        w[i] = _exp2((log_w[i] - top) / _LN2)
        total += w[i]
    for i in range(len(w)):
        w[i] /= total
    return top + math.log(total)


@_vector_kernel
def log_mixture(x: Array, log_w: Array, f: Array, Q: Array, out: Array) -> None:
    """out_i = log Σ_j w_j N(x_i; f_j, Q_j), each to full relative accuracy however small it is.

    Term j is 2 to the power height_j − curve_j (x − f_j)². For a block of neighbouring points, the
    terms that matter are added up relative to a level near the largest of them.
    """
    height, curve, kept = np.empty(len(f)), np.empty(len(f)), np.empty(len(f), np.int64)
    for j in range(len(f)):
        if j == 0 or Q[j] != Q[j - 1]:
            log_scale, bend = 0.5 * math.log(2 * math.pi * Q[j]), 0.5 / Q[j] / _LN2
        height[j], curve[j] = (log_w[j] - log_scale) / _LN2, bend
    block, level, total = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    for first in range(0, len(x), _BLOCK):
        size = min(_BLOCK, len(x) - first)
        count, floor, ceiling = _shortlist(x[first], x[first + size - 1], height, curve, f, kept)
        for i in range(size):
            block[i], level[i], total[i] = x[first + i], floor, 0.0
        if ceiling - floor > _SPAN:  # Too steep for one level, so each point takes its own.
            for j in kept[:count]:
                height_j, curve_j, f_j = height[j], curve[j], f[j]
                for i in range(size):
                    level[i] = max(level[i], height_j - curve_j * (block[i] - f_j) ** 2)
        for j in kept[:count]:
            height_j, curve_j, f_j = height[j], curve[j], f[j]
            for i in range(size):
                total[i] += _exp2(height_j - level[i] - curve_j * (block[i] - f_j) ** 2)
        for i in range(size):
            out[first + i] = level[i] * _LN2 + math.log(total[i])


@_vector_kernel
def _shortlist(
    low: float, high: float, height: Array, curve: Array, f: Array, kept: NDArray[np.int64]
) -> tuple[int, float, float]:
    """List in ``kept`` the terms that matter between low and high, and count them.

    Throughout that stretch the largest term lies between a floor and a ceiling, which are returned
    too. A term is dropped if even at its best it is far below the floor.
    """
    centre, radius = (low + high) / 2, (high - low) / 2
    floor, ceiling, count = _LOWEST, _LOWEST, 0
    for j in range(0, len(f), 4):  # Any term gives a valid floor, so a few will do.
        floor = max(floor, height[j] - curve[j] * (abs(f[j] - centre) + radius) ** 2)
    least = floor - _NEGLIGIBLE - 1e-12 * abs(floor)
    for j in range(len(f)):
        best = height[j] - curve[j] * max(abs(f[j] - centre) - radius, 0.0) ** 2
        if best >= least:
            kept[count], ceiling = j, max(ceiling, best)
            count += 1
    return count, floor, ceiling


@_vector_kernel
def _exp2(z: float) -> float:
    """2^z to twelve digits, for z within ±900: a polynomial for the fraction, times a power of 2.

    Being plain arithmetic it runs on several numbers at once, which ``math.exp`` cannot.
    """
    z = min(max(z, -_SPAN), _SPAN)
    whole, value = np.rint(z), 0.0
    for coefficient in _POLYNOMIAL:
        value = value * (z - whole) + coefficient
    return value * np.int64((np.int64(np.int32(whole)) + 1023) << 52).view(np.float64)


def _warm_up() -> None:
    x = np.ones((2, 2))
    recursion(x, x, x, x, x, 0.0, 1.0)

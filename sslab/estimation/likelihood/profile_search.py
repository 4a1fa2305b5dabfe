"""Maximum likelihood for a `NoisyAR` with p = 1, fast enough to repeat thousands of times a second.

Write var β = s σ² and var_obs = (1 − s) σ². Given φ and the share s, the best mean and the best σ²
have closed forms, which leaves a search in two dimensions. It runs over two angles,

    φ = sin a          s = sin² b

so it meets no constraint, and a maximum on the boundary is a smooth peak like any other. In short
series the likelihood often has several peaks: a grid finds them, and Newton's method climbs each.
"""

import math
from typing import Any

import numpy as np

from ..._checks import Array
from ..._compile import kernel

_LARGEST_PHI = 1 - 1e-9
_ON_EDGE = 1e-6  # A share, or a |φ|, this near to its limit is on the boundary.
_LANES = 8  # How many points `_profile` takes at once: the grid's values of b, or the stencil.
_ROWS = 16  # The grid's values of a.
_WORTH_CLIMBING = 3.0  # How far below the best log-likelihood a peak of the grid may lie.
_DELTA = 1e-4  # The step of the finite differences.
_STENCIL = _DELTA * np.array([[0, 1, -1, 0, 0, 1, -1, 0], [0, 0, 0, 1, -1, 1, -1, 0]])


def maximise(y: Array, h: Array) -> tuple[Array, Any]:
    """For each row of y: (mean, φ, var_obs, var_state), and whether that is off the boundary.

    All rows have the same gaps.
    """
    h = np.where(np.isnan(y[0]), np.nan, h)
    unit = np.median(abs(h[abs(h) > 0]))
    h, smallest = h / unit, float(np.nanmin(abs(h)) / unit)
    rough_mean = np.nansum(y * h, axis=1) / np.nansum(h**2)  # Removed, to spare round-off.
    phi, s, mean, scale = _search(y - rough_mean[:, None] * h, h, smallest < 0.1).T
    s[s * np.nanmax(h**2) < _ON_EDGE] = 0
    s[1 - s < _ON_EDGE * (1 - phi**2) * smallest**2] = 1
    var_obs, var_state = (1 - s) * scale, s * (1 - phi**2) * scale / unit**2
    interior = (s > 0) & (s < 1) & (abs(phi) < 1 - _ON_EDGE)
    return np.column_stack([(rough_mean + mean) / unit, phi, var_obs, var_state]), interior


@kernel
def _profile(y: Array, h: Array, angles: Array) -> Array:
    """Rows φ, s, the best mean, the best σ² and log L (less a constant), at each column (a, b).

    The Kalman filter is linear, so the innovations of y − μ h are v − μ u, where v and u are those
    of y and of h. Minimising Σ (v − μ u)²/F gives μ, and the minimum is N σ². The points are
    filtered side by side, which lets the processor work on several at once.
    """
    out, N = np.zeros((13, _LANES)), 0
    phi, s, log_det, Q, a, b, P = out[0], out[1], out[4], out[5], out[6], out[7], out[8]
    det, vv, uv, uu = out[9], out[10], out[11], out[12]
    for i in range(_LANES):
        phi[i], s[i] = _LARGEST_PHI * math.sin(angles[0, i]), math.sin(angles[1, i]) ** 2
        P[i], Q[i], det[i] = s[i], s[i] * (1 - phi[i] ** 2), 1.0
    for t in range(len(y)):
        y_t, h_t = y[t], h[t]
        if math.isnan(y_t):
            for i in range(_LANES):
                a[i], b[i], P[i] = phi[i] * a[i], phi[i] * b[i], phi[i] ** 2 * P[i] + Q[i]
            continue
        N += 1
        for i in range(_LANES):
            v, u = y_t - h_t * a[i], h_t - h_t * b[i]
            F = h_t * h_t * P[i] + (1 - s[i])
            weight = 1 / F
            K = phi[i] * P[i] * h_t * weight
            a[i], b[i] = phi[i] * a[i] + K * v, phi[i] * b[i] + K * u
            P[i] = phi[i] ** 2 * P[i] * (1 - s[i]) * weight + Q[i]
            vv[i] += v * v * weight
            uv[i] += u * v * weight
            uu[i] += u * u * weight
            det[i] *= F
        if N % 8 == 0:  # Logarithms are slow, so take one only when the product needs it.
            for i in range(_LANES):
                if not 1e-100 < det[i] < 1e100:
                    log_det[i], det[i] = log_det[i] + math.log(det[i]), 1.0
    for i in range(_LANES):
        out[2, i] = uv[i] / uu[i]
        out[3, i] = (vv[i] - out[2, i] * uv[i]) / N
        out[4, i] = -(N * math.log(out[3, i]) + log_det[i] + math.log(det[i])) / 2
    return out[:5]


@kernel
def _newton_step(f: Array, reach: float) -> tuple[float, float, float]:
    """The step in a and b, and the gain it promises, from log L on the stencil.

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


@kernel
def _climb(y: Array, h: Array, a: float, b: float) -> Array:
    """`_profile` on the stencil about the peak that is reached from (a, b)."""
    here, angles = np.full((5, _LANES), -np.inf), np.empty((2, _LANES))
    da, db, reach = 0.0, 0.0, 0.1
    for _ in range(200):
        for i in range(_LANES):
            angles[0, i], angles[1, i] = a + da + _STENCIL[0, i], b + db + _STENCIL[1, i]
        there = _profile(y, h, angles)
        if there[4, 0] > here[4, 0]:
            here, a, b, reach = there, a + da, b + db, min(1.5 * reach, 0.3)
        else:
            reach = max(abs(da), abs(db)) / 3
        da, db, gain = _newton_step(here[4], reach)
        if not gain > 1e-11:
            break
    return here


@kernel
def _search(series: Array, h: Array, has_small_h: bool) -> Array:
    """φ, s, the mean and σ² at the highest peak, for each row of ``series``."""
    found, f = np.full((len(series), 4), np.nan), np.full((_ROWS + 2, _LANES + 2), -np.inf)
    grid = np.empty((_ROWS, 2, _LANES))
    for i, j in np.ndindex(_ROWS, _LANES):
        grid[i, 0, j] = math.pi * ((i + 0.5) / _ROWS - 0.5)
        grid[i, 1, j] = math.pi / 2 * (j + 0.5) / _LANES
    for row, y in enumerate(series):
        for i in range(_ROWS):
            for j, value in enumerate(_profile(y, h, grid[i])[4]):
                f[i + 1, j + 1] = value  # The border of f stays at −∞.
        floor, best, starts = f.max() - _WORTH_CLIMBING, -np.inf, []
        for i, j in np.ndindex(_ROWS, _LANES):
            around = max(f[i, j + 1], f[i + 2, j + 1], f[i + 1, j], f[i + 1, j + 2])
            if f[i + 1, j + 1] >= max(around, floor):
                starts.append((grid[i, 0, j], grid[i, 1, j]))
        if starts and has_small_h:  # Then a narrow peak at var_obs = 0 can hide from the grid.
            starts.append((starts[-1][0], math.pi / 2))
        for a, b in starts:
            top = _climb(y, h, a, b)
            if top[4, 0] > best:
                best = top[4, 0]
                for k in range(4):
                    found[row, k] = top[k, 0]
    return found


def _warm_up() -> None:
    maximise(np.array([[0.0, 1.0, 3.0, 2.0, 0.0]]), np.ones(5))

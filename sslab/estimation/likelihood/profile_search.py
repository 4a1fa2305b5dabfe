"""Maximum likelihood for a `NoisyAR` with p = 1, fast enough to repeat thousands of times a second.

Write var β = s σ² and var_obs = (1 − s) σ². Given φ and the share s, the best mean and the best σ²
have closed forms, which leaves a search in two dimensions. It runs over two angles,

    φ = sin a          s = sin² b

so it meets no constraint, and a maximum on the boundary is a smooth peak like any other. In short
series the likelihood often has several peaks: `plane` finds them, and climbs each.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..._compile import kernel, shared
from . import plane

_LARGEST_PHI = 1 - 1e-9
_ON_EDGE = 1e-6  # A share, or a |φ|, this near to its limit is on the boundary.
_LANES = 8  # How many points `_profile` takes at once: the grid's values of b, or the stencil.
_ROWS = 16  # The grid's values of a.
_WORTH_CLIMBING = 3.0  # How far below the best log-likelihood a peak of the grid may lie.


def maximise(y: Array, h: Array) -> tuple[Array, NDArray[np.bool_]]:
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
def _profile(y: Array, h: Array, points: Array) -> Array:
    """Rows φ, s, the best mean, the best σ² and log L (less a constant), at each of the points.

    The Kalman filter is linear, so the innovations of y − μ h are v − μ u, where v and u are those
    of y and of h. Minimising Σ (v − μ u)²/F gives μ, and the minimum is N σ².
    """
    out, N = np.zeros((13, _LANES)), 0
    phi, s, log_det, Q, a, b, P = out[0], out[1], out[4], out[5], out[6], out[7], out[8]
    det, vv, uv, uu = out[9], out[10], out[11], out[12]
    for i in range(_LANES):
        phi[i] = _LARGEST_PHI * math.sin(math.pi * ((points[0, i] + 0.5) / _ROWS - 0.5))
        s[i] = math.sin(math.pi / 2 * (points[1, i] + 0.5) / _LANES) ** 2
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
                    log_det[i], det[i] = log_det[i] + np.log(det[i]), 1.0
    for i in range(_LANES):
        out[2, i] = uv[i] / uu[i]
        out[3, i] = (vv[i] - out[2, i] * uv[i]) / N
        out[4, i] = -(N * np.log(out[3, i]) + log_det[i] + np.log(det[i])) / 2
    return out[:5]


@shared
def _heights(data: tuple[Array, Array], points: Array) -> Array:
    return _profile(data[0], data[1], points)[4]


@kernel
def _search(series: Array, h: Array, has_small_h: bool) -> Array:
    """φ, s, the mean and σ² at the highest peak, for each row of ``series``."""
    found, points = np.full((len(series), 4), np.nan), np.empty((2, _LANES))
    for row, y in enumerate(series):
        top, _, path = plane.summit(_heights, (y, h), _ROWS, _LANES, _WORTH_CLIMBING)
        if has_small_h:  # Then a narrow peak at var_obs = 0 can hide from the grid.
            edge = plane.climb(_heights, (y, h), path[0, 0], _LANES - 0.5)
            path = edge[2] if edge[0] > top else path
        if top > -np.inf:
            points[0], points[1] = path[-1, 0], path[-1, 1]
            for k, values in enumerate(_profile(y, h, points)[:4]):
                found[row, k] = values[0]
    return found


def _warm_up() -> None:
    maximise(np.array([[0.0, 1.0, 3.0, 2.0, 0.0]]), np.ones(5))

"""The two sums in an ARMA likelihood, for many models at once, in O(n) steps each.

With errors of variance σ², log L = −½ (n log 2πσ² + Σ log F_t + Σ v_t²/F_t / σ²), where v_t and F_t
are the innovations and their variances from the Kalman filter at σ² = 1. The state is that of
`arma.companion`, whose first element is observed exactly.

The models run along the last axis and in the innermost loops, so that the processor advances
several of them with one instruction.
"""

import numpy as np

from ..._checks import Array
from ..._compile import kernel
from ...models import arma

_BLOCK = 256  # Models filtered together: few enough to stay in the processor's nearest cache.


def innovation_sums(ar: Array, ma: Array, mean: Array, y: Array) -> tuple[Array, Array]:
    """Σ log F_t and Σ v_t²/F_t for each row of ar, ma and mean. NaN in y is missing."""
    (models, p), q = ar.shape, ma.shape[1]
    m = max(p, q + 1)
    phi, theta = np.zeros((2, m, models))
    phi[:p], theta[0], theta[1 : q + 1] = ar.T, 1, ma.T
    P = _stationary_variance(phi, theta, arma.autocovariances(ar, ma, m - 1).T)
    return _filter_in_blocks(phi, theta, P, np.array(mean), np.array(y))


def _stationary_variance(phi: Array, theta: Array, gamma: Array) -> Array:
    """The upper triangle of P = T P T' + θθ', padded with a row and a column of zeros.

    The first row is P_0k = γ_k − Σ_{j≤k} φ_j γ_{k−j}. The equation gives the others, bottom first.
    """
    m, models = phi.shape
    P = np.zeros((m + 1, m + 1, models))
    for k in range(m):
        P[0, k] = gamma[k] - (phi[:k] * gamma[:k][::-1]).sum(axis=0)
    for i in range(m - 1, 0, -1):
        for j in range(i, m):
            carried = phi[i] * (phi[j] * P[0, 0] + P[0, j + 1]) + phi[j] * P[0, i + 1]
            P[i, j] = P[i + 1, j + 1] + carried + theta[i] * theta[j]
    return P


@kernel
def _filter_in_blocks(
    phi: Array, theta: Array, P: Array, mean: Array, y: Array
) -> tuple[Array, Array]:
    log_det, squares = np.zeros(len(mean)), np.zeros(len(mean))
    for start in range(0, len(mean), _BLOCK):
        end = start + _BLOCK
        model = phi[:, start:end].copy(), theta[:, start:end].copy(), P[:, :, start:end].copy()
        _filter(*model, mean[start:end], y, log_det[start:end], squares[start:end])
    return log_det, squares


@kernel
def _filter(
    phi: Array, theta: Array, P: Array, mean: Array, y: Array, log_det: Array, squares: Array
) -> None:
    """Add to the two sums. With F = P_00 and u_i = P_0,i+1, a step is

    a_i ← a_{i+1} + φ_i (a_0 + v) + u_i v / F,      P_ij ← P_i+1,j+1 + θ_i θ_j − u_i u_j / F.

    At a gap v = 0, and P_ij also keeps the (φ_i F + u_i)(φ_j F + u_j) / F that y would remove.
    """
    m, models = phi.shape
    a, u = np.zeros((m + 1, models)), np.zeros((m, models))
    v, w, precision, det = np.zeros(models), np.zeros(models), np.zeros(models), np.ones(models)
    for t, observed in enumerate(y):
        if np.isnan(observed):
            for g in range(models):
                precision[g], v[g], w[g] = 1 / P[0, 0, g], 0.0, a[0, g]
        else:
            for g in range(models):
                precision[g], w[g] = 1 / P[0, 0, g], observed - mean[g]
                v[g] = w[g] - a[0, g]
            for g in range(models):
                squares[g] += v[g] * v[g] * precision[g]
                det[g] *= P[0, 0, g]
        for i in range(m):
            for g in range(models):
                u[i, g] = P[0, i + 1, g]
            for g in range(models):
                a[i, g] = a[i + 1, g] + phi[i, g] * w[g] + u[i, g] * v[g] * precision[g]
        for i in range(m):
            for j in range(i, m):
                for g in range(models):
                    learnt = u[i, g] * u[j, g] * precision[g]
                    P[i, j, g] = P[i + 1, j + 1, g] + theta[i, g] * theta[j, g] - learnt
                if np.isnan(observed):
                    for g in range(models):
                        F = 1 / precision[g]
                        P[i, j, g] += (phi[i, g] * F + u[i, g]) * (phi[j, g] * F + u[j, g]) / F
        if t % 16 == 15:  # Logarithms are slow, so take one only before the product overflows.
            for g in range(models):
                if not 0 < det[g] < 1e60:
                    log_det[g], det[g] = log_det[g] + np.log(det[g]), 1.0
    for g in range(models):
        log_det[g] += np.log(det[g])


def _warm_up() -> None:
    innovation_sums(np.zeros((1, 1)), np.zeros((1, 1)), np.zeros(1), np.zeros(2))

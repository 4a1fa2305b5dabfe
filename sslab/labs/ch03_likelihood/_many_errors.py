"""The three standard errors of a `Fit`, for hundreds of local levels at once.

Asking each fit in turn takes longer than the fitting does, and a slider cannot wait for it.
"""

import numpy as np

from ..._checks import Array

_STEP = 1e-3  # As a share of each variance.


def standard_errors(y: Array, tops: Array) -> Array:
    """(samples, 2, 3): ordinary, sandwich and long-run, for y (samples, n) with no gaps.

    ``tops`` holds each sample's two estimates. One that is zero gets errors of zero.
    """
    moves = 1 + _STEP * np.array([-1, 0, 1])
    terms = _terms(y, moves[:, None, None] * tops[:, 0], moves[:, None] * tops[:, 1])
    L = terms.sum(axis=0)
    across = (L[2, 0] + L[0, 2] - L[2, 2] - L[0, 0]) / 4
    A = np.array(
        [[2 * L[1, 1] - L[0, 1] - L[2, 1], across], [across, 2 * L[1, 1] - L[1, 0] - L[1, 2]]]
    ).T
    inverse = np.linalg.inv(A + np.eye(2) * (tops == 0)[:, None])
    scores = np.array([terms[:, 2, 1] - terms[:, 0, 1], terms[:, 1, 2] - terms[:, 1, 0]]) / 2
    pulls = scores.T @ inverse  # (samples, n − 1, 2)
    lags = int(4 * (y.shape[1] / 100) ** (2 / 9))
    plain = long_run = (pulls**2).sum(axis=1)
    for k in range(1, lags + 1):
        long_run = long_run + 2 * (1 - k / (lags + 1)) * (pulls[:, k:] * pulls[:, :-k]).sum(axis=1)
    variances = np.stack([inverse.diagonal(0, 1, 2), plain, long_run], axis=-1)
    return np.sqrt(variances.clip(0)) * _STEP * tops[..., None]


def _terms(y: Array, var_obs: Array, var_level: Array) -> Array:
    """Each step's term of log L after the first, less its constant. The variances broadcast."""
    a, P, terms = y[:, 0], var_obs, []
    for value in y.T[1:]:
        P = P + var_level
        v, F = value - a, P + var_obs
        terms.append(-(np.log(F) + v**2 / F) / 2)
        a, P = a + P / F * v, P * var_obs / F
    return np.array(terms)

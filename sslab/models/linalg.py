"""Factors of covariance matrices that may be singular, and whose rows may be in any units."""

import numpy as np

from .._checks import Array
from .._errors import InputError

_ROUND_OFF = 1e-14
_FORGIVEN = 1e-8  # The relative asymmetry or indefiniteness that a user's arithmetic may leave.


def is_diagonal(matrices: Array) -> bool:
    """Whether every matrix of a stack is diagonal."""
    return bool(np.count_nonzero(matrices) == np.count_nonzero(matrices.diagonal(0, -2, -1)))


def ldl(covariances: Array) -> tuple[Array, Array]:
    """Unit lower-triangular L and vectors D with S = L diag(D) L', for a stack of matrices S.

    Cholesky's factor does not exist for a singular S. This one does, with zeros in D.
    """
    rest = covariances.copy()
    L = np.zeros_like(rest) + np.eye(rest.shape[-1])
    D = np.zeros(rest.shape[:-1])
    for j in range(rest.shape[-1]):
        alive = rest[:, j, j] > _ROUND_OFF * covariances[:, j, j]
        D[alive, j] = rest[alive, j, j]
        L[alive, j + 1 :, j] = rest[alive, j + 1 :, j] / D[alive, j, None]
        rest -= D[:, j, None, None] * L[:, :, j, None] * L[:, None, :, j]
    return L, D


def root(covariances: Array) -> Array:
    """Lower-triangular C with S = C C', for a stack of matrices S."""
    if is_diagonal(covariances):
        return np.sqrt(covariances)
    L, D = ldl(covariances)
    return L * np.sqrt(D)[:, None, :]


def checked_covariance(name: str, matrices: Array) -> Array:
    """The matrix, or stack, made exactly symmetric, if it can be a covariance."""
    variances = matrices.diagonal(0, -2, -1)
    if variances.min() < 0:
        raise InputError(f"{name} has a negative variance on its diagonal: {variances.min():g}.")
    if is_diagonal(matrices):
        return matrices
    scale = np.sqrt(variances[..., :, None]) * np.sqrt(variances[..., None, :])
    transposed = matrices.swapaxes(-2, -1)
    if (abs(matrices - transposed) > _FORGIVEN * scale).any():
        raise InputError(f"{name} is a covariance matrix, so it must be symmetric, but it is not.")
    correlations = matrices / np.where(scale > 0, scale, 1)
    if matrices[scale == 0].any() or np.linalg.eigvalsh(correlations).min() < -_FORGIVEN:
        raise InputError(
            f"{name} is not positive semi-definite: its covariances are too large for its "
            "variances, so some combination would have a negative variance."
        )
    return np.ascontiguousarray((matrices + transposed) / 2)


def outer(factors: Array) -> Array:
    """C C', for a matrix C or a stack of them."""
    return factors @ factors.swapaxes(-2, -1)


def product(left: Array, right: Array, tolerance: float = 1e-12) -> Array:
    """left @ right, with an exact zero wherever the terms cancel down to round-off."""
    result = left @ right
    result[abs(result) <= tolerance * (abs(left) @ abs(right))] = 0
    return result

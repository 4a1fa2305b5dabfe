"""The algebra of the ARMA process, with a plus sign on θ:

    w_t = φ_1 w_{t−1} + … + φ_p w_{t−p} + ε_t + θ_1 ε_{t−1} + … + θ_q ε_{t−q}

Coefficients run along the last axis. All functions but `poles`, `zeros`, `multiply` and `toeplitz`
also take stacks of models, such as the points of a grid.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Array
from .._compile import shared


def poles(ar: ArrayLike) -> NDArray[np.complex128]:
    """The p roots of z^p − φ_1 z^{p−1} − … − φ_p: inside the unit circle if w is stationary."""
    return np.roots(np.append(1.0, np.negative(ar))).astype(complex)


def zeros(ma: ArrayLike) -> NDArray[np.complex128]:
    """The q roots of z^q + θ_1 z^{q−1} + … + θ_q: inside the unit circle if w is invertible."""
    return poles(np.negative(ma))


@shared
def multiply(
    plain: Sequence[float] | Array, seasonal: Sequence[float] | Array, period: int, sign: float
) -> Array:
    """The c of 1 ± Σ c_k B^k = (1 ± Σ plain_i B^i)(1 ± Σ seasonal_j B^{js}), with this sign."""
    product = np.zeros(len(plain) + period * len(seasonal))
    for j in range(len(seasonal) + 1):
        if j:
            product[j * period - 1] += seasonal[j - 1]
        for i in range(len(plain)):
            product[j * period + i] += plain[i] * (sign * seasonal[j - 1] if j else 1.0)
    return product


def from_partial(partial: ArrayLike) -> Array:
    """The AR coefficients with these partial autocorrelations, r.

    From order k − 1 to order k: φ_j ← φ_j − r_k φ_{k−j}, and φ_k = r_k. The cube |r_k| < 1 maps
    onto the stationary region, and with a minus sign onto the invertible region for θ.
    """
    ar = np.array(partial, dtype=float)
    for k in range(1, ar.shape[-1]):
        ar[..., :k] -= ar[..., k, None] * ar[..., k - 1 :: -1]
    return ar


def to_partial(ar: ArrayLike) -> Array:
    """The inverse of `from_partial`: φ_j ← (φ_j + r_k φ_{k−j}) / (1 − r_k²), from k = p down."""
    partial = np.array(ar, dtype=float)
    with np.errstate(all="ignore"):  # Some |r_k| = 1 on the edge of the region.
        for k in range(partial.shape[-1] - 1, 0, -1):
            r = partial[..., k, None]
            partial[..., :k] = (partial[..., :k] + r * partial[..., k - 1 :: -1]) / (1 - r**2)
    return partial


def is_stationary(ar: ArrayLike) -> NDArray[np.bool_]:
    """Whether every pole is inside the unit circle, by more than round-off."""
    return np.asarray((abs(to_partial(ar)) < 1 - 1e-10).all(axis=-1))


def is_invertible(ma: ArrayLike) -> NDArray[np.bool_]:
    """Whether every zero is inside the unit circle, by more than round-off."""
    return is_stationary(np.negative(ma))


def autocovariances(ar: ArrayLike, ma: ArrayLike, lags: int) -> Array:
    """γ_0 … γ_lags of a stationary ARMA whose errors have variance 1.

    w is a moving average of the pure autoregression x, so γ_k = Σ_i Σ_j θ_i θ_j γ^x_{k+i−j},
    with θ_0 = 1.
    """
    ma = np.asarray(ma, dtype=float)
    q = ma.shape[-1]
    theta = np.ones((*ma.shape[:-1], q + 1), order="F")
    theta[..., 1:] = ma
    pure, k = _ar_autocovariances(to_partial(ar), lags + q), np.arange(lags + 1)
    terms = (
        theta[..., i, None] * theta[..., j, None] * pure[..., abs(k + i - j)]
        for i, j in np.ndindex(q + 1, q + 1)
    )
    return np.asarray(sum(terms))


def toeplitz(ar: ArrayLike, size: int) -> Array:
    """The covariance of ``size`` successive values of one AR whose errors have variance 1."""
    lag = np.arange(size)
    return _ar_autocovariances(to_partial(ar), size - 1)[abs(lag[:, None] - lag)]


def _ar_autocovariances(partial: Array, lags: int) -> Array:
    """γ_0 = 1/Π(1 − r_k²), then γ_k = Σ_j φ_j γ_{k−j} with the φ of order min(k, p)."""
    p = partial.shape[-1]
    gamma = np.zeros((*partial.shape[:-1], lags + 1), order="F")  # Each lag of a stack in one run.
    gamma[..., 0] = 1 / (1 - partial**2).prod(axis=-1)
    ar = partial
    for k in range(1, lags + 1):
        if k <= p:
            ar = from_partial(partial[..., :k])
        gamma[..., k] = (ar[..., ::-1] * gamma[..., k - min(k, p) : k]).sum(axis=-1)
    return gamma


def companion(ar: ArrayLike, ma: ArrayLike) -> tuple[Array, Array]:
    """T and R of α_{t+1} = T α_t + R ε_{t+1}, a state of length max(p, q + 1) that begins with w_t.

    Element i holds the part of w_{t+i} that w_{t−1}, w_{t−2}, … and ε_t, ε_{t−1}, … contribute.
    """
    ar, ma = np.asarray(ar, dtype=float), np.asarray(ma, dtype=float)
    p, q = ar.shape[-1], ma.shape[-1]
    m = max(p, q + 1)
    T = np.zeros((*ar.shape[:-1], m, m)) + np.eye(m, k=1)
    R = np.zeros((*ma.shape[:-1], m))
    T[..., :p, 0], R[..., 0], R[..., 1 : q + 1] = ar, 1, ma
    return T, R

"""The two sums in an ARMA likelihood by Levinson's recursion, in O(n²) steps for each model.

This is the method of Muñoz i Gracia (1988). The data are N(0, R_n), with R_n the Toeplitz matrix of
the autocovariances, and each observation adds one term to each of

    log det R_n = Σ log d_t        y' R_n⁻¹ y = Σ v_t² / d_t

where v_t is the error of the best linear prediction of y_t from its past, and d_t its variance.
"""

import numpy as np

from ..._checks import Array
from ..._compile import kernel
from ...models import arma

_BLOCK = 256  # Models whose n autocovariances are held at once.


def levinson_sums(ar: Array, ma: Array, mean: Array, y: Array) -> tuple[Array, Array]:
    """log det R_n and y' R_n⁻¹ y at σ² = 1, for each row of ar, ma and mean. y has no gaps."""
    sums = np.zeros((2, len(mean)))
    for start in range(0, len(mean), _BLOCK):
        rows = slice(start, start + _BLOCK)
        gamma = np.ascontiguousarray(arma.autocovariances(ar[rows], ma[rows], len(y) - 1))
        sums[:, rows] = _sums(gamma, y - mean[rows, None])
    return sums[0], sums[1]


@kernel
def levinson(gamma: Array, y: Array) -> tuple[Array, Array, Array, Array]:
    """The weights g_n, oldest observation last, and k_t, d_t and v_t for t = 1 … n.

    From g_1 = (1) and d_1 = γ_0:

        k = −Σ_j γ_{t+1−j} g_t^j / d_t           g_{t+1} = (g_t, 0) + k (0, g_t reversed)
        d_{t+1} = d_t (1 − k²)                   v_{t+1} = Σ_j g_{t+1}^j y_{t+2−j}
    """
    n = len(y)
    g, k, d, v = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    g[0], d[0], v[0] = 1.0, gamma[0], y[0]
    for t in range(1, n):
        k[t] = -_convolve(g, gamma, t) / d[t - 1]
        for j in range(t // 2 + 1):
            g[j], g[t - j] = g[j] + k[t] * g[t - j], g[t - j] + k[t] * g[j]
        d[t] = d[t - 1] * (1 - k[t] ** 2)
        v[t] = _convolve(g, y, t)
    return g, k, d, v


@kernel
def _convolve(g: Array, x: Array, t: int) -> float:
    total = 0.0
    for j in range(t + 1):
        total += g[j] * x[t - j]
    return total


@kernel
def _sums(gamma: Array, y: Array) -> Array:
    sums = np.zeros((2, len(y)))
    for model in range(len(y)):
        _, _, d, v = levinson(gamma[model], y[model])
        for t in range(len(d)):
            sums[0, model] += np.log(d[t])
            sums[1, model] += v[t] ** 2 / d[t]
    return sums


def _warm_up() -> None:
    levinson_sums(np.zeros((1, 1)), np.zeros((1, 1)), np.zeros(1), np.zeros(2))

"""The Kalman smoother, as a compiled loop that runs backwards over what the filter recorded.

r gathers what later observations say about the state, and N is its variance. Both start at zero.
With L = I − K z, and the filtered moments a and P of the step:

    undo a predict:    r ← T' r                    N ← T' N T
    smoothed:          α̂ = a + P r                 V = P − P N P
    undo an update:    r ← z' v / F + L' r         N ← z' z / F + L' N L

The disturbances come with them. The state's is η̂ = Q R' r, with variance Q − Q R' N R Q. An
element's error is ε̂ = h u, with variance h − h² D, where u = v / F − K' r and D = 1 / F + K' N K.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Array
from .._compile import kernel, step
from .forward import Links, Matrices, Record
from .loops import inner, now


class Backward(NamedTuple):
    """One pass of the smoother."""

    mean: Array  # (n, m)       α̂
    cov: Array  # (n, m, m)     V
    r: Array  # (n, m)          for the disturbance between t and t + 1
    N: Array  # (n, m, m)
    u: Array  # (n, p)
    D: Array  # (n, p)


@kernel
def backward(model: Matrices, record: Record) -> Backward:
    """Smooth, given the filter's whole record."""
    n, p, m = record.K.shape
    mean, cov = np.empty((n, m)), np.empty((n, m, m))
    rs, Ns, u, D = np.empty((n, m)), np.empty((n, m, m)), np.zeros((n, p)), np.zeros((n, p))
    r, N, row, work = np.zeros(m), np.zeros((m, m)), np.empty(m), np.empty((m, m))

    for t in range(n - 1, -1, -1):
        Z, T = model.Z[now(model.Z, t)], model.T[now(model.T, t)]
        _move(r, N, rs[t], Ns[t])
        _undo_predict(r, N, rs[t], Ns[t], T, model.links, work)
        _smoothed(mean[t], cov[t], record.a[1, t], record.P[1, t], r, N, row)
        for i in range(p - 1, -1, -1):
            v, F = record.v[t, i], record.F[t, i]
            if F > 0:
                u[t, i], D[t, i] = _undo_update(r, N, Z[i], v, F, record.K[t, i], row)
    return Backward(mean, cov, rs, Ns, u, D)


@step
def _move(r: Array, N: Array, later_r: Array, later_N: Array) -> None:
    """Put r and N on record, and leave zeros in their place."""
    for j in range(len(r)):
        later_r[j], r[j] = r[j], 0.0
        for k in range(len(r)):
            later_N[j, k], N[j, k] = N[j, k], 0.0


@step
def _undo_predict(
    r: Array, N: Array, later_r: Array, later_N: Array, T: Array, links: Links, TN: Array
) -> None:
    """Add T' r and T' N T, of the later step, to r and N."""
    m = len(r)
    for i in range(m):
        for j in range(m):
            TN[i, j] = 0.0
    for link in range(links.shape[1]):
        k, i = links[0, link], links[1, link]
        r[i] += T[k, i] * later_r[k]
        for j in range(m):
            TN[i, j] += T[k, i] * later_N[k, j]
    for link in range(links.shape[1]):
        k, i = links[0, link], links[1, link]
        for j in range(np.intp(i) + 1):
            N[i, j] = N[j, i] = N[i, j] + T[k, i] * TN[j, k]


@step
def _smoothed(mean: Array, V: Array, a: Array, P: Array, r: Array, N: Array, PN: Array) -> None:
    """α̂ = a + P r and V = P − P N P."""
    m = len(r)
    for i in range(m):
        mean[i] = a[i] + inner(P[i], r)
        _row_times(PN, P[i], N, m)
        _row_times(V[i], PN, P, i + 1)
        for j in range(i + 1):
            V[i, j] = V[j, i] = P[i, j] - V[i, j]
        V[i, i] = max(V[i, i], 0.0)  # Round-off, where the true variance is zero.


@step
def _undo_update(
    r: Array, N: Array, z: Array, v: float, F: float, K: Array, NK: Array
) -> tuple[float, float]:
    """r ← r + z' u and N ← N + z' D z − z' K' N − N K z. Returns u and D."""
    for j in range(len(r)):
        NK[j] = inner(N[j], K)
    u, D = v / F - inner(K, r), 1 / F + inner(K, NK)
    for j in range(len(r)):
        r[j] += z[j] * u
        for k in range(j + 1):
            N[j, k] = N[k, j] = N[j, k] + z[j] * D * z[k] - z[j] * NK[k] - NK[j] * z[k]
    return u, D


@step
def _row_times(out: Array, row: Array, matrix: Array, columns: int) -> None:
    """The first columns of row @ matrix."""
    for j in range(columns):
        out[j] = 0.0
    for k in range(len(row)):
        weight = row[k]
        for j in range(columns):
            out[j] += weight * matrix[k, j]

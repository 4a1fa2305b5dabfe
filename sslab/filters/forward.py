"""The Kalman filter, as a compiled loop.

The filter takes the elements of y_t one at a time, so it never inverts a matrix and a missing
element is simply passed over. For one element, with z its row of Z and h its variance:

    v = y − z a      M = P z'      F = z M + h      K = M / F          (the gain, before T)
    update:    a ← a + K v         P ← (I − K z) P (I − K z)' + K h K'
    predict:   a ← c + T a         P ← T P T' + R Q R'

That form of the update, Joseph's, equals P − K M' but keeps its digits when h is tiny beside P.

Each equation is one function below. They skip the zeros of z and T, which in a seasonal model are
nearly all there is. A start of which nothing is known needs no change here: see `diffuse`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._compile import kernel, step
from .loops import copy_into, inner, now

LOG_2PI = math.log(2 * math.pi)
_NO_SURPRISE = 1e-9  # An innovation this small beside its terms is zero, and the rest round-off.
_NO_VARIANCE = 1e-14  # The same for a variance.
_SETTLED = 4e-16  # A relative change in P of two units in the last place.
_LOOK_EVERY = 8  # Steps between two looks at whether P has settled.

Links = NDArray[np.uintp]


class Matrices(NamedTuple):
    """A model with independent errors. Each leading axis is time, of length 1 if nothing varies."""

    Z: Array
    h: Array  # the diagonal of H
    T: Array
    RQR: Array
    c: Array
    links: Links  # two rows, (i, k), of the places where T is not zero, row by row


class Record(NamedTuple):
    """What the filter notes at each step. An array with no rows is passed over."""

    terms: Array  # (n,)            the step's term of the log-likelihood
    squares: Array  # (n,)          its sum of v²/F
    v: Array  # (n, p)
    F: Array  # (n, p)              0 where the element taught nothing
    K: Array  # (n, p, m)
    a: Array  # (2, n, m)           predicted, then filtered; with no rows, P is not noted either
    P: Array  # (2, n, m, m)


@kernel
def forward(
    y: Array, model: Matrices, first: int, a1: tuple[float, ...] | Array, P1: Array,
    scale: Array, record: Record,
) -> tuple[Array, Array]:  # fmt: skip
    """Filter y, (n, p), from step ``first``, at which the state has mean a1 and variance P1.

    Returns a and P for the step after the last. ``scale`` holds a variance for each state, beside
    which round-off is judged if P is itself round-off.

    Given a1 as a tuple, numba compiles for that very m and unrolls the loops over the state.
    """
    (n, p), m = y.shape, len(a1)
    a, filtered, M, K, size = np.empty(m), np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    P, before, work = np.empty((m, m)), np.empty((m, m)), np.empty((m, m))
    for j in range(m):
        a[j] = a1[j]
    copy_into(P, P1)
    Z, h, T, RQR, c, links = model
    may_settle = max(p, len(Z), len(h), len(T), len(RQR), len(c)) == 1

    t = first
    while t < n:
        look, F = may_settle and t % _LOOK_EVERY == 0, 0.0
        if look:
            copy_into(before, P)
        for j in range(m):
            filtered[j], size[j] = a[j], P[j, j] + scale[j]

        _note_state(record, 0, t, a, P)
        for i in range(p):
            if math.isnan(y[t, i]):
                continue
            z, var = Z[now(Z, t), i], h[now(h, t), i]
            v = _innovation(y[t, i], z, filtered)
            F = _innovation_variance(P, z, var, M)
            if var == 0 and _is_certain(F, z, size):
                record.terms[t] += 0.0 if _is_repeat(v, z, filtered, model) else -math.inf
                F = 0.0
                continue
            _gain(K, M, F)
            _update_mean(filtered, filtered, K, v)
            _update_variance(P, K, M, z, var, work[0])
            _note_element(record, t, i, v, F, math.log(F), K)
        _note_state(record, 1, t, filtered, P)
        _predict_mean(a, filtered, T[now(T, t)], c[now(c, t)], links)
        _predict_variance(P, T[now(T, t)], RQR[now(RQR, t)], links, work)

        t += 1
        if look and F > 0 and _has_settled(P, before):
            t = _coast(y, model, t, a, filtered, K, F, record)
    return a, P


@step
def _innovation(y: float, z: Array, a: Array) -> float:
    """v = y − z a."""
    for j in range(len(a)):
        y -= z[j] * a[j]
    return y


@step
def _innovation_variance(P: Array, z: Array, h: float, M: Array) -> float:
    """F = z M + h, leaving M = P z'."""
    m = len(M)
    for j in range(m):
        M[j] = 0.0
    for k in range(m):
        if z[k] != 0:
            for j in range(m):
                M[j] += P[k, j] * z[k]
    return max(inner(z, M), 0.0) + h


@step
def _gain(K: Array, M: Array, F: float) -> None:
    """K = M / F."""
    for j in range(len(M)):
        K[j] = M[j] / F


@step
def _update_mean(filtered: Array, a: Array, K: Array, v: float) -> None:
    """The filtered mean is a + K v."""
    for j in range(len(a)):
        filtered[j] = a[j] + K[j] * v


@step
def _update_variance(P: Array, K: Array, M: Array, z: Array, h: float, Bz: Array) -> None:
    """P ← B − B z' K' + K h K', where B = P − K M'."""
    m = len(M)
    for j in range(m):
        Bz[j] = 0.0
    for k in range(m):
        if z[k] != 0:
            for j in range(m):
                Bz[j] += (P[k, j] - K[j] * M[k]) * z[k]
    for j in range(m):
        gain, left = K[j], Bz[j]
        for k in range(j + 1):
            P[j, k] = P[k, j] = (P[j, k] - gain * M[k]) - left * K[k] + gain * h * K[k]
        P[j, j] = max(P[j, j], 0.0)


@step
def _predict_mean(a: Array, filtered: Array, T: Array, c: Array, links: Links) -> None:
    """a ← c + T a, from the filtered mean."""
    link = 0
    for i in range(len(a)):
        total = c[i]
        while link < links.shape[1] and links[0, link] == i:
            k = links[1, link]
            total, link = total + T[i, k] * filtered[k], link + 1
        a[i] = total


@step
def _predict_variance(P: Array, T: Array, RQR: Array, links: Links, TP: Array) -> None:
    """P ← T P T' + R Q R'."""
    m = len(P)
    for cell in range(TP.size):
        TP.flat[cell] = 0.0
    for link in range(links.shape[1]):
        i, k = links[0, link], links[1, link]
        weight = T[i, k]
        for j in range(m):
            TP[i, j] += weight * P[k, j]
    copy_into(P, RQR)
    for link in range(links.shape[1]):
        i, k = links[0, link], links[1, link]
        weight = T[i, k]
        for j in range(np.intp(i) + 1):
            P[i, j] = P[j, i] = P[i, j] + weight * TP[j, k]


# An element with F = 0 is known before it is seen. It adds nothing if it merely repeats what other
# elements have said. Otherwise it has no density.


@step
def _is_certain(F: float, z: Array, variances: Array) -> bool:
    """Whether F is mere round-off, given the states' variances at the start of the step."""
    size = 0.0
    for j in range(len(z)):
        size += z[j] ** 2 * variances[j]
    return _NO_VARIANCE * max(size, 0.0) >= F


@step
def _is_repeat(v: float, z: Array, a: Array, model: Matrices) -> bool:
    """Whether v is mere round-off, in a model that has some noise."""
    size = 0.0
    for j in range(len(z)):
        size += abs(z[j] * a[j])
    return abs(v) <= _NO_SURPRISE * size and bool(model.h.any() or model.RQR.any())


# A shortcut. With one series and a model that does not vary, P soon repeats itself to the last
# digit. From then until the next missing value, only the mean needs any work.


@step
def _has_settled(P: Array, before: Array) -> bool:
    for j in range(len(P)):
        for k in range(j + 1):
            if abs(P[j, k] - before[j, k]) > _SETTLED * abs(P[j, k]):
                return False
    return True


@step
def _coast(
    y: Array, model: Matrices, first: int, a: Array, filtered: Array, K: Array, F: float,
    record: Record,
) -> int:  # fmt: skip
    """Move the mean alone, with the last step's gain. Returns the step at which it had to stop."""
    last, log_F = first - 1 if len(record.a) else 0, math.log(F)
    for t in range(first, len(y)):
        if math.isnan(y[t, 0]):
            return t
        v = _innovation(y[t, 0], model.Z[0, 0], a)
        _update_mean(filtered, a, K, v)
        _note_element(record, t, 0, v, F, log_F, K)
        _note_state(record, 0, t, a, record.P[0, last])
        _note_state(record, 1, t, filtered, record.P[1, last])
        _predict_mean(a, filtered, model.T[0], model.c[0], model.links)
    return len(y)


# Keeping the record.


@step
def _note_element(
    record: Record, t: int, i: int, v: float, F: float, log_F: float, K: Array
) -> None:
    square = v * (v / F)
    record.squares[t] += square
    record.terms[t] -= 0.5 * (LOG_2PI + log_F + square)
    if len(record.v):
        record.v[t, i], record.F[t, i] = v, F
        for j in range(len(K)):
            record.K[t, i, j] = K[j]


@step
def _note_state(record: Record, stage: int, t: int, a: Array, P: Array) -> None:
    if len(record.a):
        for j in range(len(a)):
            record.a[stage, t, j] = a[j]
            for k in range(len(a)):
                record.P[stage, t, j, k] = P[j, k]

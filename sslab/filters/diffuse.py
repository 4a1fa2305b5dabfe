"""The exact diffuse start, as a regression that runs beside the ordinary filter (de Jong, 1991).

Write α_1 = a_1 + A δ + noise, where δ holds the q states of which nothing is known. The ordinary
filter runs as though δ = 0. For any other δ its variances and gains would be the same, its mean
would be a + B δ, and its innovation v − x δ, where B starts as A and

    x = z B          update:  B ← B − K x          predict:  B ← T B

So each element of y is a row [x, v] / √F of a regression on δ. Rotations gather the rows into a
triangle [R b], from which δ̂ = R⁻¹ b and Var δ̂ = (R'R)⁻¹. A row that lengthens the triangle has
met a diffuse direction. Any other leaves a remainder, which is its standardised innovation.

Nothing is divided by R until it is asked for. It therefore does no harm if the first observations
can hardly tell the states apart, as with slow harmonics or powers of the year.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._compile import kernel, step
from .forward import LOG_2PI, Links, Matrices, Record
from .loops import copy_into, inner, now

# Zero is only ever tested for by comparing a sum with its own terms, so units do not matter.
_NO_NEWS = 1e-13  # What is left of a row, beside the terms of its column.
_CANCELLED = 1e-11  # An element of T B.
_FAINTEST = 1e-7  # A state with a larger share than this in an unknown direction is unknown too.


class Regression(NamedTuple):
    """The regression on δ after each of k steps. To keep only the latest, k is 1."""

    R: Array  # (k, q, q + 1)     [R b], with its columns in the order of δ
    pivots: NDArray[np.intp]  # (k, q)    each row's diagonal column, or −1 while the row is empty
    sizes: Array  # (k, q)        the largest term that has gone into each column


class Trail(NamedTuple):
    """What `regress` notes at each step for the results and the smoother, if it has rows."""

    predicted: Array  # (n, m, q)     B before the update
    filtered: Array  # (n, m, q)      B after it
    x: Array  # (n, p, q)


class Solution(NamedTuple):
    """A regression solved: δ = mean + root e + null w, for e ~ N(0, I) and any w at all."""

    mean: Array  # (k, q)
    root: Array  # (k, q, q)
    null: Array  # (k, q, q)      columns that are not needed are zero, here and in root
    basis: Array  # (k, q, q)     null, made orthonormal
    log_volume: Array  # (k,)     of the columns of null


@kernel
def regress(
    model: Matrices, record: Record, first: int, last: int, B: Array, past: Regression,
    trail: Trail, met: NDArray[np.bool_],
) -> None:  # fmt: skip
    """Follow the filter from step first up to last, and put its likelihood terms right.

    ``met``, (n, p), is set at each element that meets a diffuse direction.
    """
    p, (m, q) = met.shape[1], B.shape
    row, sizes, work = np.empty(q + 1), np.empty(q), np.empty((2, m, q))
    for t in range(first, last):
        after = now(past.R, t + 1)
        R, pivots, largest = past.R[after], past.pivots[after], past.sizes[after]
        if len(trail.x):
            copy_into(R, past.R[t])
            for j in range(q):
                pivots[j], largest[j] = past.pivots[t, j], past.sizes[t, j]
            copy_into(trail.predicted[t], B)

        term = squares = 0.0
        for i in range(p):
            sd = math.sqrt(record.F[t, i])
            if sd == 0:
                continue
            _update(B, model.Z[now(model.Z, t), i], record.K[t, i], row, sizes)
            for j in range(q):
                if len(trail.x):
                    trail.x[t, i, j] = row[j]
                row[j], largest[j] = row[j] / sd, max(largest[j], sizes[j] / sd)
            row[q] = record.v[t, i] / sd

            rank, shrinkage = _rotate_in(row, R, pivots)
            term -= 0.5 * LOG_2PI + math.log(sd / shrinkage)
            new = _news(row, largest, _NO_NEWS * math.sqrt(t + 1))
            if new < 0:
                squares += row[q] ** 2
            else:
                term -= math.log(abs(row[new]))
                met[t, i], pivots[rank] = True, new
                for j in range(q + 1):
                    R[rank, j] = row[j]
        if record.terms[t] != -math.inf:
            record.terms[t], record.squares[t] = term - 0.5 * squares, squares

        if len(trail.x):
            copy_into(trail.filtered[t], B)
        _predict(B, model.T[now(model.T, t)], model.links, work)


@step
def _update(B: Array, z: Array, K: Array, x: Array, sizes: Array) -> None:
    """x = z B, with the size of its terms, and B ← B − K x."""
    m, q = B.shape
    for j in range(q):
        x[j] = sizes[j] = 0.0
    for k in range(m):
        if z[k] != 0:
            for j in range(q):
                x[j] += z[k] * B[k, j]
                sizes[j] += abs(z[k] * B[k, j])
    for k in range(m):
        for j in range(q):
            B[k, j] -= K[k] * x[j]


@step
def _predict(B: Array, T: Array, links: Links, work: Array) -> None:
    """B ← T B, with an exact zero wherever the terms cancel."""
    (m, q), total, size = B.shape, work[0], work[1]
    for i in range(m):
        for j in range(q):
            total[i, j] = size[i, j] = 0.0
    for link in range(links.shape[1]):
        i, k = links[0, link], links[1, link]
        for j in range(q):
            term = T[i, k] * B[k, j]
            total[i, j] += term
            size[i, j] += abs(term)
    for i in range(m):
        for j in range(q):
            B[i, j] = 0.0 if abs(total[i, j]) < _CANCELLED * size[i, j] else total[i, j]


@step
def _rotate_in(row: Array, R: Array, pivots: NDArray[np.intp]) -> tuple[int, float]:
    """Clear the row's element under each pivot. Returns the rank, and old |R| over new |R|."""
    rank, shrinkage = 0, 1.0
    while rank < len(R) and pivots[rank] >= 0:
        column = pivots[rank]
        if row[column] != 0:
            length = math.hypot(R[rank, column], row[column])
            cos, sin = R[rank, column] / length, row[column] / length
            for j in range(len(row)):
                above, below = R[rank, j], row[j]
                R[rank, j], row[j] = cos * above + sin * below, cos * below - sin * above
            row[column] = 0.0
            shrinkage *= abs(cos)
        rank += 1
    return rank, shrinkage


@step
def _news(row: Array, sizes: Array, tolerance: float) -> int:
    """The column in which most is left of the row, or −1 if all that is left is round-off."""
    clearest, best = 0.0, -1
    for j in range(len(sizes)):
        if abs(row[j]) > tolerance * sizes[j]:
            clearest = max(clearest, abs(row[j]) / sizes[j])
    for j in range(len(sizes)):  # Of those that stand clear of their round-off, the largest.
        clear = clearest > 0 and abs(row[j]) > 0.1 * clearest * sizes[j]
        if clear and (best < 0 or abs(row[j]) > abs(row[best])):
            best = j
    return best


@kernel
def solve(past: Regression) -> Solution:
    """δ̂, its variance and what is still unknown, after each of the steps."""
    n, q = past.sizes.shape
    mean, log_volume, target, free = np.zeros((n, q)), np.zeros(n), np.empty(q), np.empty(q)
    root, null, basis = np.zeros((n, q, q)), np.zeros((n, q, q)), np.zeros((n, q, q))
    for t in range(n):
        R, pivots, sizes = past.R[t], past.pivots[t], past.sizes[t]
        for k in range(q):
            target[k], free[k] = R[k, q], 1.0
        _substitute(R, pivots, target, q, mean[t])
        blur = 0.0  # The round-off in a null vector, which grows as R nears singular.
        for j in range(q):
            if pivots[j] >= 0:
                free[pivots[j]] = 0.0
                blur = max(blur, _NO_NEWS * sizes[pivots[j]] / abs(R[j, pivots[j]]), _NO_NEWS)
                for k in range(q):
                    target[k] = k == j
                _substitute(R, pivots, target, j + 1, root[t, j])
        for j in range(q):
            if free[j]:
                for k in range(q):
                    target[k] = -R[k, j]
                _substitute(R, pivots, target, q, null[t, j])
                for k in range(q):
                    if abs(null[t, j, k]) * sizes[k] <= min(10 * blur, _FAINTEST) * sizes[j]:
                        null[t, j, k] = 0.0
                    null[t, j, j] = 1.0
                    basis[t, j, k] = null[t, j, k]
                log_volume[t] += math.log(_orthonormalise(basis[t], j))
    turned = (0, 2, 1)  # Each vector was built as a row.
    return Solution(
        mean, root.transpose(turned), null.transpose(turned), basis.transpose(turned), log_volume
    )


@kernel
def fold(
    past: Regression, t: int, B: Array, a: Array, P: Array, scale: Array, limit: float
) -> bool:
    """End the regression with a ← a + B δ̂ and P ← P + B Var δ̂ B', and say whether it did.

    It does not while part of δ is unknown, nor if a state's variance would gain more than limit
    times the sum of that variance and the state's scale.
    """
    (m, q), R, pivots = B.shape, past.R[t], past.pivots[t]
    if pivots[q - 1] < 0:
        return False
    C = np.empty((m, q))  # B R⁻¹
    for i in range(m):
        for k in range(q):
            rest = B[i, pivots[k]]
            for above in range(k):
                rest -= C[i, above] * R[above, pivots[k]]
            C[i, k] = rest / R[k, pivots[k]]
        if not inner(C[i], C[i]) <= limit * (P[i, i] + scale[i]):
            return False
    for i in range(m):
        for k in range(q):
            a[i] += C[i, k] * R[k, q]
        for j in range(m):
            P[i, j] += inner(C[i], C[j])
    return True


@step
def _substitute(R: Array, pivots: NDArray[np.intp], target: Array, rows: int, out: Array) -> None:
    """Solve the first rows of R out = target, from the bottom up. out starts as zeros."""
    for k in range(rows - 1, -1, -1):
        if pivots[k] >= 0:
            rest = target[k]
            for later in range(k + 1, rows):
                if pivots[later] >= 0:
                    rest -= R[k, pivots[later]] * out[pivots[later]]
            out[pivots[k]] = rest / R[k, pivots[k]]


@step
def _orthonormalise(rows: Array, j: int) -> float:
    """Make row j a unit vector at right angles to those above. Returns what it was divided by."""
    for sweep in range(2 * j):  # Twice over, since the first pass leaves round-off.
        other = rows[sweep % j]
        overlap = inner(other, rows[j])
        for k in range(len(rows)):
            rows[j, k] -= overlap * other[k]
    length = 0.0
    for k in range(len(rows)):
        length = math.hypot(length, rows[j, k])
    for k in range(len(rows)):
        rows[j, k] /= length
    return length


@kernel
def unobserved(model: Matrices, start: Array, n: int) -> Array:
    """Where T alone takes some directions of α_1, at each of the first n steps."""
    m, q = start.shape
    path, work = np.empty((n, m, q)), np.empty((2, m, q))
    for t in range(n):
        copy_into(path[t], path[t - 1] if t else start)
        if t:
            _predict(path[t], model.T[now(model.T, t - 1)], model.links, work)
    return path


@kernel
def regress_backwards(model: Matrices, record: Record, x: Array) -> tuple[Array, Array, Array]:
    """The smoother's r, T' r and u for innovations x, (n, p, q): how each falls as δ rises."""
    (n, p, q), m = x.shape, record.K.shape[2]
    rs, moved, u, r = np.empty((n, m, q)), np.zeros((n, m, q)), np.zeros(x.shape), np.zeros((m, q))
    for t in range(n - 1, -1, -1):
        Z, T = model.Z[now(model.Z, t)], model.T[now(model.T, t)]
        copy_into(rs[t], r)
        for link in range(model.links.shape[1]):
            k, i = model.links[0, link], model.links[1, link]
            for j in range(q):
                moved[t, i, j] += T[k, i] * r[k, j]
        copy_into(r, moved[t])
        for i in range(p - 1, -1, -1):
            for j in range(q if record.F[t, i] > 0 else 0):
                u[t, i, j] = x[t, i, j] / record.F[t, i]
                for k in range(m):
                    u[t, i, j] -= record.K[t, i, k] * r[k, j]
                for k in range(m):
                    r[k, j] += Z[i, k] * u[t, i, j]
    return rs, moved, u


@kernel
def state_scales(model: Matrices, n: int) -> Array:
    """For each state, a variance that would disturb y about as much as one step's noise does.

    Any finite variance can be added to a diffuse state's without changing the answer. This one
    keeps F above zero when h is zero, and B from growing when T is explosive, and it is never so
    large as to cost digits. It need only be right to within a few powers of ten.
    """
    _, p, m = model.Z.shape
    scales, load, work, link = np.zeros(m), np.zeros(m), np.zeros(m), np.zeros((m, m))
    for t in range(len(model.T)):
        for at in range(model.links.shape[1]):
            j, k = model.links[0, at], model.links[1, at]
            link[j, k] = max(link[j, k], abs(model.T[t, j, k]))
    for i in range(p):
        direct = np.zeros(m)
        for t in range(len(model.Z)):
            for j in range(m):
                direct[j] = max(direct[j], abs(model.Z[t, i, j]))
        _loads(load, direct, link, work)
        noise = _typical(model.h[:, i])
        for j in range(m):
            noise += load[j] ** 2 * _typical(model.RQR[:, j, j])
        for j in range(m):
            if load[j] > direct[j]:  # It acts through T, and like a slope may do so for long.
                load[j] /= math.sqrt(max(1 - link[j, j] ** 2, 1 / n**2))
            if load[j] > 0:
                scale = (noise if noise > 0 else 1.0) / load[j] ** 2
                scales[j] = min(scales[j], scale) if scales[j] else scale
    return scales


@step
def _loads(load: Array, direct: Array, link: Array, done: Array) -> None:
    """How strongly each state reaches y: directly, or along its strongest chain of links."""
    m = len(direct)
    for j in range(m):
        load[j], done[j] = direct[j], 0.0
    for _ in range(m):
        best = -1
        for j in range(m):
            if not done[j] and (best < 0 or load[j] > load[best]):
                best = j
        done[best] = 1.0
        for j in range(m):
            if not done[j]:
                load[j] = max(load[j], load[best] * link[best, j])


@step
def _typical(variances: Array) -> float:
    """The geometric mean of those that are not zero."""
    logs, count = 0.0, 0
    for t in range(len(variances)):
        if variances[t] > 0:
            logs, count = logs + math.log(variances[t]), count + 1
    return math.exp(logs / count) if count else 0.0

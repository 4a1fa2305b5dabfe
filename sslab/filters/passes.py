"""From a model and clean data to the compiled filter and smoother, and back.

The public functions of `kalman` and the estimators both come through here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array
from .._errors import InputError
from ..models.linalg import is_diagonal, ldl, outer, product
from ..models.state_space import System
from . import diffuse
from .backward import Backward, backward
from .forward import Matrices, Record, forward

STARTS = ("exact", "kappa", "conditional")

# The regression on δ ends, and the filter goes on alone, once the variance that δ adds to each
# state is at most this multiple of the state's own. Any time would be exact, and waiting only
# saves digits. The smoother, though, needs δ to have stopped mattering.
_HARMLESS, _NEGLIGIBLE = 1e3, 1e-26


class Start(NamedTuple):
    """The regression on the diffuse states, over the first steps. `diffuse` has the letters."""

    A: Array  # (m, q)
    past: diffuse.Regression  # before the first of those steps, and after each
    trail: diffuse.Trail

    def solution(self) -> diffuse.Solution:
        """δ, given all of those steps."""
        return diffuse.solve(diffuse.Regression._make(part[-1:] for part in self.past))


class Forward(NamedTuple):
    """One pass of the filter."""

    n_diffuse: int
    met: NDArray[np.bool_]  # (n, p) the elements that met a diffuse direction
    record: Record  # as though δ = 0 over the steps of the start, but for the likelihood's terms
    start: Start | None
    model: Matrices  # as the filter saw it, with L⁻¹ Z for Z
    unmix: Array | None  # L⁻¹, where H = L diag(h) L', unless H is diagonal

    @property
    def terms(self) -> Array:
        """Each step's term of the log-likelihood, (n,)."""
        return self.record.terms


def run_filter(
    s: System, y: Array, start: str = "exact", kappa: float = 1e6, *, keep: bool = False
) -> Forward:
    """Filter y, (n, p). Without ``keep``, only the likelihood's terms are stored."""
    _checks.choice("start", start, STARTS)
    kappa = _checks.positive("kappa", kappa)
    observed, needed = y.size - np.count_nonzero(np.isnan(y)), np.count_nonzero(s.A1)
    if observed < needed:
        raise InputError(
            f"y is too short: the model has {needed} diffuse states, so it needs at least "
            f"{needed} observed values, but y has {observed}."
        )
    if start == "exact":
        return _exact(s, y, keep)

    exact = _exact(s, y, keep=False)
    run = _exact(s._replace(P1=s.P1 + kappa * s.A1, A1=0 * s.A1), y, keep)
    d = exact.n_diffuse
    if start == "conditional":
        if np.isnan(y[d:]).all():
            raise InputError(
                f"y is too short for start='conditional', which leaves out the {d} "
                "diffuse steps: no observation comes after them."
            )
        run.record.terms[:d] = 0
    return run._replace(n_diffuse=d, met=exact.met)


def run_smoother(s: System, run: Forward) -> Backward:
    """Smooth, after a pass of the filter with ``keep=True``.

    Where the data leave a state unknown, its mean and variance are those of one of the answers.
    """
    back = backward(run.model, run.record)
    if run.start is None:
        return back
    # Each result is linear in δ. So put in δ̂, and add the variance that comes of not knowing it.
    trail, last = run.start.trail, run.start.solution()
    delta, root = last.mean[0], last.root[0]
    r, moved, u = diffuse.regress_backwards(run.model, run.record, trail.x)
    n = len(r)
    B = trail.filtered - run.record.P[1, :n] @ moved
    back.mean[:n] += B @ delta
    back.cov[:n] += outer(B @ root)
    back.r[:n] -= r @ delta
    back.u[:n] -= u @ delta
    _take_away(back.N[:n], outer(r @ root))
    _take_away(back.D[:n], ((u @ root) ** 2).sum(axis=2))
    return back


def _take_away(whole: Array, part: Array) -> None:
    """Subtract in place. Where δ accounts for all of a variance, leave zero and not round-off."""
    whole -= part
    whole[abs(whole) <= 1e-11 * abs(part)] = 0


def _exact(s: System, y: Array, keep: bool) -> Forward:
    """The filter, with the regression on δ beside it for as long as that is needed."""
    y, model, unmix = _decorrelate(s, y)
    (n, p), m = y.shape, len(s.a1)
    A = s.A1.compress(s.A1.diagonal() != 0, axis=1)
    q, met, record = A.shape[1], np.zeros((n, p), bool), _blank_record(n, p, m, keep)
    if q == 0:
        _advance(y, model, 0, s.a1, s.P1, np.zeros(m), record, keep)
        return Forward(0, met, record, None, model, unmix)

    scale = diffuse.state_scales(model, n)
    a, P, B = s.a1, s.P1 + s.A1 * scale, A.copy()
    past, trail = _blank_regression(n if keep else 0, p, m, q)
    t, limit = 0, _NEGLIGIBLE if keep else _HARMLESS
    while t < n:  # In stretches that double, so that few attempts are made to end the regression.
        first, t = t, min(2 * t + q + 64 * keep, n)
        a, P = _advance(y[:t], model, first, a, P, scale, record, notes=True)
        diffuse.regress(model, record, first, t, B, past, trail, met)
        if diffuse.fold(past, t if keep else 0, B, a, P, scale, limit):
            _advance(y, model, t, a, P, scale, record, notes=keep)
            break

    if keep:
        past = diffuse.Regression._make(part[: t + 1] for part in past)
        trail = diffuse.Trail(*(part[:t] for part in trail))
    start, steps = Start(A, past, trail), met[:t].nonzero()[0]
    d = int(steps[-1]) + 1 if len(steps) else 0
    if len(steps) < q:  # The steps are diffuse for as long as T keeps an unknown direction alive.
        last = start.solution()
        record.terms[max(d - 1, 0)] -= last.log_volume[0]
        null = last.null[0].compress(last.null[0].any(axis=0), axis=1)
        d = max(d, int(diffuse.unobserved(model, A @ null, n).any(axis=(1, 2)).sum()))
    return Forward(d, met, record, start, model, unmix)


def _advance(
    y: Array, model: Matrices, first: int, a: Array, P: Array, scale: Array, record: Record,
    notes: bool,
) -> tuple[Array, Array]:  # fmt: skip
    """`forward`, which notes v, F and K only if asked."""
    if not notes:
        record = Record(*record[:2], record.v[:0], *record[3:])
    # A level and a slope get a compiled filter of their own, and all other sizes share one.
    return forward(y, model, first, tuple(a.tolist()) if len(a) == 2 else a, P, scale, record)


def _blank_record(n: int, p: int, m: int, keep: bool) -> Record:
    states = [(2, n, m), (2, n, m, m)] if keep else [(0, 1, m), (2, 1, m, m)]
    return Record._make(map(np.zeros, [n, n, (n, p), (n, p), (n, p, m), *states]))


def _blank_regression(n: int, p: int, m: int, q: int) -> tuple[diffuse.Regression, diffuse.Trail]:
    """Room for n steps. Most of it is never touched, and so costs nothing."""
    R, pivots, sizes = (
        np.empty((n + 1, q, q + 1)),
        np.empty((n + 1, q), np.intp),
        np.empty((n + 1, q)),
    )
    R[0], pivots[0], sizes[0] = 0.0, -1, 0.0
    trail = diffuse.Trail(np.empty((n, m, q)), np.empty((n, m, q)), np.zeros((n, p, q)))
    return diffuse.Regression(R, pivots, sizes), trail


def _decorrelate(s: System, y: Array) -> tuple[Array, Matrices, Array | None]:
    """L⁻¹ (y − d), its model and L⁻¹, where H = L diag(h) L' over the observed elements.

    The new observations have independent errors, and det L = 1 leaves the likelihood as it was.
    """
    y, p = np.subtract(y, s.d, order="C"), y.shape[1]
    links = np.nonzero(s.T[0] if len(s.T) == 1 else s.T.any(axis=0))
    moves = s.T, s.RQR, s.c, np.array(links, np.uintp)
    if p == 1 or is_diagonal(s.H):
        return y, Matrices(s.Z, s.H.diagonal(0, 1, 2).copy(), *moves), None
    seen = ~np.isnan(y)
    L, h = ldl(s.H if seen.all() else s.H * seen[:, :, None] * seen[:, None, :])
    unmix = np.linalg.inv(L).astype(float)
    y = np.where(seen, product(unmix, np.where(seen, y, 0)[:, :, None])[:, :, 0], np.nan)
    Z = np.ascontiguousarray(product(unmix, s.Z))
    return np.ascontiguousarray(y), Matrices(Z, h, *moves), unmix

"""From the record of a pass to the numbers that a user sees.

Over the first steps the record is that of a filter with δ = 0, so δ̂ and its variance are put in
here. While part of δ is unknown, each result is its limit as the variance κ I of δ grows: whatever
that part reaches has an infinite variance, and the mean is that of the shortest δ that fits.
"""

from typing import Any

import numpy as np

from .._checks import Array
from .._errors import InputError
from ..models.linalg import outer, product
from ..models.state_space import System, apply
from . import diffuse
from .moments import Gaussian
from .passes import Forward, run_smoother

_CANCELLED = 1e-9  # An unknown direction that reaches something this faintly does not reach it.


def loglik(run: Forward) -> float:
    """The log-likelihood, unless the filter overflowed."""
    total = float(run.terms.sum())
    if np.isnan(total):
        raise InputError(
            "The filter overflowed: the data or the variances are too large, or an explosive "
            "state went unobserved for too long. Rescale the data, or check T."
        )
    return total


def filtered(s: System, y: Array, run: Forward) -> dict[str, Any]:
    """The fields of `kalman.Filtered`, after a pass with ``keep=True``."""
    a, P, terms, total = run.record.a, run.record.P, run.terms.copy(), loglik(run)
    before, after = Gaussian(a[0].copy(), P[0].copy()), Gaussian(a[1].copy(), P[1].copy())
    ahead = Gaussian(s.d + apply(s.Z, a[0]), _times(s.Z, _times(s.Z, P[0]).swapaxes(1, 2)) + s.H)
    gain, weights = _joint_gain(run)
    if run.start is not None:
        trail, solved = run.start.trail, diffuse.solve(run.start.past)
        n, d = len(trail.x), run.n_diffuse
        old = diffuse.Solution(*(part[:-1] for part in solved))
        new = diffuse.Solution(*(part[1:] for part in solved))
        A = diffuse.unobserved(run.model, run.start.A, d)
        unknown, still_unknown = _unknown(A, old), _unknown(A, new)

        _put_in(before, trail.predicted, old, unknown)
        _put_in(ahead, s.Z[:n] @ trail.predicted, old, _unknown_of_y(s, y, run, A, old))
        B = _put_in(after, trail.filtered, new, still_unknown)
        # δ̂ moves by its variance times Σ x' v / F, over the step's elements.
        gain[:n] += B @ new.root @ ((trail.x @ new.root).swapaxes(1, 2) @ weights[:n])

        # The pass measured each diffuse step along one axis of δ. F_∞ measures it at right angles
        # to the directions already known. The sum of the terms is the same.
        steps = np.flatnonzero(run.met.any(axis=1))
        terms[steps] -= np.diff([0, *new.log_volume[steps[:-1]], 0])[: len(steps)]
    return {
        "predicted": _tidy(before),
        "filtered": _tidy(after),
        "predicted_y": _tidy(ahead),
        "innovations": y - ahead.mean,
        "gain": _times(s.T, gain),
        "loglik_terms": terms,
        "loglik": total,
        "n_diffuse": run.n_diffuse,
        "diffuse_steps": run.met.any(axis=1),
    }


def smoothed(s: System, run: Forward) -> Gaussian:
    """The states given the whole series, after a pass with ``keep=True``."""
    states = Gaussian(*run_smoother(s, run)[:2])
    if run.start is not None and run.met.sum() < run.start.A.shape[1]:
        last = run.start.solution()
        unknown = _unknown(diffuse.unobserved(run.model, run.start.A, run.n_diffuse), last)
        states.mean[: len(unknown)] -= unknown @ (last.mean[0] @ last.basis[0])
        _make_infinite(states.cov, unknown)
    return _tidy(states)


def _put_in(x: Gaussian, B: Array, delta: diffuse.Solution, unknown: Array) -> Array:
    """Add B δ to the first steps of x. Returns the B that goes with the shortest δ."""
    n, d = len(B), len(unknown)
    B = B.copy()
    B[:d] -= unknown @ delta.basis[:d].swapaxes(1, 2)
    x.mean[:n] += (B @ delta.mean[:, :, None])[:, :, 0]
    x.cov[:n] += outer(B @ delta.root)
    _make_infinite(x.cov, unknown)
    return B


def _unknown(A: Array, delta: diffuse.Solution) -> Array:
    """U such that the variance of A δ has the part κ U U'."""
    reached = product(A, delta.null[: len(A)], _CANCELLED).any(axis=2, keepdims=True)
    return (A @ delta.basis[: len(A)]) * reached


def _unknown_of_y(s: System, y: Array, run: Forward, A: Array, delta: diffuse.Solution) -> Array:
    """The same for y. Where it was observed, the regression has already judged."""
    d = len(A)
    ZA, met = product(s.Z[:d], A), run.met[:d]
    unknown = np.where(met[:, :, None], ZA @ delta.basis[:d], _unknown(ZA, delta))
    return unknown * (np.isnan(y[:d]) | met.any(axis=1, keepdims=True))[:, :, None]


def _make_infinite(cov: Array, unknown: Array) -> None:
    """Add κ U U' to the first steps, with U = unknown and κ infinite."""
    signs = product(unknown, unknown.swapaxes(1, 2))
    cov[: len(signs)][signs != 0] = np.copysign(np.inf, signs[signs != 0])


def _tidy(x: Gaussian) -> Gaussian:
    variances = np.einsum("tii->ti", x.cov)
    np.maximum(variances, 0, out=variances)  # Round-off, where the true variance is zero.
    return x


def _joint_gain(run: Forward) -> tuple[Array, Array]:
    """G_t with a_{t|t} = a_t + G_t v_t, from the gains of the elements taken one at a time.

    Also the matrix that turns v_t into each element's own v / F.
    """
    K, F, Z = run.record.K, run.record.F, run.model.Z
    n, p = F.shape
    own = np.zeros((n, p, p)) + (np.eye(p) if run.unmix is None else run.unmix)
    G = K[:, 0, :, None] * own[:, None, 0]
    for i in range(1, K.shape[1]):
        own[:, i] -= (Z[:, None, i] @ G)[:, 0]
        G += K[:, i, :, None] * own[:, None, i]
    return G, own / np.where(F > 0, F, np.inf)[:, :, None]


def _times(left: Array, right: Array) -> Array:
    """left @ right for stacks of matrices, as one large product when left does not vary."""
    if len(left) > 1:
        return left @ right
    n, k, columns = right.shape
    wide = left[0] @ right.swapaxes(0, 1).reshape(k, -1)
    return wide.reshape(-1, n, columns).swapaxes(0, 1)

"""Filtering, smoothing, forecasting and the likelihood, for every linear Gaussian model.

``start`` says how states of which nothing is known at first are handled:

- "exact": their variance is infinite, and the limit is taken by algebra.
- "kappa": their variance is the large number ``kappa``.
- "conditional": as "kappa", but the likelihood leaves out the diffuse steps.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from .._errors import InputError
from .._results import Result, Table, freeze
from ..models.state_space import LinearModel, StateSpace, System, apply, state_space_of
from .moments import Moments
from .passes import Forward, product, run_filter, run_smoother


@dataclass(frozen=True, eq=False, repr=False)
class Filtered(Result):
    """What the Kalman filter found. Row t of each array belongs to row t of y."""

    predicted: Moments
    """The state given the observations before t: a_t and P_t."""
    filtered: Moments
    """The state given the observations up to t."""
    predicted_y: Moments
    """The observation given those before it: d + Z a_t and F_t."""
    innovations: Array
    """v_t, (n, p). NaN where y is missing."""
    gain: Array
    """K_t, (n, m, p), as in a_{t+1} = c + T a_t + K_t v_t. Zero where y is missing."""
    loglik_terms: Array
    """Each step's term of the log-likelihood, (n,)."""
    loglik: float
    n_diffuse: int
    """How many steps passed before the data had pinned down every diffuse state."""

    @cached_property
    def standardised(self) -> Array:
        """F_t^(−1/2) v_t, (n, p), by the symmetric root. NaN at diffuse and missing steps."""
        seen = ~np.isnan(self.innovations) & (self.predicted_y.var > 0)
        seen[: self.n_diffuse] = False
        F = np.where(seen[:, :, None] & seen[:, None, :], self.predicted_y.cov, 0)
        values, vectors = np.linalg.eigh(F)
        rotated = apply(vectors.swapaxes(1, 2), np.where(seen, self.innovations, 0))
        scaled = rotated / np.sqrt(np.where(values > 0, values, np.inf))
        return freeze(np.where(seen, apply(vectors, scaled), np.nan))

    def _rows(self) -> dict[str, tuple[Moments, int]]:
        return {
            "predicted, last step": (self.predicted, -1),
            "filtered, last step": (self.filtered, -1),
        }

    def _table(self) -> Table:
        n, m = self.filtered.mean.shape
        rows = [
            [label + f", state {i}" * (m > 1), moments.mean[t, i], moments.var[t, i]]
            for label, (moments, t) in self._rows().items()
            for i in range(m)
        ]
        note = f"Log-likelihood {self.loglik:.4f}. Diffuse steps: {self.n_diffuse}."
        return Table(
            f"{type(self).__name__} over {n} steps", ["", "mean", "variance"], rows, [note]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed(Filtered):
    """All that the filter found, and the states given the whole series."""

    smoothed: Moments
    """α̂_t and V_t."""

    def _rows(self) -> dict[str, tuple[Moments, int]]:
        return {"smoothed, first step": (self.smoothed, 0)} | super()._rows()


def loglik(model: LinearModel, y: Any, start: str = "exact", kappa: float = 1e6) -> float:
    """The log-likelihood, as the sum of the log densities of the one-step prediction errors."""
    system, y = _prepare(model, y)
    return _total(run_filter(system, y, start, kappa))


def kalman_filter(model: LinearModel, y: Any, start: str = "exact", kappa: float = 1e6) -> Filtered:
    """Estimate each state from the observations up to its own time."""
    system, y = _prepare(model, y)
    return Filtered(**_findings(system, y, run_filter(system, y, start, kappa, keep=True)))


def smooth(model: LinearModel, y: Any, start: str = "exact", kappa: float = 1e6) -> Smoothed:
    """Estimate each state from the whole series."""
    system, y = _prepare(model, y)
    run = run_filter(system, y, start, kappa, keep=True)
    back = run_smoother(system, run)
    unknown = product(run.record.A[1, : run.n_diffuse], run.unrevealed)
    return Smoothed(**_findings(system, y, run), smoothed=_moments(back.mean, back.cov, unknown))


def forecast(model: LinearModel, y: Any, steps: int) -> Moments:
    """The distribution of the next ``steps`` observations: the filter run on into a gap.

    A time-varying model must cover the forecast steps as well as the observed ones.
    """
    form, steps = state_space_of(model), _checks.count("steps", steps, at_most=1_000_000)
    y = _checks.observations(y, form.n_series)
    y = np.vstack([y, np.full((steps, form.n_series), np.nan)])
    ahead = kalman_filter(form, y).predicted_y
    return Moments(ahead.mean[-steps:].copy(), ahead.cov[-steps:].copy())


def _prepare(model: LinearModel, y: Any) -> tuple[System, Array]:
    form = state_space_of(model)
    y = _checks.observations(y, form.n_series)
    return form._system(len(y)), y


def _total(run: Forward) -> float:
    total = float(run.terms.sum())
    if np.isnan(total):
        raise InputError(
            "The filter overflowed: the data or the variances are too large, or an explosive "
            "state went unobserved for too long. Rescale the data, or check T."
        )
    return total


def _findings(s: System, y: Array, run: Forward) -> dict[str, Any]:
    """The fields of `Filtered`."""
    total, d = _total(run), run.n_diffuse
    a, P, A = run.record.a, run.record.P, run.record.A[:, :d]
    mean = s.d + apply(s.Z, a[0])
    F = _times(s.Z, _times(s.Z, P[0]).swapaxes(1, 2)) + s.H
    return {
        "predicted_y": _moments(mean, F, product(s.Z[:d], A[0])),
        "predicted": _moments(a[0], P[0], A[0]),
        "filtered": _moments(a[1], P[1], A[1]),
        "innovations": y - mean,
        "gain": _times(s.T, _joint_gain(run)),
        "loglik_terms": run.terms,
        "loglik": total,
        "n_diffuse": d,
    }


def _joint_gain(run: Forward) -> Array:
    """G_t with a_{t|t} = a_t + G_t v_t, from the gains of the elements taken one at a time."""
    K, Z, unmix = run.record.K, run.Z, run.unmix
    G = K[:, 0, :, None] * unmix[:, None, 0]
    for i in range(1, K.shape[1]):
        G += K[:, i, :, None] * (unmix[:, None, i] - Z[:, None, i] @ G)
    return G


def _times(left: Array, right: Array) -> Array:
    """left @ right for stacks of matrices, as one large product when left does not vary."""
    if len(left) > 1:
        return left @ right
    return np.tensordot(left[0], right, (1, 1)).swapaxes(0, 1)


def _moments(mean: Array, cov: Array, unknown: Array) -> Moments:
    """Moments whose covariance gains κ A A' at the first steps, with A = unknown and κ infinite."""
    infinite = product(unknown, unknown.swapaxes(1, 2))
    first = cov[: len(unknown)]
    first[infinite != 0] = np.copysign(np.inf, infinite[infinite != 0])
    diagonal = np.einsum("tii->ti", cov)
    np.maximum(diagonal, 0, out=diagonal)  # Round-off, where the true variance is zero.
    return Moments(mean, cov)


def _warm_up() -> None:
    for m in (1, 2, 3):
        smooth(StateSpace(Z=np.ones(m), H=1, T=np.eye(m), Q=np.eye(m)), np.ones(m))

"""Filtering, smoothing, forecasting and the likelihood, for every linear Gaussian model.

``start`` says how states of which nothing is known at first are handled:

- "exact": their variance is infinite, and the limit is taken by algebra.
- "kappa": their variance is the large number ``kappa``.
- "conditional": as "kappa", but the likelihood leaves out the diffuse steps.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks, _dates
from .._checks import Array
from .._errors import InputError
from .._results import Result, Table, freeze
from ..models.base import Fitted, require_model
from ..models.state_space import LinearModel, StateSpace, System, apply, state_space_of
from . import findings
from .moments import Moments, labelled
from .passes import run_filter

_MOST_CELLS = 200_000_000  # in one array of covariances, which is then 1.6 GB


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
    diffuse_steps: NDArray[np.bool_]
    """Which of those steps met a diffuse direction, (n,), and so could not be predicted."""
    _model: LinearModel | None = field(default=None, kw_only=True)

    @cached_property
    def standardised(self) -> Array:
        """F_t^(−1/2) v_t, (n, p), by the symmetric root. NaN at diffuse and missing steps."""
        seen = ~np.isnan(self.innovations) & (self.predicted_y.var > 0)
        seen[self.diffuse_steps] = False
        F = np.where(seen[:, :, None] & seen[:, None, :], self.predicted_y.cov, 0)
        values, vectors = np.linalg.eigh(F)
        rotated = apply(vectors.swapaxes(1, 2), np.where(seen, self.innovations, 0))
        scaled = rotated / np.sqrt(np.where(values > 0, values, np.inf))
        return freeze(np.where(seen, apply(vectors, scaled), np.nan))

    def _rows(self) -> dict[str, tuple[Moments, int]]:
        return {"predicted": (self.predicted, -1), "filtered": (self.filtered, -1)}

    def _table(self) -> Table:
        n, m = self.filtered.mean.shape
        rows = [
            [f"{kind}, {at._when(t)}" + f", {name}" * (m > 1), one.mean[t, 0], one.var[t, 0]]
            for kind, (at, t) in self._rows().items()
            for name, one in ((name, at.of(name)) for name in at._main(12))
        ]
        note = f"Log-likelihood {self.loglik:.4f}. Diffuse steps: {self.diffuse_steps.sum()}."
        return Table(
            f"{type(self).__name__} over {n} steps", ["", "mean", "variance"], rows, [note]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed(Filtered):
    """All that the filter found, and the states given the whole series."""

    smoothed: Moments
    """α̂_t and V_t."""

    def _rows(self) -> dict[str, tuple[Moments, int]]:
        return {"smoothed": (self.smoothed, 0)} | super()._rows()


def loglik(
    model: LinearModel | Fitted, y: ArrayLike, start: str = "exact", kappa: float = 1e6
) -> float:
    """The log-likelihood, as the sum of the log densities of the one-step prediction errors."""
    _, system, data = _prepare(model, y, keep=False)
    return findings.loglik(run_filter(system, data, start, kappa))


def kalman_filter(
    model: LinearModel | Fitted, y: ArrayLike, start: str = "exact", kappa: float = 1e6
) -> Filtered:
    """Estimate each state from the observations up to its own time."""
    model, system, data = _prepare(model, y)
    found = findings.filtered(system, data, run_filter(system, data, start, kappa, keep=True))
    return Filtered(**labelled(found, y, model._parts), _model=model)


def smooth(
    model: LinearModel | Fitted, y: ArrayLike, start: str = "exact", kappa: float = 1e6
) -> Smoothed:
    """Estimate each state from the whole series."""
    model, system, data = _prepare(model, y)
    run = run_filter(system, data, start, kappa, keep=True)
    found = findings.filtered(system, data, run) | {"smoothed": findings.smoothed(system, run)}
    return Smoothed(**labelled(found, y, model._parts), _model=model)


def forecast(model: LinearModel | Fitted, y: ArrayLike, steps: int) -> Moments:
    """The distribution of the next ``steps`` observations: the filter run on into a gap.

    A time-varying model, or a model's regressors, must cover those steps too.
    """
    steps = _checks.count("steps", steps, at_most=1_000_000)
    model, system, data = _prepare(model, y, steps)
    found = findings.filtered(system, data, run_filter(system, data, keep=True))
    ahead = labelled({"predicted_y": found["predicted_y"]}, y, {})["predicted_y"]
    index = model._following(_dates.index_of(y, len(data) - steps), steps)
    return Moments(ahead.mean[-steps:].copy(), ahead.cov[-steps:].copy(), index, ahead._parts)


def matched(
    model: LinearModel | Fitted, y: ArrayLike, steps: int = 0
) -> tuple[LinearModel, StateSpace, Array]:
    """A model for just the times of y and ``steps`` more, its matrices, and y as (n, p)."""
    model = cast(LinearModel, require_model(model))
    data = _checks.observations(y, state_space_of(model).n_series)
    cut = model._over(_dates.index_of(y, len(data)), data, steps)
    return cut, state_space_of(cut), data


def _prepare(
    model: LinearModel | Fitted, y: ArrayLike, steps: int = 0, keep: bool = True
) -> tuple[LinearModel, System, Array]:
    model, form, data = matched(model, y, steps)
    n = len(data) + steps
    if keep and n * form.n_states**2 > _MOST_CELLS:
        raise InputError(
            f"The covariances of {form.n_states} states at {n:,} steps would not fit in memory. "
            "Use a shorter series, or fewer states: a long season can be a few harmonics."
        )
    if steps:
        data = np.vstack([data, np.full((steps, form.n_series), np.nan)])
    return model, form._system(n), data


def _warm_up() -> None:
    for m in (1, 2):
        smooth(StateSpace(Z=np.ones(m), H=1, T=np.eye(m), Q=np.eye(m)), np.ones(m))

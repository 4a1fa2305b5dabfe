"""Auxiliary residuals: each smoothed disturbance, divided by its own standard deviation.

An innovation says that something happened. These use what came afterwards to say what: a large
ε̂_t marks an outlier, and a large η̂_t a break in the state. From the smoother's u, D, r and N,

    ε̂_t = H u_t,    var ε̂_t = H D_t H          η̂_t = Q R' r_t,    var η̂_t = Q R' N_t R Q

A diagonal H or Q cancels in the ratio, so the residual exists even for a variance of zero. See
Harvey and Koopman (1992), "Diagnostic checking of unobserved-components time series models".
"""

from dataclasses import dataclass

import numpy as np

from .. import _dates
from .._checks import Array
from .._results import Result, Table
from ..filters.passes import run_filter, run_smoother
from ..models.linalg import is_diagonal
from ..models.state_space import StateSpace, apply


@dataclass(frozen=True, eq=False, repr=False)
class Auxiliary(Result):
    """Each value is N(0, 1) under the model, or NaN where the data say nothing of it.

    Neighbouring values are correlated, so they are for locating a fault, and not for the tests.
    """

    observation: Array
    """(n, p). Row t is large if y_t is an outlier."""
    state: Array
    """(n, r). Row t is large if the state jumped between t and t + 1."""
    index: _dates.Times
    """The time of each row."""

    def _table(self) -> Table:
        rows = []
        for name, part in [("observation", self.observation), ("state", self.state)]:
            for i, column in enumerate(part.T):
                t = int(np.nan_to_num(abs(column)).argmax())
                when = _dates.labels(self.index, [t])[0]
                rows.append([name + f" {i}" * (part.shape[1] > 1), when, column[t]])
        header = ["disturbance", "position" if isinstance(self.index, range) else "time", "value"]
        return Table("The largest auxiliary residuals", header, rows)


def auxiliary_residuals(form: StateSpace, y: Array, index: _dates.Times) -> Auxiliary:
    """Both kinds, for clean data of shape (n, p)."""
    s = form._system(len(y))
    run = run_filter(s, y, keep=True)
    back = run_smoother(s, run)
    errors, error_var = back.u, back.D
    if not is_diagonal(s.H):  # The smoother's u then belongs to mixtures of the series.
        errors = y - s.d - apply(s.Z, back.mean)
        error_var = _diagonal(s.H - s.Z @ back.cov @ s.Z.swapaxes(1, 2))
        error_var = np.where(error_var > 1e-12 * _diagonal(s.H), error_var, 0)

    Q = form.Q + np.eye(form.Q.shape[-1]) * (form.Q == 0)
    QR = (Q @ form.R.swapaxes(-2, -1)).reshape(-1, Q.shape[-1], form.n_states)
    shocks, shock_var = apply(QR, back.r), _diagonal(QR @ back.N @ QR.swapaxes(1, 2))
    return Auxiliary(_ratio(errors, error_var), _ratio(shocks, shock_var), index)


def _diagonal(matrices: Array) -> Array:
    return matrices.diagonal(0, 1, 2)


def _ratio(mean: Array, var: Array) -> Array:
    return mean / np.sqrt(np.where(var > 0, var, np.nan))

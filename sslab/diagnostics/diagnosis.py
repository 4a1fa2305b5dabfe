"""`diagnose`: one pass of the filter, and all that it says about whether the model will do."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _dates
from .._checks import Array
from .._errors import InputError
from .._results import Result, Table, cell
from ..filters.kalman import kalman_filter, matched
from ..models.base import Fitted
from ..models.state_space import LinearModel, StateSpace
from .auxiliary import Auxiliary, auxiliary_residuals
from .hypotheses import Outcome, combine, outcome_table, run_tests
from .prediction import Accuracy, Holdout, Measure, accuracy, hold_out
from .residuals import Residuals, is_constant
from .verdict import Verdict, weigh

_FEWEST = 4  # White's regression has three coefficients.
_MOST_LAGS = 500


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Result):
    """The tests, the numbers behind the pictures, and the predictive measures."""

    model: LinearModel
    """The model, with any regressors cut to the times of y."""
    y: Array
    tests: dict[str, Outcome]
    """The eight tests, in the order in which to read them."""
    residuals: tuple[Residuals, ...]
    """One for each observed series."""
    in_sample: Accuracy
    holdout: Holdout | None
    index: _dates.Times
    """The time of each row of y."""
    _form: StateSpace

    @property
    def mape(self) -> Measure:
        """The mean absolute percentage error of the one-step predictions, in sample."""
        return self.in_sample.mape

    @property
    def mse(self) -> Measure:
        """Their mean squared error."""
        return self.in_sample.mse

    @property
    def pseudo_r2(self) -> Measure:
        """Their squared correlation with the observations."""
        return self.in_sample.pseudo_r2

    @cached_property
    def auxiliary(self) -> Auxiliary:
        """The standardised smoothed disturbances, which point at outliers and breaks."""
        return auxiliary_residuals(self._form, self.y, self.index)

    @property
    def verdict(self) -> str:
        """The likeliest cause of any failure, and what to do about it, in a few sentences."""
        return self._verdict.text

    @property
    def cause(self) -> str:
        """That cause by name: "none" or another of `FAULTS`, "missed season", "missing mean" or
        "wrong scale". It is "unclear" if something is wrong, but the evidence cannot tell what.
        """
        return self._verdict.cause

    @cached_property
    def _verdict(self) -> Verdict:
        return weigh(self)

    def _table(self) -> Table:
        rows = self.in_sample._rows("In sample")
        if self.holdout:
            rows += self.holdout.one_step._rows(f"Last {self.holdout.steps} steps held out")
        notes = [
            f"{label}: MAPE {cell(mape)}{'' if np.isnan(mape) else '%'}, MSE {cell(mse)}, "
            f"pseudo-R² {cell(r2)}."
            for label, _, mape, mse, r2, _ in rows
        ]
        notes += self.holdout._notes if self.holdout else []
        count = sum(len(series.values) for series in self.residuals)
        title = f"Tests on {count} standardised innovations"
        return outcome_table(title, list(self.tests.values()), self.verdict, *notes)


def diagnose(
    model: LinearModel | Fitted,
    y: ArrayLike,
    lags: int | None = None,
    *,
    holdout: int = 0,
    fixed: Collection[str] = (),
) -> Diagnosis:
    """Check a model, as it stands, against a series. Usually the model is a fit.

    ``lags`` is 10 by default, or twice the period if the model or the dates of y have a season.

    ``holdout=20`` also estimates the parameters afresh without the last 20 steps, and scores that
    fit on them. ``fixed`` is as in `fit_mle`: the new fit keeps those parameters, and they cost the
    Ljung–Box test no degrees of freedom. By default a fit keeps those that it had fixed.

    With several series, each test reports the worst, and its p-value allows for the choice.
    """
    given, (model, form, data) = model, matched(model, y)
    index, y = _dates.index_of(y, len(data)), data
    if not isinstance(model, StateSpace) and isinstance(fixed, tuple) and not fixed:
        fixed = getattr(given, "fixed", ())
    holdout = _checks.count("holdout", holdout, at_least=0, at_most=len(y) - 1)
    if not isinstance(fixed, Collection):
        raise InputError(f"fixed must list parameters, as in ['var_obs'], but it is {fixed!r}.")
    if isinstance(fixed, Mapping):
        model = model.with_params(**fixed)
        form = model.state_space()
    fixed = [fixed] if isinstance(fixed, str) else list(fixed)
    model._require_params(*fixed)

    run = kalman_filter(form, y)
    if lags is None:
        lags = _default_lags(model, index, np.isfinite(run.standardised).sum(axis=0).min())
    lags = _checks.count("lags", lags, at_most=_MOST_LAGS)
    residuals, tests = [], []
    for i, column in enumerate(run.standardised.T):
        kept = np.flatnonzero(~np.isnan(column))
        e = column[kept]
        _require_evidence(f"series {i} of y" if y.shape[1] > 1 else "y", e, lags)
        if abs(run.innovations[kept, i]).max() <= 1e-14 * abs(y[kept, i]).max() or is_constant(e):
            raise InputError(
                "The prediction errors never vary, so there is nothing to test: y is constant, or "
                "follows the model with no noise at all."
            )
        residuals.append(Residuals(e, kept, lags))
        tests.append(run_tests(residuals[i], run.predicted_y.mean[kept, i], _fitted(model, fixed)))
    unseen = hold_out(model, y, holdout, fixed) if holdout else None
    found = combine(tests), tuple(residuals), accuracy(run, y), unseen
    return Diagnosis(model, y, *found, index, form)


def _default_lags(model: LinearModel, index: _dates.Times, n: int) -> int:
    """Twice the longest period that is within reach, as far as n errors allow, and at least 10."""
    periods = _dates.period_of(index), getattr(model, "period", None)
    wanted = max([0, *(math.ceil(2 * s) for s in periods if s and 2 * s <= _MOST_LAGS)])
    return max(10, min(wanted, 2 * int(n) // 3))


def _require_evidence(name: str, e: Array, lags: int) -> None:
    if len(e) < _FEWEST:
        raise InputError(
            f"The tests need {_FEWEST} prediction errors, but {name} leaves {len(e)} that are not "
            "diffuse, missing or given a variance of zero by the model."
        )
    if len(e) <= lags:
        raise InputError(
            f"lags is {lags}, but {name} leaves only {len(e)} prediction errors. "
            f"Use a longer series, or lags={max(1, len(e) // 4)}."
        )
    if not 1e-60 < abs(e).max() < 1e60 and e.any():
        raise InputError(
            f"The model's variances are on a wholly different scale from {name}. Fit it first."
        )


def _fitted(model: LinearModel, fixed: Collection[str]) -> int:
    """How many estimated parameters shape the autocorrelations. A mean and a scale do not.

    That is p + q + P + Q for ARIMA, one less than the number of variances for a structural model,
    and p + 1 for a noisy AR(p). The matrices of a bare StateSpace count as known.
    """
    if isinstance(model, StateSpace):
        return 0
    params = model.params
    free = [name for name in params if name not in fixed and name != "mean"]
    scale_is_known = any(name.startswith("var") and params[name] > 0 for name in fixed)
    return max(0, len(free) - (not scale_is_known))

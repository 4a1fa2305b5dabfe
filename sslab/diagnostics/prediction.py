"""How well a model predicts: the data it was fitted to, and data that it has never seen."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._errors import InputError
from .._results import Result, Table
from ..estimation.likelihood.mle import fit_mle
from ..filters.kalman import Filtered, kalman_filter
from ..models.arima import ARIMA
from ..models.state_space import LinearModel, StateSpace
from .residuals import Z_95, is_constant

Measure: TypeAlias = float | Array  # (p,) for p series
MEASURES = ["", "count", "MAPE %", "MSE", "pseudo-R²", "coverage"]


@dataclass(frozen=True, eq=False, repr=False)
class Accuracy(Result):
    """Predictions ŷ beside what was observed. A measure is a number, or (p,) for p series."""

    observed: Array
    """(n, p), and NaN at every step that is not scored."""
    predicted: Array
    sd: Array
    """The standard deviation that the model gave each prediction's error."""
    count: int | NDArray[np.intp]
    mape: Measure
    """100 mean(|y − ŷ| / |y|). NaN if some y is zero."""
    mse: Measure
    """mean((y − ŷ)²)."""
    pseudo_r2: Measure
    """corr(y, ŷ)². NaN if either is constant."""
    coverage: Measure
    """The share of the observations that fell inside their 95% intervals."""

    def exp(self) -> "Accuracy":
        """For a model of logs, the scores in the series' own units. ŷ is then a median.

        An interval covers the same values in either units. `sd` stays that of the logs.
        """
        found = _scored(np.exp(self.observed), np.exp(self.predicted), self.sd)
        return replace(found, coverage=self.coverage)

    def _rows(self, label: str) -> list[list[Any]]:
        mape, shares = np.round(self.mape, 2), np.round([self.pseudo_r2, self.coverage], 4)
        measures = self.count, mape, self.mse, *shares
        several = np.ndim(self.count) > 0
        columns = zip(*map(np.atleast_1d, measures), strict=True)
        return [[label + f", series {i}" * several, *row] for i, row in enumerate(columns)]

    def _table(self) -> Table:
        return Table("", MEASURES, self._rows("predictions"))


@dataclass(frozen=True, eq=False, repr=False)
class Holdout(Result):
    """A model fitted without the last ``steps`` observations, and then tried on them."""

    model: LinearModel
    """The model as estimated from the earlier observations alone."""
    steps: int
    converged: bool
    training: Accuracy
    """One step ahead, over the observations that the fit saw."""
    one_step: Accuracy
    """One step ahead, over the hold-out: the state learns as it goes, but not the parameters."""
    forecast: Accuracy
    """1 to ``steps`` ahead, all from the last observation that the fit saw."""

    @property
    def mape(self) -> Measure:
        """The MAPE of the one-step predictions of the hold-out."""
        return self.one_step.mape

    @property
    def mse(self) -> Measure:
        """Their mean squared error."""
        return self.one_step.mse

    @property
    def pseudo_r2(self) -> Measure:
        """Their squared correlation with the observations."""
        return self.one_step.pseudo_r2

    def exp(self) -> "Holdout":
        """For a model of logs, all three scores in the series' own units."""
        scores = (part.exp() for part in (self.training, self.one_step, self.forecast))
        return Holdout(self.model, self.steps, self.converged, *scores)

    @property
    def _notes(self) -> list[str]:
        if isinstance(self.model, StateSpace):
            return ["The matrices were used as given: choose them without the hold-out."]
        return [] if self.converged else ["The fit without the hold-out did not converge."]

    def _table(self) -> Table:
        rows = [
            *self.training._rows("in sample, one step ahead"),
            *self.one_step._rows("held out, one step ahead"),
            *self.forecast._rows("held out, forecast from the cut"),
        ]
        return Table(f"Fitted without the last {self.steps} steps", MEASURES, rows, self._notes)


def hold_out(model: LinearModel, y: Array, steps: int, fixed: Collection[str] = ()) -> Holdout:
    """Hide the end of y, fit, and predict it. A bare StateSpace has nothing to fit."""
    cut = len(y) - steps
    if np.isnan(y[cut:]).all():
        raise InputError(
            f"holdout is {steps}, but those last steps of y are all missing. Raise it."
        )
    training = y.copy()
    training[cut:] = np.nan  # Blanked and not cut off, so a time-varying model still fits y.
    converged = True
    try:
        if not isinstance(model, StateSpace) and set(fixed) != set(model.params):
            fit = fit_mle(model, training, fixed=fixed)
            model, converged = fit.model, fit.converged
        blind = kalman_filter(model, training)
    except InputError as error:
        raise InputError(f"holdout is {steps}, which leaves {cut} steps to fit. {error}") from None
    return Holdout(
        model,
        steps,
        converged,
        training=accuracy(blind, training),
        one_step=accuracy(kalman_filter(model, y), y, cut),
        forecast=accuracy(blind, y, cut),
    )


def no_change(y: Array, steps: int, period: int = 1) -> Holdout:
    """The rival to beat, which predicts the value that it saw last, or one period before."""
    walk = ARIMA(d=1) if period == 1 else ARIMA(seasonal_d=1, period=period)
    t, cut = np.arange(len(y))[:, None], len(y) - steps

    def scores(known: int, scored: NDArray[np.bool_]) -> Accuracy:
        """From the first ``known`` rows: the walk's filter, without a state for each lag."""
        rows = np.where(np.isnan(y) | (t >= known), -1, t)
        rows = np.pad(rows, ((period, -len(y) % period), (0, 0)), constant_values=-1)
        last = np.maximum.accumulate(rows.reshape(-1, period, y.shape[1])).reshape(rows.shape)
        last = last[: len(y)]
        parts = y, np.take_along_axis(y, last, 0), np.sqrt((t - last) / period)
        return _scored(*(np.where(scored & (last >= 0) & ~np.isnan(y), a, np.nan) for a in parts))

    found = scores(cut, t < cut), scores(len(y), t >= cut), scores(cut, t >= cut)
    return Holdout(walk, steps, True, *found)


def accuracy(run: Filtered, y: Array, first: int = 0) -> Accuracy:
    """Score a filter's predictions from row ``first`` on, but for diffuse and missing steps."""
    scored = ~np.isnan(y) & np.isfinite(run.predicted_y.var)
    scored[:first] = False
    parts = y, run.predicted_y.mean, run.predicted_y.sd
    return _scored(*(np.where(scored, part, np.nan) for part in parts))


def _scored(y: Array, predicted: Array, sd: Array) -> Accuracy:
    parts, scored = (y, predicted, sd), ~np.isnan(y)
    by_series = [_measures(*(a[keep, i] for a in parts)) for i, keep in enumerate(scored.T)]
    measures = by_series[0] if len(by_series) == 1 else map(np.array, zip(*by_series, strict=True))
    return Accuracy(*parts, *measures)


def _measures(y: Array, predicted: Array, sd: Array) -> tuple[int, float, float, float, float]:
    n, miss = len(y), abs(y - predicted)
    if n == 0:
        return 0, math.nan, math.nan, math.nan, math.nan
    mape = 100 * np.mean(miss / abs(y)) if y.all() else math.nan
    flat = is_constant(y) or is_constant(predicted)
    pseudo_r2 = math.nan if flat else np.corrcoef(y, predicted)[0, 1] ** 2
    coverage = np.count_nonzero(miss <= Z_95 * sd) / n
    return n, float(mape), float(miss @ miss / n), float(pseudo_r2), float(coverage)

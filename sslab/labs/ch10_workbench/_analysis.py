"""One analysis of one series: what the workbench was asked for, and what it found."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

import sslab as ss

from ... import _dates
from ..._checks import Array
from ...plots.series import later, times_of
from ..common.picker import Series
from ._models import NOISY, SEASONAL, STRUCTURAL, Models
from ._steps import WEEKDAYS

NO_CHANGE, SEASONAL_NAIVE = BENCHMARKS = "no change", "seasonal naive"

_MOST_WORK = 6_000_000  # steps × states², beyond which a seasonal fit would hold up the page
_CLEAR = 5  # A season's score, in units of log-likelihood beyond what chance gives.
_UNDATED = {4, 7, 12, 24, 52, 365.25}  # The others are more often cycles than seasons.
_RECENT = 5000  # errors, in which to look for a season


@dataclass(frozen=True, eq=False)
class Analysis:
    """The choices, and the results that follow from them, each worked out when first needed."""

    source: Series
    step: str
    """How the source was gathered, such as "monthly sums". Empty if it is as read."""
    logs: bool
    differences: tuple[int, ...]
    """The lag of each difference to take."""
    family: str
    models: Models

    @cached_property
    def y(self) -> Any:
        """The pandas series that is modelled. It is missing wherever h or x is of no use."""
        return self._differenced(self._logged(self.source.name)).where(self.usable)

    @cached_property
    def usable(self) -> Any:
        """Whether h and x are known, at each time of y."""
        known = self._differenced(self.source.table[list(self.models.x_columns)], check=False)
        return known.notna().all(axis=1).to_numpy() & (self.h is None or self.h.notna().to_numpy())

    @cached_property
    def h(self) -> Any:
        """The noisy AR's multiplier, transformed like y, and NaN where it is missing or zero."""
        if self.models.h_column is None:
            return None
        h = self._differenced(self._logged(self.models.h_column)).replace(0, np.nan)
        if h.isna().all():
            raise ss.InputError("The h column is missing or zero throughout. Choose another.")
        return h

    def x(self, steps: int = 0) -> Any:
        """The regressors, run on for some steps, and differenced like y."""
        return self._differenced(self.plain_x(steps)).to_numpy() if self.models.x_columns else None

    def plain_x(self, steps: int) -> Any:
        """The regressors as read, then their `future_x`, and from there on their last values."""
        import pandas as pd

        x = self.source.table[list(self.models.x_columns)]
        for name in x.columns[x.nunique() < 2]:
            raise ss.InputError(f"The regressor {name} never changes in this span. Leave it out.")
        known = np.vstack([x.ffill().bfill(), *self.future_x(steps)])
        held = np.pad(known, ((0, len(x) + steps - len(known)), (0, 0)), "edge")
        return pd.DataFrame(held, columns=x.columns)

    def future_x(self, steps: int) -> list[list[float]]:
        """The file's values of the regressors after the series ends, as far as it has them all."""
        if self.source.after is None:
            return []
        rows = self.source.after[list(self.models.x_columns)].iloc[:steps]
        return list(rows[rows.notna().all(axis=1).cummin()].to_numpy(float).tolist())

    def _logged(self, column: str) -> Any:
        values = self.source.table[column]
        if self.logs and len(bad := np.flatnonzero(values <= 0)):
            raise ss.InputError(
                f"Logs need positive values, but {column} is {values.iloc[bad[0]]:g} at "
                f"{self.source.when(bad[0])}. Untick the logs, or choose another span."
            )
        return np.log(values) if self.logs else values

    def _differenced(self, values: Any, check: bool = True) -> Any:
        for lag in self.differences:
            values = values.diff(lag).iloc[lag:]
        if check and self.differences and values.isna().all(axis=None):
            raise ss.InputError("The series has too few values to take those differences.")
        return values

    @property
    def t(self) -> Array:
        """Where to draw each value of y."""
        return self.source.t[sum(self.differences) :]

    def when(self, row: int) -> str:
        """What to call the time of a row of y."""
        return self.source.when(row + sum(self.differences))

    @cached_property
    def uneven(self) -> bool:
        """Whether the times skip or crowd, so that no date can be put on a forecast."""
        return bool(_dates.problem(self.source.index))

    def future(self, steps: int) -> tuple[Array, Any]:
        """Where to draw the next steps, and their index, which is None if there is no telling."""
        index = _dates.following(self.source.index, steps)
        if self.uneven or isinstance(index, range):
            return later(self.source.t, steps), None
        dated = _dates.as_dates(index) is not None
        return times_of(index) if dated else later(self.source.t, steps), index

    @property
    def name(self) -> str:
        """What the series is in its original units, in words."""
        return self.source.name + f", {self.step}" * bool(self.step)

    @property
    def label(self) -> str:
        """What y is, in words."""
        return "Change in " * bool(self.differences) + "log " * self.logs + self.name

    @property
    def title(self) -> str:
        """The chosen model's name."""
        return self.models.title(self.family)

    def shape(self, family: str) -> Any:
        """One of the models, not yet fitted."""
        h = None if self.h is None else self.h.ffill().bfill().to_numpy()
        shape = self.models.shape(family, h, self.x())
        if family in (STRUCTURAL, SEASONAL):
            self._afford(len(shape.state_names))
            self._require_every_season()
        return shape

    def _require_every_season(self) -> None:
        """A place in the cycle that is never seen cannot be estimated, and makes the fit slow."""
        period = self.models.period or 1
        if period % 1 or len(self.y) < 4 * period:
            return
        seen = np.bincount(np.flatnonzero(self.y.notna()) % int(period), minlength=int(period))
        if not seen.all():
            cure = f"set Time step to {WEEKDAYS}" if period == 7 else "choose another Period"
            raise ss.InputError(
                f"The value for {self.when(int(seen.argmin()))} is missing, and so is every value "
                f"a whole number of cycles of {period:g} steps later. For a season, {cure}."
            )

    def _afford(self, states: int) -> None:
        if len(self.y) * states**2 > _MOST_WORK:
            raise ss.InputError(
                f"With {states} states the workbench can take {_MOST_WORK // states**2:,} steps, "
                f"and the series has {len(self.y):,}. Choose a shorter span, a longer time step, "
                "or the structural model with few harmonics."
            )

    @cached_property
    def fit(self) -> Any:
        """The chosen model, fitted to all of y."""
        return ss.fit_mle(self.shape(self.family), self.y.to_numpy())

    def _model(self, steps: int) -> Any:
        """The fitted model, to run on for some steps. In those, h keeps its last value."""
        model = self.fit.model
        if self.family == NOISY and self.h is not None:
            return model.with_params(h=np.pad(model.h, (0, steps), "edge"))
        return replace(model, x=self.x(steps)) if self.models.x_columns else model

    def smoothed(self, steps: int = 0) -> Any:
        """The smoother's results, run on for some steps."""
        return ss.smooth(self._model(steps), np.append(self.y, np.full(steps, np.nan)))

    @cached_property
    def _whole(self) -> Any:
        """y before its differences were taken, at the same times."""
        return self._logged(self.source.name).iloc[sum(self.differences) :].where(self.usable)

    def _summed(self, model: Any) -> Any:
        """From a model of y, the model of `_whole`."""
        from ._recipes import summed

        if not (lost := sum(self.differences)):
            return model
        if self.h is not None or self.models.x_columns:
            self._afford(len(model.state_names) + lost)  # Each step then has its own T.
        first = self._logged(self.source.name).iloc[:lost]
        return summed(model.state_space(), self.differences, first)

    def predictions(self, steps: int, original: bool) -> Array:
        """Three rows: the prediction at each time of y and some steps more, and its 95% interval.

        In the original units, a prediction that came through logs is a median.
        """
        model, y = self._model(steps), self.y
        if original:
            model, y = self._summed(model), self._whole
        ahead = ss.kalman_filter(model, np.append(y, np.full(steps, np.nan))).predicted_y
        found = np.where(np.isfinite(ahead.var), [ahead.mean, *ahead.interval()], np.nan)[..., 0]
        with np.errstate(over="ignore"):
            return np.exp(found) if original and self.logs else found

    @cached_property
    def errors(self) -> Array:
        """The standardised error at each time of y."""
        return ss.kalman_filter(self.fit, self.y.to_numpy()).standardised[:, 0]

    @cached_property
    def ignored_season(self) -> float | None:
        """The period of a clear season in the errors, if the model makes no room for it."""
        from ...diagnostics.causes import echoes, periods
        from ...diagnostics.residuals import Residuals, is_constant

        own = self.models.period if self.family in (STRUCTURAL, SEASONAL) else None
        index, dated = self.source.index, _dates.period_of(self.source.index)
        tried = periods(index) if dated else set(periods(index)) & _UNDATED
        others = sorted(s for s in tried if not own or s > own + 1 or own % s > 1)
        e = self.errors[-_RECENT:]
        rows = np.flatnonzero(np.isfinite(e))
        if not others or len(rows) < 16 or is_constant(e[rows]):
            return None
        plain, *seasons = echoes(
            Residuals(e[rows], rows, 1), tuple(others), dated if dated in others else None
        )
        return next((s.size for s in seasons if s.score > max(plain.score, 0) + _CLEAR), None)

    def lags(self, wanted: int) -> int:
        """As many lags as were asked for, or as a short series can bear."""
        return max(1, min(wanted, int(self.y.count()) // 3))

    def held_out(self, share: int) -> int:
        """The number of steps in a percentage of the series, whatever differences are taken."""
        return max(1, min(round(len(self.source.y) * share / 100), len(self.y) - 1))

    @property
    def entrants(self) -> list[str]:
        """The models and benchmarks that a comparison tries."""
        families = dict.fromkeys([*self.models.rivals, self.family])
        return [*families, *BENCHMARKS[: 1 + bool(self.models.period)]]

    def compare(self, share: int, progress: Callable[[float], None]) -> dict[str, Any]:
        """The hold-out of each entrant that can be fitted without it, and then predicts it all.

        The scores are in the original units, so they compare across logs and differences.
        """
        from ...diagnostics.prediction import hold_out, no_change

        y, steps, found = self.y.to_numpy()[:, None], self.held_out(share), {}
        whole = self._whole.to_numpy()[:, None]
        for done, name in enumerate(self.entrants):
            progress(done / len(self.entrants))
            try:
                if name in BENCHMARKS:
                    lag = 1 if name == NO_CHANGE else round(self.models.period or 1)
                    held = no_change(whole, steps, lag)
                else:
                    held = hold_out(self.shape(name), y, steps)
                    if self.differences:
                        undone = hold_out(self._summed(held.model), whole, steps)
                        held = replace(undone, model=held.model, converged=held.converged)
                if held.forecast.count < np.isfinite(whole[-steps:]).sum():
                    raise ss.InputError("Too little is left before the cut. Hold out less.")
                found[name] = held.exp() if self.logs else held
            except ss.InputError:
                if name in (self.family, NO_CHANGE):
                    raise
        return found


def time_label(time: Any) -> str:
    """An entry of a series' index, as a person would type it."""
    from ...reader.timeline import when

    return when(time)

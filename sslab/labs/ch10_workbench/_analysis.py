"""One analysis of one series: what the workbench was asked for, and what it found."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ..common.picker import Series

LEVEL, TREND, NOISY, ARIMA = FAMILIES = "local level", "local linear trend", "noisy AR", "ARIMA"
NO_CHANGE = "no change"


@dataclass(frozen=True, eq=False)
class Analysis:
    """The choices, and the results that follow from them, each worked out when first needed."""

    source: Series
    logs: bool
    differences: tuple[int, ...]
    """The lag of each difference to take."""
    family: str
    noisy_order: int
    h_column: str | None
    arima_order: tuple[int, int, int]
    arima_mean: bool

    @cached_property
    def y(self) -> Any:
        """The pandas series that is modelled. It is missing wherever h is of no use."""
        y = self._transformed(self.source.name)
        return y if self.h is None else y.where(self.h.notna())

    @cached_property
    def h(self) -> Any:
        """The regressor, transformed like y, and NaN where it is missing or zero."""
        if self.h_column is None:
            return None
        if self.h_column == self.source.name:
            raise ss.InputError("The h column is the series itself. Choose another, or none.")
        h = self._transformed(self.h_column).replace(0, np.nan)
        if h.isna().all():
            raise ss.InputError("The h column is missing or zero throughout. Choose another.")
        return h

    def _transformed(self, column: str) -> Any:
        values = self.source.table[column]
        if self.logs:
            if len(bad := values[values <= 0]):
                raise ss.InputError(
                    f"Logs need positive values, but {column} is {bad.iloc[0]:g} at "
                    f"{time_label(bad.index[0])}. Untick the logs, or choose another span."
                )
            values = np.log(values)
        for lag in self.differences:
            values = values.diff(lag).iloc[lag:]
        if self.differences and values.isna().all():
            raise ss.InputError(f"{column} has too few values to take those differences.")
        return values

    @property
    def t(self) -> Array:
        """Where to draw each value of y."""
        return self.source.t[sum(self.differences) :]

    @property
    def label(self) -> str:
        """What y is, in words."""
        return "Change in " * len(self.differences[:1]) + "log " * self.logs + self.source.name

    @cached_property
    def shapes(self) -> dict[str, Any]:
        """The four models, not yet fitted."""
        h = None if self.h is None else self.h.ffill().bfill()
        return {
            LEVEL: ss.LocalLevel(),
            TREND: ss.LocalLinearTrend(),
            NOISY: ss.NoisyAR([0.0] * self.noisy_order, h=h),
            ARIMA: ss.ARIMA.of_order(*self.arima_order, mean=self.arima_mean),
        }

    def title(self, family: str) -> str:
        """A model's name, with its order."""
        orders = {
            NOISY: f"({self.noisy_order})" + " with h" * (self.h_column is not None),
            ARIMA: str(self.arima_order) + " with mean" * self.arima_mean,
        }
        return family + orders.get(family, "")

    @cached_property
    def fit(self) -> Any:
        """The chosen model, fitted to all of y."""
        return ss.fit_mle(self.shapes[self.family], self.y)

    def smoothed(self, steps: int = 0) -> Any:
        """The smoother's results, run on for some steps. In those, h stays at its last value."""
        model = self.fit.model
        if self.h is not None:
            model = model.with_params(h=np.pad(model.h, (0, steps), "edge"))
        return ss.smooth(model, np.append(self.y, np.full(steps, np.nan)))

    def lags(self, wanted: int) -> int:
        """As many lags as were asked for, or as a short series can bear."""
        return max(1, min(wanted, int(self.y.count()) // 3))

    def held_out(self, share: int) -> int:
        """The number of steps in a percentage of the series."""
        return max(1, round(len(self.y) * share / 100))

    def compare(self, share: int, progress: Callable[[float], None]) -> dict[str, Any]:
        """The hold-out of each model that can be fitted without it, and of "no change"."""
        from ...diagnostics.prediction import hold_out, no_change

        y, steps, found = self.y.to_numpy()[:, None], self.held_out(share), {}
        for done, (family, shape) in enumerate(self.shapes.items()):
            progress(done / len(FAMILIES))
            try:
                found[family] = hold_out(shape, y, steps)
            except ss.InputError:
                if family == self.family:
                    raise
        return found | {NO_CHANGE: no_change(y, steps)}


def time_label(time: Any) -> str:
    """An entry of a series' index, as a person would write it."""
    from ...reader.timeline import when

    return when(time)

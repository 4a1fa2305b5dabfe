"""The workbench's six models, each as a name, a shape to fit and a line of Python."""

from dataclasses import dataclass
from typing import Any

import sslab as ss

FAMILIES = "local level", "local linear trend", "noisy AR", "ARIMA", "structural", "seasonal ARIMA"
LEVEL, TREND, NOISY, ARIMA, STRUCTURAL, SEASONAL = FAMILIES

# (p, d, q), (P, D, Q), and whether there is a mean or a drift.
SEASONAL_ORDERS = {
    "(0,1,1)(0,1,1), airline": ((0, 1, 1), (0, 1, 1), False),
    "(1,1,0)(0,1,1)": ((1, 1, 0), (0, 1, 1), False),
    "(1,1,1)(0,1,1)": ((1, 1, 1), (0, 1, 1), False),
    "(2,1,0)(0,1,1)": ((2, 1, 0), (0, 1, 1), False),
    "(0,1,1)(1,1,1)": ((0, 1, 1), (1, 1, 1), False),
    "(0,1,1)(1,0,1)": ((0, 1, 1), (1, 0, 1), False),
    "(1,0,1)(0,1,1), drift": ((1, 0, 1), (0, 1, 1), True),
    "(2,0,0)(0,1,1), drift": ((2, 0, 0), (0, 1, 1), True),
    "(1,0,0)(1,0,0), mean": ((1, 0, 0), (1, 0, 0), True),
}
_LONGEST_DUMMY = 13  # A longer season is cheaper, and steadier, as a few waves.
_USUAL_HARMONICS = 4
_LONGEST_SEASONAL_LAG = 53


def proposed(period: float) -> str:
    """The family to try first on a series with this season."""
    return SEASONAL if period % 1 == 0 and period <= _LONGEST_DUMMY else STRUCTURAL


@dataclass(frozen=True)
class Models:
    """The settings of all six, since the comparison fits them all."""

    noisy_order: int
    h_column: str | None
    arima_order: tuple[int, int, int]
    arima_mean: bool
    period: float | None
    seasonal_orders: str
    slope: bool
    asked_harmonics: int
    """Zero leaves the choice to `harmonics`."""
    x_columns: tuple[str, ...]

    @property
    def harmonics(self) -> int | None:
        """The number of waves in the structural season. None is the dummy seasonal."""
        if not self.period:
            return None
        if self.asked_harmonics or proposed(self.period) == SEASONAL:
            return self.asked_harmonics or None
        return min(_USUAL_HARMONICS, int(self.period // 2))

    @property
    def rivals(self) -> list[str]:
        """The families that have something to offer this series."""
        idle = {STRUCTURAL: not (self.period or self.x_columns)}
        idle[SEASONAL] = not self.period or self.period % 1 > 0
        return [family for family in FAMILIES if not idle.get(family)]

    def code(self, family: str) -> str:
        """Python for the model, not yet fitted. It may use the names ``h`` and ``x``."""
        if family == NOISY:
            return f"ss.NoisyAR(ar={[0.0] * self.noisy_order}{', h=h' * bool(self.h_column)})"
        if family == ARIMA:
            return "ss.ARIMA.of_order({}, {}, {}, mean={})".format(
                *self.arima_order, self.arima_mean
            )
        if family == STRUCTURAL:
            parts = {"var_slope": float(self.slope), "period": self.period}
            parts |= {"harmonics": self.harmonics}
            given = [f"{name}={value}" for name, value in parts.items() if value]
            return f"ss.Structural({', '.join(given + ['x=x'] * bool(self.x_columns))})"
        if family == SEASONAL:
            (p, d, q), seasonal, mean = SEASONAL_ORDERS[self.seasonal_orders]
            return (
                f"ss.ARIMA.of_order({p}, {d}, {q}, mean={mean}, seasonal={(*seasonal, self._lag)})"
            )
        return {LEVEL: "ss.LocalLevel()", TREND: "ss.LocalLinearTrend()"}[family]

    def shape(self, family: str, h: Any, x: Any) -> Any:
        """The model that a script would make. Its code holds no text from a user's file."""
        return eval(self.code(family), {"ss": ss, "h": h, "x": x})

    def title(self, family: str) -> str:
        """A model's name, with its order."""
        if family == NOISY:
            return f"{NOISY}({self.noisy_order})" + " with h" * bool(self.h_column)
        if family == ARIMA:
            return f"{ARIMA}{self.arima_order}" + " with mean" * self.arima_mean
        if family == STRUCTURAL:
            season = f"period {self.period:g}" if self.period else "no season"
            waves = f", {self.harmonics} harmonic{'s' * (self.harmonics != 1)}"
            parts = season + waves * bool(self.harmonics) + ", regressors" * bool(self.x_columns)
            return f"{STRUCTURAL} model ({parts})"
        if family == SEASONAL:
            orders, _, note = self.seasonal_orders.partition(", ")
            mean = f" with {note}" * SEASONAL_ORDERS[self.seasonal_orders][2]
            return f"{SEASONAL}{orders}{f' of period {self.period:g}' if self.period else ''}{mean}"
        return family

    @property
    def _lag(self) -> int:
        if not self.period:
            raise ss.InputError("A seasonal ARIMA needs a period, and has none. Choose a Period.")
        if self.period % 1 or self.period > _LONGEST_SEASONAL_LAG:
            raise ss.InputError(
                f"The period is {self.period:g}, but a seasonal ARIMA needs a whole one, up to "
                f"{_LONGEST_SEASONAL_LAG}. Choose the structural model, or another Period."
            )
        return int(self.period)

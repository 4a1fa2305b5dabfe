"""Controls that slide. Their stops are for the hand: a number that is typed is used as it is."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeVar, cast, overload

from .. import _checks
from .controls import Control, When, read_number

N = TypeVar("N", bound=float)


class Range(NamedTuple):
    """In place of a slider's value: new ends, and a value. With none it stays as near as it can."""

    low: float
    high: float
    value: float | None = None

    def nearest(self, current: float) -> float:
        """The value to show."""
        return min(max(current if self.value is None else self.value, self.low), self.high)


class _Sliding(Control[N]):
    kind = "slider"
    slides = True
    whole = False

    def __init__(self, label: str, low: float, high: float, value: N, when: When) -> None:
        super().__init__(label, value, when)
        self.low, self.high = low, high
        self._ends = low, high
        self._keep(value)

    def reset(self) -> None:
        self.put(Range(self.low, self.high, self.default))

    def extremes(self) -> Sequence[Any]:
        return self._ends

    def _keep(self, value: Any) -> None:
        self._value = cast(N, round(value) if self.whole else float(value))

    def _read(self, written: Any) -> Any:
        return read_number(self.name, written)

    def _shape(self) -> dict[str, Any]:
        return {"low": float(self._ends[0]), "high": float(self._ends[1]), "whole": self.whole}


class _Linear(_Sliding[N]):
    def __init__(
        self, label: str, low: N, high: N, value: N, step: N, *, when: When = None
    ) -> None:
        super().__init__(label, low, high, value, when)
        self.step = step

    def put(self, value: Any) -> None:
        if isinstance(value, Range):
            self._ends = value.low, value.high
            value = value.nearest(self._value)
        self._keep(_checks.number(self.name, value, at_least=self._ends[0], at_most=self._ends[1]))

    def _nearest(self, value: Any) -> Any:
        low, high = self._ends
        if math.isnan(value):
            return self._value
        steps = round((min(max(value, low), high) - low) / self.step)
        return min(round(low + steps * self.step, 12), high)

    def _shape(self) -> dict[str, Any]:
        return super()._shape() | {"step": self.step}


class Slider(_Linear[float]):
    """A real number, from ``low`` to ``high`` in steps."""

    def _keep(self, value: Any) -> None:
        self._value = float(f"{value:.14g}") + 0.0  # Less the round-off of whatever computed it.


class IntSlider(_Linear[int]):
    """A whole number."""

    whole = True

    def __init__(
        self, label: str, low: int, high: int, value: int, step: int = 1, *, when: When = None
    ) -> None:
        super().__init__(label, low, high, value, step, when=when)

    def put(self, value: Any) -> None:
        if not isinstance(value, Range):
            _checks.count(self.name, value, at_least=int(self._ends[0]), at_most=2**53)
        super().put(value)


class Stepper(IntSlider):
    """A whole number with buttons to step and to play, a step every ``interval`` seconds."""

    kind = "stepper"

    def __init__(
        self, label: str, low: int, high: int, value: int, step: int = 1,
        *, interval: float = 0.4, when: When = None,
    ) -> None:  # fmt: skip
        super().__init__(label, low, high, value, step, when=when)
        self.interval = interval

    def _declared(self) -> dict[str, Any]:
        return super()._declared() | {"interval": self.interval}


# Round numbers that are close to evenly spaced on a log scale: 20, 10, 3 and 1 to a decade.
_LADDERS = {
    20: (1, 1.1, 1.25, 1.4, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3.2, 3.6, 4, 4.5, 5, 5.6, 6.3, 7, 8, 9),
    10: (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8),
    3: (1, 2, 5),
    1: (1,),
}


class LogSlider(_Sliding[N]):
    """A positive number on a log scale, with ``per_decade`` stops to each factor of ten.

    With ``zero``, the lowest stop is exactly 0. With ``whole``, the values are of type int.
    Code may set a value between the stops or beyond the ends, so presets are exact.
    """

    @overload
    def __init__(
        self: "LogSlider[int]", label: str, low: int, high: int, value: int, *,
        whole: Literal[True], per_decade: int = 20, when: When = None,
    ) -> None: ...  # fmt: skip
    @overload
    def __init__(
        self: "LogSlider[float]", label: str, low: float, high: float, value: float, *,
        zero: bool = False, per_decade: int = 20, when: When = None,
    ) -> None: ...  # fmt: skip
    def __init__(
        self, label: str, low: float, high: float, value: Any, *,
        zero: bool = False, whole: bool = False, per_decade: int = 20, when: When = None,
    ) -> None:  # fmt: skip
        self.zero, self.whole = zero, whole
        self._ladder = _LADDERS[_checks.choice("per_decade", per_decade, _LADDERS)]
        super().__init__(label, low, high, value, when)

    def put(self, value: Any) -> None:
        if isinstance(value, Range):
            self._ends = value.low, value.high
            value = value.nearest(self._value) if value.value is None else value.value
        self._keep((_checks.variance if self.zero else _checks.positive)(self.name, value))

    def extremes(self) -> Sequence[Any]:
        return [*[0.0] * self.zero, *self._ends]

    def _nearest(self, value: Any) -> Any:
        low, high = self._ends
        if math.isnan(value):
            return self._value
        return 0 if self.zero and value < low / 2 else min(max(float(f"{value:.3g}"), low), high)

    def _allows(self, value: Any) -> None:
        if value != self._value:
            low, high = self._ends
            _checks.number(self.name, value, at_least=0 if self.zero else low, at_most=high)
            if self.whole:
                _checks.count(self.name, value, at_most=2**53)

    def _shape(self) -> dict[str, Any]:
        stops = _stops(*self._ends, self._ladder, self.zero, self.whole)
        return super()._shape() | {"low": stops[0], "stops": stops}


@lru_cache(maxsize=256)
def _stops(
    low: float, high: float, rungs: tuple[float, ...], zero: bool, whole: bool
) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ladder = (float(f"{rung}e{power}") for power in powers for rung in rungs)
    stops = [*[0.0] * zero, low, *(v for v in ladder if low < v < high), high]
    return sorted({round(v) if whole else float(v) for v in stops})

"""Explanatory series, and how their rows are matched with those of y."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .. import _checks, _dates
from .._checks import Array
from .._errors import InputError
from .._results import freeze


@dataclass(frozen=True, eq=False, repr=False)
class Regressors:
    """The columns of x, with their names and times. ``np.asarray`` gives the values, (n, k)."""

    values: Array
    names: tuple[str, ...]
    index: _dates.Times

    @classmethod
    def of(cls, x: Any) -> Self:
        """From a Series, a DataFrame, a dict of columns or an array."""
        if isinstance(x, cls):
            return x
        if isinstance(x, dict):
            import pandas as pd

            try:
                x = pd.DataFrame(x)
            except ValueError as error:
                raise InputError(f"The columns of x do not make a table: {error}") from None
        values = _checks.floats("x", x)
        if values.ndim not in (1, 2) or not values.size:
            raise InputError(
                f"x has shape {values.shape}, but needs one row for each time and one column for "
                "each regressor."
            )
        values = values.reshape(len(values), -1)
        given = x.columns if hasattr(x, "columns") else [getattr(x, "name", None)] * len(values.T)
        names = tuple(f"x{j}" if name is None else str(name) for j, name in enumerate(given, 1))
        index = _dates.index_of(x, len(values))
        if not np.isfinite(values).all():
            t, j = np.argwhere(~np.isfinite(values))[0]
            raise InputError(
                f"x has a gap: {names[j]!r} is {values[t, j]} at {_dates.label(index, t)}. A "
                "regressor must be known at every time. Fill it in, or leave those times out."
            )
        return cls(freeze(values), names, index)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<{len(self)} rows of {', '.join(self.names)}>"

    def over(self, index: _dates.Times, steps: int = 0) -> Self:
        """The rows for these times and ``steps`` more: by index if they can be, or in order."""
        n, keys = len(index), _keys(self.index, index)
        if keys is None:
            if len(self) < n:
                raise InputError(f"x is too short: it has {len(self)} rows, but y has {n}.")
            rows, ahead = np.arange(n), np.arange(n, len(self))[:steps]
        else:
            rows, order = self._find(index, *keys, "y has"), np.argsort(keys[0])
            ahead = order[keys[0][order] > keys[1].max()][:steps]
        if len(ahead) < steps:
            raise InputError(
                f"x is too short for the forecast: it has {len(ahead)} rows after the end of y, "
                f"and {steps} are needed. Give the model an x that runs on through the forecast."
            )
        found = _dates.spacing(index) if steps and keys else None
        if found and found.unit != "trading day":  # There, x knows the holidays to come.
            future = _dates.following(index, steps)
            if keys := _keys(self.index, future, found):
                ahead = self._find(future, *keys, "the forecast needs")
        rows = np.append(rows, ahead)
        times = range(len(rows)) if isinstance(self.index, range) else self.index[rows]
        return type(self)(freeze(self.values[rows]), self.names, times)

    def _find(self, index: _dates.Times, ours: Any, theirs: Any, who: str) -> Any:
        """The row of each time, given the keys of x and of those times."""
        if len(np.unique(ours)) < len(ours):
            raise InputError("The dates of x repeat. Keep one row for each date.")
        order = np.argsort(ours)
        rows = order[np.searchsorted(ours, theirs, sorter=order).clip(max=len(ours) - 1)]
        if (absent := ours[rows] != theirs).any():
            first, last = _dates.labels(self.index, order[[0, -1]])
            raise InputError(
                f"x has no row for {_dates.label(index, int(absent.argmax()))}, which {who}: x "
                f"runs from {first} to {last}. Rows are matched by their index. To match them in "
                "order, pass x.to_numpy()."
            )
        return rows


def _keys(
    ours: _dates.Times, theirs: _dates.Times, known: _dates.Spacing | None = None
) -> tuple[Any, Any] | None:
    """Two indexes as numbers that are equal at equal times, or None if they cannot be compared.

    A month, quarter or year matches whichever of its days stands for it. ``known`` is the spacing
    of the second index, if that is too short to show it.
    """
    spacings = _dates.spacing(ours), known or _dates.spacing(theirs)
    if spacings[0] is None or spacings[1] is None or isinstance(theirs, range):
        return None
    units, dates = {spacings[0].unit, spacings[1].unit}, [*map(_dates.as_dates, (ours, theirs))]
    if "number" in units and not units <= {"number", "year"}:
        return None
    same = spacings[0].step == spacings[1].step or "year" in units
    keys = []
    for index, when, found in zip((ours, theirs), dates, spacings, strict=True):
        assert found is not None
        if when is None:
            keys.append(np.asarray(index, dtype=float).round(2 if "year" in units else 9))
        elif found.unit == "month" and units <= {"month", "year"} and same:
            months = (when.month.to_numpy() - 1) // found.step * found.step
            keys.append((when.year.to_numpy() + months / 12).round(2))
        else:
            when = when.tz_localize(None) if when.is_normalized else when
            keys.append(when.to_numpy("datetime64[us]").view("i8"))
    return keys[0], keys[1]

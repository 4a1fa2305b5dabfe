"""The series to show first: one that was measured, and not the calendar or a remark on it."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._checks import Array
from .axis import names_counter, names_time, names_unit
from .dates import fold
from .folded import year_in_columns
from .stacked import names_flag

_TALLY_NAME = re.compile(r"weights?|n|[#n]days|.*(week|season|holiday|code|_id).*")


def main_series(table: pd.DataFrame, headings: Sequence[str]) -> str:
    """The first such column. `headings` has the name over each in the file, which may be empty."""
    months = year_in_columns(table)[1]
    for name, heading in zip(table.columns, headings, strict=True):
        if name not in months and not _is_aside(heading, table[name].dropna()):
            return str(name)
    return str(table.columns[0])


def _is_aside(name: str, series: pd.Series) -> bool:
    values, kinds = series.to_numpy(), series.nunique()
    tally = _TALLY_NAME.fullmatch(fold(name)) and kinds <= 31 and not (values % 1).any()
    constant = kinds == 1 and len(values) > 5
    return bool(names_flag(name) or tally or constant or _echoes_time(name, values, series.index))


def _echoes_time(name: str, values: Array, times: pd.Index) -> bool:
    """Whether a column of numbers only tells each row's time again, or a part of it, or counts."""
    if len(values) < 3:
        return False
    if names_unit(name) and not (values % 1 > 0).any():
        return True
    if names_time(name) or (name and names_counter(name)):
        steps = np.diff(values)
        if steps[0] and (np.abs(steps / steps[0] - 1) < 0.15).mean() > 0.6:
            return True
    if not name and values.max() in (4, 7, 12, 24) and (np.diff(values) % values.max() == 1).all():
        return len(values) > values.max()
    if isinstance(times, pd.DatetimeIndex | pd.PeriodIndex):
        fields = [times.year, times.quarter, times.month, times.day, times.day_of_year, times.hour]
    else:
        fields = [times] if times.name == "year" else []
    return any(np.array_equal(np.floor(values), field) for field in fields[:1]) or (
        len(values) > 12 and any(np.array_equal(values, field) for field in fields)
    )

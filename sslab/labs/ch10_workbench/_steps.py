"""The time step of the workbench's series: as read, working days, weeks or months."""

from ... import _dates
from ..._errors import InputError
from ...plots.series import times
from ..common.picker import Series

AS_READ, WEEKDAYS = "as read", "Monday to Friday"
GATHERINGS = {
    "weekly averages": ("W", "mean"),
    "weekly sums": ("W", "sum"),
    "monthly averages": ("M", "mean"),
    "monthly sums": ("M", "sum"),
}
STEPS = AS_READ, WEEKDAYS, *GATHERINGS
_PERIODS = {"W": 52.18, "M": 12}
_DAY = 86_400e6  # in microseconds


def is_daily(series: Series) -> bool:
    """Whether a series has dates a day apart, or closer."""
    found = _dates.spacing(series.index) if series.index.dtype.kind == "M" else None
    return found is not None and found.unit != "month" and found.step <= _DAY


def period_of(series: Series, step: str) -> float | None:
    """The period that the dates imply at this step."""
    if step in GATHERINGS:
        return _PERIODS[GATHERINGS[step][0]]
    return _dates.period_of(at_step(series, step).index)


def at_step(series: Series, step: str) -> Series:
    """The series and its fellow columns at this step, with the code that gets them there."""
    if step == AS_READ:
        return series
    after = None
    if step == WEEKDAYS:
        table, after = (rows[rows.index.day_of_week < 5] for rows in (series.table, series.after))
        code = "table[table.index.day_of_week < 5]"
    else:
        from ._recipes import gathered

        unit, how = GATHERINGS[step]
        table = gathered(series.table, series.name, unit, how)
        code = f"gathered(table, {series.name!r}, {unit!r}, {how!r})"
    values = table[series.name]
    if values.count() < 2:
        raise InputError(
            f"The time step “{step}” leaves fewer than two values: the series is too short, or "
            "has too many gaps. Choose another."
        )
    code = f"{series.code}\ntable = {code}\nseries = table[{series.name!r}]"
    return Series(series.name, times(values), values.to_numpy(), table, code, after)

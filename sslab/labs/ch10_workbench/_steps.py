"""The time step of the workbench's series: as it was read, or gathered to weeks or months."""

from ... import _dates
from ..._errors import InputError
from ...plots.series import times
from ..common.picker import Series

AS_READ = "as read"
GATHERINGS = {
    "weekly averages": ("W", "mean"),
    "weekly sums": ("W", "sum"),
    "monthly averages": ("M", "mean"),
    "monthly sums": ("M", "sum"),
}
_PERIODS = {"W": 52.18, "M": 12}
_DAY = 86_400e6  # in microseconds


def is_daily(series: Series) -> bool:
    """Whether a series has dates a day apart, or closer."""
    found = _dates.spacing(series.index) if series.index.dtype.kind == "M" else None
    return found is not None and found.unit != "month" and found.step <= _DAY


def period_of(series: Series, step: str) -> float | None:
    """The period that the dates imply at this step."""
    return _dates.period_of(series.index) if step == AS_READ else _PERIODS[GATHERINGS[step][0]]


def at_step(series: Series, step: str) -> Series:
    """The series and its fellow columns at this step, with the code that gets them there."""
    if step == AS_READ:
        return series
    from ._recipes import gathered

    unit, how = GATHERINGS[step]
    table = gathered(series.table, series.name, unit, how)
    values = table[series.name]
    if values.count() < 2:
        need = "Each needs every one of its values" if how == "sum" else "The series is too short"
        raise InputError(f"There are too few complete {step}. {need}. Choose another time step.")
    code = (
        f"{series.code}\ntable = gathered(table, {series.name!r}, {unit!r}, {how!r})\n"
        f"series = table[{series.name!r}]"
    )
    return Series(series.name, times(values), values.to_numpy(), table, code)

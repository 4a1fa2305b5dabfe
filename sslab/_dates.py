"""The times of a series: how they are spaced, what comes next, and what to call them.

An index may hold dates, periods, years or anything else. A series without one has positions, here
a ``range``. pandas is imported only once an index of its own has been passed in.
"""

import inspect
import re
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Times: TypeAlias = "pd.Index | range"

_DAY = 86_400_000_000  # in microseconds
_LONGEST_HOLIDAY = 10  # trading days
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


class Spacing(NamedTuple):
    """Times as numbers on a scale where they should be ``step`` apart."""

    unit: str  # "month", "trading day", "microsecond", "year" or "number"
    ticks: NDArray[Any]
    step: float
    week: tuple[bool, ...] = ()  # For trading days: which days of the week, from Monday.


def index_of(y: object, n: int) -> Times:
    """y's own index, or the positions 0 … n − 1."""
    return y.index if hasattr(y, "iloc") and hasattr(y, "index") else range(n)


def as_dates(index: Times) -> "pd.DatetimeIndex | None":
    """The index as dates, if it holds dates, periods, or text such as 2020-03 or 2020Q1."""
    if isinstance(index, range) or index.dtype.kind in "iufbm" or not len(index):
        return None
    import pandas as pd

    try:
        if isinstance(index[0], str) and re.fullmatch(r"\d{4}-?Q\d", index[0]):
            index = pd.PeriodIndex(index, freq="Q")
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        elif hasattr(index[0], "weekday"):
            index = pd.DatetimeIndex(index)
        elif isinstance(index[0], str) and re.match(r"\d{4}-\d\d", index[0]):
            index = pd.to_datetime(index, format="ISO8601")
    except (TypeError, ValueError):
        return None
    return index if isinstance(index, pd.DatetimeIndex) and not index.hasnans else None


def spacing(index: Times) -> Spacing | None:
    """The scale on which most of the times are evenly spaced, or None if they are not times."""
    if isinstance(index, range) or len(index) < 2:
        return None
    if index.dtype.kind in "iuf":
        ticks = index.to_numpy(dtype=float, na_value=np.nan)
        unit = "year" if ticks.min() >= 1500 and ticks.max() <= 2200 else "number"
        return Spacing(unit, ticks, _usual_gap(ticks)) if np.isfinite(ticks).all() else None
    if (dates := as_dates(index)) is None:
        return None
    clock = (dates.tz_localize(None) if dates.tz else dates).to_numpy("datetime64[us]")
    step = _usual_gap(clock.view("i8"))
    if step < 0.9 * _DAY:  # Hours stay evenly spaced when the clocks change, and days do not.
        return Spacing("microsecond", dates.to_numpy("datetime64[us]").view("i8"), step)
    days, months = clock.astype("datetime64[D]"), clock.astype("datetime64[M]")
    if step > 27.5 * _DAY and np.ptp((days - months).view("i8")) < 8:
        return Spacing("month", months.view("i8"), _usual_gap(months.view("i8")))
    counts = np.bincount((days.view("i8") + 3) % 7, minlength=7)
    week = tuple((counts > counts.max() / 10).tolist())
    if step < 1.5 * _DAY and sum(week) in (5, 6) and np.ptp(days.view("i8")) >= 7:
        return Spacing("trading day", np.busday_count(days.min(), days, week), 1, week)
    return Spacing("microsecond", clock.view("i8"), step)


def _usual_gap(ticks: NDArray[Any]) -> float:
    """The lower median of the gaps between distinct times."""
    gaps = np.diff(np.sort(ticks))
    gaps = np.sort(gaps[gaps > 0])
    return float(gaps[(len(gaps) - 1) // 2]) if len(gaps) else 1.0


def period_of(index: Times) -> float | None:
    """The seasonal period that the times imply, as an int if it is whole.

    It is 12 for months, 4 for quarters, 52.18 for weeks, 7 for days, 5 for trading days and 24 for
    hours. Years and positions imply none.
    """
    if (found := spacing(index)) is None or found.unit == "number":
        return None
    if found.unit == "microsecond":
        days = found.step / _DAY
        period = (1 if days < 0.9 else 7 if days < 1.5 else 365.25) / days
    else:
        period = {"month": 12, "year": 1, "trading day": sum(found.week)}[found.unit] / found.step
        period = round(period) if abs(period / max(round(period), 1) - 1) < 0.05 else 0
    period = round(period, 2)
    return None if not 2 <= period <= 366 else int(period) if period % 1 == 0 else period


def following(index: Times, steps: int) -> Times:
    """The next times after the index, or the next positions if it has no order to carry on.

    Trading days go on through the same days of the week. Future holidays are left out only if the
    index has a ``freq`` that knows them.
    """
    positions = range(len(index), len(index) + steps)
    if isinstance(index, range):
        return positions
    import pandas as pd

    found, freq, ahead = spacing(index), getattr(index, "freq", None), np.arange(1, steps + 1)
    if found is not None and found.ticks[-1] <= found.ticks[0]:
        return positions
    try:
        if freq is not None and not isinstance(index, pd.PeriodIndex):
            make = pd.timedelta_range if index.dtype.kind == "m" else pd.date_range
            return make(index[-1], periods=steps + 1, freq=freq, name=index.name)[1:]
        if found is None:
            return positions
        if (dates := as_dates(index)) is None:
            even = np.ptp(np.diff(found.ticks)) < 0.2 * found.step  # Fractions of a year, rounded.
            step = np.ptp(found.ticks) / (len(index) - 1) if even else found.step
            return pd.Index(found.ticks[-1] + step * ahead, name=index.name).astype(index.dtype)
        future = _following_dates(dates, found, ahead).rename(index.name)
        return future.to_period(freq) if isinstance(index, pd.PeriodIndex) else future
    except (OverflowError, ValueError):  # Beyond the last date that pandas can hold.
        return positions


def _following_dates(
    dates: "pd.DatetimeIndex", found: Spacing, ahead: NDArray[Any]
) -> "pd.DatetimeIndex":
    import pandas as pd

    last, moves = dates.tz_localize(None)[-1], ahead * int(found.step)
    if found.unit == "microsecond":
        if found.step < 0.9 * _DAY:
            return dates[-1] + pd.to_timedelta(moves, unit="us")
        future = last + pd.to_timedelta(moves, unit="us")
    else:
        if found.unit == "trading day":
            days = np.busday_offset(last.date(), moves, "backward", found.week)
        else:
            months = (found.ticks[-1] + moves).astype("datetime64[M]")
            first, end = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]") - 1
            day = dates.day.to_numpy()
            days = end if dates.is_month_end.all() else np.minimum(first + day.max() - 1, end)
            if np.ptp(day) and not dates.is_month_end.all() and dates.day_of_week.max() < 5:
                late = day.min() > 20  # The last working day of each month, or else the first.
                days = end if late else first + day.min() - 1
                days = np.busday_offset(days, 0, "backward" if late else "forward")
        future = pd.DatetimeIndex(days) + (last - last.normalize())
    summer = np.ones(len(future), bool)
    return future.as_unit(dates.unit).tz_localize(dates.tz, summer, "shift_forward")


def labels(index: Times, positions: Iterable[int] | None = None) -> list[str]:
    """What to call the times at these positions: "1961", "2020 Q1", "Mar 2020", "3 Mar 2020"."""
    positions = range(len(index)) if positions is None else positions
    freq = getattr(index, "freqstr", None) or " "
    if freq[0] in "YQ" and hasattr(index, "qyear"):  # Periods, whose years may be fiscal.
        return [str(index[t]).replace("Q", " Q") for t in positions]
    dates = as_dates(index)
    found = spacing(index if dates is None else dates)
    if dates is None:
        if found and found.unit == "year" and (period := period_of(index)) in (4, 12):
            counts = (divmod(round(found.ticks[t] * period), int(period)) for t in positions)
            return [_month(year, k * 12 // int(period), 12 / period) for year, k in counts]
        return [f"{x:.10g}" if isinstance(x := index[t], float) else str(x) for t in positions]
    months = found.step if found and found.unit == "month" else 0
    if months := months or (0 if found else {"Y": 12, "Q": 3, "M": 1}.get(freq[0], 0)):
        return [_month(dates[t].year, dates[t].month - 1, months) for t in positions]
    step = found.step if found and found.unit == "microsecond" else _DAY
    clock = "" if step >= 0.9 * _DAY else " %H:%M" if step >= 6e7 else " %H:%M:%S"
    times = (dates[t] for t in positions)
    return [f"{x.day} {_month(x.year, x.month - 1, 1)}{x.strftime(clock)}" for x in times]


def label(index: Times, position: int) -> str:
    """What to call one time in a sentence. Without dates or years it is "position 28"."""
    found = spacing(index)
    plain = isinstance(index, range) or (found is not None and found.unit == "number")
    if plain and index[position] == position % len(index):
        return f"position {index[position]}"
    return "index " * plain + labels(index, [position])[0]


def _month(year: int, month: int, step: float) -> str:
    if step % 12 == 0:
        return str(year)
    return f"{year} Q{month // 3 + 1}" if step == 3 else f"{_MONTHS[month]} {year}"


def problem(index: Times) -> str | None:
    """Why the times are not evenly spaced and oldest first, with the cure. None if they are."""
    if isinstance(index, range):
        return None
    if index.dtype.kind == "M" and index.hasnans:
        return "Some dates of y are missing (NaT). Correct them, or use y[y.index.notna()]."
    if (found := spacing(index)) is None or found.unit == "number":
        return None
    gaps, trading = np.diff(found.ticks) / found.step, found.unit == "trading day"
    if gaps.min() > 0.5 and gaps.max() < 1.5:
        return None

    def at(wrong: NDArray[np.bool_]) -> str:
        first = int(wrong.argmax())
        more = f", and in {wrong.sum() - 1:,} more place{'s' * int(wrong.sum() > 2)}"
        pair = "{1} follows {0}".format(*labels(index, [first, first + 1]))
        return f"({pair}{more * int(wrong.sum() > 1)})"

    if (gaps < 0).any() and not (index.has_duplicates and (gaps < 0).mean() < 0.5):
        how = "run backwards" if (gaps <= 0).all() else "are out of order"
        return (
            f"The dates of y {how} {at(gaps < 0)}, but the rows are taken as oldest first. "
            "Use y.sort_index()."
        )
    if index.has_duplicates or (not trading and (gaps == 0).any()):
        return (
            f"The dates of y repeat {at(gaps <= 0)}, but each row is taken as a new time. Keep one "
            "series, or one value for each date, as y.groupby(level=0).mean() does."
        )
    wrong = gaps > _LONGEST_HOLIDAY + 1 if trading else (gaps >= 1.5) | (gaps <= 0.5)
    if not wrong.any() or (index.dtype.kind == "M" and index.freq is not None):
        return None
    how = "skip some times" if trading or gaps.min() > 0.5 else "are unevenly spaced"
    return (
        f"The dates of y {how} {at(wrong)}, but the rows are taken as evenly spaced. Give every "
        f"time one row, with NaN where there is no value{_cure(index, found)}."
    )


def _cure(index: "pd.Index", found: Spacing) -> str:
    """The line of pandas that fills the gaps."""
    step = round(found.step)
    if index.dtype.kind in "iu":
        return f": y.reindex(range({index[0]}, {index[-1] + 1}, {step}))"
    if index.dtype.name.startswith("period"):
        return ": y.reindex(pd.period_range(y.index[0], y.index[-1]))"
    if index.dtype.kind != "M":
        return ""
    if found.unit == "month":
        rule = f"{step if step > 1 else ''}M{'E' if index.is_month_end.all() else 'S'}"
    elif found.unit == "trading day":
        rule = "B" if found.week == (True,) * 5 + (False,) * 2 else "D"
    else:
        units = {"D": _DAY, "h": _DAY // 24, "min": 60_000_000, "s": 1_000_000, "us": 1}
        unit = next(name for name, size in units.items() if step % size == 0)
        rule = f"{step // units[unit]}{unit}"
    return f": y.resample({rule!r}).mean()"


def warn_if_uneven(index: Times) -> None:
    """Warn of a `problem`, at the line outside this package that brought it in."""
    if message := problem(index):
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, stacklevel=level)

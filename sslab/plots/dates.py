"""Ticks for dates. A date is at year + (month − 1 + the share of its month gone) / 12."""

import calendar
import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice

import numpy as np

from .._checks import Array

GRAINS = ("year", "quarter", "month", "day", "minute", "second")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAY = 86400
_YEAR = 365.25 * _DAY
_CLOCK = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200)  # steps, in seconds
_DAYS = {1: range(1, 32), 2: range(1, 30, 2), 7: (1, 8, 15, 22), 15: (1, 15)}


def grain(t: Array) -> str:
    """The coarsest unit in which these times can be named."""
    t = t[np.isfinite(t)][:400]
    for name, parts in ("year", 1), ("quarter", 4), ("month", 12):
        if (abs(t * parts - np.round(t * parts)) < 1e-9).all():
            return name
    steps = np.diff(np.unique(t))
    step = steps.min() * _YEAR if len(steps) else _DAY
    return "day" if step > 0.85 * _DAY else "minute" if step > 50 else "second"


@lru_cache(maxsize=256)
def ticks(low: float, high: float, most: int, unit: str) -> tuple[tuple[float, str], ...] | None:
    """Round dates between two times, or None where whole years will do."""
    if unit == "year" or not 2 < low < high < 9998:
        return None
    start, step = _moment(low), (high - low) * _YEAR / most
    if step <= _CLOCK[-1] and unit in ("minute", "second"):
        step = next(size for size in _CLOCK if size >= step)
        midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
        first = int((start - midnight).total_seconds() // step)
        moments = [midnight + timedelta(seconds=step * (first + i)) for i in range(2 * most + 2)]
        form = "%H:%M" if step >= 60 else "%H:%M:%S"
        labels = [f"{m:{form}}" if m.hour or m.minute or m.second else _day(m) for m in moments]
        above = [
            f"{m.year}" if ":" not in s else _day(m) for m, s in zip(moments, labels, strict=True)
        ]
    elif step <= 15 * _DAY and unit not in ("quarter", "month"):
        days = next(days for size, days in _DAYS.items() if size * _DAY >= step)
        every = (start.date() + timedelta(i) for i in range(int((high - low) * 366) + 4))
        moments = [datetime(d.year, d.month, d.day) for d in every if d.day in days]
        labels, above = [_day(m) for m in moments], [f"{m.year}" for m in moments]
    elif (months := 12 * (high - low) / most) <= 6:
        sizes = (3, 6) if unit == "quarter" else (1, 2, 3, 6)
        moments = list(
            islice(_months(start.year, next(n for n in sizes if n >= months)), 12 + 2 * most)
        )
        above = [""] * len(moments)
        labels = [
            f"{m.year} Q{m.month // 3 + 1}"
            if unit == "quarter"
            else f"{_MONTHS[m.month - 1]} {m.year}"
            for m in moments
        ]
    else:
        return None
    found, said = [], ""
    for at, label, larger in zip(map(_position, moments), labels, above, strict=True):
        if low <= at <= high:  # The year, or the day, stands under the first tick that it holds.
            found.append((at, f"{label}\n{larger}" if larger != said else label))
            said = (
                larger
                if ":" in label or unit not in ("minute", "second") or step > _CLOCK[-1]
                else label
            )
    return tuple(found)


def _months(year: int, step: int) -> Iterator[datetime]:
    return (datetime(i // 12, i % 12 + 1, 1) for i in range(12 * year, 12 * 9999, step))


def _day(moment: datetime) -> str:
    return f"{moment.day} {_MONTHS[moment.month - 1]}"


def _position(moment: datetime) -> float:
    gone = (moment - datetime(moment.year, moment.month, 1)).total_seconds() / _DAY
    length = calendar.monthrange(moment.year, moment.month)[1]
    return moment.year + (moment.month - 1 + gone / length) / 12


def _moment(t: float) -> datetime:
    year, month = divmod(math.floor(12 * t), 12)
    length = calendar.monthrange(year, month + 1)[1]
    return datetime(year, month + 1, 1) + timedelta(12 * t % 1 * length)

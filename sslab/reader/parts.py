"""Time spread over several columns, such as year, month, day and hour."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from .axis import UNIT_NAMES
from .dates import fold, part_of_year, stamp
from .names import fill_down
from .numerals import Cell, is_text, text_of

Columns = Sequence[Sequence[Cell]]

_RANGES = {
    "part": (1, 12), "week": (1, 53), "yearday": (1, 366), "day": (1, 31), "hour": (0, 24),
    "minute": (0, 59), "second": (0, 59),
}  # fmt: skip
# What may complete a time that is known as far as each unit.
_FINER = {
    "year": ("part", "yearday", "week"), "part": ("day",), "yearday": ("hour",), "day": ("hour",),
    "hour": ("minute",), "minute": ("second",),
}  # fmt: skip
_CLOCK = re.compile(r"\d\d?(:\d\d(:\d\d)?( ?[ap]m)?|\.\d\d\.\d\d|h\d\d|\d\d utc)", re.IGNORECASE)
_CLOCK_NAME = rf"({UNIT_NAMES['hour']}|time|hhmm|hr.?mn)( \(?(utc|gmt|lst|local)\)?)?"
_HUNDREDS = re.compile(r"(([01]?\d|2[0-4])?[0-5])?\d")  # 0, 30, 100, 130 and so on to 2400
# Climate indices name a running season by its months' initials. It is dated by the middle one.
_SEASONS = {"DJFMAMJJASONDJ"[m : m + 3]: f"M{m + 1}" for m in range(12)}


def time_parts(names: Sequence[str], columns: Columns, j: int) -> list[int]:
    """Column j and the columns that complete it, each finer than the last."""
    kinds = {one.kind if (one := stamp(cell)) else "" for cell in set(columns[j][:500]) - {""}}
    if kinds == {"year"} and j in (1, 2) and not any(names) and _ends_a_date(columns, j):
        return [*range(j + 1)]
    parts, unit = [j], "year" if kinds == {"year"} else "day" if kinds & {"day", "either"} else ""
    while found := _next_part(names, columns, parts, unit):
        parts.append(found[0])
        unit = found[1]
    return parts


def _ends_a_date(columns: Columns, j: int) -> bool:
    """Whether the numbers before a year are its day and month. Stacked series' codes are not."""
    years = [text_of(cell) for cell in columns[j]]
    return (
        sorted(years) in (years, years[::-1])
        and _repeats(columns, [j])
        and all(_fits("day" if j == 2 else "part", _texts(cells)) for cells in columns[:j])
        and _distinct(columns, range(j + 1)) == len(years)
    )


def _next_part(
    names: Sequence[str], columns: Columns, parts: list[int], known: str
) -> tuple[int, str] | None:
    alone = _distinct(columns, parts) == len(columns[0]) and "" not in columns[parts[0]]
    for unit in _FINER.get(known, ()):
        for k, name in enumerate(map(fold, names)):
            named = re.fullmatch(_CLOCK_NAME if unit == "hour" else UNIT_NAMES[unit], name)
            if k in parts or not (named or abs(k - parts[0]) <= 3 or k == parts[-1] + 1):
                continue
            cells = _texts(columns[k])
            if alone and not (named and unit in ("part", "day") and len(cells) > 1):
                continue
            if _in_words(unit, cells):
                return k, unit
            if name == "time" and _is_stacked(columns, parts):  # then it may be a runner's time
                continue
            hundreds = unit == "hour" and _in_hundreds(cells)
            fits = hundreds or _fits(unit, cells)
            if fits and (named or (not name and _follows(columns, parts, k, unit))):
                return k, "second" if hundreds else unit
    return None


def _is_stacked(columns: Columns, parts: list[int]) -> bool:
    """Whether a column of words already tells apart the rows that share a time."""
    worded = (k for k, cells in enumerate(columns) if is_text(cells[0]))
    return any(_distinct(columns, [*parts, k]) == len(columns[0]) for k in worded)


def _in_words(unit: str, cells: set[str]) -> bool:
    if unit == "hour":
        return bool(cells) and all(map(_CLOCK.fullmatch, cells))
    if unit != "part" or not 0 < len(cells) < 99:
        return False
    return cells == set(_SEASONS) or sum(map(bool, map(part_of_year, cells))) > len(cells) / 2


def _in_hundreds(cells: set[str]) -> bool:
    """Whether numbers are a clock with no colon, as 2300 is."""
    return all(map(_HUNDREDS.fullmatch, cells)) and max(map(int, cells), default=0) >= 100


def _fits(unit: str, cells: set[str]) -> bool:
    low, high = _RANGES[unit]
    return bool(cells) and all(c.isdecimal() and low <= float(c) <= high for c in cells)


def _follows(columns: Columns, parts: list[int], k: int, unit: str) -> bool:
    """Whether a column with no name counts a unit: it comes next, and runs in order."""
    if k != parts[-1] + 1 or "" in columns[k] or not _repeats(columns, parts):
        return False
    if unit == "hour" and _distinct(columns, [*parts, k]) == _distinct(columns, parts):
        return False
    numbers = np.array([float(cell) for cell in columns[k]])
    if unit in ("yearday", "week"):
        cycled = len(set(columns[parts[0]])) > 1
        if unit != _unnamed_unit(numbers.max()) or (cycled and numbers.max() < 52):
            return False
    steps = np.diff(numbers)
    return bool(max(np.mean(steps >= 0), np.mean(steps <= 0)) >= 0.5)


def _unnamed_unit(highest: float) -> str:
    return "part" if highest <= 12 else "week" if highest in (52, 53) else "yearday"


def exact_parts(names: Sequence[str], columns: Columns, time: list[int]) -> list[int]:
    """The columns to date the rows by: a year, month and day are safer than a rounded 1974.38."""
    if len(time) == 1 and not any(map(stamp, columns[time[0]][:500])):
        years = [text_of(cell)[:4] for cell in columns[time[0]][:500]]
        for k, cells in enumerate(columns):
            if [*map(text_of, cells[:500])] == years and len(time_parts(names, columns, k)) > 2:
                return time_parts(names, columns, k)
    return time


def _texts(cells: Sequence[Cell]) -> set[str]:
    return {text_of(cell) for cell in set(cells)} - {""}


def _distinct(columns: Columns, parts: Sequence[int]) -> int:
    return len(set(zip(*(columns[k] for k in parts), strict=True)))


def _repeats(columns: Columns, parts: list[int]) -> bool:
    return _distinct(columns, parts) < 0.7 * len(columns[0])


def time_labels(names: Sequence[str], columns: Columns) -> list[list[str]]:
    """Columns of time, in any order, as one of dates or as two: years, and months or quarters."""
    texts = [[text_of(cell) for cell in column] for column in columns]
    if len(texts) == 1:  # a time may be written once, in a cell merged over several rows
        return [fill_down(texts[0])] if texts[0].count("") > len(texts[0]) / 3 else texts
    lead = next((k for k, cells in enumerate(texts) if any(map(stamp, cells[:50]))), 0)
    first = fill_down(texts[lead])
    units = _units(names)
    rest = [k for k in range(len(texts)) if k != lead]
    if all(units[k] for k in rest):
        rest.sort(key=lambda k: list(_RANGES).index(units[k]))
    elif lead == 2:  # 5 6 2019 is as doubtful as 5/6/2019
        first, rest = ["/".join(date) for date in zip(*texts[:2], first, strict=True)], rest[2:]
    if (one := stamp(first[0])) and one.kind == "year":
        k, *rest = rest
        unit = units[k]
        if _fits("yearday", _texts(texts[k])) and unit in ("", "day"):
            unit = "yearday" if unit else _unnamed_unit(max(map(int, _texts(texts[k]))))
        if unit == "yearday":
            first = [*map(_day_of_year, first, texts[k])]
        elif unit == "week":
            first = [f"{year}-W{week}" for year, week in zip(first, texts[k], strict=True)]
        elif rest:
            first = [
                "-".join(date) for date in zip(first, texts[k], texts[rest.pop(0)], strict=True)
            ]
        else:
            return [first, _with_unit(names[k], texts[k])]
    if rest:
        hundreds = _in_hundreds(_texts(texts[rest[0]]))
        rows = zip(first, *(texts[k] for k in rest), strict=True)
        first = [f"{day} {_clock(parts, hundreds)}" for day, *parts in rows]
    return [first]


def _clock(parts: list[str], hundreds: bool) -> str:
    """A time of day with colons, from its hour, minute and second or from one such as 2300."""
    text = ":".join(part.zfill(4 if hundreds else 2) for part in parts)
    text = re.sub(r"^(\d\d?)[.h]?(\d\d)(?!\d)", r"\1:\2", text)
    return text + ":00" if text.isdecimal() else re.sub(r"^(\d+:\d\d)\.", r"\1:", text)


def _units(names: Sequence[str]) -> list[str]:
    """What each name counts. A second mm is the minute, and a day needs a month to be of one."""
    units: list[str] = []
    for name in map(fold, names):
        fitting = (u for u in _RANGES if u not in units and re.fullmatch(UNIT_NAMES[u], name))
        units.append("day" if name == "day" else next(fitting, ""))
    return units


def _day_of_year(year: str, day: str) -> str:
    if re.fullmatch(r"[12]\d{3} \d{1,3}", f"{year} {day}"):
        date = dt.date(int(year), 1, 1) + dt.timedelta(int(day) - 1)
        if date.year == int(year):
            return date.isoformat()
    return f"day {day} in {year}"  # no date, and so refused in these words


def _with_unit(name: str, texts: list[str]) -> list[str]:
    """Under the heading Quarter a 2 becomes Q2, and likewise for months and half-years."""
    for unit, start in (("Q", "q|trim"), ("M", "m"), ("H", "sem")):
        if re.match(start, fold(name)):
            return [unit + text if text.isdecimal() else text for text in texts]
    return [_SEASONS.get(text, text) for text in texts]

"""Stage 3: from a column of labels to a place in time for each row, and an index with its gaps."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .dates import MONTHS_IN, Stamp, are_short_days, is_time
from .numerals import text_of
from .settings import IN_ORDER, MAX_OBSERVATIONS, Settings, Unsettled, quoted, within
from .stamps import as_months, joined, lacks_years, one_kind, stamps_of, with_centuries

_STEPS = {
    "week": np.timedelta64(7, "D"),
    "day": np.timedelta64(1, "D"),
    "hour": np.timedelta64(1, "h"),
}
_TOO_LONG = "The series would have {} observations"


@dataclass(frozen=True)
class Timeline:
    """The index of the table, and the position in it of each row. A row left out has -1."""

    index: pd.Index
    positions: np.ndarray


def timeline(
    columns: Sequence[Sequence[str | float]], place: Callable[[int], str], settings: Settings
) -> Timeline:
    """`columns` holds the labels: one column, or the year and its month or quarter."""
    rows = list(zip(*(map(text_of, column) for column in columns), strict=True))
    first_row = {label: i for i, label in reversed(list(enumerate(rows)))}
    labels = list(dict.fromkeys(rows))
    within(len(labels), MAX_OBSERVATIONS, _TOO_LONG)

    def refuse(k: int, why: str = "is not a date that sslab knows") -> Unsettled:
        (first, last), row = settings["rows"], first_row[labels[k]]
        inner = {0: (first + 1, last), len(rows) - 1: (first, last - 1)}.get(row)
        alone = len(labels) > 2 and [one for one in labels if not is_time(one[0])] == [labels[k]]
        skip = inner and alone and settings["layout"] == "down"
        cures = [f"rows={inner} to leave it out"] if skip else []
        cures += [IN_ORDER] if settings["layout"] == "down" else []
        fix = "".join(f", or set {cure}" for cure in cures)
        where = f"{quoted([' '.join(labels[k])])} ({place(row)})"
        return Unsettled(f"{where} {why}. Correct it{fix}.", "time")

    texts = [label[0] for label in labels]
    if len(columns) == 1 and (steps := _steps(texts)) is not None:
        index, positions = _counted(steps, settings)
    else:
        found = stamps_of(texts) if len(columns) == 1 else joined(labels)
        if None in found:
            raise refuse(found.index(None))
        stamps = [one for one in found if one]
        if lacks_years(stamps) and "century" not in settings.given:
            raise refuse(0, "may be a day with no year (if that is a year, set century=2000)")
        stamps = as_months(with_centuries(stamps, settings))
        kept = one_kind(stamps, texts, settings)
        stamps = [stamps[k] for k in kept]
        times = _instants(stamps, [texts[k] for k in kept], settings)
        if np.isnat(times).any():
            raise refuse(kept[np.isnat(times).argmax()], "is not a day of the calendar")
        frequency = settings.settle("frequency", lambda: _guess_frequency(times, stamps[0].kind))
        positions = np.full(len(labels), -1)
        index, positions[kept] = _spaced(times, frequency, settings)
    position_of = dict(zip(labels, positions.tolist(), strict=True))
    return Timeline(index, np.array([position_of[row] for row in rows]))


def when(time: object) -> str:
    """A time of the index as a user would type it."""
    return str(time).removesuffix(" 00:00:00")


def _steps(texts: list[str]) -> np.ndarray | None:
    """Times that are plain numbers, such as 1, 2, 3, and no code for a date."""
    if not all(re.fullmatch(r"-?\d{1,4}([.,]\d+)?|\d{5,6}", text) for text in texts):
        return None
    steps = np.array([float(text.replace(",", ".")) for text in texts])
    dates = steps.min() >= 10_000 or all(map(is_time, texts)) or are_short_days(texts)
    return None if dates else steps


def _counted(steps: np.ndarray, settings: Settings) -> tuple[pd.Index, np.ndarray]:
    distinct, positions = np.unique(steps, return_inverse=True)
    if (steps % 1).any() or settings["frequency"] == "listed":
        return pd.Index(distinct, name="t"), positions
    whole = steps.astype(int)
    step = int(np.gcd.reduce(whole - whole.min())) or 1
    index = pd.RangeIndex(whole.min(), whole.max() + 1, step, name="t")
    within(len(index), MAX_OBSERVATIONS, _TOO_LONG)
    return index, (whole - whole.min()) // step


def _instants(stamps: list[Stamp], texts: list[str], settings: Settings) -> np.ndarray:
    """The start of each period, or NaT where the calendar has no such day."""
    kind, year, month, day, seconds, offset = map(np.array, zip(*stamps, strict=True))
    if seconds.any() and len(set(offset)) > 1:
        seconds = seconds - offset
        settings.notes.append("The clock changes within the file, so times are given in UTC.")
    clock = np.round(seconds * 1000).astype("m8[ms]")

    def dated(month: np.ndarray, day: np.ndarray) -> np.ndarray:
        start = (12 * (year - 1970) + month - 1).astype("M8[M]")
        date = start.astype("M8[D]") + (day - 1)
        real = (month >= 1) & (month <= 12) & (date.astype("M8[M]") == start)
        return np.where(real, date + clock, np.datetime64("NaT", "ms"))

    if kind[0] == "week":  # week 1 is the one that holds 4 January
        fourth = dated(month, np.full_like(day, 4)).astype("M8[D]")
        return (np.busday_offset(fourth, 0, "backward", "Mon") + 7 * (day - 1)).astype("M8[ms]")
    day_first, either = dated(month, day), kind == "either"
    if not either.any():
        return day_first
    month_first = np.where(either, dated(day, month), day_first)
    doubtful = [text for text, one in zip(texts, stamps, strict=True) if one.day != one.month]
    dayfirst = settings.settle(
        "dayfirst", lambda: _guess_dayfirst(day_first, month_first, doubtful)
    )
    return day_first if dayfirst else month_first


def _guess_dayfirst(day_first: np.ndarray, month_first: np.ndarray, doubtful: list[str]) -> bool:
    """The order that gives real dates or, if both do, the one that spaces them far more evenly."""
    wrong = [int(np.isnat(times).sum()) for times in (day_first, month_first)]
    if any(wrong) or not doubtful:
        return wrong[0] <= wrong[1]
    if len(day_first) > 2:
        steps = [np.diff(np.sort(times)).astype(float) for times in (day_first, month_first)]
        uneven = [step.mean() / max(np.median(step), 1) for step in steps]
        if max(uneven) > 4 * min(uneven):
            return bool(uneven[0] < uneven[1])
        if {_guess_frequency(times, "day") for times in (day_first, month_first)} == {"year"}:
            return True  # only the year will be kept
    raise Unsettled(
        f"Dates such as {quoted(doubtful[:1])} could have the day or the month first, and no other "
        "date settles it. Set dayfirst=True if the day comes first, or dayfirst=False if not.",
        "dayfirst",
    )


def _guess_frequency(times: np.ndarray, kind: str) -> str:
    if kind in MONTHS_IN and kind != "month":
        return kind
    times = np.unique(times)
    if len(times) < 2:
        return kind if kind in ("month", "week") else "listed"
    months, days = times.astype("M8[M]"), times.astype("M8[D]")
    same_day = np.ptp((days - months).astype(int)) <= 6  # give or take weekends and short months
    apart = np.diff(months).astype(int)
    if apart.all() and (same_day or (len(apart) > 3 and np.mean(apart == 1) > 0.8)):
        step = np.gcd.reduce(apart) if len(times) > 2 or kind != "month" else 1
        return next(name for name, length in MONTHS_IN.items() if step % length == 0)
    steps = np.diff(times)
    # Markets close at night and at weekends, and those are not gaps.
    always_open = {
        "week": True,
        "day": np.mean(~np.is_busday(days)) > 0.2,
        "hour": len(set(times - days)) == 24,
    }
    for name, step in _STEPS.items():
        if always_open[name] and np.mean(steps == step) >= 0.5 and not (steps % step).any():
            return name
    return "listed"


def _spaced(times: np.ndarray, frequency: str, settings: Settings) -> tuple[pd.Index, np.ndarray]:
    if frequency == "listed":
        distinct, positions = np.unique(times, return_inverse=True)
        steps = np.diff(distinct) / _STEPS["day"]
        note = "Each date listed is one step: weekends and other absent dates are not gaps."
        if len(steps) and steps.max() > max(6, 3 * np.median(steps)):
            after = distinct[steps.argmax()].astype("M8[D]")
            note += f" The longest jump is {steps.max():.0f} days, after {after}."
        settings.notes.append(note)
        return pd.DatetimeIndex(distinct.astype("M8[us]"), name="date"), positions
    if frequency in MONTHS_IN:
        counts = times.astype("M8[M]").astype(int) // MONTHS_IN[frequency]
    else:
        counts = (times - times.min()) // _STEPS[frequency]
    within(np.ptp(counts) + 1, MAX_OBSERVATIONS, _TOO_LONG)
    every = np.arange(counts.min(), counts.max() + 1)
    if frequency == "year":
        index = pd.Index(every + 1970, name="year")
    elif frequency in MONTHS_IN:
        ordinals, code = (
            (every, "Q") if frequency == "quarter" else (every * MONTHS_IN[frequency], "M")
        )
        index = pd.PeriodIndex.from_ordinals(ordinals, freq=code, name=frequency)
    else:
        instants = times.min() + every * _STEPS[frequency]
        index = pd.DatetimeIndex(instants.astype("M8[us]"), name="date")
    return index, counts - counts.min()

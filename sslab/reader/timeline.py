"""Stage 3: from a column of labels to a place in time for each row, and an index with its gaps."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from .dates import MONTHS_IN, Stamp, are_short_days, is_time, part_of_year, stamp
from .numerals import text_of
from .settings import MAX_OBSERVATIONS, Settings, Unsettled, quoted, within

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
        where = f"{quoted([' '.join(labels[k])])} ({place(first_row[labels[k]])})"
        fix = "Correct it, or set time=False to take the rows in the order of the file."
        (first, last), row = settings["rows"], first_row[labels[k]]
        inner = {0: (first + 1, last), len(rows) - 1: (first, last - 1)}.get(row)
        alone = len(labels) > 2 and [label for label in labels if not is_time(label[0])] == [
            labels[k]
        ]
        if inner and alone and settings["layout"] == "down":
            fix = (
                f"Correct it, set rows={inner} to leave it out, or set time=False to use no dates."
            )
        return Unsettled(f"{where} {why}. {fix}", "time")

    texts = [label[0] for label in labels]
    if len(columns) == 1 and (steps := _steps(texts)) is not None:
        index, positions = _counted(steps, settings)
    else:
        found = _stamps(texts) if len(columns) == 1 else _joined(labels)
        if None in found:
            raise refuse(found.index(None))
        stamps = [one for one in found if one]
        if _lacks_years(stamps) and "century" not in settings.given:
            raise refuse(0, "may be a day with no year (if that is a year, set century)")
        stamps = _as_months(_with_centuries(stamps, settings))
        kept = _one_kind(stamps, texts, settings)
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


def _stamps(texts: list[str]) -> list[Stamp | None]:
    """Labels whose meaning shows only in the company of the others."""
    if all(re.fullmatch(r"\d{5}(\.\d+)?|\d{9,10}|\d{12,13}", text) for text in texts):
        return [_from_count(float(text)) for text in texts]
    if are_short_days(texts):
        return [Stamp("day", int(text[:2]), int(text[2:4]), int(text[4:])) for text in texts]
    pairs = [re.fullmatch(r"(\d{4})([-/.,:]?)(\d*)", text) for text in texts]
    if all(pairs) and any(pair and pair[3] for pair in pairs):
        years, marks, rests = zip(*(pair.groups() for pair in pairs if pair), strict=True)
        if coded := _year_and_rest([int(year) for year in years], set(marks), rests):
            return coded
    return [stamp(text) for text in texts]


def _year_and_rest(years: list[int], marks: set[str], rests: Sequence[str]) -> list[Stamp | None]:
    both = list(zip(years, rests, strict=True))
    if marks == {""} and {len(rest) for rest in rests} == {4}:
        return [Stamp("day", year, int(rest[:2]), int(rest[2:])) for year, rest in both]
    if marks == {""} and {len(rest) for rest in rests} == {0, 2}:  # months, and then whole years
        return [Stamp("month" if rest else "year", year, int(rest or 1)) for year, rest in both]
    if len(both) > 1 and marks <= {"-", "/"} and all(r and str(y + 1).endswith(r) for y, r in both):
        return [Stamp("year", year) for year in years]  # seasons: 2010/11, 2011/12
    if all(rest and len(rest) <= 2 and 1 <= int(rest) <= 12 for rest in rests):
        if marks <= {".", ","} and any(rest[0] == "0" for rest in rests):
            rests = [rest.ljust(2, "0") for rest in rests]  # a spreadsheet makes 1948.1 of 1948.10
        if marks - {".", ","} or set(rests) != {"5"}:
            short = marks <= {".", ",", ":"} and max(map(len, rests)) == 1
            return _numbered(years, [int(rest) for rest in rests], short)
    if marks <= {".", ",", ""} and marks != {""}:
        fractions = [float(f"0.{rest}") for rest in rests]
        months = [int(12 * fraction + 0.1) for fraction in fractions]
        if len(set(zip(years, months, strict=True))) == len(
            set(zip(years, fractions, strict=True))
        ):
            return [
                Stamp("month", y + m // 12, m % 12 + 1) for y, m in zip(years, months, strict=True)
            ]
        return [_from_fraction(*pair) for pair in zip(years, fractions, strict=True)]
    return []


def _numbered(years: list[int], numbers: list[int], short: bool = False) -> list[Stamp | None]:
    """Periods numbered within each year: months, unless the count starts again after 4, or 2."""
    kind = "month"
    if max(numbers) <= 4 and (short or (len(set(years)) > 1 and set(numbers) > {1})):
        kind = "half-year" if max(numbers) == 2 and len(set(years)) > 1 else "quarter"
    return [
        Stamp(kind, year, MONTHS_IN[kind] * (number - 1) + 1)
        for year, number in zip(years, numbers, strict=True)
    ]


def _from_fraction(year: int, fraction: float) -> Stamp:
    start = dt.date(year, 1, 1)
    day = start + dt.timedelta(int(fraction * (dt.date(year + 1, 1, 1) - start).days + 0.2))
    return Stamp("day", day.year, day.month, day.day)


def _from_count(count: float) -> Stamp:
    """A spreadsheet's days since 1899, or seconds or milliseconds since 1970."""
    seconds = (count - 25569) * 86400 if count < 1e5 else count if count < 1e10 else count / 1000
    days, seconds = divmod(round(seconds), 86400)
    day = dt.date(1970, 1, 1) + dt.timedelta(days)
    return Stamp("day", day.year, day.month, day.day, seconds)


def _joined(labels: list[tuple[str, ...]]) -> list[Stamp | None]:
    """Times spread over columns: a year, and its month or quarter."""
    if all(re.fullmatch(r"\d{4} (0?[1-9]|1[0-2])", " ".join(label)) for label in labels):
        return _numbered([int(year) for year, _ in labels], [int(part) for _, part in labels])

    def join(year: str, part: str) -> Stamp | None:
        if part_of_year(part):
            return stamp(f"{year} {part}")
        if part == "M13" or not part.isdecimal():
            whole_year = re.match(r"$|M13|tot|an[nuoy]|año|year|m[eé]d|aver", part, re.IGNORECASE)
            return stamp(year) if whole_year else None
        return stamp(f"{year}-{part}")

    return [join(*label) for label in labels]


def _lacks_years(stamps: list[Stamp]) -> bool:
    """Whether 15-Jan, 16-Jan are days of one month, and not the Januaries of 2015 and 2016."""
    if not all(one.kind == "month" and one.year <= 31 for one in stamps):
        return False
    return sum(one.month == after.month for one, after in pairwise(stamps)) >= len(stamps) / 2


def _with_centuries(stamps: list[Stamp], settings: Settings) -> list[Stamp]:
    """Two-digit years made whole, as one unbroken run that ends by 2040."""
    short = sorted({one.year for one in stamps if one.year < 100})
    if not short:
        return stamps
    start = short[int(np.argmax(np.diff(short, prepend=short[-1] - 100)))]
    century = settings.settle(
        "century", lambda: 2000 if start == short[0] and short[-1] <= 40 else 1900
    )
    return [
        one._replace(year=century + start + (one.year - start) % 100) if one.year < 100 else one
        for one in stamps
    ]


def _as_months(stamps: list[Stamp]) -> list[Stamp]:
    """Months, some of which a spreadsheet has turned into days."""
    months = [Stamp("month", one.year, one.month) for one in stamps]
    mixed = {one.kind for one in stamps} == {"day", "month"}
    return months if mixed and len(set(months)) == len(months) else stamps


def _one_kind(stamps: list[Stamp], texts: list[str], settings: Settings) -> list[int]:
    """Which labels to keep where, say, yearly totals are listed among the months."""
    kinds = ["day" if one.kind == "either" else one.kind for one in stamps]
    wanted = (
        settings["frequency"]
        if settings["frequency"] in kinds
        else Counter(kinds).most_common(1)[0][0]
    )
    if others := [text for text, kind in zip(texts, kinds, strict=True) if kind != wanted]:
        settings.notes.append(
            f"The file mixes frequencies. Each {wanted} was kept, and {quoted(others, 3)} left "
            "out. Set frequency to keep another."
        )
    return [k for k, kind in enumerate(kinds) if kind == wanted]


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

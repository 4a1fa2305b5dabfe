"""What a run of labels says about time, where no single label could: 1974.10 among its like."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .dates import MONTHS_IN, Stamp, are_short_days, part_of_year, stamp
from .settings import Settings, quoted


def stamps_of(texts: list[str]) -> list[Stamp | None]:
    """Labels whose meaning shows only in the company of the others."""
    counts = all(re.fullmatch(r"\d{5}(\.\d+)?|\d{9,10}|\d{12,13}", text) for text in texts)
    if counts and not all(map(stamp, texts)):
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


def joined(labels: list[tuple[str, ...]]) -> list[Stamp | None]:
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


def lacks_years(stamps: list[Stamp]) -> bool:
    """Whether 15-Jan, 16-Jan are days of one month, and not the Januaries of 2015 and 2016."""
    if not all(one.kind == "month" and one.year <= 31 for one in stamps):
        return False
    return sum(one.month == after.month for one, after in pairwise(stamps)) >= len(stamps) / 2


def with_centuries(stamps: list[Stamp], settings: Settings) -> list[Stamp]:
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


def as_months(stamps: list[Stamp]) -> list[Stamp]:
    """Months, some of which a spreadsheet has turned into days."""
    firsts = [  # 1/3/2020 and 3/1/2020 are then both the first of March
        one._replace(kind="day", month=one.month * one.day)
        if one.kind == "either" and 1 in (one.day, one.month) and one.month * one.day <= 12
        else one
        for one in stamps
    ]
    months = [Stamp("month", one.year, one.month) for one in firsts]
    mixed = {one.kind for one in firsts} == {"day", "month"}
    return months if mixed and len(set(months)) == len(months) else stamps


def one_kind(stamps: list[Stamp], texts: list[str], settings: Settings) -> list[int]:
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

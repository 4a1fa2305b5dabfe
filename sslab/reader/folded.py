"""One series folded into a calendar: part of each date runs down the page, and part across."""

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from .._checks import Array
from .dates import MONTHS_IN, part_of_year
from .numerals import Cell, is_missing, text_of
from .settings import Settings, idle
from .sheet import Sheet


def days_joined(sheet: Sheet, settings: Settings) -> Sheet:
    """A row for each day, from rows of year and day by 12 months, or year and month by 31 days."""
    days = _days_in_columns(sheet) if "by" not in settings.given else []
    if not days:
        return sheet
    by_month = len(days) >= 28 * len(sheet.lines)  # such a table also makes sense as it stands
    if not settings.settle("calendar", lambda: not by_month):
        settings.notes.append("Each day is a column. To join them, set calendar=True.")
        return sheet
    lines, dates, cells = zip(*sorted(days, key=lambda day: day[1]), strict=True)
    return replace(
        sheet, labels=[(), ()], names=["date", "value"], columns=[dates, cells], lines=[*lines],
        time=[0], folded=True,
    )  # fmt: skip


def _days_in_columns(sheet: Sheet) -> list[tuple[int, str, Cell]]:
    """The line, date and cell of each day. Cells for 30 February and its like must be filler."""
    first = min(sheet.time, default=0) + 2
    width = {12: 12, 13: 12, 31: 31, 32: 31}.get(len(sheet.columns) - first)  # perhaps with a total
    if not (width and sheet.time) or sheet.turned_at is not None:
        return []
    days, filler, seen = [], [], set()
    for line, *row in zip(sheet.lines, *sheet.columns[first - 2 : first + width], strict=True):
        year, part = text_of(row[0]), text_of(row[1])
        if not (len(year) == 4 and len(part) < 3 and year.isdecimal() and part.isdecimal()):
            return []
        if not 1 <= int(part) <= 43 - width or (year, part) in seen:
            return []
        seen.add((year, part))
        for k, cell in enumerate(row[2:], 1):
            month, day = (k, int(part)) if width == 12 else (int(part), k)
            if day <= calendar.monthrange(int(year), month)[1]:
                days.append((line, f"{year}-{month:02}-{day:02}", cell))
            else:
                filler.append("" if is_missing(cell) else cell)
    return days if len(filler) > 4 and len(set(filler)) == 1 else []


def months_joined(table: pd.DataFrame, settings: Settings) -> pd.DataFrame | None:
    """Years down and months or quarters across are one series, if the table holds nothing else."""
    kind, names, sure = year_in_columns(table)
    if not names:
        if settings["calendar"] and "calendar" not in settings.used:
            raise idle("calendar", True, "the columns are not months, quarters or days")
        return None
    if not settings.settle("calendar", lambda: sure):
        if part_of_year(names[0]) or alike(table[names].to_numpy()):
            verb = "is" if part_of_year(names[0]) else "may be"
            settings.notes.append(
                f"Each {kind} {verb} a column. To join them in one series, set calendar=True."
            )
        return None
    if not part_of_year(names[0]):
        settings.notes.append(
            f"{len(names)} columns were joined as the {kind}s of each year. If they are separate "
            "series, set calendar=False."
        )
    values = table[names].to_numpy().ravel()
    index = pd.period_range(
        f"{table.index[0]}-01", periods=len(values), freq=kind[0].upper(), name=kind
    )
    return pd.DataFrame({"value": values}, index=index)


def year_in_columns(table: pd.DataFrame) -> tuple[str, list[str], bool]:
    """Month or quarter, the columns that would make up a year, and whether they surely do."""
    if table.index.name != "year":
        return "", [], False
    names = list(table.columns)
    for kind in ("month", "quarter"):
        starts = list(range(1, 13, MONTHS_IN[kind]))
        named = {n: p.month for n in names[:40] if (p := part_of_year(n)) and p.kind == kind}
        if list(named.values()) == starts:
            return kind, list(named), len(named) == len(names)
        year, total = names[: len(starts)], len(names) - len(starts)
        if total in (0, 1) and all(name.removeprefix("column ").isdecimal() for name in year):
            return kind, year, kind == "month" and not total and alike(table.to_numpy())
    return "", [], False


def alike(values: Array) -> bool:
    """Whether the columns are of a size to be parts of one series: their ranges link up."""
    low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
    gaps = np.maximum(low[1:], low[:-1]) - np.minimum(high[1:], high[:-1])
    spreads = high - low
    return bool(
        gaps.max() <= 0.35 * (high.max() - low.min()) and spreads.max() <= 30 * spreads.min()
    )

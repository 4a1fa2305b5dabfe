"""Stage 6: the signs that a finished table is a misreading. Each leads to a question.

A sign counts only against a guess: giving the setting that the question names silences it.
"""

import re

import numpy as np
import pandas as pd

from .._checks import Array
from .axis import names_unit
from .dates import fold
from .folded import alike
from .names import lookup
from .numerals import is_number, text_of
from .settings import IN_ORDER, Settings, Unsettled, idle, no_effect, quoted
from .sheet import Sheet
from .timeline import when

_NAMES_CODE = re.compile(r".*(id|code|codigo)|store|item|unit|firm|region|group|station|series")


def check(sheet: Sheet, table: pd.DataFrame, settings: Settings) -> None:
    """Refuse a table that is hard to believe, or a setting that did nothing to it."""
    _settings_had_effect(table, settings)
    if "separator" in settings.guesses and sheet.turned_at is None:
        _cells_are_whole(sheet)
    if "rows" in settings.guesses:
        _no_data_dropped(sheet, settings)
    if settings.guesses.get("by"):
        _keys_name_series(sheet, table, settings)
    if "frequency" in settings.guesses and len(sheet.lines) < len(table) / 3:
        _no_stray_date(table, settings)
    if "layout" in settings.guesses and not sheet.time and not any(sheet.names):
        _columns_are_series(table.to_numpy(), settings)


def _settings_had_effect(table: pd.DataFrame, settings: Settings) -> None:
    """Refuse a setting that asks for what the table is not. One that is only needless is noted."""
    given, unused = settings.given, settings.given.keys() - settings.used
    if "sheet" in unused and given["sheet"] != 1:
        raise idle("sheet", given["sheet"], "the file has no sheets")
    if "time" in unused and given["time"]:
        raise idle("time", given["time"], f"layout is {settings['layout']!r}")
    if table.index.name == "t" and given.get("frequency", "listed") != "listed":
        raise idle("frequency", given["frequency"], "no dates were read")
    reasons = {"dayfirst": "no date leaves the order open", "century": "no year has two digits"}
    if settings.sheets and "separator" not in settings.used:
        reasons |= dict.fromkeys(("separator", "encoding"), "the file is not plain text")
        reasons["decimal"] = "no number is stored as text with a point or a comma"
    settings.needless = [
        no_effect(name, given[name], reason) for name, reason in reasons.items() if name in unused
    ]
    settings.notes += settings.needless


def _cells_are_whole(sheet: Sheet) -> None:
    for j, (name, column) in enumerate(zip(sheet.names, sheet.columns, strict=True)):
        texts = [text_of(cell) for cell in column[:50] if cell != ""]
        if j in sheet.time or len(texts) < 3:
            continue
        if mark := re.search(r'^([,;])\S|"([,;])"', name):
            found, separator = name, mark[1] or mark[2]
        elif all(re.fullmatch(r",\d+", text) for text in texts) and sheet.time:
            found, separator = texts[0], ","
        elif not any(map(is_number, texts)) and all(
            " " in text and all(map(is_number, text.split())) for text in texts
        ):
            found, separator = texts[0], " "
        else:
            continue
        raise Unsettled(
            f"Column {j + 1} holds {quoted([found])}, so the lines may have been cut in the wrong "
            f"places. Set separator to the mark between columns, as in separator={separator!r}.",
            "separator",
        )


def _no_data_dropped(sheet: Sheet, settings: Settings) -> None:
    if len(sheet.dropped) > max(5, len(sheet.lines) / 4):
        raise Unsettled(
            f"{len(sheet.dropped):,} rows from row {sheet.dropped[0] + 1} look like data, but do "
            f"not fit the table that was found. Correct them, or set rows={settings['rows']} to "
            "read that table alone.",
            "rows",
        )


def _keys_name_series(sheet: Sheet, table: pd.DataFrame, settings: Settings) -> None:
    by = settings["by"]
    for j in (lookup("by", one, sheet.titles, sheet.labels) for one in by):
        texts = [text_of(cell) for cell in sheet.columns[j]]
        clock = fold(sheet.names[j]) in ("time", "hour", "hora") and texts[0][:1].isdecimal()
        if clock and table.index.name == "date":
            raise Unsettled(
                f"Column {j + 1} holds times, such as {quoted(texts[:1])}, that could not be "
                f"joined to the dates. Write both like 2024-03-31 17:30, or set {IN_ORDER}, "
                f"or by={by} for a series of each.",
                "time",
            )
        if not all(map(str.isdecimal, texts)) or _NAMES_CODE.fullmatch(fold(sheet.names[j])):
            continue
        numbers = np.array(texts, dtype=float)
        counts = np.mean(np.diff(numbers) == 1) > 0.6 and numbers.min() <= 1
        if counts and table.index.name == "year" and numbers.max() in (4, 12, 52, 53):
            cure = f"time={[k + 1 for k in (*sheet.time, j)]} if it counts parts of the year"
        elif names_unit(sheet.names[j]) or (
            counts and not sheet.names[j] and table.shape[1] > 2 * len(sheet.columns)
        ):
            cure = IN_ORDER
        else:
            continue
        raise Unsettled(
            f"Column {j + 1} counts up to {numbers.max():.0f} and starts again, which would make "
            f"{table.shape[1]:,} series. Set {cure}, or by={by} if it does name series.",
            "time",
        )
    counts = table.count()
    if counts.median() <= 2 and counts.mean() < len(table) / 5:
        raise Unsettled(
            f"Split by {quoted(sheet.title(j - 1) for j in by)}, the table is mostly gaps. Set "
            f"by={by} if that is right, or by=[] and repeated='mean' for one value at each date.",
            "by",
        )


def _no_stray_date(table: pd.DataFrame, settings: Settings) -> None:
    seen = np.flatnonzero(table.notna().any(axis=1))
    jumps = np.diff(seen)
    if len(seen) > 5 and jumps.max() > 2 * len(table) / 3:
        before, after = (when(table.index[seen[jumps.argmax() + k]]) for k in (0, 1))
        raise Unsettled(
            f"The dates jump from {before} to {after}, so the table is mostly gaps. Correct a "
            f"mistyped date or, if the jump is real, set frequency={settings['frequency']!r}.",
            "frequency",
        )


def _columns_are_series(values: Array, settings: Settings) -> None:
    """Old archives write one series several values to a line, with no names and no dates."""
    if len(values) < 3 or values.shape[1] < 3 or np.isnan(values[:-1]).any() or not alike(values):
        return
    along, down = (np.abs(np.diff(values[:-1], axis=axis)).mean() for axis in (1, 0))
    around = np.abs(values[1:, 0] - values[:-1, -1]).mean()
    advice = "If this is one series written several values to a line, set layout='wrapped'"
    if np.isnan(values[-1, -1]) or (len(values) > 4 and max(along, around) < 0.8 * down):
        raise Unsettled(
            f"The {values.shape[1]} columns have no names and run on from each other. {advice}. "
            "If each column is a series, set layout='down'.",
            "layout",
        )
    settings.notes.append(f"Each column was read as a series. {advice}.")

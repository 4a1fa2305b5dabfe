"""Reading a user's file, in six stages.

1. `unpack`: bytes to a grid of cells, through `delimited`, `workbooks` or `html_tables`.
2. `layout`: the table within the grid, with `axis` to find which way time runs.
3. `timeline`: its labels, taken apart by `dates` and `stamps`, to an index.
4. `numerals`: its cells to floats.
5. `assemble`: one column for each series, named by `names`, and joined by `folded`.
6. `belief`: the finished table, searched for the signs of a misreading.

A stage that must guess does so through `Settings.settle`, so each guess is on record and gives way
to the option of the same name. Where separators come close, each is carried through all the stages
until one gives a believable table. Where the file could mean two things, the reader refuses.
"""

import os
import warnings
from contextlib import suppress
from typing import Unpack

import pandas as pd

from .._checks import count
from .._errors import InputError
from .assemble import Labels, assemble
from .belief import check
from .folded import days_joined
from .layout import find_table
from .names import lookup
from .numerals import text_of
from .settings import Options, Settings, Unsettled, quoted
from .unpack import grid_of, load


def read_table(source: str | os.PathLike[str] | bytes, **options: Unpack[Options]) -> pd.DataFrame:
    """Every series in a file: oldest first, one float column each, with NaN for what is missing.

    `source` is the path or the bytes of a CSV, TSV, plain text, xlsx, xls or ods file. The index
    holds years as integers, quarters or months as periods, days as timestamps, or else 1, 2, 3...

    ``table.attrs["guesses"]`` holds each setting that was guessed, and ``table.attrs["notes"]``
    says what was left out or changed. Pass a setting to override its guess. Rows, columns and
    sheets are counted from 1. ``table.attrs["main"]`` names the first series that is not the
    calendar, a flag or a constant. A setting that asks for what the file cannot give is an error,
    and one that is merely needless gives a warning.

    sheet       a sheet's name or number
    encoding    such as "utf-8" or "cp1252"
    separator   ",", ";", "\\t", "|", " " for any run of spaces, or "" for a single column
    layout      "down" if each row is a time, "across" if each column is, or "wrapped" for one
                series written several values to a line
    rows        (first, last), the rows that hold the data
    header      the row of names (of times, if they run across), or False for none
    time        the column of times, a list such as ["year", "month", "day"], or False for none
    empty_rows  "skip" or "gap", in a file without dates
    missing     further marks for a missing value, such as ["n.p.", -99], in place of the
                outlying -999 and its like that are otherwise taken for gaps
    decimal     "." or ","
    dayfirst    whether 01/02/2020 is in February
    century     that of the earliest two-digit year, such as 1900
    frequency   "year", "half-year", "quarter", "month", "week", "day", "hour", or "listed" to take
                the dates as they come and add no gaps
    by          the column, or columns, that name stacked series
    repeated    "first", "last" or "mean": what to keep of a date that appears twice
    calendar    whether to join columns of months, quarters or days in one series
    """
    return _read_and_warn(source, options)[0]


def read_series(
    source: str | os.PathLike[str] | bytes,
    column: str | int | None = None,
    **options: Unpack[Options],
) -> pd.Series:
    """One series from a file, read as by `read_table` and with the same settings.

    `column` is its name, another label that only it has (such as a country's code), or its number
    among the series, from 1. It can be left out if the file holds just one.
    """
    if column is not None and not isinstance(column, str):
        column = count("column", column)
    table, labels = _read_and_warn(source, options)
    names = list(table.columns)
    if column is None and len(names) > 1:
        raise InputError(
            f"The file holds {len(names):,} series: {quoted(names, 8)}. Choose one with column, "
            f"as in column={table.attrs['main']!r}."
        )
    return table[names[0 if column is None else lookup("column", column, names, labels)]]


def _read_and_warn(source: object, options: Options) -> tuple[pd.DataFrame, Labels]:
    data, settings = load(source), Settings(options)
    result = read(data, settings)
    for message in settings.needless:
        warnings.warn(message, stacklevel=3)
    return result


def read(data: bytes, settings: Settings) -> tuple[pd.DataFrame, Labels]:
    """The table and its series' labels. The guesses stay in `settings` even if a stage refuses."""
    try:
        return _attempt(data, settings)
    except Unsettled as refusal:
        if refusal.setting not in ("separator", "header", "time", "missing"):
            raise
        for separator in settings.separators:
            if separator == settings["separator"]:
                continue
            rival = Settings(settings.given, separator=separator)
            with suppress(InputError):
                table, labels = _attempt(data, rival)
                # To overturn a refusal it must explain the whole file: dates, and no column over.
                spare = rival["by"] or any(note.startswith("Left out") for note in rival.notes)
                if table.index.name != "t" and not spare:
                    vars(settings).update(vars(rival))
                    return table, labels
        raise


def _attempt(data: bytes, settings: Settings) -> tuple[pd.DataFrame, Labels]:
    grid = grid_of(data, settings)
    settings.start = settings.start or ["\t".join(map(text_of, row[:40])) for row in grid[:300]]
    sheet = days_joined(find_table(grid, settings), settings)
    table, labels = assemble(sheet, settings)
    check(sheet, table, settings)
    table.attrs |= {"guesses": dict(settings.guesses), "notes": list(settings.notes)}
    return table, labels

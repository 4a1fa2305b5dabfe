"""Refusing a series that is too long before its file is taken apart."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, tee

from .._errors import InputError
from .axis import names_time
from .dates import is_time
from .layout import find_table
from .numerals import Cell, Grid, is_comment, is_number, is_text
from .settings import MAX_OBSERVATIONS, Settings, within
from .sheet import Sheet, at, has_values

Rows = Iterator[Sequence[Cell]]

_HEAD = 2000  # the rows read in full, to learn which columns tell the time
_FOOT = 100  # the rows that may yet prove to be totals or notes


def gathered(rows: Iterable[list[Cell]], settings: Settings) -> Grid:
    """A sheet's rows, counted as they come once there are enough to be too many."""
    rows = iter(rows)
    grid = list(islice(rows, MAX_OBSERVATIONS + 1))
    rest, counted = tee(rows)
    refuse_long(chain(grid, counted), len(grid), settings)
    return [*grid, *rest]


def refuse_long(rows: Rows, height: int, settings: Settings) -> None:
    """Count the times a row at a time, and only as far as the limit. `height` counts the rows."""
    first, last = settings["rows"] or (1, None)
    rows = islice(rows, last)
    if settings["layout"] == "wrapped":
        numbers = filter(is_number, chain.from_iterable(islice(rows, first - 1, None)))
        times: Iterator[Hashable] = enumerate(numbers)
    elif height > MAX_OBSERVATIONS:
        times = _down(rows, first, settings)
    else:
        times = _across(rows, height)
    seen = set()
    for time in times:
        seen.add(time)
        if len(seen) > MAX_OBSERVATIONS + _FOOT:
            within(len(seen), MAX_OBSERVATIONS, "The series has at least {} observations")


def _across(rows: Rows, height: int) -> Iterator[Hashable]:
    """The times in a very wide row, or its values if it is the only row."""
    for row in islice(rows, 20):
        if len(row) > MAX_OBSERVATIONS:
            alone = height <= 1 and not any(map(is_text, row[:10]))
            return enumerate(filter(is_number, row)) if alone else (c for c in row if is_time(c))
    return iter(())


def _down(rows: Rows, first: int, settings: Settings) -> Iterator[Hashable]:
    """Each row's time or, with no dates, its number. Stacked series share theirs."""
    head = [list(row) for row in islice(rows, first + _HEAD)]
    trial = Settings(settings.given)
    trial.guesses |= settings.guesses
    with suppress(InputError):  # the full reading will say what is wrong
        sheet = find_table(head, trial)
        if sheet.turned_at is None and ("time" in settings.given or not _may_be_stacked(sheet)):
            for i, row in enumerate(chain(head[sheet.lines[0] :], rows)):
                if has_values(row) and not is_comment(row[0]):
                    yield tuple(at(row, j) for j in sheet.time) or i


def _may_be_stacked(sheet: Sheet) -> bool:
    """Whether the true times may have been missed, because so many series share the first few."""
    return not any(is_time(sheet.columns[j][0]) for j in sheet.time) and any(
        len(set(column)) < 4 and (names_time(name) or name == "t" or is_time(column[0]))
        for name, column in zip(sheet.names, sheet.columns, strict=True)
    )

"""Which rows hold data, as against titles, subheadings, totals and footnotes."""

import re
from collections import Counter
from collections.abc import Callable

from .axis import is_counter
from .dates import fold, is_time, part_of_year
from .numerals import Cell, Grid, is_number, is_text, text_of
from .settings import Settings, Unsettled, quoted
from .sheet import at, filled, has_values, sample

_SUMMARY = re.compile(r"((sub)?total|sum|soma|mean|average|media|promedio|mitjana|ann?ual)\b")


def guess_rows(grid: Grid, top: int, time: int | None) -> tuple[int, int]:
    """The first and last row of data from row `top` on, counting from 1."""
    is_data, is_doubtful = _undated(grid, top) if time is None else _dated(grid, time)
    first = next((i for i in range(top, len(grid)) if is_data(i)), None)
    if first is None:
        cure = f" below row {top}. Set header to an earlier row, or leave it out" if top else ""
        raise Unsettled(f"No rows of numbers were found{cure}.", "header")
    last = next(i for i in reversed(range(first, len(grid))) if is_data(i))
    # A mistyped row at either end must be taken in and refused, and not be dropped as a note.
    while last + 1 < len(grid) and is_doubtful(last + 1):
        last += 1
    while first > top and is_doubtful(first - 1):
        first -= 1
    if time is not None and _gives_span(grid[first], grid[min(first + 1, last)], grid[last], time):
        first += 1
    if time is None and grid[first][0] == "":  # pandas calls its columns 0, 1, 2
        first += is_counter("", [at(row, 0) for row in grid[first + 1 : last + 1]])
    return first + 1, last + 1


def _gives_span(row: list[Cell], first: list[Cell], last: list[Cell], time: int) -> bool:
    """Whether a row holds only the first and last years of the wider rows beneath it."""
    ends = [at(first, time), at(last, time)]
    return filled(first) > 2 and [cell for cell in row if cell != ""] == ends


def _dated(grid: Grid, time: int) -> tuple[Callable[[int], bool], Callable[[int], bool]]:
    def dated(i: int) -> bool:
        return 0 <= i < len(grid) and is_time(at(grid[i], time))

    def is_data(i: int) -> bool:  # a date with no value is data only among other dates
        return dated(i) and (has_values(grid[i], time) or dated(i - 1) or dated(i + 1))

    def is_doubtful(i: int) -> bool:
        label = text_of(at(grid[i], time))
        if not label:  # a month whose year is in a merged cell above
            return any(map(part_of_year, grid[i][: time + 3])) and dated_above(i)
        return label[0].isdecimal() and has_values(grid[i], time)

    def dated_above(i: int) -> bool:
        return any(dated(k) for k in range(i - 15, i))

    return is_data, is_doubtful


def _undated(grid: Grid, top: int) -> tuple[Callable[[int], bool], Callable[[int], bool]]:
    rows = [row for row in sample(grid[top:]) if has_values(row)]
    counts = Counter(j for row in rows for j, cell in enumerate(row) if is_number(cell))
    numeric = sorted(j for j, count in counts.items() if count > max(counts.values()) / 2)

    def values(i: int) -> list[Cell]:
        return [at(grid[i], j) for j in numeric] if grid[i] and not _is_summary(grid[i][0]) else []

    def is_data(i: int) -> bool:
        cells = values(i)
        ruled = len(cells) > 1 and all(re.fullmatch("[-–—_]+", text_of(cell)) for cell in cells)
        named = sum(is_text(cell) or cell in ("x", "X") for cell in cells)  # x is also "missing"
        return filled(cells) > 0 and named < min(len(cells), len(grid[i])) / 2 and not ruled

    def is_doubtful(i: int) -> bool:
        if len(numeric) > 1 and i > top and filled(values(i - 1)) == len(numeric):
            return has_values(values(i)) and filled(values(i)) == len(numeric)
        return any(re.fullmatch(r"[-<>~]?\d\S*", text_of(cell)) for cell in values(i)[:1])

    return is_data, is_doubtful


def _is_summary(cell: Cell) -> bool:
    return bool(_SUMMARY.match(fold(text_of(cell))))


def without_asides(grid: Grid, lines: list[int], header: int, time: int | None) -> list[int]:
    """The rows that are not subheadings, subtotals or the header over again."""
    kept = []
    for i in lines:
        row = grid[i]
        if header and row == grid[header - 1]:
            continue
        if time is not None and not is_time(label := at(row, time)):
            if _is_summary(label) or (filled(row) == 1 and not has_values(row, time)):
                continue
            if label and not has_values(row, time):
                raise Unsettled(
                    f"Another table seems to start on row {i + 1}: {quoted(filter(None, row), 3)}. "
                    f"Choose one with rows, as in rows=({lines[0] + 1}, {i}).",
                    "rows",
                )
        kept.append(i)
    return kept


def without_companions(grid: Grid, lines: list[int], time: int, settings: Settings) -> list[int]:
    """The rows of data, where each is followed by a shorter row about the same time."""
    pairs = list(zip(lines[::2], lines[1::2], strict=False))
    if len(lines) % 2 or len(pairs) < 2 or not all(
        at(grid[i], time) == at(grid[k], time) and filled(grid[i]) > filled(grid[k]) > 2
        for i, k in pairs
    ):  # fmt: skip
        return lines
    settings.notes.append(
        f"Every second row, from row {lines[1] + 1}, repeats a time with fewer cells, and was left "
        "out."
    )
    return lines[::2]


def like_data(grid: Grid, lines: list[int], time: int | None) -> list[int]:
    """The rows left out that have numbers in just the columns where the data have them."""

    def numbers(i: int) -> list[int]:
        return [j for j, cell in enumerate(grid[i]) if j != time and is_number(cell)]

    usual, kept = numbers(lines[len(lines) // 2]), set(lines)
    left = (
        i for i, row in enumerate(grid) if i not in kept and row and not any(map(_is_summary, row))
    )
    return [i for i in left if usual and numbers(i) == usual]


def declared_gap(grid: Grid, lines: list[int]) -> list[str]:
    """A run of nines alone under the table, which is how NOAA gives its code for a gap."""
    below = [text_of(cell) for row in grid[lines[-1] + 1 :][:1] for cell in row if cell != ""]
    return below if len(below) == 1 and re.fullmatch(r"(-9|999)[9.]*0*", below[0]) else []


def report_left_out(grid: Grid, used: set[int], time: int | None, settings: Settings) -> None:
    """Note the rows that were not used, quoting by preference those that have numbers."""
    if left := [row for i, row in enumerate(grid) if i not in used and filled(row)]:
        left.sort(key=lambda row: not has_values(row, time))
        texts = (" ".join(text_of(cell) for cell in row if cell != "") for row in left)
        settings.notes.append(f"Rows left out as titles, totals or notes: {quoted(texts, 2)}.")

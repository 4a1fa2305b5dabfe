"""Stage 2: find the table among titles and footnotes, with time running down it."""

import re
from collections.abc import Sequence

from .across import turned
from .axis import counts_time, names_time, names_unit, step_row, time_column, time_row
from .bounds import (
    declared_gap,
    guess_rows,
    like_data,
    report_left_out,
    without_asides,
    without_companions,
)
from .dates import are_short_days, is_time
from .headings import guess_header, headings
from .names import lookup
from .numerals import Cell, Grid, is_comment, is_text, text_of
from .parts import time_parts
from .settings import MAX_CELLS, Settings, Unsettled, quoted, within
from .sheet import Sheet, at, filled, has_values, padded


def find_table(grid: Grid, settings: Settings) -> Sheet:
    """The columns of the table, their names, and which of them tell the time."""
    if not any(map(has_values, grid)):
        cells = [cell for row in grid[:5] for cell in row if cell != ""]
        found = (
            f"begins {quoted(cells, 3)}, and no numbers were found in it" if cells else "is empty"
        )
        cure = " Leave separator out, to have it guessed." * ("separator" in settings.given)
        raise Unsettled(f"The file {found}.{cure}", "separator")
    within(len(grid) * max(map(len, grid)), 2 * MAX_CELLS, "The table spans {} cells")
    listed = [row for row in grid if filled(row)]
    if len(listed) == 1 and filled(listed[0]) > 2 and not any(map(is_text, listed[0])):
        settings.notes.append(
            "The file's one row was read as one series, with a row for each value."
        )
        grid = [[cell] for cell in listed[0]]
    first, last = settings["rows"] or (1, len(grid))
    grid = grid[:last]
    for name, row in (("rows", first), ("header", settings["header"] or 0)):
        if row > len(grid):
            raise Unsettled(
                f"{name} is {settings[name]}, but the data end on row {len(grid)}.", name
            )
    bare = [[] if row and is_comment(row[0]) else row for row in grid]
    down, across = time_column(bare), time_row(bare)
    if (
        across is None
        and "time" not in settings.given
        and (steps := step_row(bare, down)) is not None
    ):
        down, across = None, steps
    layout = settings.settle("layout", lambda: _guess_layout(bare, down, across, settings))
    if layout == "wrapped":
        return _unwrapped(bare, settings)
    return (
        turned(bare, across, settings)
        if layout == "across"
        else _upright(grid, bare, down, settings)
    )


def _some(lines: list[int], settings: Settings) -> list[int]:
    if not lines:
        raise Unsettled(f"rows is {settings['rows']}, but those rows hold no data.", "rows")
    return lines


def _unwrapped(grid: Grid, settings: Settings) -> Sheet:
    """One series, written several values to a line."""

    def guess() -> tuple[int, int]:
        rows = [
            i + 1
            for i, row in enumerate(grid)
            if has_values(row) and sum(map(is_text, row)) < filled(row) / 2
        ]
        return min(rows, default=1), max(rows, default=len(grid))

    first, last = settings.settle("rows", guess)
    rows = _some([i for i in range(first - 1, min(last, len(grid))) if filled(grid[i])], settings)
    report_left_out(grid, set(rows), None, settings)
    cells = [(i, cell) for i in rows for cell in grid[i] if cell != ""]
    return Sheet([()], ["value"], [[cell for _, cell in cells]], [i for i, _ in cells], [])


def _guess_layout(grid: Grid, down: int | None, across: int | None, settings: Settings) -> str:
    if across is None or "time" in settings.given:
        return "down"
    if down is None:
        return "across"
    dated = [i for i, row in enumerate(grid) if is_time(at(row, down))]
    if dated[0] < across - 6 or any(names_time(at(row, down)) for row in grid[: dated[0]][-4:]):
        return "down"
    # Both ways could be times. A row that opens with a word, and tops the column, is the header.
    corner = grid[across][0]
    heads = across in dated and (corner == "" or is_text(corner)) and not is_time(corner)
    return "across" if heads or sum(map(is_time, grid[across])) > len(dated) else "down"


def _upright(grid: Grid, bare: Grid, time: int | None, settings: Settings) -> Sheet:
    """`bare` is `grid` without its comments, one of which may still be the header."""
    if settings["time"] and isinstance(chosen := settings["time"][0], int):
        time = chosen - 1 if any(is_time(at(row, chosen - 1)) for row in bare[:300]) else time
    first, last = settings.settle("rows", lambda: guess_rows(bare, settings["header"] or 0, time))
    lines = _some([i for i in range(first - 1, min(last, len(grid))) if filled(bare[i])], settings)
    header = settings.settle("header", lambda: guess_header(grid, lines, time, settings))
    lines = _some(without_asides(bare, lines, header, time), settings)
    report_left_out(bare, {*lines, header - 1}, time, settings)
    if time is not None and settings["separator"] == " " and "repeated" not in settings.given:
        lines = without_companions(bare, lines, time, settings)
    width = max(len(grid[i]) for i in lines)

    def columns(lines: list[int]) -> list[Sequence[Cell]]:
        return list(zip(*(padded(grid[i], width) for i in lines), strict=True))

    cells = columns(lines)
    sheet = Sheet(*headings(grid, lines, header, cells, settings), cells, lines, [])
    for j, name in enumerate(sheet.names):  # a program may write the month 3 as 3.0
        timed = names_unit(name) or name.lower() == "time"
        if timed and all(re.fullmatch(r"\d+\.0", text_of(cell)) for cell in cells[j]):
            cells[j] = [text_of(cell)[:-2] for cell in cells[j]]
    sheet.dropped = like_data(bare, lines, time)
    if time is not None and (marks := declared_gap(bare, lines)):
        settings.settle("missing", lambda: marks)
    wanted = settings.settle("time", lambda: [j + 1 for j in _guess_time(sheet, time)])
    sheet.time = [lookup("time", one, sheet.titles, sheet.labels) for one in wanted]
    empty = [i for i in range(lines[0], lines[-1]) if not filled(grid[i])]
    if empty and not sheet.time:
        if settings.settle("empty_rows", lambda: "skip") == "gap":
            sheet.lines = sorted(lines + empty)
            sheet.columns = columns(sheet.lines)
        else:
            settings.notes.append(
                f"Empty rows were skipped ({len(empty):,}, from row {empty[0] + 1}). "
                "If they are missing values, set empty_rows='gap'."
            )
    return sheet


def _guess_time(sheet: Sheet, time: int | None) -> list[int]:
    names, columns = sheet.names, sheet.columns
    if time is not None and time < len(columns):
        return time_parts(names, columns, time)
    used = [j for j, column in enumerate(columns) if filled(column)]
    for j, column in enumerate(columns[:5]):  # too few years to stand out, but not with the rest
        years = (not names[j] or names_time(names[j])) and len(set(column)) < len(column) / 3
        parts = time_parts(names, columns, j) if years and all(map(is_time, set(column))) else []
        if len(parts) > 1:
            return parts
    counting = [j for j in used if (names[j] or j == used[0]) and counts_time(names[j], columns[j])]
    if counting and len(used) > 1:
        return [max(counting, key=lambda j: names_time(names[j]) or names[j] == "t")]
    for j in used:  # dates in a form that is not known are to be refused, not ignored
        pattern = r"\d" if names_time(names[j]) else r"(?<!\d)(19|20)\d\d(?!\d)"
        cells = columns[j][:20]
        if are_short_days(columns[j]) and len(used) > 1:
            return [j]
        if len(set(cells)) > 1 and all(
            is_text(c) and re.search(pattern, text_of(c)) for c in cells
        ):
            return [j]
    return []

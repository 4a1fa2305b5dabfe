"""Which row names the columns, and whether the data line up beneath it."""

from collections import Counter
from collections.abc import Sequence

from .axis import is_counter, names_time
from .dates import fold, is_time
from .names import fill_down
from .numerals import Cell, Grid, is_comment, is_number, text_of
from .settings import Settings, Unsettled, quoted
from .sheet import at, filled, has_values


def guess_header(grid: Grid, lines: list[int], time: int | None, settings: Settings) -> int:
    """The row above the data that names its columns best, counting from 1, or False."""
    used = {j for i in lines[:500] for j, cell in enumerate(grid[i]) if cell != ""}
    ranks: dict[int, tuple[bool, int, bool, int]] = {}
    for i in reversed(range(max(lines[0] - 15, 0), lines[0])):
        row = grid[i]
        if not filled(row):
            if ranks:
                break
            continue
        prose = (is_comment(row[0]) and not filled(row) == len(used) > 1) or (
            settings["separator"] == " " and len(used) - filled(row) not in (0, 1)
        )
        names = {at(row, j) for j in used - {time}} - {""}
        corner = text_of(at(row, min(used) if time is None else time))
        if not prose and (names or names_time(corner)) and (filled(row) > 1 or len(used) <= 2):
            titled = names_time(corner) or fold(corner) in ("title", "name", "series")
            ranks[i + 1] = (titled and not all(map(is_time, names)), len(names), corner != "", i)
    return max(ranks, key=lambda row: ranks[row], default=False)


def headings(
    grid: Grid, lines: list[int], header: int, columns: list[Sequence[Cell]], settings: Settings
) -> tuple[list[tuple[str, ...]], list[str]]:
    """All the labels above each column, and the name made from them."""
    width = len(columns)
    names = [" ".join(text_of(cell).split()) for cell in grid[header - 1]] if header else []
    if names and is_comment(names[0]):
        names[0] = names[0].lstrip("#/ ")
    if names and len(names) == width - 1 and _has_row_names(names[0], columns):
        names.insert(0, "")
    if settings["separator"] == " " and len(names) != width:
        names = []  # there is no telling which words go with which column
    if settings["separator"] in (",", " "):
        _check_widths(grid, lines, len(names), settings["separator"] == " ")

    levels = [(names + [""] * width)[:width]]
    if header > 1 and filled(grid[header - 2][1:]):  # groups, each over several columns
        levels.insert(0, fill_down([text_of(at(grid[header - 2], j)) for j in range(width)]))
    for i in range(header, min(lines[0], header + 4)) if header else ():  # units, or tickers
        levels.append([text_of(at(grid[i], j)) for j in range(width)])
    labels = list(zip(*levels, strict=True))
    names = (names + [""] * width)[:width]
    needed = [name for j, name in enumerate(names) if name or (j and has_values(columns[j][:20]))]
    if len(levels) == 1 or (all(needed) and len(set(needed)) == len(needed)):
        return labels, names
    return labels, [", ".join(dict.fromkeys(filter(None, label))) for label in labels]


def _has_row_names(first_name: str, columns: list[Sequence[Cell]]) -> bool:
    """Whether a header one name short comes from R, which gives row names no heading."""
    if "" in columns[-1]:
        return False
    if names_time(first_name) or first_name == "t":
        return is_counter("", columns[0]) and is_time(columns[1][0])
    return is_counter("", columns[0]) or is_time(columns[0][0])


def _check_widths(grid: Grid, lines: list[int], named: int, spaced: bool) -> None:
    """Refuse rows whose values would slide into the wrong column."""
    width = named if named > 1 else Counter(len(grid[i]) for i in lines).most_common(1)[0][0]
    for i in lines:
        short = spaced and len(grid[i]) < width and i != lines[-1] and width > 2
        if short or any(map(is_number, grid[i][width:])):
            fix = "Write NA for a missing value" if short else "Put quotes around each number"
            raise Unsettled(
                f"Row {i + 1} has {len(grid[i])} cells ({quoted(grid[i])}), but the table has "
                f"{width} columns. {fix}, or change separator or header.",
                "separator",
            )

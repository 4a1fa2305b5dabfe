"""Which row names the columns, and whether the data line up beneath it."""

import re
from collections import Counter
from collections.abc import Sequence

from .axis import is_counter, names_time
from .dates import fold, is_time, part_of_year
from .names import fill_down
from .numerals import Cell, Grid, is_comment, is_number, text_of
from .settings import Settings, Unsettled, quoted
from .sheet import at, filled, has_values

_SENTENCE = re.compile(r"\b(the|of|and|by|from|for|with|is|are|was|were|this)\b|[a-z]{4}[.,]$")


def guess_header(grid: Grid, lines: list[int], time: int | None, settings: Settings) -> int:
    """The row above the data that names its columns best, counting from 1, or False."""
    used = {j for i in lines[:500] for j, cell in enumerate(grid[i]) if cell != ""}
    spaced = settings["separator"] == " "
    if spaced:  # a remark after some rows has no name
        used = set(range(_usual_width(grid, lines))) & used or used
    ranks: dict[int, tuple[bool, int, bool, int]] = {}
    for i in reversed(range(max(lines[0] - 15, 0), lines[0])):
        row = grid[i]
        if not filled(row):
            if ranks:
                break
            continue
        prose = _is_prose(grid, i, lines[0], len(used), spaced)
        names = {at(row, j) for j in used - {time}} - {""}
        corner = text_of(at(row, min(used) if time is None else time))
        if not prose and (names or names_time(corner)) and (filled(row) > 1 or len(used) <= 2):
            titled = names_time(corner) or fold(corner) in ("title", "name", "series")
            ranks[i + 1] = (titled and not all(map(is_time, names)), len(names), corner != "", i)
    return max(ranks, key=lambda row: ranks[row], default=False)


def _is_prose(grid: Grid, i: int, first: int, width: int, spaced: bool) -> bool:
    """Whether row i is a remark, even one that happens to have a word for each column."""
    row = grid[i]
    words = [text_of(cell).lstrip("#/ ") for cell in row]
    timed = any(map(names_time, words[:1]))
    if spaced and width - filled(row) not in (0, 1):
        return True
    if spaced and not timed and any(" " not in word and _SENTENCE.search(word) for word in words):
        return True
    between = (text_of(cell) for below in grid[i + 1 : first] for cell in below)
    far = not timed and any(re.search("[a-zA-Z]", text) for text in between)
    return is_comment(row[0]) and (far or not filled(row) == width > 1)


def _usual_width(grid: Grid, lines: list[int]) -> int:
    return Counter(len(grid[i]) for i in lines).most_common(1)[0][0]


def headings(
    grid: Grid, lines: list[int], header: int, columns: list[Sequence[Cell]], settings: Settings
) -> tuple[list[tuple[str, ...]], list[str]]:
    """All the labels above each column, and the name made from them."""
    width = len(columns)
    names = [" ".join(text_of(cell).split()) for cell in grid[header - 1]] if header else []
    if settings["separator"] == " ":
        names = [name.rstrip(",") for name in names]
    if names and is_comment(names[0]):
        names[0] = names[0].lstrip("#/ ")
    if names and len(names) == width - 1 and _has_row_names(names[0], columns):
        names.insert(0, "")
    if settings["separator"] == " " and len(names) not in (width, _usual_width(grid, lines)):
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
    if "" in columns[-1] and not part_of_year(first_name):
        return False
    if names_time(first_name) or first_name == "t":
        return is_counter("", columns[0]) and is_time(columns[1][0])
    return is_counter("", columns[0]) or is_time(columns[0][0])


def _check_widths(grid: Grid, lines: list[int], named: int, spaced: bool) -> None:
    """Refuse rows whose values would slide into the wrong column."""
    width = named if named > 1 else _usual_width(grid, lines)
    for i in lines:
        short = spaced and len(grid[i]) < width and i != lines[-1] and width > 2
        if short or any(map(is_number, grid[i][width:])):
            fix = "Write NA for a missing value" if short else "Put quotes around each number"
            if spaced and not named and not is_time(grid[i][0]):
                fix += " or, if all the cells are one series, set layout='wrapped'"
            elif named and all(len(grid[k]) > width for k in lines):
                fix += " or, if they are separate numbers, set header=False"
            raise Unsettled(
                f"Row {i + 1} has {len(grid[i])} cells ({quoted(grid[i])}), but the table has "
                f"{width} columns. {fix}.",
                "separator",
            )

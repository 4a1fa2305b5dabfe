"""A table with its times in a row and a series in each row below, turned on its side."""

from collections.abc import Sequence

from .bounds import report_left_out
from .dates import is_time, part_of_year
from .names import fill_down, short_names
from .numerals import Cell, Grid, text_of
from .settings import Settings, Unsettled, quoted
from .sheet import Sheet, filled, has_values, padded


def turned(grid: Grid, time_row: int | None, settings: Settings) -> Sheet:
    """Under a row of years there may be a second row, of months or quarters."""
    header = settings.settle("header", lambda: time_row is not None and time_row + 1)
    labels_row = [text_of(cell) for cell in grid[header - 1]] if header else []
    dated = [j for j, cell in enumerate(labels_row) if is_time(cell)]
    if not dated and "1" in labels_row:
        dated = [labels_row.index("1")]
        settings.notes.append("Each row is a series. Its steps are numbered from 1, with no dates.")
    if not dated or header >= len(grid):
        message = "No row of dates was found. If time runs down the page, set layout='down'."
        raise Unsettled(f"{message} If not, set header to that row.", "header")
    left, width = dated[0], max(map(len, grid))
    while left > 1 and text_of(grid[header - 1][left - 1])[:1].isdecimal():
        left -= 1  # a mistyped first date, to be refused later
    below = grid[header][left:]
    depth = 2 if sum(map(bool, map(part_of_year, below))) > filled(below) / 2 else 1
    top, start = header - 1, header - 1 + depth

    def guess_rows() -> tuple[int, int]:
        rows = [i + 1 for i in range(start, len(grid)) if has_values(grid[i][left:])]
        return start + 1, max(rows, default=start + 1)

    first, last = settings.settle("rows", guess_rows)
    used = {*range(top, start), *range(first - 1, min(last, len(grid)))}
    report_left_out(grid, used, None, settings)
    block = [padded(grid[i] if i in used else [], width) for i in range(top, max(used) + 1)]
    lines = []
    for j in range(left, width):
        label, values = text_of(block[0][j]), has_values([row[j] for row in block[depth:]])
        merged = not label and (values or block[depth - 1][j] != "")
        if is_time(label) or merged or (values and label[0].isdecimal()):
            lines.append(j)
        elif values:
            settings.notes.append(f"The column {quoted([label])} is no time, and was left out.")

    columns: list[Sequence[Cell]] = [[row[j] for j in lines] for row in block]
    levels = [
        [""] * depth + fill_down([text_of(row[j]) for row in block[depth:]]) for j in range(left)
    ]
    labels = [tuple(level[k] for level in levels) for k in range(len(block))]
    series = [k for k in range(depth, len(block)) if filled(block[k]) > 1]
    names = dict(zip(series, short_names([labels[k] for k in series]), strict=True))
    return Sheet(
        labels, [names.get(k, "") for k in range(len(block))], columns, lines, [*range(depth)], top
    )

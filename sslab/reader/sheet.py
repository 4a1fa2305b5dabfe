"""The table once it has been found, and small questions about a row of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .numerals import Cell, Grid, is_number


@dataclass
class Sheet:
    """A table with one row for each time."""

    labels: list[tuple[str, ...]]  # all that is written above each column
    names: list[str]  # the part of it that tells the columns apart, or "" for none
    columns: list[Sequence[Cell]]
    lines: list[int]  # where each row is in the file, counting from 0
    time: list[int]  # the columns that tell the time
    turned_at: int | None = None  # if time ran across the file, the row that became column 0
    dropped: list[int] = field(default_factory=list)  # rows left out that look like its own
    folded: bool = False  # whether several of its rows come from each row of the file

    def title(self, j: int) -> str:
        if self.turned_at is None:
            return self.names[j] or f"column {j + 1}"
        return self.names[j] or f"row {self.turned_at + j + 1}"

    @property
    def titles(self) -> list[str]:
        return [self.title(j) for j in range(len(self.columns))]

    def place(self, i: int, j: int) -> str:
        """Where a cell is in the file, as a spreadsheet would count."""
        if self.folded:
            return f"row {self.lines[i] + 1}"
        if self.turned_at is None:
            return f"row {self.lines[i] + 1}, column {j + 1}"
        return f"row {self.turned_at + j + 1}, column {self.lines[i] + 1}"


def at(row: Sequence[Cell], j: int) -> Cell:
    return row[j] if j < len(row) else ""


def filled(row: Sequence[Cell]) -> int:
    return len(row) - row.count("")


def has_values(row: Sequence[Cell], time: int | None = None) -> bool:
    return any(is_number(cell) for j, cell in enumerate(row) if j != time)


def padded(row: list[Cell], width: int) -> list[Cell]:
    return row + [""] * (width - len(row))


def sample(grid: Grid) -> Grid:
    """The first rows, and others spread through the rest: enough to guess from."""
    return grid[:300] + grid[300 :: len(grid) // 300 + 1]

"""Which way time runs through a grid of cells, and which cells tell it."""

import re
from collections.abc import Sequence

import numpy as np

from .dates import are_clocks, fold, is_code, is_time
from .numerals import Cell, Grid, is_number, is_text, text_of
from .sheet import at, sample

_YEAR = r"years?|yr|yy|yyyy|anos?|anio|anys?|exercicio|ejercicio"
_PART = r"months?|mon?|mm|mn|mn?th|mes|meses|mesos|quarter|qtr|q|trim(estre)?|semestre|period[oe]?"
_DAY = r"day|dd|dy|dia"
UNIT_NAMES = {
    "year": _YEAR,
    "part": _PART,
    "week": r"week|wk|semana|setmana",
    "yearday": r"doy|[yj]day|julian.?day|day.?of.?(the.)?year|day",
    "day": rf"{_DAY}|da|day.?of.?month",
    "hour": r"hour|hr|hh|hora",
    "minute": r"minute|min|mi|mm|mn|minuto",
    "second": r"second|sec|ss",
}
_DATE = r"dates?|data|fecha|time|datetime|timestamp|tempo|tiempo|temps|ds|week|semana|setmana"
_COUNTER = r"|t|index|unnamed: \d+|rownames|obs|observation|step|x1?|n|\.\.\.1"
_TIME_NAME = re.compile(rf"(\w+[ _])?({_YEAR}|{_PART}|{_DAY}|{_DATE})([ _/(,].*)?")


def names_time(name: Cell) -> bool:
    """Whether a column's name speaks of time, as in Year, Fecha or observation_date."""
    return bool(_TIME_NAME.fullmatch(fold(text_of(name))))


def names_unit(name: str) -> bool:
    """Whether a name is just that of a unit of time, such as Year or hr."""
    return any(re.fullmatch(unit, fold(name)) for unit in UNIT_NAMES.values())


def names_counter(name: str) -> bool:
    return bool(re.fullmatch(f"{_COUNTER}|no|id|instant", fold(name)))


def is_counter(name: str, cells: Sequence[Cell]) -> bool:
    """Whether a column only numbers the rows, as R and pandas do."""
    if not re.fullmatch(_COUNTER, fold(name)) or not all(text_of(c).isdecimal() for c in cells):
        return False
    steps = np.diff([float(cell) for cell in cells])
    return len(steps) > 0 and bool((steps > 0).all() and np.mean(steps == 1) > 0.6)


def counts_time(name: str, cells: Sequence[Cell]) -> bool:
    """Whether plain numbers are times: steps 1, 2, 3, or the counts that programs keep dates as."""
    texts = [text_of(cell).replace(",", ".") for cell in cells]
    if not all(re.fullmatch(r"-?\d+(\.\d+)?", text) for text in texts):
        return False
    name, numbers = fold(name), np.array(texts, dtype=float)
    if name == "t" or re.fullmatch(f"{_YEAR}|{_PART}|{_DAY}|{_DATE}", name):
        steps = np.diff(np.unique(numbers))
        even = len(steps) > 1 and np.mean(np.abs(steps / np.median(steps) - 1) < 0.12) > 0.6
        return even and (name != "data" or numbers.min() > 10_000)
    return is_counter(name, cells) and numbers[0] <= 1


def time_column(grid: Grid) -> int | None:
    """The column that best passes for times."""
    rows = sample(grid)
    width = max(map(len, rows), default=0)
    columns = [[row[j] for row in rows if at(row, j) != ""] for j in range(width)]
    dated = [[cell for cell in column if re.search(r"\d", text_of(cell))] for column in columns]
    numeric = [j for j, column in enumerate(dated) if any(map(is_number, column))]
    ranks: dict[int, tuple[bool, bool, int, int]] = {}
    for j, column in enumerate(columns):
        if 30 < j < width - 5 or numeric in ([], [j]):
            continue
        times = [cell for cell in dated[j] if is_time(cell)]
        if not times or are_clocks(times, after_dates=j - 1 in ranks):
            continue
        above = column[: column.index(times[0])][-4:]
        named = any(map(names_time, above))
        if len(times) < (1 if named else 2) or len(times) < 0.6 * (len(dated[j]) - len(above) - 8):
            continue
        bare = all(map(is_number, times))
        if not bare or _passes_for_times(dated[j], times, named, j <= numeric[0]):
            distinct = len(set(times))
            ranks[j] = (distinct > 1, named or not bare, distinct, -j)
    return max(ranks, key=lambda j: ranks[j], default=None)


def _passes_for_times(cells: list[Cell], times: list[Cell], named: bool, first: bool) -> bool:
    """Whether numbers near 2000 are years, or codes for months, and not measurements."""
    if sum(map(is_number, cells)) > len(times) + max(1, len(times) // 20):
        return False
    codes = [text_of(cell).replace(",", ".") for cell in times if is_code(cell)]
    numbers = np.array(codes, dtype=float)
    steps, moves = np.diff(np.unique(numbers)), np.diff(numbers)
    whole = not (numbers % 1).any()
    if not len(steps) or (named and whole):
        return named or not (codes or "." in text_of(times[0]))
    ordered = max(np.mean(moves >= 0), np.mean(moves <= 0))
    if named and ordered == 1:
        return True
    if whole and first and (ordered == 1 or numbers.min() > 1e7):
        return bool(numbers.min() > 1e5 or np.median(steps) <= 10)
    even = np.mean(np.abs(steps / np.median(steps) - 1) < 0.15) > 0.6 and np.median(steps) <= 1
    return bool(even and (named or first or (ordered > 0.7 and len(steps) > 2)))


def step_row(grid: Grid, down: int | None) -> int | None:
    """A row that numbers the steps 1, 2, 3 over named series, which may each have a start."""
    for i, row in enumerate(grid[: min(20, len(grid) - 1)]):
        texts = [text_of(cell) for cell in row if cell != ""]
        steps = texts[texts.index("1") :] if "1" in texts[1:] else []
        if len(steps) > 4 and steps == [str(k + 1) for k in range(len(steps))]:
            if down is None:
                return i if is_text(at(grid[i + 1], 0)) and not names_time(row[0]) else None
            return i if re.search("start|first|begin|inici", fold(text_of(at(row, down)))) else None
    return None


def time_row(grid: Grid) -> int | None:
    """The first row that lists times across the page and has numbers beneath them."""
    for i, row in enumerate(grid[:100]):
        places = [j for j, cell in enumerate(row) if cell != "" and is_time(cell)]
        if len(places) < 2:
            continue
        times = [row[j] for j in places]
        known = set(times)
        rest = [cell for cell in row[places[0] :] if cell != ""]
        rest = [
            c for c in rest if is_number(c) or text_of(c)[:-1] not in known
        ]  # Y1961F flags Y1961
        if len(set(times)) < 2 or len(times) < 0.6 * len(rest):
            continue
        if all(map(is_number, times)) and not _passes_for_times(rest, times, False, True):
            continue
        under = (below[j] for below in grid[i + 1 :] for j in places if j < len(below))
        if any(map(is_number, under)):
            return i
    return None

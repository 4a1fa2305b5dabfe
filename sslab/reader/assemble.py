"""Stage 5: one column of floats for each series, with stacked series set side by side."""

import numpy as np
import pandas as pd

from .._checks import Array
from .axis import is_counter, with_unit
from .dates import MONTHS_IN, part_of_year
from .names import fill_down, lookup, short_names, unique
from .numerals import is_missing, is_number, text_of, to_numbers
from .settings import MAX_CELLS, MAX_OBSERVATIONS, Settings, Unsettled, quoted, within
from .sheet import Sheet
from .timeline import Timeline, timeline, when

Labels = list[tuple[str, ...]]


def assemble(sheet: Sheet, settings: Settings) -> tuple[pd.DataFrame, Labels]:
    """The table, oldest first, and every label that the file gives each of its series."""
    times = _times(sheet, settings)
    numeric, worded = _sort_columns(sheet, settings)
    keys = _keys(sheet, times, worded, numeric, settings)
    groups = _groups(sheet, keys)
    if keys:  # a code that never changes within a series is one more label
        fixed = [j for j in numeric if _is_label(sheet, j, groups)]
        if len(fixed) < len(numeric):
            numeric, worded = [j for j in numeric if j not in fixed], sorted(worded + fixed)
    elif worded:
        left = quoted(map(sheet.title, worded))
        settings.notes.append(
            f"Left out because they hold words: {left}. If one names stacked series, set by to it."
        )
    numeric = [j for j in numeric if j not in keys]
    values = to_numbers({j: sheet.columns[j] for j in numeric}, sheet.place, settings)

    starts = np.unique(groups, return_index=True)[1]
    within(
        len(starts) * len(numeric) * len(times.index),
        2 * MAX_CELLS,
        "The table would have {} cells",
    )
    described = {j: _texts(sheet, j) for j in (*keys, *worded)} if keys else {}
    own = [j for j in described if j in keys or _is_label(sheet, j, groups, whole=False)]
    tags = [tuple(described[j][i] for j in sorted(own)) for i in starts]
    prefixes = short_names(tags)
    blocks = [_placed(sheet, values[j], times, groups, settings) for j in numeric]
    names, labels, columns, empty = [], [], [], []
    for g, prefix in enumerate(prefixes):
        for j, block in zip(numeric, blocks, strict=True):
            name = ", ".join(
                filter(None, (prefix, "" if prefix and len(numeric) == 1 else sheet.title(j)))
            )
            if np.isnan(block[:, g]).all():
                empty.append(name)
            else:
                names.append(name)
                labels.append((*tags[g], *sheet.labels[j]))
                columns.append(block[:, g])
    if not columns:
        message = (
            "No column of numbers was found beside the dates. Check separator, header and time."
        )
        raise Unsettled(message, "time")
    if empty:
        settings.notes.append(f"Left out because they have no values: {quoted(empty, 3)}.")
    table = pd.DataFrame(np.column_stack(columns), index=times.index, columns=unique(names))
    return _calendar(table, labels, settings)


def _times(sheet: Sheet, settings: Settings) -> Timeline:
    n = len(sheet.lines)
    if not sheet.time:
        within(n, MAX_OBSERVATIONS, "The series has {} observations")
        settings.notes.append(
            "No dates were read: the rows are in the file's order, numbered from 1."
        )
        return Timeline(pd.RangeIndex(1, n + 1, name="t"), np.arange(n))
    first, *others = (
        with_unit(sheet.names[j], sheet.columns[j]) if k else sheet.columns[j]
        for k, j in enumerate(sheet.time)
    )
    if others or first.count("") > n / 3:  # written once, in a cell merged over several rows
        first = fill_down(first)
    times = timeline([first, *others], lambda i: sheet.place(i, sheet.time[0]), settings)
    moves = np.diff(times.positions[times.positions >= 0])
    if (moves < 0).sum() > (moves > 0).sum():
        settings.notes.append("The file runs newest first, and was turned round.")
    if skipped := len(times.index) - len(set(times.positions.tolist()) - {-1}):
        first_gap = times.index.delete(np.unique(times.positions[times.positions >= 0]))[0]
        settings.notes.append(
            f"Times that the file skips became gaps ({skipped:,}, from {when(first_gap)})."
        )
    return times


def _sort_columns(sheet: Sheet, settings: Settings) -> tuple[list[int], list[int]]:
    """The columns of numbers, and those of words. Row numbers and unused columns are neither."""
    numeric, worded = [], []
    own = set(settings["missing"] or ())
    for j, column in enumerate(sheet.columns):
        if j in sheet.time:
            continue
        cells = [cell for cell in dict.fromkeys(column) if not is_missing(cell) and cell not in own]
        numbers = sum(map(is_number, cells[:1000]))
        if numbers < len(cells[:1000]) / 2:
            worded.append(j)
        elif (
            sheet.turned_at is None
            and j < max(sheet.time, default=0)
            and is_counter(sheet.names[j], column)
        ):
            settings.notes.append(f"Column {j + 1} only numbers the rows, and was left out.")
        elif cells or sheet.names[j]:
            numeric.append(j)
    return numeric, worded


def _texts(sheet: Sheet, j: int) -> list[str]:
    return fill_down([text_of(cell) for cell in sheet.columns[j]])


def _groups(sheet: Sheet, keys: list[int]) -> np.ndarray:
    """A number for each row's series, in order of first appearance."""
    groups = np.zeros(len(sheet.lines), dtype=int)
    for j in keys:
        groups = _crossed(groups, pd.factorize(np.array(_texts(sheet, j), dtype=object))[0])
    return groups


def _crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pd.factorize(first * (second.max() + 2) + second + 1)[0]


def _is_label(sheet: Sheet, j: int, groups: np.ndarray, whole: bool = True) -> bool:
    if whole and not all(text_of(cell).isdecimal() or cell == "" for cell in set(sheet.columns[j])):
        return False
    return bool(_crossed(groups, _groups(sheet, [j])).max() == groups.max())


def _keys(
    sheet: Sheet, times: Timeline, worded: list[int], numeric: list[int], settings: Settings
) -> list[int]:
    """The columns that say which series a row belongs to, where series are stacked."""
    kept = times.positions >= 0
    if "by" not in settings.given and len(set(times.positions[kept].tolist())) == kept.sum():
        return []

    def guess() -> list[int]:
        whole = [j for j in numeric[:-1] if all(text_of(c).isdecimal() for c in sheet.columns[j])]
        codes = {j: _groups(sheet, [j])[kept] for j in (*worded, *whole)}
        blocks = [
            j for j in worded if min(np.diff(codes[j])) >= 0 and min(np.bincount(codes[j])) > 1
        ]
        keys, groups, cells = (
            [],
            np.zeros(kept.sum(), dtype=int),
            pd.factorize(times.positions[kept])[0],
        )
        while codes and cells.max() + 1 < len(cells):
            # A real key makes few series and resolves many repeats. A flag or a value does not.
            gains = {j: _crossed(cells, code).max() - cells.max() for j, code in codes.items()}
            added = {j: _crossed(groups, code).max() - groups.max() for j, code in codes.items()}
            real = [
                j for j in codes if gains[j] >= 2 * max(1, added[j]) or (gains[j] and j in blocks)
            ]
            if not real:
                break
            best = max(real, key=lambda j: (gains[j] / added[j], gains[j]))
            groups, cells = _crossed(groups, codes[best]), _crossed(cells, codes.pop(best))
            keys.append(best + 1)
        return sorted(keys)

    return [lookup("by", one, sheet.titles, sheet.labels) for one in settings.settle("by", guess)]


def _placed(
    sheet: Sheet, values: Array, times: Timeline, groups: np.ndarray, settings: Settings
) -> Array:
    """One column's values in an array with a row for each time and a column for each series."""
    rows = np.flatnonzero(times.positions >= 0)
    block = np.full((len(times.index), groups.max() + 1), np.nan)
    slots = times.positions[rows] * block.shape[1] + groups[rows]
    if len(np.unique(slots)) == len(slots):
        block.flat[slots] = values[rows]
        return block
    again = rows[pd.Index(slots).duplicated()]
    dates = quoted(dict.fromkeys(when(time) for time in times.index[times.positions[again]]))
    if not (how := settings["repeated"]):
        raise Unsettled(
            f"Some dates appear more than once: {dates} "
            f"(first at {sheet.place(again[0], sheet.time[0])}). Set repeated to 'first', 'last' "
            "or 'mean' or, if several series are stacked, set by to the column that names them.",
            "repeated",
        )
    note = f"Of the values for each repeated date ({dates}), the {how} was taken."
    settings.notes += [] if note in settings.notes else [note]
    merged = pd.Series(values[rows]).groupby(slots).agg(how)
    block.flat[merged.index] = merged.to_numpy()
    return block


def _calendar(
    table: pd.DataFrame, labels: Labels, settings: Settings
) -> tuple[pd.DataFrame, Labels]:
    """Years down and months or quarters across are one series, if the table holds nothing else."""
    parts = {name: part for name in table.columns[:40] if (part := part_of_year(name))}
    kind = next((part.kind for part in parts.values()), "year")
    months = [part.month for part in parts.values() if part.kind == kind]
    if (
        table.index.name != "year"
        or kind not in ("month", "quarter")
        or months != list(range(1, 13, MONTHS_IN[kind]))
    ):
        return table, labels
    if not settings.settle("calendar", lambda: len(months) == table.shape[1]):
        settings.notes.append(
            f"Each {kind} is a column. To join them in one series, set calendar=True."
        )
        return table, labels
    values = table[[name for name, part in parts.items() if part.kind == kind]].to_numpy().ravel()
    index = pd.period_range(
        f"{table.index[0]}-01", periods=len(values), freq=kind[0].upper(), name=kind
    )
    return pd.DataFrame({"value": values}, index=index), [()]

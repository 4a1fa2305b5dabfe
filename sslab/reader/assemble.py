"""Stage 5: one column of floats for each series, with stacked series set side by side."""

import numpy as np
import pandas as pd

from .._checks import Array
from .axis import is_counter, names_unit
from .folded import months_joined
from .main_series import main_series
from .names import short_names, unique
from .numerals import is_missing, is_number, to_numbers
from .parts import exact_parts, time_labels
from .settings import (
    IN_ORDER,
    MAX_CELLS,
    MAX_OBSERVATIONS,
    Settings,
    Unsettled,
    quoted,
    within,
)
from .sheet import Sheet, has_values
from .stacked import find_keys, groups_of, is_label, names_flag, texts_of
from .timeline import Timeline, timeline, when

Labels = list[tuple[str, ...]]


def assemble(sheet: Sheet, settings: Settings) -> tuple[pd.DataFrame, Labels]:
    """The table, oldest first, and every label that the file gives each of its series."""
    times = _times(sheet, settings)
    numeric, worded = _sort_columns(sheet, settings)
    keys = find_keys(sheet, times.positions, worded, numeric, settings)
    groups = groups_of(sheet, keys)
    if keys:  # a code that never changes within a series is one more label
        fixed = [j for j in numeric if is_label(sheet, j, groups)]
        if len(fixed) < len(numeric):
            numeric, worded = [j for j in numeric if j not in fixed], sorted(worded + fixed)
    elif worded:
        left = quoted(map(sheet.title, worded))
        settings.notes.append(
            f"Left out because they hold words: {left}. If one names stacked series, set by to it."
        )
    numeric = [j for j in numeric if j not in keys]
    starts = np.unique(groups, return_index=True)[1]
    within(
        len(starts) * len(numeric) * len(times.index),
        2 * MAX_CELLS,
        "The table would have {} cells",
    )
    values = to_numbers({j: sheet.columns[j] for j in numeric}, sheet.place, settings)
    unflagged = [j for j in worded if not names_flag(sheet.names[j])]
    described = {j: texts_of(sheet, j) for j in (*keys, *unflagged)} if keys else {}
    own = [j for j in described if j in keys or is_label(sheet, j, groups, whole=False)]
    tags = [tuple(described[j][i] for j in sorted(own)) for i in starts]
    prefixes = short_names(tags)
    blocks = [_placed(sheet, values[j], times, groups, settings) for j in numeric]
    names, headings, labels, columns, empty = [], [], [], [], []
    for g, prefix in enumerate(prefixes):
        for j, block in zip(numeric, blocks, strict=True):
            name = ", ".join(
                filter(None, (prefix, "" if prefix and len(numeric) == 1 else sheet.title(j)))
            )
            if np.isnan(block[:, g]).all():
                empty.append(name)
            else:
                names.append(name)
                headings.append(sheet.names[j])
                labels.append((*tags[g], *sheet.labels[j]))
                columns.append(block[:, g])
    if not columns:
        bare = sheet.turned_at is None and any(has_values(sheet.columns[j]) for j in sheet.time)
        cure = " If those are the values, set time=False." if bare else ""
        raise Unsettled(f"No column of numbers was found beside the dates.{cure}", "time")
    if empty:
        settings.notes.append(f"Left out because they have no values: {quoted(empty, 3)}.")
    table = pd.DataFrame(np.column_stack(columns), index=times.index, columns=unique(names))
    if (joined := months_joined(table, settings)) is not None:
        table, headings, labels = joined, ["value"], [()]
    table.attrs["main"] = main_series(table, headings)
    return table, labels


def _times(sheet: Sheet, settings: Settings) -> Timeline:
    n = len(sheet.lines)
    if not sheet.time:
        within(n, MAX_OBSERVATIONS, "The series has {} observations")
        settings.notes.append(
            "No dates were read: the rows are in the file's order, numbered from 1."
        )
        return Timeline(pd.RangeIndex(1, n + 1, name="t"), np.arange(n))
    parts = exact_parts(sheet.names, sheet.columns, sheet.time)
    labels = time_labels([sheet.names[j] for j in parts], [sheet.columns[j] for j in parts])
    times = timeline(labels, lambda i: sheet.place(i, sheet.time[0]), settings)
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
        unread_dates = not sheet.time and names_unit(sheet.names[j]) and numbers < len(cells[:1000])
        if numbers < len(cells[:1000]) / 2 or (unread_dates and "time" in settings.given):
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
        cures = ["repeated='mean' for one value at each (or repeated='first', or repeated='last')"]
        if sheet.turned_at is None:  # where most rows repeat, the times are probably incomplete
            cures.insert(len(again) < len(rows) / 3, IN_ORDER)
        raise Unsettled(
            f"Some times appear more than once: {dates} "
            f"(first at {sheet.place(again[0], sheet.time[0])}). Set {', or '.join(cures)}. "
            "If several series are stacked, set by to the column that names them.",
            "repeated",
        )
    note = f"Of the values for each repeated date ({dates}), the {how} was taken."
    settings.notes += [] if note in settings.notes else [note]
    merged = pd.Series(values[rows]).groupby(slots).agg(how)
    block.flat[merged.index] = merged.to_numpy()
    return block

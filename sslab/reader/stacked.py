"""Which columns say what series a row belongs to, where several are stacked in one table."""

import re

import numpy as np
import pandas as pd

from .dates import fold
from .names import fill_down, lookup
from .numerals import text_of
from .settings import Settings
from .sheet import Sheet

_FLAG_NAME = re.compile(
    r"(.*[ _.])?(flags?|status|(foot)?notes?|footnote.codes|comments?|quality|qc|provisional)"
    r"([ _.]desc.*)?|decimals|unit_mult"
)


def names_flag(name: str) -> bool:
    """Whether a column's name says that it remarks on the values, as OBS_FLAG does."""
    return bool(_FLAG_NAME.fullmatch(fold(name)))


def texts_of(sheet: Sheet, j: int) -> list[str]:
    return fill_down([text_of(cell) for cell in sheet.columns[j]])


def groups_of(sheet: Sheet, keys: list[int]) -> np.ndarray:
    """A number for each row's series, in order of first appearance."""
    groups = np.zeros(len(sheet.lines), dtype=int)
    for j in keys:
        groups = _crossed(groups, pd.factorize(np.array(texts_of(sheet, j), dtype=object))[0])
    return groups


def _crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pd.factorize(first * (second.max() + 2) + second + 1)[0]


def is_label(sheet: Sheet, j: int, groups: np.ndarray, whole: bool = True) -> bool:
    """Whether a column never changes within a series."""
    if whole and not all(text_of(cell).isdecimal() or cell == "" for cell in set(sheet.columns[j])):
        return False
    return bool(_crossed(groups, groups_of(sheet, [j])).max() == groups.max())


def find_keys(
    sheet: Sheet, positions: np.ndarray, worded: list[int], numeric: list[int], settings: Settings
) -> list[int]:
    """The columns that name the series. `positions` has each row's place in time, or -1."""
    kept = positions >= 0
    if "by" not in settings.given and len(set(positions[kept].tolist())) == kept.sum():
        return []

    def guess() -> list[int]:
        whole = [j for j in numeric[:-1] if all(text_of(c).isdecimal() for c in sheet.columns[j])]
        codes = {j: groups_of(sheet, [j])[kept] for j in (*worded, *whole)}
        blocks = [
            j for j in worded if min(np.diff(codes[j])) >= 0 and min(np.bincount(codes[j])) > 1
        ]
        times = pd.factorize(positions[kept])[0]
        plain = {j: code for j, code in codes.items() if not names_flag(sheet.names[j])}
        rivals = [_chosen(plain, blocks, times), _chosen(codes, blocks, times)]
        return [j + 1 for j in min(rivals, key=lambda rival: rival[1])[0]]

    return [lookup("by", one, sheet.titles, sheet.labels) for one in settings.settle("by", guess)]


def _chosen(
    codes: dict[int, np.ndarray], blocks: list[int], times: np.ndarray
) -> tuple[list[int], int]:
    """The keys among some columns, and how many rows they leave sharing a time and a series."""
    keys: list[int] = []
    groups, cells = np.zeros(len(times), dtype=int), times
    while cells.max() + 1 < len(cells):
        # A real key makes few series and resolves many repeats. A flag or a value does not.
        gains = {j: _crossed(cells, code).max() - cells.max() for j, code in codes.items()}
        added = {j: _crossed(groups, code).max() - groups.max() for j, code in codes.items()}
        real = [j for j in codes if gains[j] >= 2 * max(1, added[j]) or (gains[j] and j in blocks)]
        if not real:
            break
        keys.append(max(real, key=lambda j: (gains[j] / added[j], gains[j])))
        groups, cells = _crossed(groups, codes[keys[-1]]), _crossed(cells, codes[keys[-1]])
    for j in keys.copy():  # one that later keys made needless would only cut series in pieces
        without = times
        for k in set(keys) - {j}:
            without = _crossed(without, codes[k])
        if without.max() == cells.max():
            keys.remove(j)
    return sorted(keys), len(cells) - cells.max() - 1

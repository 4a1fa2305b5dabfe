"""Naming each series from its labels, and finding one again by what a user calls it."""

import difflib
from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

from .dates import fold
from .settings import Unsettled, quoted

T = TypeVar("T", bound=str | float)


def fill_down(cells: Sequence[T]) -> list[T]:
    """Each empty cell given the value before it, which is what a merged cell means."""
    filled = list(cells)
    for i in range(1, len(filled)):
        if filled[i] == "":
            filled[i] = filled[i - 1]
    return filled


def short_names(labels: Sequence[tuple[str, ...]]) -> list[str]:
    """As few of each series' labels as tell them all apart, with words preferred to codes."""
    levels = [level for level in zip(*labels, strict=True) if any(level)]
    worded = [sum(text != text.upper() for text in level) > len(level) / 2 for level in levels]
    chosen: list[int] = []

    def distinct(ks: list[int]) -> int:
        return len(set(zip(*(levels[k] for k in ks), strict=True)))

    for k in sorted(range(len(levels)), key=lambda k: not worded[k]):
        if distinct([*chosen, k]) > max(distinct(chosen), len(labels) > 1):
            chosen.append(k)
    chosen = sorted(chosen) or list(range(len(levels)))[:1]
    return [", ".join(" ".join(levels[k][i].split()) for k in chosen) for i in range(len(labels))]


def unique(names: Sequence[str]) -> list[str]:
    """Names that repeat, numbered from their second use."""
    seen: dict[str, None] = {}
    uses: Counter[str] = Counter()
    for name in names:
        candidate = name
        while candidate in seen:
            uses[name] += 1
            candidate = f"{name} ({uses[name] + 1})"
        seen[candidate] = None
    return list(seen)


def lookup(
    setting: str, wanted: str | int, names: Sequence[str], labels: Sequence[tuple[str, ...]]
) -> int:
    """The position of a column given by its number from 1, its name, or a label only it has."""
    if isinstance(wanted, int):
        if 1 <= wanted <= len(names):
            return wanted - 1
        raise Unsettled(f"{setting} is {wanted}, but they run from 1 to {len(names)}.", setting)
    if wanted in names:
        return names.index(wanted)
    key = fold(wanted)
    matches = [j for j, name in enumerate(names) if fold(name) == key]
    matches = matches or [j for j, label in enumerate(labels) if key in map(fold, label)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        found = quoted(names[j] for j in matches)
        raise Unsettled(f"{setting} is {wanted!r}, which fits {found}. Give one in full.", setting)
    close = [name for name in names if key in fold(name)] or difflib.get_close_matches(
        wanted, names
    )
    raise Unsettled(
        f"{setting} is {wanted!r}, but no column of values has that name. "
        f"Try {quoted(close or names, 8)}.",
        setting,
    )

"""A panel's heading: its title, and a key to its curves.

The key stands above the axes, where it can cover no data and has no reason to move.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from .lettering import LEADING, MIDDLE, Words, text_width, wrapped
from .panel import Mark, Panel
from .theme import ROLES, TICK_SIZE, TITLE_SIZE, Style

_ROW = round(LEADING * TITLE_SIZE)
_SWATCH, _DOT, _GAP, _APART = 22, 11, 5, 13

Entry = tuple[str, tuple[tuple[str, Style], ...]]
"""A label, and the kind and style of each mark that bears it."""


class Swatch(NamedTuple):
    """The arguments of `shapes.swatch`."""

    kind: str
    style: Style
    left: float
    middle: float
    length: float


class Heading(NamedTuple):
    """Its parts, placed from its top left corner. The title's lines are the bold words."""

    rows: int
    words: tuple[Words, ...]
    swatches: tuple[Swatch, ...]

    @property
    def height(self) -> int:
        return self.rows * _ROW + 11

    def moved(self, x: float, y: float) -> "Heading":
        """With its top left corner at this point."""
        return Heading(
            self.rows,
            tuple(w._replace(x=w.x + x, y=w.y + y) for w in self.words),
            tuple(s._replace(left=s.left + x, middle=s.middle + y) for s in self.swatches),
        )


def label_of(mark: Mark, others: Sequence[Panel]) -> str:
    """A mark's label or, if it has none, the one label that its look has in the other panels."""
    if mark.label or mark.style.color in (ROLES["guide"].color, ROLES["data"].color):
        return mark.label
    alike = {m.label for p in others for m in p.marks if m.label and _look(m) == _look(mark)}
    return alike.pop() if len(alike) == 1 else ""


def entries(panels: Sequence[Panel], shown: Collection[int]) -> dict[int, tuple[Entry, ...]]:
    """The key of each panel on a page, without what an earlier one has explained."""
    elsewhere = [panel for i, panel in enumerate(panels) if i not in shown]
    labelled = {_look(m) for i in shown for m in panels[i].marks if m.label}
    explained: set[tuple[object, ...]] = set()
    found = {}
    for i in shown:
        groups: dict[str, dict[str, Mark]] = {}
        for mark in panels[i].marks:
            if label := mark.label if _look(mark) in labelled else label_of(mark, elsewhere):
                groups.setdefault(label, {}).setdefault(mark.kind, mark)
        looks = {label: {(label, *_look(m)) for m in g.values()} for label, g in groups.items()}
        found[i] = tuple(
            (label, tuple((m.kind, m.style) for m in group.values()))
            for label, group in groups.items()
            if not looks[label] <= explained
        )
        explained.update(*looks.values())
    return found


def _look(mark: Mark) -> tuple[object, ...]:
    if mark.kind in ("line", "hline", "vline", "contours"):
        return "line", mark.style.color, mark.style.dashes
    return mark.kind, mark.style.color, mark.style.marker * (mark.kind == "points")


@lru_cache(maxsize=256)
def heading(title: str, key: tuple[Entry, ...], width: float, indent: float, rows: int) -> Heading:
    """In at least so many rows. It starts where the axes do, unless that costs a row."""
    flush, indented = (_heading(title, key, start, width, rows) for start in (0, indent))
    cut = any(words.text.endswith("…") for words in indented.words)
    return flush if cut or flush.rows < indented.rows else indented


def _heading(title: str, key: tuple[Entry, ...], start: float, end: float, rows: int) -> Heading:
    lines = wrapped(title, end - start, TITLE_SIZE, True)
    words = [
        Words(start, _baseline(i), line, TITLE_SIZE, bold=True) for i, line in enumerate(lines)
    ]
    swatches: list[Swatch] = []
    lengths = [_DOT if all(kind == "points" for kind, _ in looks) else _SWATCH for _, looks in key]
    whole = sum(
        n + _GAP + text_width(label) + _APART for n, (label, _) in zip(lengths, key, strict=True)
    )
    x, row = start, len(lines)
    if row == 1 >= rows and start + text_width(title, TITLE_SIZE, True) + whole + _APART <= end:
        x, row = end - whole, 0
    for length, (label, looks) in zip(lengths, key, strict=True):
        parts = wrapped(label, end - start - length - _GAP, most=2) or ("",)
        needed = length + _GAP + max(map(text_width, parts))
        if x > start and x + needed > end:
            x, row = start, row + 1
        middle = _baseline(row) + MIDDLE * TICK_SIZE
        swatches += (Swatch(kind, style, x, middle, length) for kind, style in looks)
        words += (Words(x + length + _GAP, _baseline(row + i), p) for i, p in enumerate(parts))
        x, row = (x + needed + _APART, row) if len(parts) == 1 else (end, row + 1)
    return Heading(max(rows, len(lines), (row + 1) * bool(key)), tuple(words), tuple(swatches))


def _baseline(row: int) -> float:
    return -(row + 1) * _ROW - 1

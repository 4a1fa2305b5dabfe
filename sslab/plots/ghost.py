"""An earlier picture, drawn faintly under the present one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .panel import Mark, Panel
from .theme import GHOST, ROLES


def haunted(panels: Sequence[Panel], held: Sequence[Panel]) -> list[Panel]:
    """Copies of the panels, each with the marks of the held panel that showed the same thing.

    The marks are in the axes' units, and the axes make room for them as for any other.
    """
    copies = {panel: replace(panel) for panel in panels}
    for i, copy in enumerate(copies.values()):
        for name in "xy":
            if isinstance((axis := getattr(copy, name)).limits, Panel):
                setattr(copy, name, replace(axis, limits=copies[axis.limits]))
        alike = (old for old in [*held[i : i + 1], *held] if _same_subject(copy, old))
        if marks := [faint for mark in next(alike, Panel()).marks for faint in _faded(mark)]:
            entry = Mark("line", np.empty(0), np.empty(0), GHOST, "held (faint)", "")
            copy.marks = [*marks, *copy.marks, entry]
    return list(copies.values())


def _same_subject(new: Panel, old: Panel) -> bool:
    """Whether the axes mean the same, and the titles differ only in a number or an ending."""
    first, second = (re.sub(r"[−-]?\d[\d.,]*(e−?\d+)?", "", panel.title) for panel in (new, old))
    return (first.startswith(second) or second.startswith(first)) and all(
        a.label == b.label and bool(a.dates) == bool(b.dates) and _names(a.ticks) == _names(b.ticks)
        for a, b in ((new.x, old.x), (new.y, old.y))
    )


def _names(ticks: tuple[tuple[float, str], ...] | None) -> list[tuple[float, str]]:
    return [tick for tick in ticks or () if re.search(r"[^\W\d]", tick[1])]


def _faded(mark: Mark) -> Iterator[Mark]:
    """Shading becomes an outline, since two layers of it would read as one darker layer."""
    if mark.style.color == ROLES["guide"].color and not mark.label:
        return
    style = mark.style._replace(alpha=0.33 * (mark.style.alpha or 1))
    faint = mark._replace(label="", style=style, ghost=mark.label)
    outline = faint._replace(kind="outline", style=style._replace(width=1.2, dashes=(), alpha=0.33))
    if mark.kind in ("line", "hline", "vline", "points", "contours", "room"):
        yield faint
    elif mark.kind == "band":
        yield from (outline._replace(y=edge) for edge in mark.y)
    elif mark.kind == "shape":
        yield outline
    elif mark.kind == "surface":
        yield outline._replace(kind="contours")
    elif mark.kind == "bars":
        x = mark.x[:, None] + mark.extra[:, None] * [-0.5, -0.5, 0.5, 0.5, np.nan]
        yield outline._replace(x=x.ravel(), y=(mark.y[:, None] * [0, 1, 1, 0, np.nan]).ravel())

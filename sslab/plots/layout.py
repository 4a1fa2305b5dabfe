"""Each panel's margins and ticks. They are in pixels, so that nothing moves between frames."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from . import keys, scales
from .backdrop import LINE, Backdrop, depth, label_lines
from .lettering import text_width, wrapped
from .panel import Panel
from .scales import Scale, Ticks
from .screen import Box
from .theme import TICK_SIZE

_RIGHT, _EDGE = 20, 6  # the margins at the right of the axes, and at each side of a heading


def backdrops(
    panels: Sequence[Panel],
    axes: Sequence[tuple[Scale, Scale]],
    cells: Mapping[int, Box],
    before: Mapping[int, Backdrop],
) -> dict[int, Backdrop]:
    """Those of the panels on one page. A heading may grow by a row, but never shrinks.

    Panels in one column share a left margin, and those in one row their top and bottom margins.
    """
    entries = keys.entries(panels, cells)
    if len(cells) < len(panels) or len({cell.left for cell in cells.values()}) == 1:
        panels, axes = _self_explained(panels, axes, cells)
    ys = {i: _y_ticks(panels[i], axes[i][1], cell) for i, cell in cells.items()}
    rows = {i: old.heading.rows for i, old in before.items() if old.cell == cells.get(i)}
    column = {i: [j for j in cells if cells[j].left == cell.left] for i, cell in cells.items()}
    row = {i: [j for j in cells if cells[j][1::2] == cell[1::2]] for i, cell in cells.items()}

    def heading(i: int, left: float) -> keys.Heading:
        width = cells[i].width - 2 * _EDGE
        return keys.heading(panels[i].title, entries[i], width, left - _EDGE, rows.get(i, 0))

    own = {
        i: _left_margin(ys[i], cell.height - heading(i, _EDGE).height) for i, cell in cells.items()
    }
    lefts = {
        i: _shared(own[i], [own[j] for j in column[i]]) if panels[i].axes else 12 for i in cells
    }
    headings = {i: heading(i, lefts[i]) for i in cells}
    xs = {
        i: _x_ticks(panels[i], axes[i][0], c, c.width - lefts[i] - _RIGHT) for i, c in cells.items()
    }
    bottoms = {
        i: depth(xs[i]) + 3 + LINE * len(label_lines(xs[i].label, c.width))
        for i, c in cells.items()
    }

    found = {}
    for i, cell in cells.items():
        panel, x, y = panels[i], xs[i], ys[i]
        top = max(headings[j].height for j in row[i])
        bottom = max(bottoms[j] for j in row[i]) if panel.axes else 8
        left, width = lefts[i], max(cell.width - lefts[i] - _RIGHT, 10)
        height = max(cell.height - bottom - top, 10)
        if panel.equal:
            shape = abs((x.limits[1] - x.limits[0]) / (y.limits[1] - y.limits[0]))
            spare, full = max(width - height * shape, 0), height
            left += round(spare / 2) if len(row[i]) == 1 else 0
            width -= spare
            height = width / shape
            bottom += round(full - height)
            x = _x_ticks(panel, x, cell, width)
        inner = Box(cell.left + left, cell.bottom + bottom, width, height)
        placed = headings[i].moved(cell.left + _EDGE, cell.top)
        x, y = _inside(x, inner, cell), _clear_of_each_other(y, height)
        found[i] = Backdrop(cell, inner, placed, x, y, panel.axes)
    return found


def _self_explained(
    panels: Sequence[Panel], axes: Sequence[tuple[Scale, Scale]], cells: Mapping[int, Box]
) -> tuple[list[Panel], list[tuple[Scale, Scale]]]:
    """A panel that leaned on a neighbour's axis takes that axis's words when the two are parted."""
    panels, axes = list(panels), list(axes)
    for i, cell in cells.items():
        x, y = axes[i]
        twins = [
            j for j in range(len(panels)) if axes[j][0].limits == x.limits and axes[j][0].label
        ]
        if twins and not x.label and not any(j in cells for j in twins):
            linked = (
                j
                for j in twins
                if panels[j].x.limits is panels[i] or panels[i].x.limits is panels[j]
            )
            x = next((axes[j][0] for j in linked), x)
        if (ticks := panels[i].y.ticks) and not any(text for _, text in ticks):
            named = (j for j in range(i) if axes[j][1].limits == y.limits and panels[j].y.ticks)
            if (j := next(named, i)) not in cells or cells[j].bottom != cell.bottom:
                panels[i], y = replace(panels[i], y=panels[j].y), axes[j][1]
        axes[i] = x, y
    return panels, axes


def _shared(own: int, margins: list[int]) -> int:
    """The widest margin in a column, leaving out any that holds whole names."""
    return max(margin for margin in margins if margin <= own + 60)


def _left_margin(y: Scale, room: float) -> int:
    widest = max((text_width(text) for _, text in y.ticks), default=0)
    ticks = max(34, 10 * math.ceil(widest / 10)) if y.ticks else 4
    return ticks + 10 + LINE * len(label_lines(y.label, room)) + 3 * bool(y.label)


def _y_ticks(panel: Panel, y: Scale, cell: Box) -> Scale:
    ticks = scales.ticks(panel.y, y, _count((cell.height - 70) / 34)) if panel.axes else ()
    if (cell.height - 80) / max(len(ticks), 1) > 2 * TICK_SIZE + 4:
        ticks = _on_two_lines(ticks, 0.35 * cell.width)
    return y._replace(ticks=ticks)


def _x_ticks(panel: Panel, x: Scale, cell: Box, width: float) -> Scale:
    """As many as have room. Names are wrapped, or set on two levels, before any is left out."""

    def clear(ticks: Ticks) -> bool:
        return all(
            abs(x.share(b) - x.share(a)) * width >= (text_width(first) + text_width(second)) / 2 + 7
            for (a, first), (b, second) in pairwise(sorted(ticks))
        )

    if not panel.axes:
        return x
    most = _count(width / 52)
    ticks = scales.ticks(panel.x, x, most)
    while x.dates and most > 2 and not clear(ticks):
        most -= 1
        ticks = fewer if len(fewer := scales.ticks(panel.x, x, most)) > 1 else ticks
    if not clear(ticks) and panel.x.ticks and any(re.search(r"[^\W\d]", s) for _, s in ticks):
        if clear(folded := _on_two_lines(ticks, width / len(ticks) - 7)):
            return x._replace(ticks=folded)
        if clear(ticks[::2]) and clear(ticks[1::2]):
            return x._replace(
                ticks=tuple((at, "\n" * (i % 2) + s) for i, (at, s) in enumerate(ticks))
            )
    while not clear(ticks):
        ticks = _every_other(ticks)
    return x._replace(ticks=ticks)


def _count(room: float) -> int:
    return max(3, min(int(room), 9))


def _on_two_lines(ticks: Ticks, room: float) -> Ticks:
    def folded(text: str) -> str:
        lines = wrapped(text, max([room, *map(text_width, text.split())]), most=9)
        return "\n".join([lines[0], " ".join(lines[1:])]) if len(lines) > 1 else text

    return tuple((at, folded(text)) for at, text in ticks)


def _every_other(ticks: Ticks) -> Ticks:
    labels = [text for _, text in ticks]
    return ticks[labels.index("0") % 2 if "0" in labels else 0 :: 2]


def _inside(x: Scale, inner: Box, cell: Box) -> Scale:
    """Without the label of any tick that would run out of the cell."""

    def fits(at: float, text: str) -> bool:
        middle, half = inner.left + x.share(at) * inner.width, text_width(text) / 2
        return cell.left <= middle - half and middle + half <= cell.right + 1

    return x._replace(ticks=tuple((at, text if fits(at, text) else "") for at, text in x.ticks))


def _clear_of_each_other(y: Scale, height: float) -> Scale:
    ticks = y.ticks
    while any(
        abs(y.share(b) - y.share(a)) * height < TICK_SIZE for (a, _), (b, _) in pairwise(ticks)
    ):
        ticks = _every_other(ticks)
    return y._replace(ticks=ticks)

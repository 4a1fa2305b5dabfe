"""What surrounds a panel's marks: its place on the chart, its heading, axes and grid."""

from typing import NamedTuple

import numpy as np

from . import shapes
from .keys import Heading
from .lettering import LEADING, MIDDLE, Words, text_width, wrapped
from .panel import Mark
from .scales import Scale
from .screen import Box
from .theme import FAINT, GRID, LABEL_SIZE, TICK_SIZE, Style

LINE = round(LEADING * LABEL_SIZE)
BELOW, BESIDE = 19, 5  # from the axes to the baseline of an x tick, and to the end of a y tick


class Backdrop(NamedTuple):
    """How a panel looks without its marks. While this stays equal, its pixels are reused."""

    cell: Box
    inner: Box
    heading: Heading
    x: Scale
    y: Scale
    axes: bool

    def rules(self) -> list[shapes.Stroke]:
        """The grid and the two axes, in the chart's pixels."""
        if not self.axes:
            return []
        box, lift = self.inner, (np.nan, np.nan)
        grid = [p for x, _ in self._across() for p in ((x, box.bottom), (x, box.top), lift)]
        grid += [p for y, _ in self._up() for p in ((box.left, y), (box.right, y), lift)]
        corner = [(box.left, box.top), box[:2], (box.right, box.bottom)]
        return [
            shapes.Stroke(np.reshape(grid, (-1, 2)), Style(GRID, 1)),
            shapes.Stroke(np.array(corner), Style(FAINT, 0.8)),
        ]

    def tick_labels(self) -> list[Words]:
        """Those of both axes."""
        found = []
        for x, lines in self._across():
            for i, line in enumerate(lines):
                y = self.inner.bottom - BELOW - i * (TICK_SIZE + 2)
                found.append(Words(x, y, line, color=FAINT, align="center"))
        for middle, lines in self._up():
            for i, line in enumerate(lines):
                y = middle - MIDDLE * TICK_SIZE + ((len(lines) - 1) / 2 - i) * (TICK_SIZE + 2)
                found.append(Words(self.inner.left - BESIDE, y, line, color=FAINT, align="right"))
        return [words for words in found if words.text]

    def x_label(self) -> list[Words]:
        """Its lines, centred under the axes as far as the cell allows."""
        lines = label_lines(self.x.label, self.cell.width) if self.axes else ()
        half = max((text_width(line, LABEL_SIZE) for line in lines), default=0) / 2
        x = min(self.inner.left + self.inner.width / 2, self.cell.right - half - 3)
        y = self.inner.bottom - depth(self.x) - LABEL_SIZE + 2
        return [Words(x, y - i * LINE, s, LABEL_SIZE, align="center") for i, s in enumerate(lines)]

    def y_label(self) -> list[Words]:
        """Its lines, centred beside the axes as far as the heading allows."""
        room = self.cell.height - self.heading.height
        lines = label_lines(self.y.label, room) if self.axes else ()
        half = max((text_width(line, LABEL_SIZE) for line in lines), default=0) / 2
        y = min(self.inner.bottom + self.inner.height / 2, self.cell.bottom + room - half)
        widest = max((text_width(text) for _, text in self.y.ticks), default=0)
        x = self.inner.left - max(
            widest + 12, min(34, self.inner.left - self.cell.left - 18 * len(lines))
        )
        return [
            Words(x - i * LINE, y, line, LABEL_SIZE, align="center", upright=True)
            for i, line in enumerate(reversed(lines))
        ]

    def swatches(self) -> list[shapes.Shape]:
        """Those of the key, in the chart's pixels."""
        return [shapes.swatch(*swatch) for swatch in self.heading.swatches]

    def written(self, marks: list[Mark]) -> list[tuple[Words, shapes.Fill | None]]:
        """The words among the marks, each line of a note with a pale ground to lie on."""
        found: list[tuple[Words, shapes.Fill | None]] = []
        box = self.inner
        for mark in (mark for mark in marks if mark.kind in ("text", "note")):
            (text, across, up), size = mark.extra, mark.style.size
            x, y, note = mark.x[0], mark.y[0], mark.kind == "note"
            x, y = (x, y) if note else (self.x.share(x), self.y.share(y))
            if not (-0.2 <= x <= 1.2 and -0.2 <= y <= 1.2):
                continue
            lines = wrapped(text, 0.97 * box.width if note else self.cell.width, size, most=8)
            tall = (len(lines) - 1) * LEADING * size + size
            top = box.bottom + y * box.height + {"top": 0, "center": 0.5, "bottom": 1}[up] * tall
            for i, line in enumerate(lines):
                baseline = top - (0.5 + MIDDLE + i * LEADING) * size
                words = Words(
                    box.left + x * box.width, baseline, line, size, mark.style.color, across
                )
                left, low, right, high = words.bounds()
                shift = max(self.cell.left - left, 0) + min(self.cell.right - right, 0)
                ground = shapes.rectangle(left - 2, low - 1.5, right + 2, high + 1.5)
                pale = shapes.Fill(ground, (1, 1, 1, 0.8)) if note else None
                found.append((words._replace(x=words.x + shift), pale))
        return found

    def _across(self) -> list[tuple[float, list[str]]]:
        left, _, width, _ = self.inner
        return [(left + self.x.share(at) * width, text.split("\n")) for at, text in self.x.ticks]

    def _up(self) -> list[tuple[float, list[str]]]:
        _, bottom, _, height = self.inner
        return [(bottom + self.y.share(at) * height, text.split("\n")) for at, text in self.y.ticks]


def label_lines(label: str, room: float) -> tuple[str, ...]:
    """An axis's label, on one line or two."""
    return wrapped(label, room - 6, LABEL_SIZE, most=2)


def depth(x: Scale) -> int:
    """How far the labels of the ticks reach below the axes."""
    return BELOW + 6 + (TICK_SIZE + 2) * max((text.count("\n") for _, text in x.ticks), default=0)

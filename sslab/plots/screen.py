"""How a chart's panels share the space that a screen has for them.

A chart is laid out in pixels of its own, in which type has the theme's sizes. The zoom turns them
into the page's pixels: it is below 1 on a phone, and above 1 on a projector.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._errors import InputError
from .panel import Panel

_LEAST_ZOOM = 0.8  # The smallest type, of 14 pixels, is then 11.2.
_COLUMN, _ROW, _SQUARE_ROW = 330, 175, 270  # What a panel is given when the mosaic is broken up.
_SQUEEZE = 60  # How much less it may have before that happens.


class Box(NamedTuple):
    """A rectangle in pixels, from the chart's bottom left corner."""

    left: float
    bottom: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height


class Screen(NamedTuple):
    """What a page has to offer a picture, in CSS pixels, and how its reader wants it."""

    width: float = 900
    room: float = 4000  # the greatest height
    density: float = 2
    scale: float = 1  # the size of the page's type, as a multiple of the usual
    page: int = 0  # which page of panels, if they do not all fit
    fill: bool = False  # whether to use all the room, as a lecture does
    still: bool = False  # whether the axes must keep still, because a handle is held
    hold: int = 0  # Each new number keeps the picture as a ghost, and 0 lets it go.

    @classmethod
    def read(cls, told: Any) -> "Screen":
        """From what a browser says, which is not trusted: all is brought within bounds."""
        bounds = {"width": (150, 4000), "room": (150, 4000), "density": (1, 4), "scale": (0.8, 4)}
        found: dict[str, Any] = {}
        for name, value in told.items() if isinstance(told, dict) else ():
            if name in cls._fields and isinstance(value, int | float) and abs(value) < 1e15:
                low, high = bounds.get(name, (0, 1e15))
                found[name] = min(max(value if name in bounds else int(value), low), high)
        return cls(**found)


class Sheet(NamedTuple):
    """A chart's size in its own pixels, and for each page the cells of the panels on it."""

    width: int
    height: int
    zoom: float
    pages: list[dict[int, Box]]


def cells(mosaic: str, width: int, height: int) -> list[Box]:
    """One box for each letter of a mosaic such as "aab;aac", in order of first appearance."""
    rows = mosaic.split(";")
    boxes = []
    for letter in dict.fromkeys("".join(rows)):
        down = [i for i, row in enumerate(rows) if letter in row]
        across = sorted(j for row in rows for j, found in enumerate(row) if found == letter)
        area = (down[-1] - down[0] + 1) * (across[-1] - across[0] + 1)
        if len(set(map(len, rows))) > 1 or mosaic.count(letter) != area:
            raise InputError(
                f"mosaic is {mosaic!r}, but its rows must be equally long and each letter must "
                "fill a rectangle, as in 'aab;aac'."
            )
        left, right = (round(width * j / len(rows[0])) for j in (across[0], across[-1] + 1))
        top, bottom = (round(height * (1 - i / len(rows))) for i in (down[0], down[-1] + 1))
        boxes.append(Box(left, bottom, right - left, top - bottom))
    return boxes


def sheet(
    mosaic: str, size: tuple[int, int], panels: Sequence[Panel], screen: Screen | None
) -> Sheet:
    """The mosaic as its author meant it, if the screen allows. If not, rows of panels on pages."""
    meant = cells(mosaic, *size)
    if screen is None:
        return Sheet(*size, 1, [dict(enumerate(meant))])
    least = _LEAST_ZOOM * max(1, 0.75 * screen.scale)
    wanted = max(min(screen.scale, screen.width / (0.87 * size[0])), least)
    for zoom in wanted, (wanted + least) / 2, least:  # Smaller type is better than pages.
        width = int(screen.width / zoom)
        zoom = screen.width / width
        room = int(screen.room / zoom)
        height = min(room, round(size[1] * max(1, width / size[0]) * (1.6 if screen.fill else 1)))
        boxes = cells(mosaic, width, height)
        if len(boxes) == 1 or all(
            box.width >= min(_COLUMN - _SQUEEZE, 0.85 * was.width)
            and box.height >= min(_need(panel) - _SQUEEZE, 0.85 * was.height)
            for panel, box, was in zip(panels, boxes, meant, strict=True)
        ):
            return Sheet(width, height, zoom, [dict(enumerate(boxes))])
    return _paged(panels, width, room, zoom)


def _need(panel: Panel) -> int:
    return max(_SQUARE_ROW if panel.equal else _ROW, 100 + 17 * len(panel.y.ticks or ()))


def _paged(panels: Sequence[Panel], width: int, room: int, zoom: float) -> Sheet:
    used = [i for i, panel in enumerate(panels) if panel.axes or panel.marks] or [0]
    columns = math.ceil(len(used) / math.ceil(len(used) / max(1, width // _COLUMN)))
    pages: list[list[tuple[list[int], int]]] = []
    for start in range(0, len(used), columns):
        row = used[start : start + columns]
        need = max(_need(panels[i]) for i in row)
        if not pages or sum(taken for _, taken in pages[-1]) + need > room:
            pages.append([])
        pages[-1].append((row, need))
    needs = [sum(need for _, need in page) for page in pages]
    height = min(room, round(1.45 * max(needs)))
    placed: list[dict[int, Box]] = []
    for page, total in zip(pages, needs, strict=True):
        placed.append({})
        top = height
        for row, need in page:
            tall, wide = height * need // total, width // len(row)
            top -= tall
            placed[-1] |= {i: Box(j * wide, top, wide, tall) for j, i in enumerate(row)}
    return Sheet(width, height, zoom, placed)

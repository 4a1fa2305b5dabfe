"""Words on a picture: measured, wrapped, and drawn once to be stamped many times."""

import math
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from .markup import runs
from .theme import INK, TICK_SIZE

LEADING = 1.25  # from one baseline to the next, in sizes of the type
MIDDLE = 0.36  # from the baseline to the middle of a digit
_SUBSCRIPT, _SUNK = 0.75, 0.18
_SHARE = {"left": 0.0, "center": 0.5, "right": 1.0}
_FIGURES = frozenset("0123456789.−")
_RULER = RendererAgg(1, 1, 72)


class Words(NamedTuple):
    """One line of text, placed by its baseline."""

    x: float
    y: float
    text: str
    size: float = TICK_SIZE
    color: str = INK
    align: str = "left"
    bold: bool = False
    upright: bool = False  # Turned to read from the bottom up.

    def bounds(self) -> tuple[float, float, float, float]:
        """The left, bottom, right and top of the ink, near enough."""
        length = text_width(self.text, self.size, self.bold)
        start, below, above = -_SHARE[self.align] * length, 0.22 * self.size, 0.78 * self.size
        if self.upright:
            return self.x - above, self.y + start, self.x + below, self.y + start + length
        return self.x + start, self.y - below, self.x + start + length, self.y + above

    def paint(self, renderer: RendererAgg, density: float) -> None:
        """Stamp the words on a picture that has ``density`` pixels to each of the chart's."""
        size, x, y = round(self.size * density, 2), self.x * density, self.y * density
        pen, share = renderer.new_gc(), _SHARE[self.align]
        if not self.upright and _FIGURES.issuperset(self.text):
            # A moving axis brings new numbers all the time, and they are set from their digits.
            steps = [round(_advance(letter, size, self.bold)) for letter in self.text]
            starts = accumulate(steps, initial=round(x - share * sum(steps)))
            for letter, start in zip(self.text, starts, strict=False):
                pixels, margin, _ = _stamp(letter, size, self.bold, self.color, False)
                renderer.draw_image(pen, start - margin, round(y - margin), pixels)
            return
        pixels, margin, length = _stamp(self.text, size, self.bold, self.color, self.upright)
        if self.upright:
            x, y = x + margin - pixels.shape[1], y - margin - share * length
        else:
            x, y = x - margin - share * length, y - margin
        renderer.draw_image(pen, round(x), round(y), pixels)


@lru_cache(maxsize=64)
def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(size=size, weight="bold" if bold else "normal")


@lru_cache(maxsize=4096)
def _advance(letter: str, size: float, bold: bool) -> float:
    """Hinting widens some letters at some sizes, so this is the wider of the two."""
    font = _font(size, bold)
    return max(
        ruler.get_text_width_height_descent(f"|{letter}|", font, False)[0]
        - ruler.get_text_width_height_descent("||", font, False)[0]
        for ruler in (text_to_path, _RULER)
    )


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = TICK_SIZE, bold: bool = False) -> float:
    """Of the longest line, in pixels."""
    if "\n" in text:
        return max(text_width(line, size, bold) for line in text.split("\n"))
    return sum(
        _advance(letter, size, bold) * (_SUBSCRIPT if sunk else 1) + 0.05 * size * sunk
        for run, sunk in runs(text)
        for letter in run
    )


@lru_cache(maxsize=1024)
def wrapped(
    text: str, room: float, size: float = TICK_SIZE, bold: bool = False, most: int = 3
) -> tuple[str, ...]:
    """Lines that fit the room. What is too long even so, as a name in a file may be, is cut."""
    lines: list[str] = []
    for paragraph in text[:400].splitlines():
        first = len(lines)
        for word in paragraph.split(" "):
            if len(lines) > first and text_width(f"{lines[-1]} {word}", size, bold) <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    lines[most - 1 :] = [" ".join(lines[most - 1 :])] * (len(lines) >= most)
    return tuple(_shortened(line, room, size, bold) for line in lines)


def _shortened(text: str, room: float, size: float, bold: bool) -> str:
    while len(text) > 2 and (width := text_width(text, size, bold)) > room:
        text = text[: max(1, min(len(text) - 2, int(len(text) * room / width)))] + "…"
    return text


@lru_cache(maxsize=512)
def _stamp(
    text: str, size: float, bold: bool, color: str, upright: bool
) -> tuple[NDArray[np.uint8], int, float]:
    """The pixels from the bottom row up, the margin before and under the text, and its length."""
    pieces = [(run, _font(size * _SUBSCRIPT**sunk, bold), sunk) for run, sunk in runs(text)]
    lengths = [_RULER.get_text_width_height_descent(run, font, False)[0] for run, font, _ in pieces]
    margin = math.ceil(0.45 * size)
    height = margin + math.ceil(1.1 * size)
    sheet = RendererAgg(math.ceil(sum(lengths)) + 2 * margin + 2 * len(pieces), height, 72)
    pen, x = sheet.new_gc(), float(margin)
    pen.set_foreground(color)
    for (run, font, sunk), length in zip(pieces, lengths, strict=True):
        sheet.draw_text(pen, x, height - margin + round(_SUNK * size * sunk), run, font, 0)
        x += length
    pixels = np.asarray(sheet.buffer_rgba())
    return np.ascontiguousarray((np.rot90(pixels) if upright else pixels)[::-1]), margin, x - margin

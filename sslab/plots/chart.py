"""Panels on one picture, at a given size or fitted to a screen, and redrawn quickly."""

import base64
import io
import math
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from .. import _checks
from . import geometry, layout, scales
from .backdrop import Backdrop
from .canvas import Canvas
from .ghost import haunted
from .panel import Panel
from .screen import Screen, Sheet, cells, sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .figure import Mirror

_DRAWING = threading.RLock()  # Matplotlib's text layout is not safe across threads.
_QUICK, _CRISP = 500_000, 8_000_000  # the pixels that a frame may have, in motion and at rest

# A name from a user's file may be in any script. A box in its place says enough.
warnings.filterwarnings("ignore", "Glyph .* missing from font", module=r"sslab\.")


class Chart:
    """A picture made of panels, which shows itself in a notebook.

    ``mosaic`` has a letter for each panel and a semicolon between rows: "aab;aac" is one large
    panel with two small ones at its right. ``panels`` lists them in order of first appearance.
    """

    def __init__(self, mosaic: str = "a", height: int = 320, width: int = 900) -> None:
        self.mosaic = mosaic
        self.size = (
            _checks.count("width", width, at_least=100, at_most=4000),
            _checks.count("height", height, at_least=100, at_most=4000),
        )
        self.panels = [Panel() for _ in cells(mosaic, width, height)]
        self._screen: Screen | None = None
        self._held: Sequence[Panel] = ()
        self._drawn: Sequence[Panel] = ()  # The panels, with the ghosts of those held.
        self._scales: list[tuple[scales.Scale, scales.Scale]] = []
        self._sheet = sheet(mosaic, self.size, self.panels, None)
        self._backdrops: dict[int, Backdrop] = {}
        self._canvas: Canvas | None = None
        self._mirror: Mirror | None = None

    @property
    def figure(self) -> "Figure":
        """The matplotlib figure, with all that the panels hold now."""
        from .figure import Mirror  # Slow to import, and a lab's frames do without it.

        with _DRAWING:
            whole, backdrops = self._whole()
            self._mirror = self._mirror or Mirror(len(self.panels))
            return self._mirror.show(whole[:2], self._drawn, backdrops)

    def save(self, kind: str = "png", check: Callable[[], None] = lambda: None) -> bytes:
        """The picture as "png", at double resolution, "svg" or "pdf".

        ``check`` is called often while a PNG is made, and may raise to abandon it.
        """
        with _DRAWING:
            if _checks.choice("kind", kind, ("png", "svg", "pdf")) != "png" or self._mirror:
                figure, out = self.figure, _Checked(check)
                figure.savefig(out, format=kind, facecolor="white", dpi=2 * figure.dpi)
                return out.getvalue()
            whole, backdrops = self._whole()
            return _png(Canvas(*whole[:2], 2).paint(self._drawn, backdrops, check), check)

    def _frame(
        self, panels: Sequence[Panel], refit: bool = False, screen: Screen | None = None,
        held: Sequence[Panel] = (),
    ) -> bytes:  # fmt: skip
        """Show new panels, and return a quick JPEG. With ``refit``, the axes start afresh."""
        with _DRAWING:
            self.panels, self._screen, self._held = list(panels), screen, held
            self._arrange(refit)
            shape = *self._sheet[:2], self._density(_QUICK)
            if self._canvas is None or self._canvas.shape != shape:
                self._canvas = Canvas(*shape, reused=True)
            out = io.BytesIO()
            image = self._canvas.paint(self._drawn, self._backdrops)
            image.save(out, "jpeg", quality=85)
        return out.getvalue()

    def _crisp(self, check: Callable[[], None] = lambda: None) -> bytes:
        """The last frame again, as a PNG with a pixel for each of the screen's."""
        with _DRAWING:
            canvas = Canvas(*self._sheet[:2], self._density(_CRISP))
            image = canvas.paint(self._drawn, self._backdrops, check)
        return _png(image, check)

    def _geometry(self, curves: bool = False) -> dict[str, Any]:
        """Where things are in the last frame and, if asked for, the values to read off it."""
        width, height, zoom, pages = self._sheet
        panels = []
        for i, backdrop in self._backdrops.items():
            panels.append(geometry.of_panel(i, self._drawn[i], backdrop, (width, height)))
            if curves:
                panels[-1]["curves"] = geometry.curves(self._drawn[i], backdrop, self._drawn)
        return {
            "size": [round(width * zoom), round(height * zoom)],
            "page": self._page,
            "pages": len(pages),
            "panels": panels,
        }

    @property
    def _page(self) -> int:
        return min(self._screen.page, len(self._sheet.pages) - 1) if self._screen else 0

    def _density(self, pixels: int) -> float:
        """The screen's own or, if that would take more pixels, less, but never under 1."""
        width, height, zoom, _ = self._sheet
        own = zoom * self._screen.density if self._screen else 1
        most = math.floor(4 * math.sqrt(pixels / width / height)) / 4
        return own if own < 1.1 * most else min(own, max(1, most))

    def _arrange(self, refit: bool = False) -> None:
        """Bring the limits and the layout up to date with the panels."""
        still = bool(self._screen and self._screen.still)
        afresh = refit and not still
        self._drawn = haunted(self.panels, self._held) if self._held else self.panels
        self._scales = scales.of_panels(self._drawn, [] if afresh else self._scales, still)
        self._sheet = sheet(self.mosaic, self.size, self._drawn, self._screen)
        page, before = self._sheet.pages[self._page], {} if afresh else self._backdrops
        self._backdrops = layout.backdrops(self._drawn, self._scales, page, before)

    def _whole(self) -> tuple[Sheet, dict[int, Backdrop]]:
        """The picture on the screen or, if that has pages, all of them as one."""
        self._arrange()
        if self._screen is None or len(self._sheet.pages) == 1:
            return self._sheet, self._backdrops
        tall = sheet(self.mosaic, self.size, self._drawn, self._screen._replace(room=1e6))
        return tall, layout.backdrops(self._drawn, self._scales, tall.pages[0], {})

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        titles = "; ".join(panel.title for panel in self.panels if panel.title) or "A chart"
        data = {"image/png": base64.b64encode(self.save()).decode(), "text/plain": titles}
        return data, {"image/png": {"width": self.size[0], "alt": titles}}


class _Checked(io.BytesIO):
    """A buffer that asks, before each write, whether to go on."""

    def __init__(self, check: Callable[[], None]) -> None:
        self._check = check

    def write(self, data: Any) -> int:
        self._check()
        return super().write(data)


def _png(image: Any, check: Callable[[], None]) -> bytes:
    out = _Checked(check)
    image.convert("RGB").save(out, "png", compress_level=3)
    return out.getvalue()

"""A page of panels as pixels, painted straight on matplotlib's Agg renderer."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import Bbox
from PIL import Image

from .._checks import Array
from . import shapes
from .backdrop import Backdrop
from .panel import Panel


class Canvas:
    """One that is ``reused`` keeps the pixels behind the marks until a backdrop changes."""

    def __init__(self, width: int, height: int, density: float, reused: bool = False) -> None:
        self.shape = width, height, density
        self._size = round(width * density), round(height * density)
        self._renderer = RendererAgg(*self._size, 72 * density)  # A point is a pixel of the chart.
        self._pixels = np.asarray(self._renderer.buffer_rgba())
        # Made once, and only if needed: fresh memory is slow to fill.
        self._behind = np.empty_like(self._pixels) if reused else None
        self._backdrops: Mapping[int, Backdrop] | None = None

    def paint(
        self,
        panels: Sequence[Panel],
        backdrops: Mapping[int, Backdrop],
        check: Callable[[], None] = lambda: None,
    ) -> Image.Image:
        """The picture, which lasts until the next is painted. ``check`` may raise to give up."""
        renderer, density = self._renderer, self.shape[2]
        if self._backdrops == backdrops:
            self._pixels[:] = self._behind
        else:
            self._pixels.fill(255)
            for backdrop in backdrops.values():
                self._surround(backdrop)
            if self._behind is not None:
                self._behind[:], self._backdrops = self._pixels, backdrops
        for i, backdrop in backdrops.items():
            clip = Bbox.from_bounds(*(density * side for side in backdrop.inner))
            for shape in shapes.of_marks(panels[i].marks, backdrop.x, backdrop.y):
                check()
                pen = renderer.new_gc()
                pen.set_clip_rectangle(clip)
                shape.paint(renderer, pen, partial(self._placed, backdrop))
            for words, ground in backdrop.written(panels[i].marks):
                if ground:
                    ground.paint(renderer, renderer.new_gc(), self._scaled)
                words.paint(renderer, density)
        return Image.frombuffer("RGBX", self._size, renderer.buffer_rgba(), "raw", "RGBX", 0, 1)

    def _surround(self, backdrop: Backdrop) -> None:
        for shape in *backdrop.rules(), *backdrop.swatches():
            shape.paint(self._renderer, self._renderer.new_gc(), self._scaled)
        labels = *backdrop.tick_labels(), *backdrop.x_label(), *backdrop.y_label()
        for words in *backdrop.heading.words, *labels:
            words.paint(self._renderer, self.shape[2])

    def _scaled(self, xy: Array) -> Array:
        return xy * self.shape[2]

    def _placed(self, backdrop: Backdrop, xy: Array) -> Array:
        left, bottom, width, height = (self.shape[2] * side for side in backdrop.inner)
        pixels = np.empty(xy.shape)
        with np.errstate(all="ignore"):
            pixels[:, 0] = left + width * backdrop.x.share(xy[:, 0])
            pixels[:, 1] = bottom + height * backdrop.y.share(xy[:, 1])
        return pixels

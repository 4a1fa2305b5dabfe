"""A page of panels as a matplotlib figure with real axes, to be saved or drawn on further."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from . import shapes
from .backdrop import BELOW, BESIDE, Backdrop
from .lettering import Words
from .markup import for_figure
from .panel import Panel
from .theme import FAINT, GRID, TICK_SIZE

DPI = 72  # so that matplotlib's points are the chart's pixels


class Mirror:
    """A figure that is brought up to date with a chart. What a user has added to it stays."""

    def __init__(self, count: int) -> None:
        self.figure = Figure(dpi=DPI, facecolor="white")
        self.figure.set_layout_engine("none")
        FigureCanvasAgg(self.figure)
        self._pixels = Affine2D().scale(1 / DPI) + self.figure.dpi_scale_trans
        self._axes = [self._new_axes() for _ in range(count)]
        self._dressed: dict[int, Backdrop] = {}
        self._ours: list[Artist] = []

    def show(
        self, size: tuple[int, int], panels: Sequence[Panel], backdrops: Mapping[int, Backdrop]
    ) -> Figure:
        """The figure, with what these panels hold."""
        self.figure.set_size_inches(size[0] / DPI, size[1] / DPI)
        while self._ours:
            self._ours.pop().remove()
        for i, ax in enumerate(self._axes):
            ax.set_visible(i in backdrops)
            if i in backdrops:
                self._fill(ax, panels[i], backdrops[i], backdrops[i] != self._dressed.get(i))
        self._dressed = dict(backdrops)
        return self.figure

    def _new_axes(self) -> Axes:
        ax = self.figure.add_axes(
            (0, 0, 1, 1), facecolor="none", axisbelow=True, autoscale_on=False
        )
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color(FAINT)
        ax.tick_params(length=0, pad=BESIDE, labelsize=TICK_SIZE, labelcolor=FAINT)
        ax.tick_params("x", pad=BELOW - 0.76 * TICK_SIZE)
        ax.grid(True, color=GRID, linewidth=1)
        return ax

    def _fill(self, ax: Axes, panel: Panel, backdrop: Backdrop, changed: bool) -> None:
        title = [words for words in backdrop.heading.words if words.bold]
        loose = [words for words in backdrop.heading.words if not words.bold]
        if changed:
            self._dress(ax, backdrop)
            ax.xaxis.set_label_coords(
                0, 0
            )  # So that matplotlib leaves the labels where we put them.
            ax.yaxis.set_label_coords(0, 0)
        for lines, name in (
            (title, "title"),
            (backdrop.x_label(), "xlabel"),
            (backdrop.y_label(), "ylabel"),
        ):
            if changed:
                options = {"loc": "left", "y": 1} if name == "title" else {}
                own = getattr(ax, f"set_{name}")("", **options)
                own.update(self._lettered(lines[0]) if lines else {})
            loose += lines[1:]
        for shape in shapes.of_marks(panel.marks, backdrop.x, backdrop.y):
            self._ours.append(ax.add_artist(shape.artist(ax.transData)))
            self._ours[-1].set_zorder(3)
        over = [shape.artist(self._pixels) for shape in backdrop.swatches()]
        for words, ground in backdrop.written(panel.marks):
            over += [ground.artist(self._pixels)] if ground else []
            loose.append(words)
        for part in *over, *(Text(**self._lettered(words)) for words in loose):
            part.set_zorder(5)
            self._ours.append(self.figure.add_artist(part))

    def _dress(self, ax: Axes, backdrop: Backdrop) -> None:
        size = self.figure.get_size_inches() * DPI
        ax.set_position(tuple(side / size[i % 2] for i, side in enumerate(backdrop.inner)))
        ax.axison = backdrop.axes
        for name, axis, scale in ("x", ax.xaxis, backdrop.x), ("y", ax.yaxis, backdrop.y):
            if (kind := "log" if scale.log else "linear") != axis.get_scale():
                getattr(ax, f"set_{name}lim")(1, 10)
                getattr(ax, f"set_{name}scale")(kind)
                axis.minorticks_off()
            axis.set_ticks([at for at, _ in scale.ticks], [for_figure(s) for _, s in scale.ticks])
            getattr(ax, f"set_{name}lim")(scale.limits)
        for label in ax.get_yticklabels():
            label.set_verticalalignment("center" if "\n" in label.get_text() else "center_baseline")

    def _lettered(self, words: Words) -> dict[str, Any]:
        return {
            "x": words.x, "y": words.y, "text": for_figure(words.text), "transform": self._pixels,
            "fontsize": words.size, "color": words.color, "rotation": 90 * words.upright,
            "fontweight": "bold" if words.bold else "normal", "rotation_mode": "anchor",
            "horizontalalignment": words.align, "verticalalignment": "baseline",
        }  # fmt: skip

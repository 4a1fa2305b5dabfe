"""The few shapes of which every picture is made, and a mark as such shapes.

A shape can paint itself straight on matplotlib's renderer, which is how frames are drawn, or become
an artist of a figure. Making and drawing an artist costs several times the painting.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import contourpy
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform, Transform

from .._checks import Array
from .panel import Mark
from .scales import Scale
from .theme import SHADES, Style

_SHADES = LinearSegmentedColormap.from_list("sslab", SHADES)
_OPACITY = {"band": 0.17, "shape": 0.17, "bars": 0.55}
_AS_IS = IdentityTransform()

Place = Callable[[Array], Array]
"""From points in a shape's own units to pixels."""


class Stroke(NamedTuple):
    """A line through points, broken at NaN."""

    xy: Array
    style: Style

    def paint(self, renderer: RendererAgg, pen: GraphicsContextBase, place: Place) -> None:
        s = self.style
        pen.set_foreground(to_rgba(s.color, s.alpha), isRGBA=True)
        pen.set_linewidth(s.width)
        if s.dashes:
            pen.set_dashes(0, [s.width * dash for dash in s.dashes])
        renderer.draw_path(pen, Path(place(self.xy)), _AS_IS)

    def artist(self, transform: Transform) -> Artist:
        s = self.style
        return Line2D(
            *self.xy.T, color=s.color, lw=s.width, ls=(0, s.dashes) if s.dashes else "-",
            alpha=s.alpha, solid_capstyle="butt", transform=transform,
        )  # fmt: skip


class Dots(NamedTuple):
    """Markers of one size. A marker's name with a space after it, such as "o ", is hollow."""

    xy: Array
    style: Style

    def _look(self) -> tuple[str, Any, Any, float]:
        """The marker, its face, its edge and the edge's width."""
        s = self.style
        name, color = s.marker.strip(), to_rgba(s.color, s.alpha)
        if name != s.marker or name in "x+|_":
            return name, None, color, 2.0
        return name, color, to_rgba("white", s.alpha), 1.0 * (s.size >= 8)

    def paint(self, renderer: RendererAgg, pen: GraphicsContextBase, place: Place) -> None:
        name, face, edge, width = self._look()
        marker, size = _marker(name), renderer.points_to_pixels(self.style.size)
        pen.set_foreground(edge, isRGBA=True)
        pen.set_linewidth(width)
        pen.set_joinstyle(marker.get_joinstyle())
        pen.set_snap(bool(size >= (marker.get_snap_threshold() or 0)))
        outline = marker.get_path(), _enlarged(name, size)
        renderer.draw_markers(pen, *outline, Path(place(self.xy)), _AS_IS, face)

    def artist(self, transform: Transform) -> Artist:
        name, face, edge, width = self._look()
        return Line2D(
            *self.xy.T, ls="", marker=name, ms=self.style.size, mfc=face or "none", mec=edge,
            mew=width, transform=transform,
        )  # fmt: skip


class Bubbles(NamedTuple):
    """Markers, each with a diameter of its own."""

    xy: Array
    style: Style
    sizes: Array

    def paint(self, renderer: Any, pen: GraphicsContextBase, place: Place) -> None:
        scaled = np.zeros((len(self.sizes), 3, 3))
        scaled[:, 0, 0] = scaled[:, 1, 1] = self.sizes * renderer.points_to_pixels(1)
        scaled[:, 2, 2] = 1
        face = np.array([to_rgba(self.style.color, self.style.alpha)])
        renderer.draw_path_collection(
            pen, _AS_IS, [self._outline()], scaled, place(self.xy), _AS_IS, face,
            np.empty((0, 4)), [0], [(0, None)], [True], [None], "screen", **_NO_HATCH,
        )  # fmt: skip

    def artist(self, transform: Transform) -> Artist:
        return PathCollection(
            [self._outline()], self.sizes**2, offsets=self.xy, offset_transform=transform,
            transform=_AS_IS, facecolors=self.style.color, linewidths=0, alpha=self.style.alpha,
        )  # fmt: skip

    def _outline(self) -> Path:
        marker = _marker(self.style.marker.strip())
        return marker.get_path().transformed(marker.get_transform())


# Matplotlib 3.11 added this argument, and its Agg renderer requires it.
_NO_HATCH = {"hatchcolors": np.empty((0, 4))} if hasattr(PathCollection, "get_hatchcolor") else {}


class Fill(NamedTuple):
    """Shaded polygons."""

    path: Path
    color: tuple[float, float, float, float]

    def paint(self, renderer: RendererAgg, pen: GraphicsContextBase, place: Place) -> None:
        pen.set_linewidth(0)
        path = Path(place(np.asarray(self.path.vertices)), self.path.codes)
        path.should_simplify = False
        renderer.draw_path(pen, path, _AS_IS, self.color)

    def artist(self, transform: Transform) -> Artist:
        return PathPatch(self.path, facecolor=self.color, linewidth=0, transform=transform)


class Mesh(NamedTuple):
    """A grid of cells, given by their corners, each of one colour."""

    corners: Array
    colors: Array

    def paint(self, renderer: Any, pen: GraphicsContextBase, place: Place) -> None:
        rows, columns, _ = self.corners.shape
        corners = place(self.corners.reshape(-1, 2)).reshape(rows, columns, 2)
        pen.set_linewidth(0)
        renderer.draw_quad_mesh(
            pen, _AS_IS, columns - 1, rows - 1, corners, np.zeros((1, 2)), _AS_IS, self.colors,
            False, np.empty((0, 4)),
        )  # fmt: skip

    def artist(self, transform: Transform) -> Artist:
        return QuadMesh(
            self.corners, antialiased=False, facecolors=self.colors, linewidths=0,
            transform=transform,
        )  # fmt: skip


Shape = Stroke | Dots | Bubbles | Fill | Mesh
_marker = lru_cache(maxsize=32)(MarkerStyle)


@lru_cache(maxsize=128)
def _enlarged(marker: str, size: float) -> Transform:
    return Affine2D(_marker(marker).get_transform().get_matrix()).scale(size)


def of_marks(marks: list[Mark], x: Scale, y: Scale) -> list[Shape]:
    """All but the words, in the axes' units and from back to front: shading lies under the rest."""
    made = [shape for mark in marks for shape in _of_mark(mark, x, y)]
    return sorted(made, key=lambda shape: not isinstance(shape, Fill | Mesh))


def swatch(kind: str, style: Style, left: float, middle: float, length: float) -> Shape:
    """What stands for a mark in a key."""
    if kind in _OPACITY:
        return Fill(rectangle(left, middle - 5.5, left + length, middle + 5.5), _tint(kind, style))
    if kind == "points":
        size = min(style.size + 2, 10)
        return Dots(np.array([[left + length / 2, middle]]), style._replace(size=size))
    ends = np.array([[left, middle], [left + length, middle]])
    return Stroke(ends, style._replace(width=min(style.width, 6), alpha=None))


def rectangle(left: float, bottom: float, right: float, top: float) -> Path:
    """Its four corners."""
    return Path([(left, bottom), (left, top), (right, top), (right, bottom)])


def _tint(kind: str, style: Style) -> tuple[float, float, float, float]:
    return to_rgba(style.color, _OPACITY[kind] if style.alpha is None else style.alpha)


def _of_mark(mark: Mark, x: Scale, y: Scale) -> list[Shape]:
    bottom, top = sorted(y.limits)
    match mark.kind:
        case "line" | "outline":
            return [Stroke(_pairs(mark.x, mark.y), mark.style)]
        case "hline":
            return [Stroke(_pairs(x.limits, mark.y), mark.style)]
        case "vline":
            return [Stroke(_pairs(mark.x, y.limits), mark.style)]
        case "points" if mark.extra is None:
            return [Dots(_pairs(mark.x, mark.y), mark.style)]
        case "points":  # extra holds the diameters
            return [Bubbles(_pairs(mark.x, mark.y), mark.style, mark.extra)]
        case "shape":
            return [Fill(Path(_pairs(mark.x, mark.y)), _tint("shape", mark.style))]
        case "band":  # y holds the lower and the upper curve
            return [Fill(_band(mark.x, *mark.y.clip(bottom, top)), _tint("band", mark.style))]
        case "bars":  # extra holds each bar's breadth
            across = mark.x[:, None] + mark.extra[:, None] * [-0.5, -0.5, 0.5, 0.5]
            up = (np.nan_to_num(mark.y)[:, None] * [0, 1, 1, 0]).clip(bottom, top)
            path = Path.make_compound_path_from_polys(np.stack([across, up], axis=2))
            return [Fill(path, _tint("bars", mark.style))]
        case "surface":  # extra holds z and the levels, here and in the next two
            paths = _traced(True, *_as_bytes(mark))
            colors = _SHADES(np.linspace(0.08, 0.85, len(paths)), mark.style.alpha)
            return [Fill(path, tuple(color)) for path, color in zip(paths, colors, strict=True)]
        case "contours":
            return [
                Stroke(np.asarray(p.vertices), mark.style) for p in _traced(False, *_as_bytes(mark))
            ]
        case "cells":
            corners = np.stack(np.meshgrid(mark.x, mark.y), axis=2)
            return [Mesh(corners, _SHADES(np.ma.masked_invalid(mark.extra[0].T.ravel())))]
    return []


def _pairs(x: Any, y: Any) -> Array:
    x, y = np.ravel(x), np.ravel(y)
    xy = np.empty((len(y) if len(x) == 1 else len(x), 2))
    xy[:, 0], xy[:, 1] = x, y
    return xy


def _band(x: Array, low: Array, high: Array) -> Path:
    """Each stretch between gaps is one polygon."""
    known = ~np.isnan(x + low + high)
    edged = np.concatenate([[False], known, [False]])
    ends = (edged[1:] != edged[:-1]).nonzero()[0].reshape(-1, 2)
    lower, upper = _pairs(x, low), _pairs(x, high)
    paths = [Path(np.concatenate([lower[i:j], upper[i:j][::-1]])) for i, j in ends]
    return paths[0] if len(paths) == 1 else Path.make_compound_path(*paths)


def _as_bytes(mark: Mark) -> list[bytes]:
    return [array.tobytes() for array in (mark.x, mark.y, *mark.extra)]


@lru_cache(maxsize=12)
def _traced(filled: bool, *arrays: bytes) -> list[Path]:
    """A path for each level. A surface often stays as it is while a point moves over it.

    Each level is filled all the way up, over the one below, which leaves no seams.
    """
    x, y, z, levels = (np.frombuffer(array).copy() for array in arrays)
    tracer: Any = contourpy.contour_generator(
        x, y, z.reshape(len(x), len(y)).T,
        fill_type="ChunkCombinedCode", line_type="ChunkCombinedNan",
    )  # fmt: skip
    found = (tracer.filled(level, np.inf) if filled else tracer.lines(level) for level in levels)
    return [
        Path(np.empty((0, 2))) if xy is None else Path(xy, *(codes for (codes,) in rest))
        for (xy,), *rest in found
    ]

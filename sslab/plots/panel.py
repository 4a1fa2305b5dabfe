"""One pair of axes, as a list of marks.

A panel only records. That keeps a lab's drawing code a plain function of its result, and lets the
chart decide what can be reused from the last frame.

Each mark takes a role from the theme and a label. Marks with the same label share one entry in
the key. Keywords ``color``, ``width``, ``dashes``, ``marker``, ``size`` and ``alpha`` adjust the
role's style, and ``fit=False`` keeps a mark from stretching the axes.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._errors import InputError
from .dates import GRAINS
from .theme import INK, LABEL_SIZE, ROLES, TICK_SIZE, Style


class Mark(NamedTuple):
    """One thing to draw. `shapes` says what x, y and extra hold for each kind."""

    kind: str
    x: Array
    y: Array
    style: Style
    label: str
    fit: str  # the axes that must make room for it: "xy", "x", "y" or ""
    extra: Any = None
    ghost: str | None = None  # If it is part of a held picture, the label that it had there.


class Handle(NamedTuple):
    """Something to drag. Each part of its position is a number, a control's name or None."""

    position: tuple[float | str | None, float | str | None]
    along: str
    label: str
    to: Callable[[float, float], Mapping[str, Any]]


@dataclass
class Axis:
    """What was asked of one axis."""

    label: str = ""
    limits: "tuple[float | None, float | None] | Panel" = (None, None)
    log: bool = False
    ticks: tuple[tuple[float, str], ...] | None = None
    dates: bool | str = False


@dataclass(eq=False)
class Panel:
    """The marks, title and axes of one part of a chart."""

    title: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    equal: bool = False
    axes: bool = True
    marks: list[Mark] = field(default_factory=list)
    handles: list[Handle] = field(default_factory=list)

    def frame(
        self,
        title: str = "",
        x: str = "",
        y: str = "",
        *,
        xlim: "tuple[float | None, float | None] | Panel" = (None, None),
        ylim: "tuple[float | None, float | None] | Panel" = (None, None),
        xlog: bool = False,
        ylog: bool = False,
        xticks: Mapping[Any, str] | None = None,
        yticks: Mapping[Any, str] | None = None,
        equal: bool = False,
        axes: bool = True,
        dates: Any = False,
    ) -> None:
        """Set the title and the axes.

        A limit of None follows the marks, and an earlier panel in place of the limits lends its
        own. Ticks map positions to labels. ``equal`` makes circles round.

        With ``dates=True``, x holds years with a fraction, and is shown as dates. A pandas series
        or index in place of True means "if this has dates", and a unit such as "month" says
        how to name them. A panel that borrows the limits of x borrows its dates too.
        """
        self.title, self.equal, self.axes = title, equal, axes
        self.x = Axis(
            x, xlim, xlog, None if xticks is None else tuple(xticks.items()), _dated(dates)
        )
        self.y = Axis(y, ylim, ylog, None if yticks is None else tuple(yticks.items()))

    def line(self, x: ArrayLike, y: ArrayLike, role: str, label: str = "", **style: Any) -> None:
        """A line, broken at NaN. If y is (n, k), k lines."""
        x, y = _floats(x), _floats(y)
        if y.ndim == 2:
            x, y = _strands(np.broadcast_to(x.reshape(len(y), -1), y.shape).T), _strands(y.T)
        self._add("line", x, y, role, label, **style)

    def points(self, x: ArrayLike, y: ArrayLike, role: str, label: str = "", **style: Any) -> None:
        """Markers. ``size`` may hold one diameter for each."""
        sizes = _floats(style.pop("size")) if np.ndim(style.get("size", 0)) else None
        x, y = _flat(x, y)
        self._add("points", x, y, role, label, extra=sizes, **style)

    def band(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        role: str,
        label: str = "",
        **style: Any,
    ) -> None:
        """The shaded space between two curves, which may be infinite."""
        x, low, high = _flat(x, low, high)
        self._add("band", x, np.stack([low, high]), role, label, **style)

    def area(self, x: ArrayLike, y: ArrayLike, role: str, label: str = "", **style: Any) -> None:
        """A curve shaded down to zero, as for a density."""
        self.band(x, 0, y, role, label, **style)
        self.line(x, y, role, label, **style | {"alpha": 1})

    def shape(self, x: ArrayLike, y: ArrayLike, role: str, label: str = "", **style: Any) -> None:
        """A shaded polygon."""
        self._add("shape", x, y, role, label, **style)

    def segments(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        role: str,
        label: str = "",
        **style: Any,
    ) -> None:
        """Separate straight lines, such as stems or error bars."""
        x0, y0, x1, y1 = _flat(x0, y0, x1, y1)
        self.line(np.stack([x0, x1]), np.stack([y0, y1]), role, label, **{"dashes": ()} | style)

    def bars(
        self,
        x: ArrayLike,
        y: ArrayLike,
        role: str,
        label: str = "",
        *,
        breadth: ArrayLike = 0.8,
        **style: Any,
    ) -> None:
        """Bars from zero, centred on x. ``breadth`` is in the units of x."""
        x, y, breadth = _flat(x, y, breadth)
        self._add("bars", x, y, role, label, extra=breadth, **style)

    def histogram(
        self,
        values: ArrayLike,
        role: str,
        label: str = "",
        *,
        bins: int | ArrayLike = 30,
        **style: Any,
    ) -> None:
        """The density of the finite values. ``bins`` is a count, or the edges."""
        values = _floats(values)
        values = values[np.isfinite(values)]
        counts, edges = np.histogram(values, bins)
        breadth = np.diff(edges)
        heights = counts / max(len(values), 1) / breadth
        self.bars(edges[:-1] + breadth / 2, heights, role, label, breadth=breadth, **style)

    def hline(self, y: float, role: str = "guide", label: str = "", **style: Any) -> None:
        """A level line across the panel."""
        self._add("hline", _floats([0, 1]), _floats([y, y]), role, label, along="y", **style)

    def vline(self, x: float, role: str = "guide", label: str = "", **style: Any) -> None:
        """An upright line across the panel."""
        self._add("vline", _floats([x, x]), _floats([0, 1]), role, label, along="x", **style)

    def span(
        self, start: float, end: float, role: str = "guide", label: str = "", **style: Any
    ) -> None:
        """A shaded stretch of x, from the bottom of the panel to the top."""
        self.band([start, end], -np.inf, np.inf, role, label, **style)

    def surface(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, levels: ArrayLike, **style: Any
    ) -> None:
        """Filled contours of z[i, j] at (x[i], y[j]), darker between higher levels."""
        self._add("surface", x, y, "first", "", extra=(_floats(z), _floats(levels)), **style)

    def contours(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        levels: ArrayLike,
        role: str,
        label: str = "",
        **style: Any,
    ) -> None:
        """Contour lines of z[i, j] at (x[i], y[j])."""
        self._add("contours", x, y, role, label, extra=(_floats(z), _floats(levels)), **style)

    def cells(self, x_edges: ArrayLike, y_edges: ArrayLike, z: ArrayLike, **style: Any) -> None:
        """A grid of cells shaded by z[i, j], from 0 to 1. NaN is left blank."""
        self._add("cells", x_edges, y_edges, "first", "", extra=(_floats(z), None), **style)

    def text(
        self, x: float, y: float, words: str, role: str = "", *, align: str = "left", **style: Any
    ) -> None:
        """Words at a point. ``align`` is "left", "center" or "right"."""
        self._words("text", x, y, (words, align, "center"), role, style)

    def note(self, words: str, corner: str = "top left", role: str = "", **style: Any) -> None:
        """Words in a corner, such as "bottom right", or at "center center"."""
        up, across = corner.split()
        at = {"left": 0.015, "bottom": 0.03, "center": 0.5, "top": 0.97, "right": 0.985}
        self._words("note", at[across], at[up], (words, across, up), role, style)

    def include(self, x: ArrayLike = (), y: ArrayLike = ()) -> None:
        """Make room for these values without drawing them."""
        self._add("room", x, y, "guide", "")

    def handle(
        self, x: float | str | None = None, y: float | str | None = None, label: str = "", *,
        along: str | None = None, to: Callable[[float, float], Mapping[str, Any]] | None = None,
    ) -> None:  # fmt: skip
        """Something that a lab's reader can drag, to move its controls.

        x and y are each the name of a slider in that axis's units, or a fixed number. Leave one
        out for a line across the panel. For sliders in other units, give the position as numbers,
        and ``to(x, y)`` to turn a new position into settings. ``along`` is "x", "y" or "xy".
        """
        given = {axis: at for axis, at in (("x", x), ("y", y)) if at is not None}
        named = {axis: at for axis, at in given.items() if isinstance(at, str)}
        if not given or not (named or to):
            raise InputError(
                "A handle needs a slider's name as x or y, or else a position and to(x, y), as in "
                "handle(x='phi') or handle(x=2.5, to=lambda x, y: {'sd': x - 1})."
            )

        def same_units(x: float, y: float) -> dict[str, float]:
            return {name: x if axis == "x" else y for axis, name in named.items()}

        along = _checks.choice("along", along or "".join(given if to else named), ("x", "y", "xy"))
        self.handles.append(Handle((x, y), along, label, to or same_units))

    def _words(
        self, kind: str, x: float, y: float, extra: Any, role: str, style: dict[str, Any]
    ) -> None:
        style = {"size": LABEL_SIZE, "fit": False} | ({} if role else {"color": INK}) | style
        style["size"] = max(style["size"], TICK_SIZE)  # Any less could not be read on a phone.
        self._add(kind, [x], [y], role or "data", "", extra=extra, **style)

    def _add(
        self, kind: str, x: ArrayLike, y: ArrayLike, role: str, label: str, *,
        fit: bool = True, along: str = "xy", extra: Any = None, **changes: Any,
    ) -> None:  # fmt: skip
        style = ROLES[_checks.choice("role", role, ROLES)]._replace(**changes)
        self.marks.append(Mark(kind, _floats(x), _floats(y), style, label, along * fit, extra))


def _dated(dates: Any) -> bool | str:
    if isinstance(dates, str):
        return dates and _checks.choice("dates", dates, GRAINS)
    if dates is None or isinstance(dates, bool | np.bool_):
        return bool(dates)
    return hasattr(dates, "year") or hasattr(getattr(dates, "index", None), "year")


def _floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def _flat(*arrays: ArrayLike) -> tuple[Array, ...]:
    return np.broadcast_arrays(*(_floats(array).ravel() for array in arrays))


def _strands(rows: Array) -> Array:
    """The rows end to end, with a NaN between them to lift the pen."""
    return np.column_stack([rows, np.full(len(rows), np.nan)]).ravel()

"""What a page needs to point at a picture, as plain lists and dicts.

Boxes are shares of the picture, from its top left corner. All else is in the axes' own units.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Array
from .backdrop import Backdrop
from .keys import label_of
from .markup import runs
from .panel import Handle, Mark, Panel
from .scales import Scale
from .theme import ROLES

_MOST = 1200  # points of one curve. Of more, the highest and lowest of each stretch are kept.


def of_panel(index: int, panel: Panel, backdrop: Backdrop, size: tuple[int, int]) -> dict[str, Any]:
    """Its box, axes and handles."""
    box, (width, height) = backdrop.inner, size
    return {
        "index": index,
        "box": [box.left / width, 1 - box.top / height, box.width / width, box.height / height],
        "readable": panel.axes,
        "x": _axis(backdrop.x, panel.x.ticks),
        "y": _axis(backdrop.y, panel.y.ticks),
        "handles": [_handle(handle) for handle in panel.handles],
    }


def curves(panel: Panel, backdrop: Backdrop, panels: Sequence[Panel]) -> list[dict[str, Any]]:
    """The marks that have values to read. Thinning leaves points out, and never invents one.

    A curve is ``ordered`` if it has one value for each x. A band also has ``high``. Only an
    ``unbroken`` one may be read between its points.
    """
    found = []
    for mark in sorted(panel.marks, key=lambda mark: mark.ghost is not None):
        plain = mark.style.color == ROLES["guide"].color and not mark.label
        if mark.kind in ("line", "points", "bars", "band") and not plain:
            label = runs(
                f"{mark.ghost} (held)".strip() if mark.ghost is not None else label_of(mark, panels)
            )
            if values := _values(mark, backdrop.x):
                found.append(
                    {"kind": mark.kind, "label": label, "color": mark.style.color} | values
                )
    return found


def _axis(scale: Scale, ticks: Any) -> dict[str, Any]:
    return {
        "label": runs(scale.label),
        "limits": [float(end) for end in scale.limits],
        "log": scale.log,
        "dates": scale.dates,
        "names": [[float(at), text] for at, text in ticks or ()],
    }


def _handle(handle: Handle) -> dict[str, Any]:
    x, y = (float(at) if at is not None and np.isfinite(at) else None for at in handle.position)
    return {"x": x, "y": y, "along": handle.along, "label": handle.label}


def _values(mark: Mark, across: Scale) -> dict[str, Any] | None:
    rows = mark.y if mark.kind == "band" else [mark.y.ravel()]
    table = np.array(np.broadcast_arrays(mark.x.ravel(), *rows))
    if mark.kind == "band" and not table[1].any():
        return None  # The shading under a curve says no more than the curve.
    known = np.isfinite(table).all(axis=0)
    unbroken = mark.kind in ("line", "band") and bool(known.all()) and len(known) <= _MOST
    table = table[:, known]
    ordered = bool((np.diff(table[0]) > 0).all())
    table = table[:, (table[0] >= min(across.limits)) & (table[0] <= max(across.limits))]
    if not table.size:
        return None
    table = table[:, _kept(table[1])]
    values = [[float(f"{value:.9g}") for value in row] for row in table[1:].tolist()]
    return {"ordered": ordered, "unbroken": unbroken, "x": table[0].tolist()} | dict(
        zip(("y", "high"), values, strict=False)
    )


def _kept(y: Array) -> Any:
    if len(y) <= _MOST:
        return slice(None)
    length = -(-2 * len(y) // _MOST)
    stretches = np.pad(y, (0, -len(y) % length), "edge").reshape(-1, length)
    starts = length * np.arange(len(stretches))
    return np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])

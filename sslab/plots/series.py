"""Estimated states against time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _dates
from .._checks import Array
from .._errors import InputError
from .panel import Panel

if TYPE_CHECKING:
    from ..filters.kalman import Filtered
    from ..filters.moments import Moments
    from ..filters.scalar import Approximation
    from .chart import Chart


def times(y: Any) -> Array:
    """Where to draw each observation: at its year, with a fraction, or else at 1, 2, 3…"""
    return times_of(_dates.index_of(y, len(y)))


def times_of(index: _dates.Times) -> Array:
    """The same for an index."""
    if (at := _dates.as_dates(index)) is not None:
        day = at.day - 1 + (at.hour + (at.minute + at.second / 60) / 60) / 24
        return np.asarray(at.year + (at.month - 1 + day / at.days_in_month) / 12)
    if not isinstance(index, range) and index.dtype.kind in "iuf" and len(index) and index[0] != 0:
        return np.asarray(index, dtype=float)
    return np.arange(1.0, len(index) + 1)


def later(t: Array, steps: int) -> Array:
    """The times of the next few observations."""
    spacing = (t[-1] - t[0]) / (len(t) - 1) if len(t) > 1 else 1.0
    return t[-1] + spacing * np.arange(1, steps + 1)


def estimate(
    panel: Panel, t: Array, moments: "Moments", role: str, label: str = "", *,
    state: int = 0, band: bool = True,
) -> None:  # fmt: skip
    """One state's mean, unless it is diffuse, and its 95% band, at the first len(t) steps."""
    at = slice(len(t)), state
    mean = np.where(np.isfinite(moments.var[at]), moments.mean[at], np.nan)
    if band:
        low, high = moments.interval()
        panel.band(t, low[at], high[at], role, label or role)
    panel.line(t, mean, role, label or role)


def states(
    y: ArrayLike,
    result: "Filtered | Approximation | None" = None,
    *,
    truth: ArrayLike | None = None,
    show: str | Sequence[str] | None = None,
    title: str = "",
) -> "Chart":
    """A series, and what a filter or smoother made of it, with a panel for each state.

    ``show`` lists any of "predicted", "filtered" and "smoothed". By default it is the best
    estimate in the result. The data are drawn with the first state. There are at most four panels,
    and a season has just one. A level leaves out the effects of any regressors, so it may lie
    away from the data.
    """
    from .chart import Chart

    found = [role for role in ("predicted", "filtered", "smoothed") if hasattr(result, role)]
    roles = found[-1:] if show is None else [show] if isinstance(show, str) else show
    layers = {role: getattr(result, _checks.choice("show", role, found)) for role in roles}
    values = _checks.series(y)
    index, first = _dates.index_of(y, len(values)), next(iter(layers.values()), None)
    if first and len(first.mean) < len(values):
        raise InputError(f"y has {len(values)} steps, but the result has only {len(first.mean)}.")
    t, dates = times_of(index), _dates.as_dates(index)
    true = None if truth is None else _checks.floats("truth", truth).reshape(len(t), -1)
    parts = first._main(4) if first else {"": (0,)}
    chart = Chart(";".join("abcd"[: len(parts)]), 130 + 170 * len(parts))
    chart.panels[0].points(t, values, "data", "data" if layers or true is not None else "")
    for panel, (name, at) in zip(chart.panels, parts.items(), strict=True):
        top, bottom = panel is chart.panels[0], panel is chart.panels[-1]
        panel.frame(title * top, "time" * bottom, name * (len(parts) > 1), dates=dates)
        if true is not None and max(at) < true.shape[1]:
            panel.line(t, true[:, at].sum(axis=1), "truth", "true state")
        for role, layer in layers.items():
            estimate(panel, t, layer.of(name), role)
    return chart

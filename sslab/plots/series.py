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


def with_effects(states: "Moments", x: Array) -> "Moments":
    """The level plus x'β, which lies with the data wherever x has its zero."""
    weights, at = np.column_stack([np.ones(len(x)), x]), [0, *range(-x.shape[1], 0)]
    used = weights[:, :, None] * weights[:, None, :]
    cov = np.where(used == 0, 0, states.cov[:, at][:, :, at])  # An effect may be unknown till then.
    var = np.where(np.isinf(cov), np.inf, used * cov).sum(axis=(1, 2), keepdims=True)
    return type(states)((weights * states.mean[:, at]).sum(axis=1, keepdims=True), var.clip(0))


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
    and a season has just one. With regressors, the first panel adds their effects to the level.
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
    x = getattr(getattr(result, "_model", None), "_x", None)
    for panel, (name, at) in zip(chart.panels, parts.items(), strict=True):
        top, bottom = panel is chart.panels[0], panel is chart.panels[-1]
        added = x.values if top and x is not None else None
        said = name + " + effects" * (added is not None)
        panel.frame(title * top, "time" * bottom, said * (len(parts) > 1), dates=dates)
        if true is not None and max(at) < true.shape[1]:
            path = true[:, at].sum(axis=1)
            if added is not None and true.shape[1] > added.shape[1]:
                path += (added[: len(t)] * true[:, -added.shape[1] :]).sum(axis=1)
            panel.line(t, path, "truth", "true state")
        for role, layer in layers.items():
            estimate(
                panel, t, layer.of(name) if added is None else with_effects(layer, added), role
            )
    return chart

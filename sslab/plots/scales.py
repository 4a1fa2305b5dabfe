"""Axis limits that keep still until the marks leave them, and short tick labels."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from .._checks import Array
from . import dates
from .markup import number
from .panel import Axis, Mark, Panel

Limits = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]


class Scale(NamedTuple):
    """One axis as it is drawn. ``dates`` is the unit in which to name its times, if it has any."""

    label: str
    limits: Limits
    log: bool
    dates: str = ""
    ticks: Ticks = ()

    def share(self, at: Any) -> Any:
        """How far along the axis a value lies, or each of an array of them, from 0 to 1."""
        low, high = self.limits
        if self.log:
            at, low, high = np.log(np.maximum(at, 1e-320)), math.log(low), math.log(high)
        return (at - low) / (high - low)


class _Slack(NamedTuple):
    """Shares of the marks' range: the margin at first, and after they have left the axis."""

    margin: float
    headroom: float
    least_used: float  # The axis shrinks when the marks use less of it than this.


_SLACK = {"x": _Slack(0.015, 0.12, 0.55), "y": _Slack(0.08, 0.25, 0.35)}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def of_panels(
    panels: Sequence[Panel], before: Sequence[tuple[Scale, Scale]], still: bool
) -> list[tuple[Scale, Scale]]:
    """Each panel's two axes, as yet without ticks. With ``still``, they keep their limits."""
    found: dict[Panel, list[Scale]] = {}
    for i, panel in enumerate(panels):
        found[panel] = []
        for j, (name, axis) in enumerate((("x", panel.x), ("y", panel.y))):
            was = before[i][j] if i < len(before) else None
            kept = was.limits if was and (was.label, was.log) == (axis.label, axis.log) else None
            unit = _grain(panel) if axis.dates is True else axis.dates or ""
            if isinstance(axis.limits, Panel):
                lent = found[axis.limits][j]
                ends, unit = lent.limits, lent.dates or unit
            else:
                ends = kept if kept and still else limits(panel, name, kept)
            if axis.log and min(ends) <= 0:  # A log axis cannot reach 0, so it stops short.
                top = max(ends) if max(ends) > 0 else 1.0
                ends = top / 1000, top
            found[panel].append(Scale(axis.label, ends, axis.log, unit))
    return [(x, y) for x, y in found.values()]


def _grain(panel: Panel) -> str:
    times = [m.x.ravel() for m in panel.marks if m.kind in ("line", "points", "band", "bars")]
    return dates.grain(max(times, key=len, default=np.empty(0)))


def limits(panel: Panel, name: str, before: Limits | None) -> Limits:
    """The limits of the axis named "x" or "y": those it had before, if they still serve."""
    axis, slack = getattr(panel, name), _SLACK[name]
    fixed = axis.limits
    if None not in fixed and fixed[0] != fixed[1]:
        return float(fixed[0]), float(fixed[1])
    forth, back = (np.log10, lambda v: 10.0 ** min(v, 308)) if axis.log else (float, float)
    values = np.concatenate(
        [[], *(_extent(mark, name) for mark in panel.marks if name in mark.fit)]
    )
    values = values[np.isfinite(values) & (values > 0 if axis.log else True)]
    values = np.append(values, [end for end in fixed if end is not None])
    low, high = (forth(values.min()), forth(values.max())) if len(values) else (0.0, 1.0)
    low, high = (
        v if end is None else forth(end) for v, end in zip((low, high), fixed, strict=True)
    )
    flat = high - low <= 1e-12 * max(abs(low), abs(high)) + 1e-280
    reach = (abs(high) * (abs(high) > 1e-280) or 1) / slack.margin / 10 if flat else high - low
    below = above = slack.margin * reach
    if before is not None and all(end in (None, b) for end, b in zip(fixed, before, strict=True)):
        start, stop = map(forth, before)
        if start <= low and high <= stop and (flat or reach >= slack.least_used * (stop - start)):
            return before
        below = slack.headroom * reach if low < start and not flat else below
        above = slack.headroom * reach if high > stop and not flat else above
    if fixed[0] == fixed[1]:
        fixed = None, None
    return (
        back(low - below) if fixed[0] is None else float(fixed[0]),
        back(high + above) if fixed[1] is None else float(fixed[1]),
    )


def _extent(mark: Mark, name: str) -> Array:
    if mark.kind != "bars":
        return getattr(mark, name).ravel()
    if name == "y":
        return np.append(mark.y, 0)
    return np.append(mark.x - mark.extra / 2, mark.x + mark.extra / 2)


def ticks(axis: Axis, scale: Scale, most: int) -> Ticks:
    """The positions and labels of at most about ``most`` ticks."""
    low, high = sorted(scale.limits)
    if axis.ticks is not None:
        return tuple((at, label) for at, label in axis.ticks if low <= at <= high)
    if scale.dates:
        years = _linear_ticks(low, high, most)
        whole = tuple((at, f"{at:.0f}") for at, _ in years if abs(at - round(at)) < 1e-6)
        return dates.ticks(low, high, most, scale.dates) or whole
    return (_log_ticks if axis.log and high / low >= 8 else _linear_ticks)(low, high, most)


@lru_cache(maxsize=256)
def _linear_ticks(low: float, high: float, most: int) -> Ticks:
    locator = MaxNLocator(most, steps=[1, 2, 5, 10], min_n_ticks=2)
    unit = 10.0 ** math.floor(math.log10(high - low))  # The locator takes a tiny range for none.
    spaced = np.asarray(locator.tick_values(low / unit, high / unit)) * unit
    step = spaced[1] - spaced[0]
    at = spaced[(spaced >= low - step * 1e-6) & (spaced <= high + step * 1e-6)]
    return tuple(zip(np.clip(at, low, high), _labels(at, step), strict=True))


def _log_ticks(low: float, high: float, most: int) -> Ticks:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high / low)
    leads = (1, 2, 5) if 3 * decades <= most + 1 else (1, 3) if decades < 2 else (1,)
    stride = max(1, math.ceil(decades / most)) if len(leads) == 1 else 1
    plain = low > 2e-4 and high < 9e4
    return tuple(
        (at, f"{at:g}" if plain else f"{lead}·" * (lead > 1) + "10" + str(power).translate(_RAISED))
        for power in range(first, last + 1)
        for lead in leads
        if power % stride == 0 and low * 0.9999 <= (at := lead * 10.0**power) <= high * 1.0001
    )


def _labels(at: Array, step: float) -> list[str]:
    largest = max(abs(at), default=0)
    if largest >= 1e12 or largest < 1e-3:
        digits = 1 + max(0, math.ceil(math.log10(max(largest, step) / step)))
        return [number(round(value / step) * step, digits) for value in at]
    units = [(1e9, "bn"), (1e6, "M"), (1e3, "k")] if largest >= 2e4 else []
    unit, suffix = next((pair for pair in units if largest >= pair[0]), (1, ""))
    decimals = max(0, -math.floor(math.log10(step / unit) + 1e-6))
    return [
        "0" if abs(value) < step / 2 else f"{value / unit:.{decimals}f}{suffix}".replace("-", "−")
        for value in at
    ]

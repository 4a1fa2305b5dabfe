"""A student's result, drawn over the right one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

import sslab as ss

from .._checks import Array
from ._results import Result, agree
from ._trial import Case, Function, Trial

if TYPE_CHECKING:
    from ..plots import Chart, Panel


@dataclass
class Sitting:
    """One case, with the student's function and the solution ready to run on it."""

    trial: Trial
    answer: Function
    case: Case

    def right(self, **changes: Any) -> Result:
        """The right result, with these arguments changed."""
        return self.trial.result(self.trial.solve, self.case | changes)

    def yours(self, **changes: Any) -> Result:
        """The student's, which is NaN wherever the function fails."""
        try:
            return self.trial.result(self.answer, self.case | changes)
        except Exception:
            return [part * np.nan for part in self.right(**changes)]

    def alike(self, **changes: Any) -> Result:
        """The student's, with NaN for any part that has the wrong shape."""
        pairs = zip(self.yours(**changes), self.right(**changes), strict=True)
        return [yours if yours.shape == right.shape else right * np.nan for yours, right in pairs]


_Curve = tuple[Array, Array]
Picture = Callable[[Sitting], "Chart"]


def series(title: str, data: str = "", x: str = "position", ahead: bool = False) -> Picture:
    """For an array. ``data`` names an argument to draw behind it or, if ``ahead``, before it."""

    def draw(sitting: Sitting) -> "Chart":
        (right,), (yours,) = sitting.right(), sitting.yours()
        yours = np.atleast_1d(yours) if yours.ndim < 2 else right * np.nan
        values = sitting.case.get(data, ())
        at = len(values) * ahead + np.arange(max(len(right), len(yours)))
        chart = _curves(sitting, title, x, at, right, yours, dots=True)
        if data:
            chart.panels[0].points(np.arange(len(values)), values, "data", data)
        return chart

    return draw


def curve(title: str, name: str, low: float, high: float) -> Picture:
    """For a number, as one argument goes from low to high. An array is multiplied instead."""

    def draw(sitting: Sitting) -> "Chart":
        at, value = np.linspace(low, high, 61), sitting.case[name]
        changes = [{name: x * value if np.ndim(value) else x} for x in at]
        right = np.array([sitting.right(**change)[0] for change in changes])
        yours = np.array([sitting.alike(**change)[0] for change in changes])
        x = f"{name} multiplied by" if np.ndim(value) else name
        return _curves(sitting, title, x, at, right, yours)

    return draw


def belief(sitting: Sitting) -> "Chart":
    """For one update of a state, whose mean and variance were ``a`` and ``P``."""
    chart = ss.plots.Chart(height=260, width=600)
    (panel,) = chart.panels
    panel.frame("The state, once y has been seen", "state", "density", ylim=(0, None))

    def bell(mean: Any, var: Any) -> _Curve:
        z = np.linspace(-4, 4, 161)
        return mean + z * np.sqrt(var), np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi * var)

    panel.line(*bell(sitting.case["a"], sitting.case["P"]), "guide", "before")
    _overlay(panel, bell(*sitting.right()), bell(*sitting.alike()), "is not a mean and a variance")
    return chart


def ellipse(sitting: Sitting) -> "Chart":
    """For one prediction of a level and a slope, whose mean and variance were ``a`` and ``P``."""
    chart = ss.plots.Chart(height=300, width=600)
    (panel,) = chart.panels
    panel.frame("One s.d. about the state's mean", "level", "slope")

    def ring(mean: Array, var: Array) -> _Curve:
        angles = np.linspace(0, 2 * np.pi, 121)
        if not (np.allclose(var, var.T) and np.all(np.linalg.eigvalsh(var) > 0)):
            return angles * np.nan, angles * np.nan
        x, y = mean[:, None] + np.linalg.cholesky(var) @ [np.cos(angles), np.sin(angles)]
        return x, y

    panel.line(*ring(sitting.case["a"], sitting.case["P"]), "guide", "before")
    _overlay(panel, ring(*sitting.right()), ring(*sitting.alike()), "is not a mean and a variance")
    return chart


def fitted_level(sitting: Sitting) -> "Chart":
    """For the two variances of a local level: each answer on the likelihood's contours."""
    (right_obs, right_level), yours = sitting.right(), np.array(sitting.alike())
    across, up = (best * np.geomspace(0.1, 10, 81) for best in (right_obs, right_level))
    y, H, Q = sitting.case["y"], across[:, None], up
    a, P, loglik = y[0], H + Q, np.zeros((len(across), len(up)))
    for value in y[1:]:  # The filter, on the whole grid at once.
        v, F = value - a, P + H
        a, P, loglik = a + P * v / F, P * H / F + Q, loglik - (np.log(F) + v**2 / F) / 2
    chart = ss.plots.Chart(height=320, width=600)
    (panel,) = chart.panels
    panel.frame("The log-likelihood", "var_obs", "var_level", xlog=True, ylog=True)
    panel.contours(across, up, loglik - loglik.max(), [-30, -10, -3, -1], "guide")
    panel.points(right_obs, right_level, "first", "right", size=16, alpha=0.35)
    if np.all(np.isfinite(yours) & (yours > 0)):
        panel.points(yours[0], yours[1], "second", "yours", size=9)
    else:
        panel.note("Yours are not two positive variances", "top right", "alarm")
    return chart


def _curves(
    sitting: Sitting, title: str, x: str, at: Any, right: Array, yours: Array, dots: bool = False
) -> "Chart":
    """Both curves, and beside them their difference, which may be too small to see in the first."""
    yours = np.where(np.isfinite(yours), yours, np.nan)
    right, yours = (np.append(y, [np.nan] * (len(at) - len(y))) for y in (right, yours))
    error = np.where(agree(yours, right, sitting.trial.tolerance), 0 * right, yours - right)
    differs = bool(np.any(abs(error) > 0))
    chart = ss.plots.Chart("aab" if differs else "a", height=280, width=900 if differs else 600)
    ticks = {t: str(t) for t in range(0, at[-1] + 1, 1 + at[-1] // 8)} if dots else None
    chart.panels[0].frame(title, x, xticks=ticks)
    _overlay(chart.panels[0], (at, right), (at, yours), "is NaN, or has another shape", dots)
    if differs:
        side = chart.panels[1]
        side.frame("Yours less the right one", x, xticks=ticks)
        side.hline(0)
        (side.bars if dots else side.line)(at, error, "alarm")
    return chart


def _overlay(panel: "Panel", right: _Curve, yours: _Curve, fault: str, dots: bool = False) -> None:
    panel.line(*right, "first", "right", width=6, alpha=0.35)
    if not np.any(np.isfinite(yours[0] + yours[1])):
        panel.note(f"Yours {fault}", "top right", "alarm")
        return
    panel.line(*yours, "second", "yours")
    if dots:
        panel.points(*yours, "second", size=4)

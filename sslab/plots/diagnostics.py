"""The six diagnostic pictures, the auxiliary residuals and the predictions.

Each function draws on one panel. ``t`` holds the time of every row of y, and ``dates`` is as
in `Panel.frame`.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _dates
from .._checks import Array
from .._errors import InputError
from .._results import Table
from .markup import number
from .panel import Panel
from .series import times_of

if TYPE_CHECKING:
    from ..diagnostics.diagnosis import Diagnosis
    from ..diagnostics.prediction import Accuracy
    from ..diagnostics.residuals import Curve, Residuals
    from .chart import Chart

_BAND, _OUTSIDE = "95% band", "outside"
_NOTABLE = 3  # Among a hundred N(0, 1) values, 2 is passed five times and 3 rarely.


def six_plots(diagnosis: "Diagnosis", t: ArrayLike | None = None, *, series: int = 0) -> "Chart":
    """The six pictures of what `diagnose` found, for one of the observed series.

    The times are those of y, unless ``t`` gives others.
    """
    from .chart import Chart

    if not hasattr(diagnosis, "residuals"):
        raise InputError("diagnosis must be what ss.diagnose(model, y) returns.")
    series = _checks.count("series", series, at_least=0, at_most=len(diagnosis.residuals) - 1)
    n = len(diagnosis.y)
    index: Any = diagnosis.index if t is None else t
    dates = _dates.as_dates(index) if hasattr(index, "is_unique") else None
    t = times_of(index) if t is None or dates is not None else _checks.finite("t", t)
    if t.shape != (n,):
        raise InputError(f"t has shape {t.shape}, but needs one time for each of the {n} steps.")
    chart = Chart("abc;def", 480)
    all_six(chart.panels, diagnosis.residuals[series], t, dates)
    return chart


def all_six(panels: Sequence[Panel], residuals: "Residuals", t: Array, dates: Any = False) -> None:
    """One picture on each of six panels, in the order in which to read them."""
    against_time(panels[0], residuals, t, dates)
    correlogram(panels[1], residuals)
    spectrum(panels[2], residuals)
    mean_and_variance(panels[3], residuals, t, dates)
    histogram(panels[4], residuals)
    normal_qq(panels[5], residuals)


def against_time(panel: Panel, residuals: "Residuals", t: Array, dates: Any = False) -> None:
    """The standardised innovations."""
    panel.frame("1. Errors e_t", "time", dates=dates)
    panel.include(y=[-4, 4])
    _dots_in_band(panel, residuals.path()._replace(x=t[residuals.positions]))


def correlogram(panel: Panel, residuals: "Residuals") -> None:
    """Autocorrelations as bars, and partial autocorrelations as markers."""
    acf, pacf = residuals.acf(), residuals.pacf()
    most = 5 if residuals.lags % 4 else 4  # So that half of 24 lags, one season, has a tick.
    ticks = acf.x[:: -max(1, -(-residuals.lags // most))][::-1]
    panel.frame("2. ACF and PACF", "lag", xticks={lag: f"{lag:g}" for lag in ticks})
    panel.include(y=[-0.3, 0.3])
    edges, half = np.add.outer(acf.x, [-0.5, 0.5]).ravel(), np.fmin(acf.upper, 1).repeat(2)
    panel.band(edges, -half, half, "guide", _BAND, alpha=0.3)
    outside = abs(acf.values) > acf.upper
    panel.bars(acf.x[~outside], acf.values[~outside], "first", "ACF", breadth=0.55, alpha=0.8)
    panel.bars(acf.x[outside], acf.values[outside], "alarm", breadth=0.55, alpha=0.9)
    panel.points(pacf.x, pacf.values, "second", "PACF", size=5.5)


def spectrum(panel: Panel, residuals: "Residuals") -> None:
    """The smoothed spectrum, which is flat for white noise."""
    curve = residuals.spectrum()
    panel.frame("3. Spectrum", "cycles per step", xlim=(0, 0.5), ylim=(0, None))
    panel.band(curve.x, curve.lower, curve.upper, "guide", _BAND, alpha=0.3)
    _line_in_band(panel, curve, "first", "")


def mean_and_variance(panel: Panel, residuals: "Residuals", t: Array, dates: Any = False) -> None:
    """The mean and the variance in a moving window, which should stay near 0 and 1."""
    panel.frame("4. Mean, variance", "time", dates=dates)
    for curve, role, label in (
        (residuals.moving_mean(), "third", "mean"),
        (residuals.moving_variance(), "fourth", "variance"),
    ):
        panel.band(t[residuals.positions], curve.lower, curve.upper, role, alpha=0.18)
        _line_in_band(panel, curve._replace(x=t[residuals.positions]), role, label)


def histogram(panel: Panel, residuals: "Residuals") -> None:
    """The histogram, under the density that the model claims."""
    density, edges = residuals.histogram()
    panel.frame("5. Histogram", "e_t", xlim=(1.15 * edges[0], 1.15 * edges[-1]), ylim=(0, None))
    centres, breadth = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    panel.bars(centres, density, "data", breadth=breadth, alpha=0.55)
    x, far = np.linspace(-4, 4, 81), residuals.values[abs(residuals.values) > _NOTABLE]
    panel.line(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), "truth", "N(0, 1)")
    panel.points(far, 0.015, "alarm", size=4.5)  # Their bars are too low to see.


def normal_qq(panel: Panel, residuals: "Residuals") -> None:
    """The sorted values against normal quantiles."""
    curve = residuals.qq()
    panel.frame("6. Normal QQ", "normal quantile")
    _dots_in_band(panel, curve)
    panel.line(curve.x[[0, -1]], curve.x[[0, -1]], "truth", "N(0, 1)")


def pvalue_table(diagnosis: "Diagnosis") -> Table:
    """The eight p-values in one row, to go under the pictures."""
    from ..diagnostics.hypotheses import pvalue_text

    tests = diagnosis.tests.values()
    row = ["✗\N{NO-BREAK SPACE}" * test.rejected + pvalue_text(test.pvalue) for test in tests]
    return Table("", ["", *(test.name for test in tests)], [["p", *row]])


def auxiliary(outliers: Panel, breaks: Panel, diagnosis: "Diagnosis", t: Array) -> None:
    """The auxiliary residuals of the observation and of the first state."""
    outliers.frame("Outliers: the observation's auxiliary residual")
    breaks.frame("Breaks: the state's auxiliary residual", "time", xlim=outliers)
    for panel, values in zip([outliers, breaks], _stems(diagnosis), strict=True):
        far = abs(values) > _NOTABLE
        panel.include(y=[-4, 4])
        panel.band(t[[0, -1]], -1.96, 1.96, "guide", _BAND, alpha=0.3)
        panel.segments(t, 0, t, values, "data", width=1.6)
        panel.points(t[far], values[far], "alarm", f"beyond ±{_NOTABLE}", size=8)


def longest_stems(diagnosis: "Diagnosis", when: Callable[[int], str]) -> str:
    """A sentence on the largest auxiliary residuals. ``when`` names the time of a row of y."""
    places = [(stems, int(np.nan_to_num(abs(stems)).argmax())) for stems in _stems(diagnosis)]
    outlier, shift = (f"{number(stems[at])} at {when(at)}" for stems, at in places)
    return f"The longest stems: {outlier} for an outlier, {shift} for a break."


def _stems(diagnosis: "Diagnosis") -> tuple[Array, Array]:
    """A shock to the state is put at the first time that shows its effect."""
    found = diagnosis.auxiliary
    return found.observation[:, 0], np.append(np.nan, found.state[:-1, 0])


def predictions(panel: Panel, scored: "Accuracy", t: Array, label: str) -> None:
    """Predictions against time, with their 95% band."""
    at = np.flatnonzero(~np.isnan(scored.predicted[:, 0]))
    mean, half = scored.predicted[at, 0], 1.96 * scored.sd[at, 0]
    panel.band(t[at], mean - half, mean + half, "predicted", label)
    panel.line(t[at], mean, "predicted", label)


def against_observed(panel: Panel, training: "Accuracy", held_out: "Accuracy") -> None:
    """Observed against predicted values, about the line on which they would be equal."""
    panel.frame("Against each other", "predicted", "observed")
    parts = training.observed, training.predicted, held_out.observed, held_out.predicted
    ends = np.nanmin(parts), np.nanmax(parts)
    panel.line(ends, ends, "guide", width=1.5)
    panel.points(training.predicted, training.observed, "data")
    panel.points(held_out.predicted, held_out.observed, "first", size=5.5)


def _dots_in_band(panel: Panel, curve: "Curve") -> None:
    x, values, lower, upper = curve
    outside = (values < lower) | (values > upper)
    panel.band(x, lower, upper, "guide", _BAND, alpha=0.3)
    panel.points(x[~outside], values[~outside], "data", size=3.5)
    panel.points(x[outside], values[outside], "alarm", _OUTSIDE, size=4.5)


def _line_in_band(panel: Panel, curve: "Curve", role: str, label: str) -> None:
    x, values, lower, upper = curve
    outside = (values < lower) | (values > upper)
    panel.line(x, values, role, label, dashes=(), width=2)
    panel.points(x[outside], values[outside], "alarm", size=3)

"""The workbench's pictures. Each function draws one view and returns its sentence and table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...plots import Panel, diagnostics
from ...plots.markup import number
from ...plots.series import estimate, later
from ._analysis import ARIMA, FAMILIES, NO_CHANGE, NOISY, TREND, Analysis, time_label

_ROLES = dict(zip(FAMILIES, ["first", "second", "third", "fourth"], strict=True))


def forecast(panels: Sequence[Panel], a: Analysis, steps: int, undo_logs: bool) -> Any:
    """The whole series and its forecast, and the end of it enlarged."""
    n, ahead = len(a.y), a.smoothed(steps).predicted_y
    with np.errstate(over="ignore"):
        y, mean, low, high = (
            np.exp(values) if undo_logs else values
            for values in (a.y.to_numpy(), ahead.mean[n:, 0], *np.array(ahead.interval())[:, n:, 0])
        )
    future = later(a.t, steps)
    panels[0].frame(a.source.name if undo_logs else a.label, "time")
    panels[1].frame("The end, enlarged", "time")
    for panel, first in zip(panels, [0, max(0, n - max(2 * steps, 20))], strict=True):
        panel.line(a.t[first:], y[first:], "data", "data")
        if np.isfinite(y[first:]).sum() <= 250:
            panel.points(a.t[first:], y[first:], "data", "data")
        panel.band(future, low, high, "predicted", "forecast, with a 95% band")
        panel.line(future, mean, "predicted", "forecast, with a 95% band")
        panel.segments(future[-1], low[-1], future[-1], high[-1], "predicted", width=1.5)
        panel.points(future[-1], mean[-1], "predicted")
    digits = int(np.clip(2 + np.log10(abs(mean[-1]) / (high[-1] - low[-1]) + 10), 3, 9))
    centre, lower, upper = (number(values[-1], digits) for values in (mean, low, high))
    said = (
        f"The {a.title(a.family)} forecasts {centre} at step {steps}, with a 95% interval from "
        f"{lower} to {upper}" + ", if h stays at its last value" * (a.h is not None) + "."
    )
    return said + _warnings(a), _estimates(a)


def states(panels: Sequence[Panel], a: Analysis) -> Any:
    """The first state, and then the slope or else the one-step errors."""
    top, bottom = panels
    run, y = a.smoothed(), a.y if a.h is None else a.y / a.h
    what = {NOISY: "its state β_t", ARIMA: "its gaps filled"}
    top.frame(f"{a.label}{' ÷ h' * (a.h is not None)}, and {what.get(a.family, 'its level')}")
    _data(top, a.t, y)
    estimate(top, a.t, run.filtered, "filtered", band=False)
    estimate(top, a.t, run.smoothed, "smoothed", "smoothed, with a 95% band")
    if a.family == TREND:
        bottom.frame("The slope", "time", xlim=top)
        bottom.hline(0)
        estimate(bottom, a.t, run.smoothed, "smoothed", "smoothed, with a 95% band", state=1)
    else:
        bottom.frame("The errors of the one-step predictions", "time", xlim=top)
        bottom.hline(0)
        _data(bottom, a.t[run.n_diffuse :], run.innovations[run.n_diffuse :, 0])
    said = (
        f"The {a.title(a.family)}, fitted to {a.y.count():,} values, has a log-likelihood of "
        f"{number(a.fit.loglik, 5)}."
    )
    said += " Its first state is y itself, so only gaps need estimating." * (a.family == ARIMA)
    return said + _warnings(a), _estimates(a)


def checks(panels: Sequence[Panel], a: Analysis, lags: int) -> Any:
    """The six pictures and the eight tests."""
    found = ss.diagnose(a.fit.model, a.y, a.lags(lags))
    diagnostics.all_six(panels, found.residuals[0], a.t)
    return found.verdict, diagnostics.pvalue_table(found)


def breaks(panels: Sequence[Panel], a: Analysis) -> Any:
    """The auxiliary residuals."""
    found = ss.diagnose(a.fit.model, a.y, lags=1)
    diagnostics.auxiliary(panels[0], panels[1], found, a.t)
    return diagnostics.longest_stems(found, lambda at: time_label(a.y.index[at]))


def comparison(panels: Sequence[Panel], a: Analysis, held: dict[str, Any], from_cut: bool) -> Any:
    """Each model's predictions of the hold-out, and their errors."""
    path, bars = panels
    steps = held[NO_CHANGE].steps
    scores = {name: h.forecast if from_cut else h.one_step for name, h in held.items()}
    cut = len(a.y) - steps
    first = max(0, cut - max(steps // 2, 10))
    path.frame(a.label, "time")
    path.vline((a.t[cut - 1] + a.t[cut]) / 2, width=2)
    _data(path, a.t[first:], a.y.iloc[first:])
    ticks = {-i: name.split(" ")[-1] for i, name in enumerate(scores) if name != NO_CHANGE}
    bars.frame("Root mean square error", xlim=(0, None), yticks=ticks)
    bars.vline(np.sqrt(scores[NO_CHANGE].mse), "truth", "error of “no change”")
    for at, name in zip(ticks, scores, strict=False):
        draw = path.line if scores[name].count > 1 else path.points
        draw(a.t[cut:], scores[name].predicted[cut:, 0], _ROLES[name], name)
        bars.segments(0, at, np.sqrt(scores[name].mse), at, _ROLES[name], width=4)
        bars.points(np.sqrt(scores[name].mse), at, _ROLES[name], size=12)
    bars.include(1.1 * np.sqrt([score.mse for score in scores.values()]), [0.5, 0.5 - len(ticks)])
    rows = [
        [
            a.title(name) + " (did not converge)" * (not held[name].converged),
            *(number(s.mse, 4), number(s.mape), number(round(s.pseudo_r2, 3))),
            None if name == NO_CHANGE else f"{s.coverage:.0%}",
        ]
        for name, s in scores.items()
    ]
    best, second = sorted(scores, key=lambda name: scores[name].mse)[:2]
    said = f"The last {steps:,} of {len(a.y):,} steps are held out. "
    if scores[best].mse < 0.9999 * scores[NO_CHANGE].mse:
        margin = 1 - scores[best].mse / scores[second].mse
        said += f"The {a.title(best)} has the lowest MSE, {margin:.1%} below the next."
    else:
        said += "No model beats “no change”."
    if left_out := [a.title(name) for name in FAMILIES if name not in scores]:
        said += f" Could not be fitted: {', '.join(left_out)}."
    return said, ss.Table("", ["", "MSE", "MAPE %", "pseudo-R²", "inside the 95% band"], rows)


def _data(panel: Panel, t: Array, y: Any) -> None:
    """Points, or a line where there would be too many to tell apart."""
    (panel.points if np.isfinite(y).sum() <= 600 else panel.line)(t, y, "data", "data")


def _estimates(a: Analysis) -> ss.Table:
    fit = a.fit
    errors = [number(fit.stderr[k], 2) if k in fit.stderr else "boundary" for k in fit.params]
    rows = [["estimate", *(number(v, 4) for v in fit.params.values())], ["std. error", *errors]]
    return ss.Table("", ["", *fit.params], rows)


def _warnings(a: Analysis) -> str:
    """The first doubt about the fit that its table does not show."""
    doubts = [note for note in a.fit.notes if "on the boundary" not in note][:1]
    if a.h is not None and a.h.hasnans:
        doubts.append(f"Steps left out because h is missing or zero: {a.h.isna().sum():,}.")
    return "".join(f" {doubt}" for doubt in doubts)

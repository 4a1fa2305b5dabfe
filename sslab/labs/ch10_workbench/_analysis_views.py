"""The workbench's pictures. Each function draws one view and returns its sentence and table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import sslab as ss

from ... import _dates
from ..._checks import Array
from ...plots import Panel, diagnostics
from ...plots.markup import number
from ...plots.series import estimate, with_effects
from ._analysis import BENCHMARKS, NO_CHANGE, SEASONAL_NAIVE, Analysis
from ._models import ARIMA, LEVEL, NOISY, SEASONAL, STRUCTURAL, TREND, proposed

MOST_HELD_OUT = 60  # per cent
_RECENT = 24  # errors at least, by which to judge a forecast's band

_SHORT = {LEVEL: "level", TREND: "trend", NOISY: "noisy AR", SEASONAL: "seas. ARIMA"}
_SHORT |= {SEASONAL_NAIVE: "seas. naive"}


def forecast(panels: Sequence[Panel], a: Analysis, steps: int, original: bool) -> Any:
    """The whole series and its forecast, and the end of it enlarged."""
    mean, low, high = a.predictions(steps, original)[:, -steps:]
    if not np.isfinite(high[-1]):
        raise ss.InputError(
            f"The data set no bounds on the forecast at step {steps}. Forecast another number of "
            "steps, or choose a model with fewer differences or no season."
        )
    t, y = (a.source.t, a.source.y) if original else (a.t, a.y.to_numpy())
    future, index = a.future(steps)
    panels[0].frame(a.name if original else a.label, "time", dates=a.y.index)
    panels[1].frame("The end, enlarged", "time", dates=a.y.index)
    for panel, first in zip(panels, [0, max(0, len(y) - max(2 * steps, 20))], strict=True):
        panel.line(t[first:], y[first:], "data", "data")
        if np.isfinite(y[first:]).sum() <= 120 or np.isnan(y[first:]).any():
            panel.points(t[first:], y[first:], "data", **_dots(y[first:]))
        panel.band(future, low, high, "predicted", "forecast, with a 95% band")
        panel.line(future, mean, "predicted", "forecast, with a 95% band")
        panel.segments(future[-1], low[-1], future[-1], high[-1], "predicted", width=1.5)
        panel.points(future[-1], mean[-1], "predicted")
    width = max(high[-1] - low[-1], 1e-300)
    digits = int(np.clip(2 + np.log10(abs(mean[-1]) + 10 * width) - np.log10(width), 3, 9))
    centre, lower, upper = (number(values[-1], digits) for values in (mean, low, high))
    when = f"step {steps} ahead"
    if index is not None:
        when = _dates.labels(a.source.index.append(index), [-1])[0]
        when = when if _is_dated(a) else f"time {when}"
    condition, warning = _conditions(a, steps)
    said = (
        f"The {a.title} forecasts {centre} for {when}, with a 95% interval from {lower} to "
        f"{upper}{condition}.{warning}"
    )
    return said + _warnings(a, _band_warning(a)), _estimates(a)


def _conditions(a: Analysis, steps: int) -> tuple[str, str]:
    """What a forecast assumes of the other columns, and a warning if that is hard to believe."""
    if not a.models.x_columns:
        return ", if h stays at its last value" * (a.h is not None), ""
    x, known = a.plain_x(steps), len(a.future_x(steps))
    if known == steps:
        return ", given the file's later values of the regressors", ""
    held = " and ".join(f"{name} stays at {number(x[name].iloc[-1], 4)}" for name in x)
    moving = [name for name in x if np.count_nonzero(np.diff(x[name])) > 2]
    warning = (
        f" Warning: the band takes that as certain, but {' and '.join(moving)} can move. "
        "A file may give future values, in rows where the series is blank."
    )
    return f", if {held}" + f" after step {known}" * bool(known), warning * bool(moving)


def states(panels: Sequence[Panel], a: Analysis) -> Any:
    """The first state, and then the season, the slope or else the one-step errors."""
    top, bottom = panels
    run, y = a.smoothed(), a.y if a.h is None else a.y / a.h
    what = {NOISY: "its state β_t", ARIMA: "its gaps filled", SEASONAL: "its gaps filled"}
    shown = what.get(a.family, "its level" + " plus the effects" * bool(a.models.x_columns))
    top.frame(f"{a.label}{' ÷ h' * (a.h is not None)}, and {shown}", dates=a.y.index)
    _data(top, a.t, y)
    if a.family != STRUCTURAL:
        estimate(top, a.t, run.filtered, "filtered", band=False)
    signal = with_effects(run.smoothed, a.x()) if a.models.x_columns else run.smoothed
    estimate(top, a.t, signal, "smoothed", "smoothed, with a 95% band")
    seasonal = a.family == STRUCTURAL and a.models.period
    part = "season" if seasonal else "slope" * ("slope" in run.smoothed.names)
    bottom.frame(f"The {part or 'errors of the one-step predictions'}", "time", xlim=top)
    bottom.hline(0)
    if part:
        estimate(bottom, a.t, run.smoothed.of(part), "smoothed", "smoothed, with a 95% band")
    else:
        _data(bottom, a.t, np.where(np.isnan(run.standardised), np.nan, run.innovations)[:, 0])
    said = (
        f"The {a.title}, fitted to {a.y.count():,} values, has a log-likelihood of "
        f"{number(a.fit.loglik, 5)}."
    )
    if a.family in (ARIMA, SEASONAL):
        said += " Its first state is y itself, so only gaps need estimating."
    return said + _warnings(a), _estimates(a)


def checks(panels: Sequence[Panel], a: Analysis, lags: int) -> Any:
    """The six pictures and the eight tests."""
    found = ss.diagnose(a.fit, a.y.to_numpy() if a.uneven else a.y, a.lags(lags))
    diagnostics.all_six(panels, found.residuals[0], a.t, a.y.index)
    fewer = f" The series is long enough for only {a.lags(lags)} lags." * (a.lags(lags) < lags)
    season = "" if found.cause == "missed season" else _season_warning(a)
    verdict = found.verdict.replace(" Try logs.", "") if a.logs or a.differences else found.verdict
    return verdict + fewer + season, diagnostics.pvalue_table(found)


def breaks(panels: Sequence[Panel], a: Analysis) -> Any:
    """The auxiliary residuals."""
    found = ss.diagnose(a.fit, a.y.to_numpy(), lags=1)
    diagnostics.auxiliary(panels[0], panels[1], found, a.t)
    panels[0].frame(panels[0].title, dates=a.y.index)
    return diagnostics.longest_stems(found, a.when) + _season_warning(a)


def comparison(panels: Sequence[Panel], a: Analysis, held: dict[str, Any], from_cut: bool) -> Any:
    """The hold-out as the chosen model and its best rivals predict it, and everyone's errors."""
    path, bars = panels
    t, y, steps = a.source.t, a.source.y, held[NO_CHANGE].steps
    n = len(y)
    scores = {name: h.forecast if from_cut else h.one_step for name, h in held.items()}
    ranked = sorted(scores, key=lambda name: scores[name].mse)
    rival = [name for name in ranked if name not in (a.family, *BENCHMARKS)][:1]
    benchmark = next(name for name in ranked if name in BENCHMARKS)
    roles = {a.family: "first", **dict.fromkeys(rival, "second"), benchmark: "third"}

    def share_at(x: float, y: float) -> dict[str, float]:
        return {"share": 100 * (n - np.searchsorted(t, x)) / n}

    cut, first = n - steps, max(0, n - a.held_out(MOST_HELD_OUT + 5) - 1)
    edge = (t[cut - 1] + t[cut]) / 2
    path.frame(a.name, "time", dates=a.y.index)
    path.vline(edge, width=2)
    path.handle(edge, label="the cut", to=share_at)
    path.line(t[first:], y[first:], "data", "data")
    path.points(t[first:], y[first:], "data", **_dots(y[first:]))
    for name, role in roles.items():
        draw = path.line if scores[name].count > 1 else path.points
        draw(t[cut:], scores[name].predicted[-steps:, 0], role, name)

    ticks = {-i: _SHORT.get(name, name) for i, name in enumerate(scores)}
    bars.frame("Root mean square error", xlim=(0, None), yticks=ticks)
    for at, (name, score) in zip(ticks, scores.items(), strict=True):
        bars.segments(0, at, np.sqrt(score.mse), at, roles.get(name, "data"), width=4)
        bars.points(np.sqrt(score.mse), at, roles.get(name, "data"), size=11)
    bars.include(1.1 * np.sqrt(scores[ranked[-1]].mse), [0.5, 0.5 - len(ticks)])

    said = f"The last {steps:,} of {n:,} steps, from {a.source.when(cut)}, are held out. "
    best, second = ranked[:2]
    if scores[best].mse < 0.9999 * scores[benchmark].mse:
        margin = 1 - scores[best].mse / scores[second].mse
        lead = f"{margin:.1%} below the next" if margin > 0.001 else f"in a tie with the {second}"
        said += f"The {a.models.title(best)} has the lowest MSE, {lead}."
    else:
        said += f"No model beats “{benchmark}”."
    if left_out := [name for name in a.entrants if name not in scores]:
        said += f" Could not be fitted: {', '.join(left_out)}."
    if unsettled := [name for name in scores if not held[name].converged]:
        said += f" Did not converge: {', '.join(unsettled)}."
    inside = (None if name in BENCHMARKS else f"{s.coverage:.0%}" for name, s in scores.items())
    rows: list[Any] = [
        ["MSE", *(number(s.mse, 4) for s in scores.values())],
        ["in the 95% band", *inside],
    ]
    return said, ss.Table("", ["", *ticks.values()], rows)


def _is_dated(a: Analysis) -> bool:
    spacing = _dates.spacing(a.source.index)
    return spacing is not None and spacing.unit != "number"


def _dots(y: Array) -> dict[str, Any]:
    """Smaller dots for many values. They are drawn at all so that one between two gaps shows."""
    return {} if np.isfinite(y).sum() <= 250 else {"size": 1.5}


def _data(panel: Panel, t: Array, y: Any) -> None:
    """Points, or a line where there would be too many to tell apart."""
    (panel.points if np.isfinite(y).sum() <= 600 else panel.line)(t, y, "data", "data")


def _estimates(a: Analysis) -> ss.Table:
    fit, effects = a.fit, a.fit.effects.values() if a.models.x_columns else ()
    values = [*fit.params.values(), *(effect.estimate for effect in effects)]
    errors = [number(fit.stderr[k], 2) if k in fit.stderr else "boundary" for k in fit.params]
    errors += [number(effect.stderr, 2) for effect in effects]
    rows = [["estimate", *(number(v, 4) for v in values)], ["std. error", *errors]]
    return ss.Table("", ["", *fit.params, *a.models.x_columns], rows)


def _season_warning(a: Analysis) -> str:
    if not (period := a.ignored_season):
        return ""
    differenced = max(a.differences, default=1) > 1
    fault = "the errors still show" if differenced else "this model ignores"
    said = f" Warning: {fault} a clear season of {period:g} steps."
    said += f" Proposed model: {proposed(period)}"
    said += f", with Period {period:g}" * (period != a.models.period)
    return said + ", and no differences" * differenced + "."


def _band_warning(a: Analysis) -> str:
    """The band is as wide as the whole series suggests, which may no longer be right."""
    recent = a.errors[np.isfinite(a.errors)]
    recent = recent[-max(_RECENT, len(recent) // 10) :]
    size = np.sqrt(np.mean(recent**2)) if len(recent) >= _RECENT else 1
    if 0.5 < size < 1.7:
        return ""
    logs = size > 1 and not a.logs and np.nanmin(a.source.y) > 0
    return (
        f" Warning: the last {len(recent):,} errors are {number(size, 2)} times the size that the "
        f"model expects, so the band is likely too {'narrow' if size > 1 else 'wide'}. "
        f"Try {'logs, or ' * bool(logs)}a shorter span."
    )


def _warnings(a: Analysis, band: str = "") -> str:
    """A missed season, or else the first other doubt, and what became of the data."""
    doubts = [f" {note}" for note in a.fit.notes if "on the boundary" not in note]
    said = _season_warning(a) or "".join(doubts[:1]) + band
    if lost := np.count_nonzero(~a.usable):
        why = "a regressor is missing" if a.h is None else "h is missing or zero"
        said += f" Steps left out because {why}: {lost:,}."
    if a.step:
        gaps = np.isnan(a.source.y).sum()
        said += f" The {a.step} run from {a.source.when(0)} to {a.source.when(-1)}"
        said += f"; incomplete ones left as gaps: {gaps:,}." if gaps else "."
    return said + " The dates are uneven, but each row counts as one step." * a.uneven

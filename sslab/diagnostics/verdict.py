"""The verdict: the likeliest cause of a model's failure, and what to do about it, in words."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _dates
from .._checks import Array
from ..filters.kalman import kalman_filter
from ..models.arima import ARIMA
from ..models.structural import LocalLevel, LocalLinearTrend, Structural
from . import causes
from .auxiliary import auxiliary_residuals
from .causes import Clue
from .residuals import is_constant

if TYPE_CHECKING:
    from .diagnosis import Diagnosis

_CLOSE = 0.7  # Two scores this near are odds of two to one at most.
_NEARLY = 1.5
_HIDDEN = 1.7  # A fit hides part of a shift by letting the level move more, so less is asked of it.
_STRONG = 8
_NAMES = {
    "outlier": "an outlier",
    "level shift": "a level shift",
    "missing trend": "a missing trend",
    "missing mean": "a missing mean",
    "missed season": "a missed season",
    "wrong scale": "variances of the wrong size",
}


class Verdict(NamedTuple):
    cause: str
    text: str


def weigh(found: "Diagnosis") -> Verdict:
    """Choose among the causes, over all the series, and say why."""
    by_series = [_clues(found, i) for i in range(len(found.residuals))]
    i = max(range(len(by_series)), key=lambda i: by_series[i][0].score)
    best, *others = by_series[i]
    failed = [test for test in found.tests.values() if test.rejected]
    count = "One test rejects" if len(failed) == 1 else f"{len(failed)} tests reject"
    count = f"{count if failed else 'No test rejects'} the model at the 5% level"

    e = found.residuals[i].values
    hidden = best.cause == "level shift" and _looks_fitted(e)
    if best.score <= np.log(len(by_series)) - _HIDDEN * hidden:
        # The two z tests estimate their own variance, and so overstate their smallest p-values.
        rough = found.tests["mean"], found.tests["variance"]
        firm = [test for test in failed if test.pvalue < (1e-4 if test in rough else 1e-3)]
        firm = failed if len(failed) > 3 else firm
        if worst := min(firm, key=lambda test: test.pvalue, default=None):
            return Verdict(
                "unclear",
                f"{count}, most firmly {worst.name}. {worst.verdict} The evidence cannot tell "
                "which fault is behind it: look at the pictures.",
            )
        said = f"{count}."
        if failed:
            how = "as can happen" if len(failed) < 3 else "which seldom happens"
            said = f"{count}, {how} by chance among eight, {'and' if len(failed) < 3 else 'but'}"
            said += " no fault stands out."
        if best.row is not None and best.score > -_NEARLY:
            when = _when(found, best.row)
            said += f" There is a hint of {_name(best)} at {when}, too weak to be sure of."
        if len(e) < 30:
            said += f" With only {len(e)} errors to go on, a fault could easily be missed."
        return Verdict("none", said)

    said = f"{count}{'.' if failed else ', but one fault stands out.'} "
    said += f"In series {i}: " * (len(by_series) > 1)
    rival = next((clue for clue in others if clue.cause != best.cause), None)
    if rival and rival.score > max(best.score - _CLOSE, 0):
        said = f"{count}. " + f"In series {i}: " * (len(by_series) > 1)
        said += f"The evidence cannot tell {_name(best)} from {_name(rival)}."
        first, second = _advice(found, i, best), _advice(found, i, rival)
        return Verdict("unclear", f"{said} If the first: {first} If the second: {second}")
    said += f"The likeliest cause is {_name(best)}. {_advice(found, i, best)}"
    said += " The evidence is modest, and chance could explain it." * bool(best.score < _CLOSE)
    if best.rest is not None and best.rest.std() > 1e-6:
        rows = found.residuals[i].positions
        also = max(causes.shapes(best.rest, rows, found.y[:, i]), key=_score)
        if also.score > _STRONG:
            said += f" There are also signs of {_name(also)}."
            said += " Try logs." * _logs_may_help(found, i, also)
    return Verdict(best.cause, said)


def _clues(found: "Diagnosis", i: int) -> list[Clue]:
    """The evidence on one series, strongest first."""
    model, y, residuals = found.model, found.y, found.residuals[i]
    form, e, rows = found._form, residuals.values, residuals.positions
    # A fit can hide a mean far from zero behind a pole near 1, and leave e looking sound.
    centred = isinstance(model, ARIMA) and model.mean is None and not model.d + model.seasonal_d
    if centred and abs(np.nanmean(y)) > 3 * np.nanstd(y):
        return [Clue(np.inf, "missing mean")]
    pulses = found.auxiliary.observation[:, i]
    unit = float(np.nanmedian(found.in_sample.sd[:, i]) * e.std())
    own, dated = getattr(model, "period", None), _dates.period_of(found.index)
    ignored = None if own and dated and own % dated == 0 else dated
    clues = [
        *causes.events(form, y, i, residuals, pulses),
        *causes.drifts(form, y, i, residuals, unit),
        *causes.echoes(residuals, causes.periods(found.index, own), ignored),
        *causes.spells(e, rows),
    ]
    shapes = list(causes.shapes(e, rows, y[:, i]))
    if form.H.any() and np.isfinite(pulses[rows]).all():  # These show the noise more sharply.
        clues += causes.shapes(pulses[rows], rows, y[:, i])
        shapes[-1] = shapes[-1]._replace(score=shapes[-1].score - 1)  # A second try at the tails.
    clues += shapes
    clues = sorted(_one_or_many(found, i, clues), key=_score, reverse=True)
    # Most faults change the size of the errors too, so that counts only if nothing else is found.
    size = causes.scale(e)
    return [size] if clues[0].score <= 0 < size.score else clues


def _one_or_many(found: "Diagnosis", i: int, clues: list[Clue]) -> list[Clue]:
    """An outlier makes the tails look heavy. Which it is shows once that value is left out."""
    outlier = next((clue for clue in clues if clue.cause == "outlier" and clue.score > 0), None)
    if outlier is None:
        return clues
    y = found.y.copy()
    y[outlier.row, i] = np.nan
    rest = kalman_filter(found._form, y).standardised[:, i]
    if found._form.H.any():
        rest = auxiliary_residuals(found._form, y, found.index).observation[:, i]
    rest = rest[np.isfinite(rest)]
    many = causes.tails(rest) if len(rest) > 3 and not is_constant(rest) else outlier
    kept, pair = many if many.score > -_CLOSE else outlier, ("outlier", "heavy tails")
    score = max(clue.score for clue in clues if clue.cause in pair)
    return [
        kept._replace(score=score, row=outlier.row),
        *(clue for clue in clues if clue.cause not in pair),
    ]


def _when(found: "Diagnosis", row: int) -> str:
    """Without dates, times count from 1, as they do in the pictures."""
    undated = isinstance(found.index, range)
    return f"observation {row + 1}" if undated else _dates.label(found.index, row)


def _looks_fitted(e: Array) -> bool:
    """Maximum likelihood leaves errors whose mean square is 1."""
    return bool(abs(e @ e / len(e) - 1) < 1e-3)


def _score(clue: Clue) -> float:
    return clue.score


def _name(clue: Clue) -> str:
    return _NAMES.get(clue.cause, clue.cause)


def _logs_may_help(found: "Diagnosis", i: int, clue: Clue) -> bool:
    """Logs take twice the relative change in y off the log-variance: is that much of its rise?"""
    y = found.y[:, i]
    if clue.cause != "noise tied to the level" or np.nanmin(y) <= 0:
        return False
    return bool(0 < clue.size < 4 * 2 * np.nanstd(np.log(y)))


def _advice(found: "Diagnosis", i: int, clue: Clue) -> str:
    """What was seen, and the cure for this kind of model."""
    model, size = found.model, clue.size
    when = "" if clue.row is None else _when(found, clue.row)
    arima = isinstance(model, ARIMA)
    structural = isinstance(model, LocalLevel | LocalLinearTrend | Structural)
    match clue.cause:
        case "outlier":
            side = "high" if size > 0 else "low"
            return f"The value at {when} is far too {side}. Check it, or mark it as missing."
        case "level shift":
            return (
                f"The series steps {'up' if size > 0 else 'down'} at {when}. Allow for the break "
                "with a regressor that is 0 before then and 1 from then on."
            )
        case "missing mean":
            add = arima and "mean" not in model.params
            return "The series is not centred where the model puts it. " + (
                "Give the model a mean, with mean=True." if add else "Estimate its mean."
            )
        case "missing trend":
            cure = "Give the model a slope."
            if isinstance(model, ARIMA):
                differenced = model.d + model.seasonal_d
                cure = "Give the model a drift, with mean=True" + " and d = 1" * (not differenced)
                cure = "Fit the drift." if differenced and model.mean is not None else f"{cure}."
            return f"The series {'rises' if size > 0 else 'falls'} more than predicted. {cure}"
        case "missed season":
            cure = f"Give the model a season with period={size:g}"
            if size % 1 or size > 60:
                cure = f"Try Structural with period={size:g} and a few harmonics"
            elif arima:
                cure = f"Add seasonal terms, such as seasonal=(0, 1, 1, {size:g})"
            if getattr(model, "period", None) == size:
                cure = "The model's season does not capture it: " + (
                    "try other seasonal orders"
                    if arima
                    else "try more harmonics, or let it change"
                    if getattr(model, "harmonics", None)
                    else "try harmonics, or a seasonal ARIMA"
                )
            guess = _dates.period_of(found.index) is None and not getattr(model, "period", None)
            return (
                f"The errors have a pattern that repeats every {size:g} steps"
                f"{', or thereabouts' * guess}. {cure}."
            )
        case "autocorrelated noise":
            cure = "raise p or q" if arima else "try an ARIMA" if structural else "add states"
            if not _looks_fitted(found.residuals[i].values):
                cure = f"if fitting the model does not cure that, {cure}"
            return f"Past errors predict the next one. {cure[0].upper()}{cure[1:]}."
        case "changing variance":
            seen = "Large errors come in spells"
            if when:
                seen = f"From {when} the errors are {size:.2g} times their earlier size"
            return f"{seen}, so the intervals are too wide at some times and too narrow at others."
        case "noise tied to the level":
            seen = f"The errors are larger where the series is {'high' if size > 0 else 'low'}"
            logs = " Try logs." * _logs_may_help(found, i, clue)
            return f"{seen}, so the intervals are too narrow there.{logs}"
        case "heavy tails":
            return (
                "Large errors come at scattered times, more often than a normal law allows"
                f"{when and f', and the largest is at {when}'}. Check those values, and use the "
                "sandwich standard errors."
            )
    return f"The errors are {size:.2g} times the size that the model expects. Fit its variances."

"""Which fault best explains the standardised innovations e.

One fault trips several tests, so the first test to reject need not name it. Here each fault is a
small model for e, and all are scored on one scale: how far the fault raises the log-likelihood
above that of normal noise with a free variance, less the rise that chance would give one series in
200. A fault is found if its score is positive, and the highest score is the likeliest cause.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from .. import _dates
from .._checks import Array
from ..filters.kalman import kalman_filter
from ..filters.passes import run_filter, run_smoother
from ..models.state_space import StateSpace
from .residuals import Residuals, is_constant, moving_average

_CHANCE = 0.005
_HEAD_START = 3
_TAILS = 1.2  # By chance, Student's t gains this much in about one short series in 30.
_LONGEST_AR = 10
_SHORTEST_SPELL = 8  # steps with a variance of their own
_USUAL_PERIODS = (3, 4, 5, 6, 7, 8, 10, 12, 24, 52, 52.18, 252, 365.25)  # for y without dates
_LONGER: dict[float, tuple[float, ...]]  # Days also have a year, and hours a week.
_LONGER = {5: (252, 261), 7: (365.25,), 24: (168,), 48: (336,)}


Rows: TypeAlias = NDArray[np.intp]


class Clue(NamedTuple):
    """A fault, and the evidence for it."""

    score: float
    cause: str
    size: float = 0.0  # Its sign and size, or a season's period: see `verdict`.
    row: int | None = None  # Where in y it happens.
    rest: Array | None = None  # e with the fault taken out.


def _chance(parameters: int, tries: float = 1) -> float:
    """The rise in log-likelihood that chance seldom beats, at the best of so many tries."""
    return float(scipy.special.chdtri(parameters, _CHANCE / tries)) / 2 if parameters else 0.0


def _rise(n: float, share_left: Array | float) -> Array:
    """The rise in log-likelihood when the sum of n squares falls to this share of itself."""
    return -n / 2 * np.log(np.maximum(share_left, 1e-12))


def events(form: StateSpace, y: Array, i: int, found: Residuals, pulses: Array) -> Iterator[Clue]:
    """An outlier, or a shift of the level, in series i. ``pulses`` are its auxiliary residuals.

    Taking out either lowers Σ e² by the square of its auxiliary residual.
    """
    e, n = found.values, len(found.values)
    steps = _step_residuals(form, y, i)
    seen = np.flatnonzero(~np.isnan(y[:, i]))
    steps[seen[[0, 1, -1]]] = np.nan  # A shift that leaves one value on a side is an outlier.
    for cause, z in ("outlier", pulses), ("level shift", steps):
        row = int(seen[np.nan_to_num(abs(z[seen])).argmax()])
        if not np.isnan(z[row]):
            rise = _rise(n - 1, 1 - z[row] ** 2 / (e @ e))
            yield Clue(float(rise) - _chance(1, n), cause, z[row], row)


def _step_residuals(form: StateSpace, y: Array, i: int) -> Array:
    """The auxiliary residual of an added state that never moves, and is part of series i.

    It starts at zero, or, if the model has no diffuse state to take up the mean, diffuse.
    """
    s = form._system(len(y))

    def grown(part: Array, axes: int) -> Array:
        return np.pad(part, [(0, 0)] * (part.ndim - axes) + [(0, 1)] * axes)

    s = s._replace(
        **{name: grown(getattr(s, name), 1) for name in ("Z", "c", "a1")},
        **{name: grown(getattr(s, name), 2) for name in ("T", "RQR", "P1", "A1")},
    )
    s.Z[:, i, -1] = s.T[:, -1, -1] = 1
    s.A1[-1, -1] = not s.A1.any()
    back = run_smoother(s, run_filter(s, y, keep=True))
    r, N = back.r[:-1, -1], back.N[:-1, -1, -1]
    return np.append(np.nan, r / np.sqrt(np.where(1e-9 * N.max() < N, N, np.nan)))


def drifts(form: StateSpace, y: Array, i: int, found: Residuals, unit: float) -> Iterator[Clue]:
    """A mean, or a straight line, that the model lacks. ``unit`` is the size of an innovation.

    The filter is linear, so adding either to y adds a known shape to e, on which e is regressed.
    If the model allows for it already, that shape is zero.
    """
    e, n, t = found.values, len(found.values), np.arange(len(y))
    known, paid = np.empty((n, 0)), 0.0
    for cause, added in ("missing mean", 1), ("missing trend", t):
        moved = y.copy()
        moved[:, i] += unit * added
        shape = kalman_filter(form, moved).standardised[found.positions, i] - e
        if abs(shape).max() > 1e-5:
            known, paid = np.column_stack([known, shape]), paid + _chance(1)
            weights = np.linalg.lstsq(known, e)[0]
            rest = e - known @ weights
            rise = _rise(n - 1, rest @ rest / (e @ e))
            yield Clue(float(rise) - paid, cause, unit * weights[-1], rest=rest)


def periods(index: _dates.Times, own: float | None = None) -> tuple[float, ...]:
    """The seasons worth looking for in a series with these times, and a model's ``own`` period."""
    spacing, dated = _dates.spacing(index), _dates.period_of(index)
    undated = spacing is None or spacing.unit == "number"
    found = [own, dated, *_LONGER.get(dated or (own if undated else 0) or 0, ())]
    found += _USUAL_PERIODS * (undated and not own)
    return tuple(dict.fromkeys(filter(None, found)))


def echoes(found: Residuals, periods: tuple[float, ...], ignored: float | None) -> Iterator[Clue]:
    """Autocorrelation, and a season of one of these periods.

    A season is waves of fixed shape, or a tie to the value one period back. It is fitted together
    with an autoregression, so it comes first only if it explains more than that does alone.
    An autoregression as long as a season can mimic it. So if the dates imply a period that the
    model has ``ignored``, the autoregression is kept shorter than that.
    """
    t, e = found.positions, found.values - found.values.mean()
    n, spread = len(e), np.zeros(t[-1] + 2)  # Gaps keep their place, and the last cell stays zero.
    spread[t] = e
    orders = np.arange(min(_LONGEST_AR, n // 6, max(2, int(ignored or n) - 2)) + 1)
    past = spread[np.maximum(t[:, None] - orders[1:], -1)]
    cost = np.array([_chance(p, 2) for p in orders.tolist()])

    def best(columns: Array, paid: float, below: float = math.inf) -> tuple[float, Array]:
        """The score at the best order of autoregression, and the regressors that gave it."""
        design = np.column_stack([np.ones(n), columns, past[:, orders[1:] < below]])
        k = 1 + columns.shape[1]
        last = np.asarray(np.linalg.qr(np.column_stack([design, e]), mode="r"))[:, -1]
        left = np.cumsum(last[::-1] ** 2)[::-1][k:] / (e @ e)
        p = orders[: len(left)]
        scores = _rise(1, left) * (n - 2 - (k + p) / 2) - cost[p] - paid
        scores[0] = scores[0] if k > 1 else -math.inf
        return scores.max(), design[:, : k + scores.argmax()]

    def clue(score: float, design: Array, cause: str, size: float) -> Clue:
        return Clue(score, cause, size, rest=e - design @ np.linalg.lstsq(design, e)[0])

    yield clue(*best(np.empty((n, 0)), 0), "autocorrelated noise", 0)
    periods = tuple(period for period in periods if t[-1] - t[0] >= 1.5 * period)
    seasons, tries = [], 3 * len(periods)
    for period in periods:
        angles = 2 * np.pi / period * np.outer(t, np.arange(1, min(period // 2, 12) + 1))
        waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(n, -1)
        waves = waves[:, : int(period) - 1]
        for k in {min(k, len(waves.T)) for k in (2, 4, 24)}:
            if k <= n / 3:
                seasons.append((*best(waves[:, :k], _chance(k, tries)), period))
        if period > 3:
            before = spread[np.maximum(t - round(period), -1), None]
            seasons.append((*best(before, _chance(1, tries), period - 1), period))
    if seasons:
        score, design, period = max(seasons, key=lambda season: season[0])
        yield clue(score, design, "missed season", period)


def spells(e: Array, rows: Rows) -> Iterator[Clue]:
    """A variance that steps once, or that comes in spells."""
    n, squares = len(e), (e - e.mean()) ** 2 / e.var()
    if len(k := np.arange(_SHORTEST_SPELL, n - _SHORTEST_SPELL + 1)):
        early = squares.cumsum()[k - 1] / k
        late = (n - k * early) / (n - k)
        rises = _rise(1, early) * k + _rise(1, late) * (n - k)
        at = rises.argmax()
        ratio = math.sqrt(max(late[at], 1e-12) / max(early[at], 1e-12))
        yield Clue(rises[at] - _chance(1, 25), "changing variance", ratio, int(rows[k[at]]))

    recent = np.empty((3, n))  # Means of the squares so far, which forget at three speeds.
    for row, kept in zip(recent, (0.5, 0.8, 0.94), strict=True):
        bands = np.array([np.ones(n), np.full(n, -kept)])
        row[:] = scipy.linalg.solve_banded((1, 0), bands, np.append(1, (1 - kept) * squares[:-1]))
    variances = np.vstack([1 - weight + weight * recent for weight in (0.4, 0.7, 0.95)])
    yield Clue(_variance_rise(squares, variances).max() - _chance(2), "changing variance")


def shapes(e: Array, rows: Rows, y: Array) -> Iterator[Clue]:
    """A variance that follows the level of y, (n,), and heavy tails.

    The level is a moving average of y, since a prediction is noisy where the noise is large.
    """
    level = np.zeros(len(y))
    seen = ~np.isnan(y)
    level[seen] = moving_average(y[seen] - y[seen].mean(), 5)[0]
    if not is_constant(level := level[rows]):
        slopes, level = np.linspace(-2.5, 2.5, 51), (level - level.mean()) / level.std()
        variances = np.exp(np.outer(slopes, level.clip(-3, 3)))
        rises = _variance_rise((e - e.mean()) ** 2 / e.var(), variances)
        score = rises.max() - _chance(1)
        # A step in the variance can mimic this by being put wherever it fits best.
        score += min(max(score, 0), _HEAD_START)
        yield Clue(score, "noise tied to the level", slopes[rises.argmax()])
    yield tails(e)


def tails(e: Array) -> Clue:
    """Student's t in place of the normal law, at the best of a few degrees of freedom."""
    df, squares = np.array([[1.5], [2.5], [4], [8]]), (e - np.median(e)) ** 2 / e.var()
    scale = np.full(df.shape, max(np.median(squares), 1e-12))
    for _ in range(12):  # EM steps
        scale = ((df + 1) * squares / (df + squares / scale)).mean(axis=1, keepdims=True)
    constant = -scipy.special.betaln(df / 2, 0.5) - np.log(df * scale) / 2
    student = (constant - (df + 1) / 2 * np.log1p(squares / scale / df)).sum(axis=1)
    rise = float(student.max() + len(e) / 2 * math.log(2 * math.pi * math.e))
    return Clue(rise - _TAILS, "heavy tails")


def _variance_rise(squares: Array, variances: Array) -> Array:
    """The rise for each row of variances, which are known up to a common factor."""
    shares = (squares / variances).mean(axis=1)
    return _rise(len(squares), shares) - np.log(variances).sum(axis=1) / 2


def scale(e: Array) -> Clue:
    """Errors that are all too large, or all too small."""
    square = float(e @ e) / len(e)
    rise = len(e) / 2 * (square - 1 - math.log(square))
    return Clue(rise - _chance(1), "wrong scale", math.sqrt(square))

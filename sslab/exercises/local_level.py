"""Chapter 1: the filter and the smoother of the local level, by hand."""

import numpy as np

import sslab as ss

from .._checks import Array
from ._exercise import exercise
from ._pictures import belief, series


@exercise(
    lambda: [(0.0, 2.0, 3.0, 1.0), (10.0, 0.5, 7.0, 4.0), (-1.0, 9.0, -1.5, 0.25)],
    returns=("the mean", "the variance"),
    picture=belief,
)
def update(a: float, P: float, y: float, var_obs: float) -> tuple[float, float]:
    gain = P / (P + var_obs)
    return a + gain * (y - a), (1 - gain) * P


@update.mistake("That is the predicted variance, not the filtered one. Seeing y must shrink it.")
def _(a: float, P: float, y: float, var_obs: float) -> tuple[float, float]:
    return a + P / (P + var_obs) * (y - a), P


@update.mistake("The gain is upside down. A noisy observation should move the estimate less.")
def _(a: float, P: float, y: float, var_obs: float) -> tuple[float, float]:
    gain = var_obs / (P + var_obs)
    return a + gain * (y - a), (1 - gain) * P


@update.mistake("The gain multiplies the surprise y − a, not y itself.")
def _(a: float, P: float, y: float, var_obs: float) -> tuple[float, float]:
    gain = P / (P + var_obs)
    return a + gain * y, (1 - gain) * P


def _series_with_gaps() -> list[tuple[Array, float, float]]:
    y = ss.simulate(ss.LocalLevel(1.5, 0.9), 12, seed=1).y
    gappy = np.where(np.isin(np.arange(12), [4, 5, 6, 11]), np.nan, y)
    return [(y, 1.5, 0.9), (gappy, 1.5, 0.9), (gappy, 4.0, 0.1)]


@exercise(_series_with_gaps, tolerance=1e-4, picture=series("The filtered level", "y"))
def filter_with_gaps(y: Array, var_obs: float, var_level: float) -> Array:
    a, P = y[0], var_obs
    levels = [a]
    for value in y[1:]:
        P += var_level  # Time passes whether or not anything is seen.
        if not np.isnan(value):
            gain = P / (P + var_obs)
            a, P = a + gain * (value - a), (1 - gain) * P
        levels.append(a)
    return np.array(levels)


@filter_with_gaps.mistake("In a gap the level keeps wandering, so P must still grow at each step.")
def _(y: Array, var_obs: float, var_level: float) -> Array:
    seen = ~np.isnan(y)
    return filter_with_gaps.solve(y[seen], var_obs, var_level)[np.cumsum(seen) - 1]


@filter_with_gaps.mistake("A NaN has got into the estimate. Skip the update when y is missing.")
def _(y: Array, var_obs: float, var_level: float) -> Array:
    return filter_with_gaps.solve(y, var_obs, var_level) + 0 * np.cumsum(y)


@exercise(lambda: [(0.5,), (0.1,), (0.9,)])
def ratio_for_gain(gain: float) -> float:
    # At the steady state P = K / (1 − K), and P = (1 − K) P + q gives q = K P.
    return gain**2 / (1 - gain)


@ratio_for_gain.mistake("That is the steady predicted variance P. One more step gives q.")
def _(gain: float) -> float:
    return gain / (1 - gain)


@ratio_for_gain.mistake("That is noise over signal. The ratio q is var_level / var_obs.")
def _(gain: float) -> float:
    return (1 - gain) / gain**2


def _filter_output() -> list[tuple[Array, Array, float]]:
    models = ss.LocalLevel(1.5, 0.9), ss.LocalLevel(4.0, 0.1)
    runs = [(ss.kalman_filter(m, ss.simulate(m, 8, seed=2).y).filtered, m) for m in models]
    return [(run.mean[:, 0].copy(), run.var[:, 0].copy(), m.var_level) for run, m in runs]


@exercise(_filter_output, picture=series("The smoothed level", "filtered"))
def smooth_back(filtered: Array, variances: Array, var_level: float) -> Array:
    smoothed = filtered.copy()
    for t in reversed(range(len(filtered) - 1)):
        share = variances[t] / (variances[t] + var_level)
        smoothed[t] += share * (smoothed[t + 1] - filtered[t])
    return smoothed


@smooth_back.mistake("The first point is still the filtered one. Run the loop down to t = 0.")
def _(filtered: Array, variances: Array, var_level: float) -> Array:
    return np.append(filtered[0], smooth_back.solve(filtered, variances, var_level)[1:])


@smooth_back.mistake("Pull towards the next smoothed level, not the next filtered one.")
def _(filtered: Array, variances: Array, var_level: float) -> Array:
    return filtered + variances / (variances + var_level) * np.diff(filtered, append=filtered[-1])

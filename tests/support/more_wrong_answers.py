"""Twenty more wrong answers, which a model wrote once the checker's rules were settled."""

from functools import partial

import numpy as np
from scipy import stats
from support import wrong_answers

import sslab as ss

MORE = {}
wrong = partial(wrong_answers.wrong, into=MORE)


@wrong("local_level.update")
def variance_keeps_the_gain(a, P, y, var_obs):
    """K P for (1 - K) P."""
    K = P / (P + var_obs)
    return a + K * (y - a), K * P


@wrong("local_level.filter_with_gaps")
def gaps_become_zero(y, var_obs, var_level):
    """Fills the gaps with zeros."""
    run = ss.kalman_filter(ss.LocalLevel(var_obs, var_level), np.nan_to_num(y))
    return run.filtered.mean


@wrong("local_level.filter_with_gaps")
def starts_certain(y, var_obs, var_level):
    """P starts at zero."""
    a, P, out = y[0], 0, [y[0]]
    for value in y[1:]:
        P = P + var_level
        if not np.isnan(value):
            K = P / (P + var_obs)
            a, P = a + K * (value - a), P * (1 - K)
        out.append(a)
    return out


@wrong("local_level.smooth_back")
def next_variance(filtered, variances, var_level):
    """The weight is made from the next step's variance."""
    out = filtered.copy()
    for t in range(len(out) - 2, -1, -1):
        J = variances[t + 1] / (variances[t + 1] + var_level)
        out[t] = filtered[t] + J * (out[t + 1] - filtered[t])
    return out


@wrong("trend.predict")
def noise_goes_through_t(a, P, T, Q):
    """Q is added before the step."""
    return T @ a, T @ (P + Q) @ T.T


@wrong("trend.forecast_variance")
def level_shocks_squared(h, var_obs, var_level, var_slope):
    """h^2 level shocks."""
    return var_obs + h**2 * var_level + (h - 1) * h * (2 * h - 1) / 6 * var_slope


@wrong("likelihood.log_likelihood")
def half_on_the_first_term(v, F):
    """The half does not reach the squares."""
    return np.sum(-0.5 * np.log(2 * np.pi * F) - v**2 / F)


@wrong("likelihood.em_var_obs")
def square_of_the_mean(y, level, V):
    """Averages before it squares."""
    return np.mean(y - level) ** 2 + np.mean(V)


@wrong("likelihood.sandwich")
def error_of_the_mean(e):
    """The standard error of the mean of e, not of its squares."""
    return np.std(e) / np.sqrt(len(e))


@wrong("diagnostics.ljung_box")
def box_pierce(e, lags, fitted):
    """Without the small-sample weights."""
    e = e - e.mean()
    r = np.array([e[k:] @ e[:-k] for k in range(1, lags + 1)]) / (e @ e)
    return 1 - stats.chi2.cdf(len(e) * np.sum(r**2), lags - fitted)


@wrong("diagnostics.jarque_bera")
def sample_sd(e):
    """Scales with n - 1."""
    z = (e - e.mean()) / e.std(ddof=1)
    return len(e) / 6 * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4)


@wrong("moments.noise_variance")
def multiplies_by_the_mean(y, h, var_beta):
    """Multiplies where it should divide."""
    x = y / h
    return (np.mean((x - x.mean()) ** 2) - var_beta) * np.mean(1 / h**2)


@wrong("moments.surprise")
def runs_crossed(theirs, their_runs, ours, our_runs):
    """Each share has the other's number of runs."""
    se = np.sqrt(theirs * (1 - theirs) / our_runs + ours * (1 - ours) / their_runs)
    return (ours - theirs) / se


@wrong("particles.extended_update")
def logistic_backwards(a, P, y, H):
    """exp(a) for exp(-a)."""
    g = 1 / (1 + np.exp(a))
    Z = g * (1 - g)
    F = Z * Z * P + H
    return a + P * Z / F * (y - g), P * H / F


@wrong("particles.weighted_moments")
def plain_variance(x, w):
    """The variance ignores the weights."""
    mean = np.average(x, weights=w)
    return mean, np.mean((x - mean) ** 2)


@wrong("arima.ar1_loglik")
def minus_the_loglik(y, phi, var):
    """Returns what an optimiser would minimise."""
    first = stats.norm.logpdf(y[0], 0, np.sqrt(var / (1 - phi**2)))
    return -(first + stats.norm.logpdf(y[1:], phi * y[:-1], np.sqrt(var)).sum())


@wrong("arima.drift_forecast")
def appends_before_stepping(y, phi, mean, steps):
    """The first forecast is the last value itself."""
    level, w, out = y[-1], y[-1] - y[-2], []
    for _ in range(steps):
        out.append(level)
        w = mean + phi * (w - mean)
        level = level + w
    return np.array(out)


@wrong("posterior.levinson_step")
def lists_are_joined(g, d, gamma):
    """Adds lists, which joins them."""
    n = len(g)
    k = -sum(gamma[n - j] * g[j] for j in range(n)) / d
    return [*g, 0] + [0] + [k * x for x in g[::-1]], d * (1 - k**2)


@wrong("posterior.second_margin")
def sums_over_the_wanted_axis(mass, values):
    """axis=1 removes the axis that it meant to keep."""
    p = mass.sum(axis=1)
    mean = np.sum(p * values)
    return mean, np.sqrt(np.sum(p * (values - mean) ** 2))


@wrong("your_data.undo_logs")
def one_sided_quantile(mean, var):
    """The 95% quantile, which makes a 90% interval."""
    z = stats.norm.ppf(0.95)
    return np.exp(mean - z * np.sqrt(var)), np.exp(mean + z * np.sqrt(var))

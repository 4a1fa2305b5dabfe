"""Wrong answers to the exercises, as a student might write them. Each docstring names the slip.

A model wrote them from the chapters' statements and equations, without sight of the checker.
"""

import numpy as np
import pandas as pd
from scipy import stats

import sslab as ss

WRONG = {}


def wrong(exercise, into=WRONG):
    def keep(function):
        into[function.__name__] = exercise, function
        return function

    return keep


@wrong("local_level.update")
def gain_is_the_other_share(a, P, y, var_obs):
    """The gain has the noise's variance on top."""
    K = var_obs / (P + var_obs)
    return a + K * (y - a), P * (1 - K)


@wrong("local_level.update")
def innovation_backwards(a, P, y, var_obs):
    """a - y for y - a."""
    K = P / (P + var_obs)
    return a + K * (a - y), P * (1 - K)


@wrong("local_level.update")
def prints_its_answer(a, P, y, var_obs):
    """Prints, and does not return."""
    K = P / (P + var_obs)
    print(a + K * (y - a), P * (1 - K))


@wrong("local_level.filter_with_gaps")
def compares_with_nan(y, var_obs, var_level):
    """Tests for a gap with != nan, which is always true."""
    a, P, out = y[0], var_obs, [y[0]]
    for value in y[1:]:
        P += var_level
        if value != np.nan:
            K = P / (P + var_obs)
            a, P = a + K * (value - a), P * (1 - K)
        out.append(a)
    return np.array(out)


@wrong("local_level.filter_with_gaps")
def variance_rests_in_a_gap(y, var_obs, var_level):
    """P does not grow while values are missing."""
    a, P, out = y[0], var_obs, [y[0]]
    for value in y[1:]:
        if not np.isnan(value):
            P += var_level
            K = P / (P + var_obs)
            a, P = a + K * (value - a), P * (1 - K)
        out.append(a)
    return np.array(out)


@wrong("local_level.filter_with_gaps")
def stores_before_updating(y, var_obs, var_level):
    """Stores the predicted level."""
    a, P, out = y[0], var_obs, [y[0]]
    for value in y[1:]:
        P += var_level
        out.append(a)
        if not np.isnan(value):
            K = P / (P + var_obs)
            a, P = a + K * (value - a), P * (1 - K)
    return np.array(out)


@wrong("local_level.ratio_for_gain")
def ratio_of_predicted_variance(gain):
    """Stops at P / var_obs, one factor of the gain short."""
    return gain / (1 - gain)


@wrong("local_level.ratio_for_gain")
def caret_for_power(gain):
    """^ for a power."""
    return gain ^ 2 / (1 - gain)


@wrong("local_level.smooth_back")
def loop_stops_short(filtered, variances, var_level):
    """The loop never reaches the first value."""
    out = np.array(filtered, dtype=float)
    for t in range(len(out) - 2, 0, -1):
        out[t] += variances[t] / (variances[t] + var_level) * (out[t + 1] - filtered[t])
    return out


@wrong("local_level.smooth_back")
def never_turned_round(filtered, variances, var_level):
    """Appends while going backwards, and does not reverse the list."""
    out = [filtered[-1]]
    for a, P in zip(filtered[-2::-1], variances[-2::-1], strict=True):
        out.append(a + P / (P + var_level) * (out[-1] - a))
    return out


@wrong("trend.predict")
def no_transpose(a, P, T, Q):
    """T P T for T P T'."""
    return T @ a, T @ P @ T + Q


@wrong("trend.predict")
def star_for_matrix_product(a, P, T, Q):
    """* for @."""
    return T * a, T * P * T.T + Q


@wrong("trend.variances_from_autocovariances")
def level_sign_lost(g0, g1, g2):
    """The level's variance has the wrong sign, which is carried into the slope's."""
    level = g1 + 4 * g2
    return g2, level, g0 - 6 * g2 - 2 * level


@wrong("trend.forecast_variance")
def no_observation_noise(h, var_obs, var_level, var_slope):
    """The variance of the level, not of y."""
    return h * var_level + sum(j**2 for j in range(h)) * var_slope


@wrong("trend.forecast_variance")
def one_slope_shock_too_many(h, var_obs, var_level, var_slope):
    """The squares run to h, not h - 1."""
    return var_obs + h * var_level + sum(j**2 for j in range(1, h + 1)) * var_slope


@wrong("likelihood.log_likelihood")
def constant_counted_once(v, F):
    """log 2 pi is outside the sum."""
    return -0.5 * (np.log(2 * np.pi) + np.sum(np.log(F) + v**2 / F))


@wrong("likelihood.log_likelihood")
def variance_as_scale(v, F):
    """Gives scipy the variance where it wants the s.d."""
    return stats.norm.logpdf(v, 0, F).sum()


@wrong("likelihood.log_likelihood")
def terms_not_summed(v, F):
    """No sum."""
    return -0.5 * (np.log(2 * np.pi) + np.log(F) + v**2 / F)


@wrong("likelihood.best_scale")
def ratio_of_sums(v, F):
    """A ratio of sums for a mean of ratios."""
    return np.sum(v**2) / np.sum(F)


@wrong("likelihood.em_var_obs")
def smoothed_variance_subtracted(y, level, V):
    """V is subtracted."""
    return np.mean((y - level) ** 2 - V)


@wrong("likelihood.em_var_obs")
def divides_by_one_fewer(y, level, V):
    """n - 1 for n."""
    return np.sum((y - level) ** 2 + V) / (len(y) - 1)


@wrong("likelihood.sandwich")
def spread_of_one_term(e):
    """Not divided by the root of n."""
    return np.std(e**2)


@wrong("diagnostics.standardise")
def divides_by_variance(y, var_obs, var_level):
    """v / F for v / sqrt(F)."""
    run = ss.kalman_filter(ss.LocalLevel(var_obs, var_level), y)
    e = (np.ravel(run.innovations) / np.ravel(run.predicted_y.var))[1:]
    return e[~np.isnan(e)]


@wrong("diagnostics.standardise")
def gaps_left_in(y, var_obs, var_level):
    """Drops the first step, but not the gaps."""
    return np.ravel(ss.kalman_filter(ss.LocalLevel(var_obs, var_level), y).standardised)[1:]


def _ljung_box_statistic(e, lags):
    e, n = e - np.mean(e), len(e)
    return n * (n + 2) * sum((e[k:] @ e[:-k] / (e @ e)) ** 2 / (n - k) for k in range(1, lags + 1))


@wrong("diagnostics.ljung_box")
def lower_tail(e, lags, fitted):
    """cdf for sf."""
    return stats.chi2.cdf(_ljung_box_statistic(e, lags), lags - fitted)


@wrong("diagnostics.ljung_box")
def last_lag_left_out(e, lags, fitted):
    """range(1, lags) stops one short."""
    return stats.chi2.sf(_ljung_box_statistic(e, lags - 1), lags - fitted)


@wrong("diagnostics.jarque_bera")
def three_taken_twice(e):
    """scipy's kurtosis has already lost its 3."""
    return len(e) / 6 * (stats.skew(e) ** 2 + (stats.kurtosis(e) - 3) ** 2 / 4)


@wrong("diagnostics.holdout_mse")
def fit_sees_the_holdout(y, steps):
    """Fitted to the whole series."""
    fit = ss.fit_mle(ss.LocalLevel(1, 1), y)
    return np.mean(np.ravel(ss.kalman_filter(fit.model, y).innovations)[-steps:] ** 2)


@wrong("diagnostics.holdout_mse")
def root_mean_square(y, steps):
    """The RMSE."""
    fit = ss.fit_mle(ss.LocalLevel(1, 1), y[:-steps])
    return np.sqrt(np.mean(np.ravel(ss.kalman_filter(fit.model, y).innovations)[-steps:] ** 2))


@wrong("moments.three_lags")
def state_variance_for_shock_variance(g0, g1, g2):
    """The variance of beta, not of w."""
    phi = g2 / g1
    return phi, g0 - g1 / phi, g1 / phi


@wrong("moments.three_lags")
def variances_swapped(g0, g1, g2):
    """The two variances in the other order."""
    phi = g2 / g1
    return phi, g1 / phi * (1 - phi**2), g0 - g1 / phi


@wrong("moments.noise_variance")
def mean_before_power(y, h, var_beta):
    """The mean of h to the power -2, for the mean of the powers."""
    return (np.var(y / h) - var_beta) / np.mean(h) ** -2


@wrong("moments.m2")
def mean_not_removed(y, phi):
    """The series is not centred."""
    D = [np.mean((y[k:] - phi**k * y[:-k]) ** 2) for k in (1, 2)]
    return np.linalg.solve([[1 + phi**2, 1], [1 + phi**4, 1 + phi**2]], D)


@wrong("moments.surprise")
def theirs_less_ours(theirs, their_runs, ours, our_runs):
    """The difference the other way round."""
    variance = theirs * (1 - theirs) / their_runs + ours * (1 - ours) / our_runs
    return (theirs - ours) / np.sqrt(variance)


@wrong("moments.surprise")
def standard_errors_added(theirs, their_runs, ours, our_runs):
    """Adds standard errors, not variances."""
    errors = np.sqrt(theirs * (1 - theirs) / their_runs) + np.sqrt(ours * (1 - ours) / our_runs)
    return (ours - theirs) / errors


@wrong("particles.extended_update")
def innovation_from_the_tangent(a, P, y, H):
    """y - Z a for y - g(a)."""
    g = 1 / (1 + np.exp(-a))
    Z = g * (1 - g)
    F = Z**2 * P + H
    return a + P * Z * (y - Z * a) / F, P * H / F


@wrong("particles.extended_update")
def slope_not_squared(a, P, y, H):
    """Z P + H for Z^2 P + H."""
    g = 1 / (1 + np.exp(-a))
    Z = g * (1 - g)
    F = Z * P + H
    return a + P * Z * (y - g) / F, P * H / F


@wrong("particles.effective_size")
def weights_underflow(log_w):
    """The largest is not subtracted first."""
    w = np.exp(log_w)
    return w.sum() ** 2 / np.sum(w**2)


@wrong("particles.effective_size")
def not_inverted(log_w):
    """The sum of the squares, not its reciprocal."""
    w = np.exp(log_w - np.max(log_w))
    return np.sum((w / w.sum()) ** 2)


@wrong("particles.predicted_density")
def q_as_scale(x, old, w, Q):
    """Gives scipy the variance where it wants the s.d."""
    return np.array([np.sum(stats.norm.pdf(point, old, Q) * w) for point in x])


@wrong("particles.predicted_density")
def no_normalising_constant(x, old, w, Q):
    """The density lacks its 1 / sqrt(2 pi Q)."""
    return np.exp(-((x[:, None] - old) ** 2) / (2 * Q)) @ w


@wrong("particles.weighted_moments")
def second_moment(x, w):
    """The mean's square is not subtracted."""
    w = w / np.sum(w)
    return w @ x, w @ x**2


@wrong("arima.ar1_estimates")
def variance_over_n(y):
    """n errors where there are n - 1."""
    phi = y[1:] @ y[:-1] / (y[:-1] @ y[:-1])
    return phi, np.sum((y[1:] - phi * y[:-1]) ** 2) / len(y)


@wrong("arima.ar1_estimates")
def index_past_the_end(y):
    """Counts from 1, as the formula does."""
    top = sum(y[t] * y[t - 1] for t in range(2, len(y) + 1))
    phi = top / np.sum(y[:-1] ** 2)
    return phi, np.mean((y[1:] - phi * y[:-1]) ** 2)


@wrong("arima.sum_of_squares")
def theta_added(y, phi, theta):
    """The moving-average term has the wrong sign."""
    w, error, total = np.diff(y), 0, 0
    for t in range(1, len(w)):
        error = w[t] - phi * w[t - 1] + theta * error
        total += error**2
    return total


@wrong("arima.sum_of_squares")
def never_differenced(y, phi, theta):
    """An ARMA(1, 1) on the levels."""
    error, total = 0, 0
    for t in range(1, len(y)):
        error = y[t] - phi * y[t - 1] - theta * error
        total += error**2
    return total


@wrong("arima.ar1_loglik")
def first_value_has_plain_variance(y, phi, var):
    """The first value is given var, not var / (1 - phi^2)."""
    errors = np.r_[y[0], y[1:] - phi * y[:-1]]
    return stats.norm.logpdf(errors, 0, np.sqrt(var)).sum()


@wrong("arima.drift_forecast")
def mean_as_intercept(y, phi, mean, steps):
    """w = mean + phi w, as if the mean were the intercept."""
    level, w, out = y[-1], y[-1] - y[-2], []
    for _ in range(steps):
        w = mean + phi * w
        level += w
        out.append(level)
    return out


@wrong("arima.drift_forecast")
def last_level_not_added(y, phi, mean, steps):
    """The changes are summed from zero."""
    return np.cumsum(mean + phi ** np.arange(1, steps + 1) * (y[-1] - y[-2] - mean))


@wrong("posterior.autocovariances")
def one_lag_short(a, c, var, lags):
    """lags values, not lags + 1."""
    gamma = [var * (1 + 2 * a * c + c**2) / (1 - a**2), var * (a + c) * (1 + a * c) / (1 - a**2)]
    for _ in range(2, lags):
        gamma.append(a * gamma[-1])
    return np.array(gamma)


@wrong("posterior.autocovariances")
def one_power_too_many(a, c, var, lags):
    """gamma_1 a^k for gamma_1 a^(k - 1)."""
    first = var * (a + c) * (1 + a * c) / (1 - a**2)
    later = [first * a**k for k in range(2, lags + 1)]
    return np.array([var * (1 + 2 * a * c + c**2) / (1 - a**2), first, *later])


@wrong("posterior.levinson_step")
def reflection_sign_lost(g, d, gamma):
    """k = Delta / d."""
    k = np.dot(gamma[len(g) : 0 : -1], g) / d
    return np.r_[g, 0] + k * np.r_[0, g[::-1]], d * (1 - k**2)


@wrong("posterior.update")
def not_normalised(mass, v, d):
    """The masses do not sum to 1."""
    return mass * np.exp(-(v**2) / (2 * d)) / np.sqrt(d)


@wrong("posterior.from_cycle")
def degrees_for_radians(period, modulus):
    """The angle is in degrees."""
    return 2 * modulus * np.cos(360 / period), -(modulus**2)


@wrong("posterior.second_margin")
def variance_for_sd(mass, values):
    """The variance, not the s.d."""
    p = mass.sum(axis=(0, 2))
    return p @ values, p @ (values - p @ values) ** 2


@wrong("posterior.length_needed")
def sd_not_squared(a, c, sd):
    """Divides by the s.d., not by its square."""
    return (1 - a**2) * ((1 + a * c) / (a + c)) ** 2 / sd


@wrong("your_data.growth")
def not_in_per_cent(file):
    """No factor of 100."""
    return np.diff(np.log(pd.Series(ss.read_series(file)).to_numpy()))


@wrong("your_data.undo_logs")
def variance_as_sd(mean, var):
    """1.96 variances to each side."""
    return np.exp(mean - 1.96 * var), np.exp(mean + 1.96 * var)


@wrong("your_data.undo_differences")
def changes_not_accumulated(last, changes):
    """Each change is added to the last value alone."""
    return last + np.asarray(changes)


@wrong("your_data.rolling_mse")
def fit_includes_the_target(y, steps):
    """The slice takes in the value to be predicted."""
    errors = []
    for t in range(len(y) - steps, len(y)):
        fit = ss.fit_mle(ss.LocalLevel(1, 1), y[: t + 1])
        errors.append(y[t] - np.ravel(ss.forecast(fit.model, y[: t + 1], 1).mean)[0])
    return np.mean(np.square(errors))

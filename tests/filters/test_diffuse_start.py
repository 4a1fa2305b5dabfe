"""The diffuse start on designs whose first observations hardly tell the states apart."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag
from support.dense import random_problem
from support.designs import DESIGNS, dummy_season, hard_problem, harmonics, regression, turn
from support.effort import quick_first
from support.precise import precise
from support.reference import reference

import sslab as ss
from sslab.filters.passes import run_filter, run_smoother

DAYS = np.arange(730)
DAILY = 10 + 5 * np.cos(2 * np.pi * DAYS / 365.25) + np.random.default_rng(0).normal(size=730)
NILE = ss.datasets.nile().to_numpy()


def assert_agrees(found, mean, cov, digits):
    """The same states are unknown, and the others agree to a small share of their own s.d."""
    var = cov.diagonal(0, 1, 2)
    assert_array_equal(np.isinf(found.var), np.isinf(var))
    known = np.isfinite(var)
    sd = np.sqrt(abs(var[known])) + 1e-3 * (abs(var[known]) < 1e-100)  # It may be known exactly.
    assert_allclose((found.mean - mean)[known] / sd, 0, atol=10.0**-digits)
    assert_allclose((found.var[known] - var[known]) / sd**2, 0, atol=10.0**-digits)


@pytest.mark.parametrize("seed", quick_first(1, range(6)))
@pytest.mark.parametrize("design", DESIGNS)
def test_hard_designs_agree_with_extended_precision(design, seed):
    model, y = hard_problem(design, seed)
    found, right = ss.smooth(model, y), precise(model, y)
    assert_allclose([found.loglik, ss.loglik(model, y)], right.loglik, rtol=0, atol=1e-8)
    assert_allclose(found.loglik_terms, right.term, rtol=0, atol=1e-6)
    assert found.n_diffuse == np.isinf(right.P).any(axis=(1, 2)).sum()
    assert_array_equal(np.isinf(found.predicted_y.cov), np.isinf(right.F))
    assert_agrees(found.predicted, right.a, right.P, digits=6)
    assert_agrees(found.filtered, right.a_filtered, right.P_filtered, digits=6)
    assert (abs(found.gain - right.gain) <= 1e-6 * abs(right.gain).max(axis=0) + 1e-30).all()
    if design == "unstable_inverse":  # V falls to 1e-40, and P − P N P has only P's digits.
        assert_allclose(found.smoothed.mean, right.alpha, rtol=0, atol=1e-12)
        assert_allclose(found.smoothed.cov, right.V, atol=1e-12)
    else:
        assert_agrees(found.smoothed, right.alpha, right.V, digits=8)


@pytest.mark.parametrize("seed", quick_first(1, range(2)))
@pytest.mark.parametrize("design", ["slow_harmonics", "powers_of_the_year", "late_regressors"])
def test_smoothed_disturbances_agree_with_extended_precision(design, seed):
    model, y = hard_problem(design, seed)
    system, right = model._system(len(y)), precise(model, y)
    back = run_smoother(system, run_filter(system, y, keep=True))
    assert_allclose(back.r[:, 0], right.r[:, 0], atol=1e-8)
    assert_allclose(back.N[:, 0, 0], right.N[:, 0, 0], atol=1e-8)
    # With H = 1, ε̂ = y − Z α̂ is u itself.
    residuals = np.nan_to_num(y - (model.Z @ right.alpha[:, :, None])[:, :, 0])
    assert_allclose(back.u, residuals, atol=1e-7)


def test_an_observation_that_a_pulse_absorbs_has_no_disturbance():
    model = regression(np.ones(100), np.arange(100) == 42, var_first=1469.1, H=15099)
    system = model._system(100)
    back = run_smoother(system, run_filter(system, NILE[:, None], keep=True))
    assert_array_equal(np.flatnonzero(back.D == 0), [42])


@pytest.mark.parametrize("seed", range(12))
def test_results_at_diffuse_steps_are_the_limits_as_kappa_grows(seed):
    model, y = random_problem(seed)
    found, right = ss.kalman_filter(model, y), precise(model, y)
    for ours, theirs in [
        (found.predicted.mean, right.a),
        (found.predicted.cov, right.P),
        (found.filtered.mean, right.a_filtered),
        (found.filtered.cov, right.P_filtered),
        (found.predicted_y.cov, right.F),
        (found.gain, right.gain),
        (found.loglik_terms, right.term),
    ]:
        assert_allclose(ours, theirs, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize(
    ("count", "loglik", "level", "sd"),
    [
        (1, -1045.195078, 9.931682, 0.201780),
        (2, -1050.316474, 9.907079, 0.208884),
        (3, -1055.105525, 9.925382, 0.212637),
    ],
)
def test_annual_harmonics_on_daily_data(count, loglik, level, sd):
    found = ss.smooth(harmonics(count, 365.25), DAILY)
    ours = found.loglik, found.smoothed.mean[0, 0], found.smoothed.sd[0, 0]
    assert_allclose(ours, [loglik, level, sd], rtol=0, atol=1e-6)


def test_ten_annual_harmonics_agree_with_generalised_least_squares():
    angles = np.outer(DAYS, np.arange(1, 11)) * 2 * np.pi / 365.25
    L = np.linalg.cholesky(np.eye(730) + 1e-3 * np.minimum.outer(DAYS, DAYS))
    R = np.linalg.qr(np.linalg.solve(L, np.c_[np.cos(angles), np.sin(angles), DAYS**0, DAILY]), "r")
    log_det = np.log(L.diagonal()).sum() + np.log(abs(R.diagonal()[:-1])).sum()
    found = ss.smooth(harmonics(10, 365.25), DAILY)
    assert_allclose(found.loglik, -365 * np.log(2 * np.pi) - log_det - R[-1, -1] ** 2 / 2, 1e-11)
    assert_allclose(found.smoothed.mean[0, 0], R[-2, -1] / R[-2, -2], rtol=1e-10)
    assert_allclose(found.smoothed.sd[0, 0], 1 / abs(R[-2, -2]), rtol=1e-10)


def test_a_parabola_in_the_calendar_year_is_least_squares():
    year = 1875.0 + np.arange(98)
    found = ss.smooth(regression(year**0, year, year**2), reference("lake_huron")["level"])
    assert_allclose(found.smoothed.mean, [[3124.158, -2.622739, 6.754713e-4]] * 98, rtol=1e-6)
    assert_allclose(found.loglik, -156.721134, atol=1e-6)
    assert (found.smoothed.sd > 0).all()


@pytest.mark.parametrize("start", ["exact", "kappa"])
def test_only_a_step_that_meets_a_diffuse_direction_has_no_standardised_innovation(start):
    model = regression(np.ones(100), np.arange(100) >= 40, var_first=1469.1, H=15099)
    found = ss.kalman_filter(model, NILE, start, kappa=1e13)
    assert found.n_diffuse == 41
    assert_array_equal(np.flatnonzero(np.isnan(found.standardised)), [0, 40])
    assert_allclose(found.standardised[1:3, 0], [0.224779, -1.137486], atol=1e-6)


@pytest.mark.parametrize(("count", "period"), [(3, 365.25), (6, 365.25), (5, 12)])
def test_components_given_twice_are_unknown_and_harm_no_other(count, period):
    once = harmonics(count, period)
    twice = ss.StateSpace(
        Z=np.r_[once.Z[0], 0.3, 0.7, 0], H=1, T=block_diag(once.T, 1, turn(2 * np.pi / period)),
        Q=block_diag(once.Q, np.zeros((3, 3))),
    )  # fmt: skip
    found, right, m = ss.smooth(twice, DAILY), ss.smooth(once, DAILY), once.n_states
    assert np.isinf(np.delete(found.smoothed.var, np.s_[3:m], axis=1)).all()
    assert_allclose(found.smoothed.mean[:, 3:m], right.smoothed.mean[:, 3:], atol=1e-9)
    assert_allclose(found.smoothed.var[:, 3:m], right.smoothed.var[:, 3:], rtol=1e-8)
    assert_allclose(ss.forecast(twice, DAILY, 3).var, ss.forecast(once, DAILY, 3).var)


@pytest.mark.parametrize("seed", range(20))
def test_round_off_never_passes_for_news_of_a_collinear_regressor(seed):
    rng = np.random.default_rng(seed)
    n, k = rng.choice([30, 1000]), rng.integers(2, 8)
    X = rng.normal(size=(n, k)).cumsum(axis=0) * 10.0 ** rng.integers(-6, 7, k)
    X[:, 0] = 1900 + np.arange(n) / 12
    mixed = X[:, :-1] @ (rng.normal(size=k - 1) / abs(X[:, :-1]).max(axis=0)) + 1
    model = regression(np.ones(n), mixed, *X.T, var_first=rng.choice([0, 0.1]))
    found = ss.smooth(model, rng.normal(size=n))
    assert_array_equal(np.isinf(found.smoothed.var[0]), [True] * (k + 1) + [False])


def test_an_explosive_state_without_noise_does_not_overflow():
    model = ss.StateSpace(Z=[1, 1], H=1, T=np.diag([1, 3]), Q=np.diag([1, 0]))
    found = ss.kalman_filter(model, DAILY)  # 3⁷³⁰ is beyond the largest float.
    assert_allclose(found.loglik_terms[:60], precise(model, DAILY[:60]).term, atol=1e-9)
    assert_allclose(found.loglik, ss.loglik(model, DAILY), rtol=1e-12)


def test_the_common_scale_can_be_concentrated_out_of_the_likelihood():
    y, variances = DAILY[:144, None].copy(), np.array([1, 0.1, 0.01, 0.1])
    y[[3, 70]] = np.nan
    unit = run_filter(dummy_season(12, *variances)._system(144), y).record
    change = (unit.squares.sum() * (1 - 1 / 7) - (144 - 2 - 13) * np.log(7)) / 2
    scaled = ss.loglik(dummy_season(12, *7 * variances), y)
    assert_allclose(scaled, unit.terms.sum() + change, 1e-12)


def test_the_likelihood_keeps_no_covariances():
    model, y = dummy_season(53, 1, 0.1, 0.01, 0.1), DAILY
    ss.loglik(model, y)
    tracemalloc.start()
    ss.loglik(model, y)
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert used < 0.1 * 8 * len(y) * 54**2

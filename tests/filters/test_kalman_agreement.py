"""The filter and smoother against worked answers, dense algebra and statsmodels."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother
from statsmodels.tsa.statespace.structural import UnobservedComponents
from support.dense import dense, random_problem
from support.reference import reference

import sslab as ss

ANSWERS = reference("linear")
NILE = ss.datasets.nile().to_numpy()


@pytest.mark.parametrize(
    ("case", "shape", "gaps"),
    [
        ("nile_level", ss.LocalLevel, []),
        ("nile_level_missing_0to2_20to39_60to79", ss.LocalLevel, np.r_[0:3, 20:40, 60:80]),
        ("nile_trend", ss.LocalLinearTrend, []),
    ],
)
def test_worked_answers_on_the_nile(case, shape, gaps):
    right, y = ANSWERS[case], NILE.copy()
    y[gaps] = np.nan
    model = shape(*right["params"])
    found, ahead = ss.smooth(model, y), ss.forecast(model, y, 5)
    assert_allclose([found.loglik, ss.loglik(model, y)], right["loglik"], rtol=1e-10)
    assert_allclose(found.smoothed.mean[right["at"]], right["smoothed_mean"], rtol=1e-9)
    assert_allclose(found.smoothed.var[right["at"]], right["smoothed_var"], rtol=1e-9)
    assert_allclose(found.filtered.mean[-1], right["filtered_mean_last"], rtol=1e-9)
    assert_allclose(ahead.mean[:, 0], right["forecast_mean"], rtol=1e-9)
    assert_allclose(ahead.var[:, 0], right["forecast_var"], rtol=1e-9)


@pytest.mark.parametrize(
    ("start", "key"),
    [("kappa", "loglik_kappa_1e6"), ("conditional", "loglik_conditional_kappa_1e6")],
)
def test_worked_answers_for_the_approximate_starts(start, key):
    right = ANSWERS["nile_level"]
    assert_allclose(ss.loglik(ss.LocalLevel(*right["params"]), NILE, start), right[key], rtol=1e-10)


def test_worked_bivariate_answer():
    right = ANSWERS["bivariate"]
    model = ss.StateSpace(**{name: right[name] for name in ("Z", "H", "T", "Q", "P1", "diffuse")})
    found = ss.smooth(model, right["y"])
    assert_allclose(found.loglik, right["loglik"], rtol=1e-10)
    assert_allclose(found.smoothed.mean, right["smoothed_mean"], rtol=1e-9)
    assert_allclose(found.smoothed.var, right["smoothed_var"], rtol=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_random_models_agree_with_dense_algebra(seed):
    model, y = random_problem(seed)
    found, right = ss.smooth(model, y), dense(model, y)
    assert_allclose(found.loglik, right.loglik, rtol=1e-9)
    assert_allclose(found.smoothed.mean, right.mean, rtol=1e-7, atol=1e-7)
    assert_allclose(found.smoothed.cov, right.cov, rtol=1e-6, atol=1e-6)

    t, past = len(y) - 3, y.copy()
    for moments, known in [(found.filtered, t + 1), (found.predicted, t)]:
        past[known:] = np.nan
        right = dense(model, past)
        assert_allclose(moments.mean[t], right.mean[t], rtol=1e-7, atol=1e-7)
        assert_allclose(moments.cov[t], right.cov[t], rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_the_gain_carries_one_prediction_to_the_next(seed):
    model, y = random_problem(seed)
    found = ss.kalman_filter(model, y)
    a, v = found.predicted.mean[:, :, None], np.nan_to_num(found.innovations)[:, :, None]
    following = model.c + (model.T @ a + found.gain @ v)[:, :, 0]
    assert_allclose(following[:-1], found.predicted.mean[1:], rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("seed", range(30))
def test_standardised_innovations_use_the_symmetric_root(seed):
    model, y = random_problem(seed)
    found = ss.kalman_filter(model, y)
    diffuse = (np.isinf(found.predicted_y.var) & ~np.isnan(y)).any(axis=1)
    assert np.isnan(found.standardised[diffuse]).all()
    for t in np.flatnonzero(~diffuse):
        seen = ~np.isnan(y[t])
        values, vectors = np.linalg.eigh(found.predicted_y.cov[t][np.ix_(seen, seen)])
        root = vectors * np.sqrt(values) @ vectors.T
        assert_allclose(root @ found.standardised[t, seen], found.innovations[t, seen], atol=1e-9)
        assert np.isnan(found.standardised[t, ~seen]).all()


@pytest.mark.parametrize("seed", range(30))
def test_random_models_agree_with_statsmodels(seed):
    model, y = random_problem(seed)
    peer = KalmanSmoother(model.n_series, model.n_states, model.Q.shape[-1], tolerance=0)
    peer.bind(y.copy())
    names = {"design": "Z", "obs_cov": "H", "transition": "T", "selection": "R", "state_cov": "Q"}
    for theirs, ours in (names | {"obs_intercept": "d", "state_intercept": "c"}).items():
        part = getattr(model, ours).copy()
        peer[theirs] = np.moveaxis(part, 0, -1) if ours in model._time_axes else part
    start = Initialization(model.n_states)
    start.set(
        None, "known", constant=model.a1, stationary_cov=model.P1 + 50 * np.diag(model.diffuse)
    )
    peer.initialize(start)
    found, right = ss.smooth(model, y, "kappa", kappa=50), peer.smooth()
    assert_allclose(found.loglik, right.llf, rtol=1e-9)
    assert_allclose(found.filtered.mean, right.filtered_state.T, atol=1e-8)
    assert_allclose(found.smoothed.mean, right.smoothed_state.T, atol=1e-8)
    assert_allclose(found.smoothed.cov, right.smoothed_state_cov.transpose(2, 0, 1), atol=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_the_exact_trend_agrees_with_statsmodels_in_and_out_of_the_steady_state(seed):
    rng = np.random.default_rng(seed)
    variances = 10 ** rng.uniform(-1, 1, 3)
    model = ss.LocalLinearTrend(*variances)
    y = ss.simulate(model, 600, seed).y.copy()
    y[rng.integers(0, 600, 4)] = np.nan
    peer = UnobservedComponents(y, "lltrend", use_exact_diffuse=True)
    peer.ssm.tolerance = 0
    found, right = ss.smooth(model, y), peer.smooth(variances)
    assert found.n_diffuse == right.nobs_diffuse
    assert_allclose(found.loglik_terms, right.llf_obs, atol=1e-8)
    assert_allclose(found.filtered.mean, right.filtered_state.T, atol=1e-8)
    assert_allclose(found.smoothed.mean, right.smoothed_state.T, atol=1e-8)
    assert_allclose(found.smoothed.cov, right.smoothed_state_cov.transpose(2, 0, 1), atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_the_exact_likelihood_is_the_limit_of_the_kappa_one(seed):
    model, y = random_problem(seed)
    limit = ss.loglik(model, y, "kappa", 1e9) + model.diffuse.sum() / 2 * np.log(1e9)
    assert_allclose(ss.loglik(model, y), limit, atol=1e-4)


def test_the_three_starts_agree_for_a_stationary_model():
    model = ss.StateSpace(Z=1, H=0.5, T=0.8, Q=1, c=0.4)
    y = ss.simulate(model, 50).y
    assert len({ss.loglik(model, y, start) for start in ("exact", "kappa", "conditional")}) == 1

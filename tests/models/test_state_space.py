"""Building linear models, and simulating from them."""

import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sslab as ss

TWO = {"Z": [1, 1], "H": 1, "T": np.diag([1, 0.6]), "Q": np.eye(2)}


def test_a_stable_model_starts_from_its_stationary_distribution():
    model = ss.StateSpace(Z=1, H=1, T=0.6, Q=0.5, c=2)
    assert_allclose([model.a1[0], model.P1[0, 0]], [5, 0.78125])
    assert not model.diffuse.any()
    assert_allclose(model.with_params(T=0).P1, 0.5)


def test_an_unstable_model_starts_diffuse_unless_told_otherwise():
    assert ss.StateSpace(**TWO).diffuse.all()
    assert not ss.StateSpace(**TWO, P1=np.eye(2)).diffuse.any()
    assert_allclose(ss.StateSpace(**TWO, diffuse=[True, False]).P1, np.diag([0, 1 / 0.64]))


def test_named_models_are_frozen_values():
    model = ss.LocalLinearTrend(1, 2, 3e-9)
    assert model.params == {"var_obs": 1, "var_level": 2, "var_slope": 3e-9}
    assert model.with_params(var_obs=4) == ss.LocalLinearTrend(4, 2, 3e-9)
    assert r"3 \times 10^{-9}" in model._repr_latex_()
    assert r"\begin{bmatrix} 1 & 1 \\ 0 & 1 \end{bmatrix}" in model.state_space()._repr_latex_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.var_obs = 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ss.LocalLevel(-1, 1), "var_obs .* negative"),
        (lambda: ss.LocalLinearTrend(1, 1, np.nan), "var_slope must be a finite number"),
        (lambda: ss.LocalLevel("1", 1), "var_obs must be a finite number"),
        (lambda: ss.LocalLevel().with_params(var=1), "no parameter 'var'"),
        (lambda: ss.StateSpace(**TWO | {"Z": [1, 1, 1]}), r"Z has shape \(1, 3\)"),
        (lambda: ss.StateSpace(**TWO | {"T": np.ones((3, 2))}), "T has shape"),
        (lambda: ss.StateSpace(**TWO | {"H": -1}), "H has a negative variance"),
        (lambda: ss.StateSpace(**TWO | {"H": np.inf}), "H must be finite"),
        (lambda: ss.StateSpace(**TWO | {"Q": [[1, 0.5], [0, 1]]}), "symmetric"),
        (lambda: ss.StateSpace(**TWO | {"Q": [[1e-20, 2e-10], [2e-10, 1]]}), "semi-definite"),
        (lambda: ss.StateSpace(**TWO, diffuse=[True]), "diffuse has shape"),
        (lambda: ss.StateSpace(**TWO, diffuse=[False, True]), "Give P1"),
        (lambda: ss.StateSpace(**TWO, d=np.ones((4, 1)), c=np.ones((5, 2))), "time axes"),
        (lambda: ss.simulate(ss.LocalLevel(), 0), "n must be at least 1"),
        (lambda: ss.simulate(ss.LocalLevel(), 5, seed=-1), "seed"),
        (lambda: ss.simulate(ss.LocalLevel(), 5, errors="t"), "errors must be one of"),
        (lambda: ss.simulate(ss.LocalLevel(), 5, first_state=[1, 2]), "first_state has shape"),
    ],
)
def test_bad_models_are_refused_by_name(call, cause):
    with pytest.raises(ss.InputError, match=cause):
        call()


def test_a_seed_keeps_its_draws_as_n_and_the_variances_change():
    short, long = (ss.simulate(ss.LocalLevel(1, 1), n, seed=3) for n in (20, 50))
    assert_array_equal(short.y, long.y[:20])
    assert_allclose(ss.simulate(ss.LocalLevel(4, 4), 20, seed=3).y, 2 * short.y)
    assert short.states[0, 0] == 0


def test_a_simulation_can_set_out_from_a_given_state():
    path = ss.simulate(ss.LocalLinearTrend(0, 0, 0), 4, first_state=[10, 2])
    assert_array_equal(path.y, [10, 12, 14, 16])


def test_simulated_disturbances_have_the_models_covariances():
    H, Q = [[1, 0.4], [0.4, 2]], [[1, 1], [1, 1]]
    sample = ss.simulate(ss.StateSpace(Z=np.eye(2), H=H, T=np.eye(2), Q=Q), 100_000)
    assert_allclose(np.cov((sample.y - sample.states).T), H, atol=0.04)
    assert_allclose(np.cov(np.diff(sample.states, axis=0).T), Q, atol=0.02)


@pytest.mark.parametrize("errors", ["normal", "student", "skewed", "contaminated"])
def test_every_shape_of_error_is_standardised(errors):
    noise = ss.simulate(ss.LocalLevel(1, 0), 200_000, errors=errors).y
    assert_allclose([noise.mean(), noise.var()], [0, 1], atol=0.03)
    assert (stats.kurtosis(noise) > 2) == (errors != "normal")


@pytest.mark.parametrize("model", [ss.LocalLevel(), ss.Structural(period=3), ss.NoisyAR()])
def test_a_model_that_has_been_used_is_no_different_from_a_fresh_one(model):
    y, shown = np.arange(9.0) ** 2, repr(model)
    fresh = ss.loglik(model.with_params(var_obs=5), y)
    assert ss.loglik(model, y) != fresh
    assert ss.loglik(model.with_params(var_obs=5), y) == fresh
    assert repr(model) == shown and pickle.loads(pickle.dumps(model)) == model

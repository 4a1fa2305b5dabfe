"""The ARIMA model and its algebra, against statsmodels and dense Gaussian densities."""

import numpy as np
import pytest
import scipy
from statsmodels.tsa.arima_process import arma_acovf, arma_pacf

import sslab as ss
from sslab.models import arma

SHAPES = [
    ((), ()),
    ((0.8,), ()),
    ((), (0.4, -0.3)),
    ((0.5,), (-0.5,)),
    ((1.4, -0.7), (0.3,)),
    ((0.2, 0.1, -0.5), (1.5, 0.2, 0.1, -0.3)),
]


def their_autocovariances(ar, ma, n):
    return arma_acovf(np.r_[1, np.negative(ar)], np.r_[1, ma], n)


@pytest.mark.parametrize("lags", [0, 1, 12])
@pytest.mark.parametrize(("ar", "ma"), SHAPES)
def test_autocovariances(ar, ma, lags):
    ours = ss.ARIMA(ar, 0, ma, var=3).autocovariances(lags)
    assert ours == pytest.approx(3 * their_autocovariances(ar, ma, 20)[: lags + 1], abs=1e-10)


def test_stacks_of_models():
    rng = np.random.default_rng(0)
    ar, ma = rng.uniform(-1.2, 1.2, (200, 3)), rng.normal(size=(200, 2))
    inside = arma.is_stationary(ar)
    assert inside.tolist() == [abs(arma.poles(row)).max() < 1 for row in ar]
    assert arma.is_invertible(ma).tolist() == [abs(arma.zeros(row)).max() < 1 for row in ma]
    ar, ma = ar[inside], ma[inside]
    theirs = [their_autocovariances(*pair, 6) for pair in zip(ar, ma, strict=True)]
    np.testing.assert_allclose(arma.autocovariances(ar, ma, 5), theirs, rtol=1e-7)
    partial = np.array([arma_pacf(np.r_[1, -row], [1], 4)[1:] for row in ar])
    np.testing.assert_allclose(arma.to_partial(ar), partial, atol=1e-8)
    np.testing.assert_allclose(arma.from_partial(partial), ar, atol=1e-8)


@pytest.mark.parametrize("d", [0, 1, 2, 3])
@pytest.mark.parametrize(("ar", "ma"), SHAPES)
def test_likelihood_is_that_of_the_differences(ar, ma, d):
    model = ss.ARIMA(ar, d, ma, mean=0.7, var=2)
    y = ss.simulate(model, 30).y
    w = np.diff(y, d)
    cov = 2 * scipy.linalg.toeplitz(their_autocovariances(ar, ma, len(w)))
    dense = scipy.stats.multivariate_normal.logpdf(w - 0.7, cov=cov)
    assert ss.loglik(model, y) == pytest.approx(dense - d / 2 * np.log(2 * np.pi), abs=1e-7)


def test_simulation_has_the_moments_of_the_model():
    model = ss.ARIMA([0.5], 1, [0.4], mean=2, var=3)
    w = np.diff(ss.simulate(model, 200_000).y) - 2
    assert w.mean() == pytest.approx(0, abs=0.05)
    sample = [w[k:] @ w[: len(w) - k] / len(w) for k in range(4)]
    assert sample == pytest.approx(model.autocovariances(3), abs=0.12)


def test_a_random_walk_is_forecast_along_its_drift_and_smoothed_in_straight_lines():
    model, y = ss.ARIMA(d=1, mean=2, var=3), [1, np.nan, np.nan, 7, 10]
    ahead = ss.forecast(model, y, 3)
    assert ahead.mean[:, 0] == pytest.approx([12, 14, 16])
    assert ahead.var[:, 0] == pytest.approx([3, 6, 9])
    assert ss.smooth(model, y).smoothed.mean[:, 0] == pytest.approx([1, 3, 5, 7, 10])


def test_parameters_and_roots():
    model = ss.ARIMA([0.9, -0.2], 1, [0.8], mean=10)
    assert model.params == {"ar1": 0.9, "ar2": -0.2, "ma1": 0.8, "mean": 10, "var": 1}
    assert model.with_params(ar2=0.0, var=2) == ss.ARIMA([0.9, 0], 1, [0.8], 10, 2)
    assert sorted(model.poles.real) == pytest.approx([0.4, 0.5])
    assert model.zeros == pytest.approx([-0.8])
    assert model.intercept == pytest.approx(3)
    assert list(ss.ARIMA.of_order(1, 2, 1).params) == ["ar1", "ma1", "var"]
    assert r"u_t &= \nabla y_t - 10" in model._repr_latex_()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"ar": [1.0]}, "not stationary"),
        ({"ar": [0.7, 0.3]}, "raise d"),
        ({"ar": 0, "d": 1, "ma": 1}, "of_order"),
        ({"ma": [np.nan]}, "ma must be finite"),
        ({"ma": [[0.1]]}, "flat list"),
        ({"d": -1}, "d must be at least 0"),
        ({"d": 0.5}, "whole number"),
        ({"mean": True}, "mean must be a finite number"),
        ({"var": 0}, "var must be positive"),
    ],
)
def test_bad_models_are_refused(arguments, words):
    with pytest.raises(ss.InputError, match=words):
        ss.ARIMA(**arguments)

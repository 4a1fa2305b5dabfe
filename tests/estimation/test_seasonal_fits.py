"""Seasonal fits against R, statsmodels, least squares and the Kalman filter."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents
from support.effort import quick_first
from support.reference import reference

import sslab as ss
from sslab.estimation.likelihood.mle import likelihood_of
from sslab.estimation.likelihood.search import search

RIGHT = reference("seasonal")
Y = np.array(RIGHT["airline"]["y"])
shape = ss.ARIMA.of_order
AIRLINE = shape(0, 1, 1, seasonal=(0, 1, 1, 12))
MONTHLY = ss.Structural(var_slope=1.0, period=12)


def with_gaps(y, missing):
    return np.where(np.isin(np.arange(len(y)), missing), np.nan, y)


def test_the_airline_model_agrees_with_r():
    fit, right = ss.fit_mle(AIRLINE, Y), RIGHT["airline"]
    assert fit.params == pytest.approx(right["coef"] | {"var": right["var"]}, rel=1e-4)
    assert {name: fit.stderr[name] for name in right["stderr"]} == pytest.approx(
        right["stderr"], rel=2e-4
    )
    assert ss.forecast(fit, Y, 12).mean.ravel() == pytest.approx(right["forecast"], abs=1e-5)
    assert fit.n_diffuse == 13 and fit.effects == {}
    assert repr(fit).startswith("ARIMA(0, 1, 1)(0, 1, 1)[12]")


@pytest.mark.parametrize("name", ["airline_structural", "seat_belts"])
def test_structural_fits_agree_with_statsmodels(name):
    right = RIGHT[name]
    x = pd.DataFrame(right["x"]).set_axis(["petrol", "law"], axis=1) if "x" in right else None
    fit = ss.fit_mle(ss.Structural(**right["params"], period=12, x=x), right["y"])
    assert fit.converged and 0 < fit.loglik - right["loglik"] < 1e-4
    assert fit.params == pytest.approx(right["params"], rel=4e-3, abs=1e-10)
    assert len(fit.on_boundary) == 1 and np.isfinite(list(fit.stderr.values())).all()
    if x is not None:
        effects = np.transpose([right["effects"], right["effects_sd"]])
        assert np.array([fit.effects[name] for name in x]) == pytest.approx(effects, rel=3e-4)
        assert f"effect of law     {fit.effects['law'].estimate:.6g}" in repr(fit)
        assert pickle.loads(pickle.dumps(fit)).effects == fit.effects


def test_with_nothing_moving_the_effects_are_least_squares_and_x_runs_on():
    x = np.random.default_rng(0).normal(size=(150, 2)) * [1e6, 1e-6]
    fit = ss.fit_mle(ss.Structural(period=12, x=x), Y, {"var_level": 0, "var_season": 0})
    design = np.column_stack([x[:144] / [1e6, 1e-6], np.tile(np.eye(12), (12, 1))])
    b, squares = np.linalg.lstsq(design, Y)[:2]
    sd = np.sqrt(squares / (144 - 14) * np.linalg.inv(design.T @ design).diagonal())
    found = np.transpose(list(fit.effects.values())) * [1e6, 1e-6]
    assert found == pytest.approx(np.array([b[:2], sd[:2]]), rel=1e-5)
    assert len(ss.forecast(fit, Y, 6).mean) == 6


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", quick_first(2, range(8)))
def test_a_structural_fit_is_never_below_statsmodels(seed):
    rng = np.random.default_rng(seed)
    h, q, z, w = 10 ** rng.uniform([-2, -3, -6, -4], [1, 1, -1, 0])
    period, harmonics = [(4, None), (7, 2), (12, None), (30.44, 3)][seed % 4]
    model = ss.Structural(h, q, z, period, w, harmonics)
    y = with_gaps(ss.simulate(model, 80, seed).y, rng.permutation(80)[: seed // 4 * 8])
    waves = {"freq_seasonal": [{"period": period, "harmonics": harmonics}]}
    peer = UnobservedComponents(y, "lltrend", **(waves if harmonics else {"seasonal": period}))
    theirs = dict(zip(model.params, peer.fit(disp=False, return_params=True), strict=True))
    fit = ss.fit_mle(model, y)
    assert fit.converged and fit.loglik == pytest.approx(ss.loglik(fit, y), abs=1e-8)
    assert fit.loglik > ss.loglik(model.with_params(**theirs), y) - 1e-7


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", quick_first(2, range(6)))
def test_a_seasonal_arima_fit_is_never_below_statsmodels(seed):
    rng = np.random.default_rng(seed)
    ar, ma, sar, sma = rng.uniform(-0.8, 0.8, (4, 1))
    model = ss.ARIMA(ar, seed % 2, ma, None, 1.0, sar, seed // 3, sma, period=4)
    y = with_gaps(ss.simulate(model, 70, seed).y, rng.permutation(70)[: seed % 3 * 6])
    peer = SARIMAX(y, order=model.order, seasonal_order=model.seasonal_order)
    theirs = dict(zip(model.params, peer.fit(disp=False, return_params=True), strict=True))
    assert ss.fit_mle(model, y).loglik > ss.loglik(model.with_params(**theirs), y) - 1e-6


@pytest.mark.parametrize("missing", [[], [0, 2, 14, 60, 143], range(1, 144, 5)])
@pytest.mark.parametrize(("d", "D"), [(0, 0), (1, 1), (0, 2), (2, 1)])
def test_the_compiled_seasonal_likelihood_is_the_kalman_filter_s(d, D, missing):
    model = ss.ARIMA([0.3, 0.1], d, [-0.4], 0.01, 0.02, [0.5], D, [-0.6, 0.1], period=12)
    y = with_gaps(Y, missing)
    assert likelihood_of(model, y).loglik(model.params) == pytest.approx(ss.loglik(model, y))


@pytest.mark.parametrize("harmonics", [None, 6])
def test_the_reduced_form_has_the_kalman_filter_s_likelihood(harmonics):
    model = ss.Structural(1, 1, 1, 12, 1, harmonics, x=np.sqrt(np.arange(144)))
    y = with_gaps(Y, [0, 5, 6, 70])
    reduced = likelihood_of(model, y)._reduced
    for values in itertools.product([1e-3], [0, 1e-3], [0, 1e-5], [0, 1e-4]):
        params = dict(zip(model.params, values, strict=True))
        right = ss.loglik(model.with_params(**params), y)
        assert reduced.loglik(params) == pytest.approx(right, rel=1e-7)


def test_slow_harmonics_are_fitted_by_the_kalman_filter():
    model = ss.Structural(1.0, 0.01, period=365.25, var_season=1e-4, harmonics=2)
    y = ss.simulate(model, 730).y
    fit = ss.fit_mle(model, y)
    assert fit.converged and fit.loglik == pytest.approx(ss.loglik(fit, y), abs=1e-8)
    assert fit.loglik > search(fit._likelihood, {}, [model.params]).loglik - 1e-6


def test_without_a_season_structural_is_the_trend_model():
    nile = ss.datasets.nile()
    general, trend = (ss.fit_mle(m, nile) for m in (ss.Structural(1, 1, 1), ss.LocalLinearTrend()))
    assert general.params == pytest.approx(trend.params, rel=1e-4)
    assert general.interval("var_level") == pytest.approx(trend.interval("var_level"), rel=1e-4)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_do_not_matter(unit):
    plain, scaled = ss.fit_mle(MONTHLY, Y), ss.fit_mle(MONTHLY, (Y + 1e3) * unit)
    for part in ("params", "stderr"):
        back = {name: value / unit**2 for name, value in getattr(scaled, part).items()}
        assert back == pytest.approx(getattr(plain, part), rel=1e-3)


def test_seasonal_least_squares_is_a_regression_on_the_year_before():
    fit, w = ss.fit_css(shape(0, 1, 0, seasonal=(1, 0, 0, 12)), Y), np.diff(Y)
    phi = w[12:] @ w[:-12] / (w[:-12] @ w[:-12])
    var = np.mean((w[12:] - phi * w[:-12]) ** 2)
    assert fit.params == pytest.approx({"sar1": phi, "var": var}) and fit.n_diffuse == 13
    assert fit._likelihood.terms(fit.params).sum() == pytest.approx(fit.loglik)


def test_a_fixed_season_puts_the_seasonal_zero_on_the_circle():
    noise = np.random.default_rng(0).normal(size=(3, 96))
    fits = [ss.fit_mle(AIRLINE, np.tile(np.arange(12), 8) + e.cumsum()) for e in noise]
    on = [fit for fit in fits if fit.params["sma1"] == -1]
    assert on and all(fit.on_boundary == ("sma1",) for fit in on)


EXACT = np.tile([1.0, 5, 2, 3], 9) + np.arange(36)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ss.fit_mle(MONTHLY, Y[:23]), "too few cycles"),
        (lambda: ss.fit_mle(AIRLINE, Y[:24]), "too few cycles"),
        (lambda: ss.fit_css(AIRLINE, Y[:10]), "too few cycles"),
        (lambda: ss.fit_mle(AIRLINE, with_gaps(Y, range(2, 144, 12))), "position 2 of every"),
        (lambda: ss.fit_mle(ss.Structural(1, 1, 1, period=4), EXACT), "without error"),
        (lambda: ss.fit_mle(shape(0, 1, 1, seasonal=(0, 1, 1, 4)), EXACT), "without error"),
        (lambda: ss.fit_mle(ss.Structural(x=2 * Y), Y), "without error"),
        (lambda: ss.fit_mle(ss.Structural(x=Y[:100]), Y), "x is too short"),
        (lambda: ss.fit_mle(ss.Structural(x=np.arange(200) > 150), Y), "constant"),
        (lambda: ss.fit_em(MONTHLY, Y), "no M-step for Structural"),
        (lambda: ss.fit_em(AIRLINE, Y), "no M-step for ARIMA"),
        (lambda: ss.fit_css(MONTHLY, Y), "must be an ARIMA"),
        (lambda: ss.grid_posterior(AIRLINE, Y), "seasonal"),
        (lambda: ss.grid_posterior(MONTHLY, Y), "must be an ARIMA"),
        (lambda: ss.fit_moments(MONTHLY, Y), "must be a NoisyAR"),
        (lambda: ss.monte_carlo(AIRLINE, 100), "must be a NoisyAR"),
    ],
)
def test_what_cannot_be_fitted_is_named(call, words):
    with pytest.raises(ss.InputError, match=words):
        call()

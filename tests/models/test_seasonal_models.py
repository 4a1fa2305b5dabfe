"""The structural model and the seasonal ARIMA, against R and statsmodels."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from support.reference import reference

import sslab as ss
from sslab.plots.series import with_effects

RIGHT = reference("seasonal")
AIR = np.log(ss.datasets.airline())
ROADS = ss.datasets.road_casualties()
DRIVERS = np.log(ROADS["drivers"])
X = pd.DataFrame({"petrol": np.log(ROADS["petrol_price"]), "law": ROADS["law"]})


def with_gaps(y):
    y = np.array(y)
    y[[40, 41, 77, 130]] = np.nan
    return y


def test_the_airline_model_forecasts_as_r_does():
    right = RIGHT["airline"]
    shape = ss.ARIMA.of_order(0, 1, 1, seasonal=(0, 1, 1, 12))
    ahead = ss.forecast(shape.with_params(**right["coef"], var=right["var"]), AIR, 12)
    assert_allclose(ahead.mean[:, 0], right["forecast"], atol=1e-5)
    assert_allclose(ahead.sd[:, 0], right["forecast_sd"], rtol=1e-4)


def test_the_structural_model_of_the_airline():
    right = RIGHT["airline_structural"]
    model = ss.Structural(**right["params"], period=12)
    found = ss.smooth(model, AIR)
    assert found.loglik == pytest.approx(right["loglik"], abs=1e-6)
    assert found.smoothed.of("level").mean[-1, 0] == pytest.approx(right["last_level"])
    assert_allclose(ss.forecast(model, AIR, 12).mean[:, 0], right["forecast"], rtol=1e-8)


def test_the_effect_of_the_seat_belt_law():
    right = RIGHT["seat_belts"]
    found = ss.smooth(ss.Structural(**right["params"], period=12, x=X), DRIVERS)
    last = found.smoothed.to_frame().iloc[-1]
    assert found.loglik == pytest.approx(right["loglik"], abs=1e-3)
    assert_allclose([last["petrol", "mean"], last["law", "mean"]], right["effects"], atol=1e-4)
    assert_allclose([last["petrol", "sd"], last["law", "sd"]], right["effects_sd"], atol=1e-5)


@pytest.mark.parametrize(("period", "harmonics"), [(12, 2), (7.5, 3), (5, 2)])
def test_harmonics_agree_with_statsmodels(period, harmonics):
    y, waves = with_gaps(AIR), [{"period": period, "harmonics": harmonics}]
    peer = sm.tsa.UnobservedComponents(y, "lltrend", freq_seasonal=waves, use_exact_diffuse=True)
    peer = peer.smooth([0.01, 0.002, 1e-4, 3e-4])
    found = ss.smooth(ss.Structural(0.01, 0.002, 1e-4, period, 3e-4, harmonics), y)
    assert found.loglik == pytest.approx(peer.llf_obs.sum(), abs=1e-6)
    assert_allclose(found.smoothed.mean, peer.smoothed_state.T, atol=1e-7)
    assert_allclose(
        found.smoothed.of("season").mean[:, 0], peer.freq_seasonal[0].smoothed, atol=1e-7
    )


def test_all_the_harmonics_make_the_same_fixed_season_as_the_dummies():
    dummies, waves = (ss.Structural(0.01, 0.002, None, 12, 0, k) for k in (None, 6))
    assert len(dummies.state_names) == len(waves.state_names) == 12
    seasons = [ss.smooth(model, with_gaps(AIR)).smoothed.of("season") for model in (dummies, waves)]
    assert_allclose(seasons[0].to_frame(), seasons[1].to_frame(), atol=1e-8)


@pytest.mark.parametrize(("d", "D"), [(0, 0), (0, 1), (1, 1), (2, 1), (1, 2)])
def test_the_seasonal_arima_agrees_with_statsmodels(d, D):
    model = ss.ARIMA([0.5], d, [0.3], None, 2.0, [-0.4], D, [0.6], 4)
    y = with_gaps(ss.simulate(model, 140, seed=1).y)
    peer = sm.tsa.SARIMAX(y, order=(1, d, 1), seasonal_order=(1, D, 1, 4), use_exact_diffuse=True)
    peer = peer.filter(list(model.params.values()))
    assert ss.loglik(model, y) == pytest.approx(peer.llf_obs.sum(), abs=1e-5)
    ahead, theirs = ss.forecast(model, y, 9), peer.get_forecast(9)
    assert_allclose(ahead.mean[:, 0], theirs.predicted_mean, rtol=1e-6)
    assert_allclose(ahead.sd[:, 0], theirs.se_mean, rtol=1e-6)
    assert len(model.state_names) == model.state_space().n_states


def test_the_mean_is_that_of_the_differences():
    model = ss.ARIMA([0.5], 1, mean=3.0, var=1e-12, seasonal_ar=[0.4], seasonal_d=1, period=4)
    steps = np.diff(ss.simulate(model, 40).y)
    assert_allclose(steps[4:] - steps[:-4], 3, atol=1e-4)


def test_x_is_matched_by_date():
    y, model = DRIVERS["1975":"1983"], ss.Structural(period=12, x=X["1975":].to_numpy())
    right = ss.forecast(model, y.to_numpy(), 12).mean
    for x in X, X[::-1], X.to_timestamp(how="end"), X.set_axis(X.index.astype(str)):
        for series in y, y.to_timestamp():
            assert_allclose(ss.forecast(ss.Structural(period=12, x=x), series, 12).mean, right)
    numbered = ss.Structural(period=12, x=X.reset_index(drop=True))
    assert_allclose(ss.forecast(numbered, DRIVERS.reset_index(drop=True)[72:180], 12).mean, right)


def test_a_model_with_x_is_simulated_changed_and_pickled():
    model = pickle.loads(pickle.dumps(ss.Structural(x=X).with_params(var_obs=0, var_level=0)))
    assert model.state_names == ("level", "petrol", "law")
    drawn = ss.simulate(model, 180, first_state=[1, 2, 3])
    assert_allclose(drawn.y, (1 + X @ [2, 3])[:180])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ss.Structural(period=1), "at least 2"),
        (lambda: ss.Structural(period=52.18), "whole number.*harmonics"),
        (lambda: ss.Structural(period=12, harmonics=7), "at most 6"),
        (lambda: ss.Structural(harmonics=2), "needs a period"),
        (lambda: ss.Structural(period=8760), "more than 366 states"),
        (lambda: ss.ARIMA(seasonal_d=1), "need a period"),
        (lambda: ss.ARIMA.of_order(0, 1, 1, seasonal=(0, 1, 1)), r"\(P, D, Q, period\)"),
        (lambda: ss.ARIMA.of_order(0, 1, 1, seasonal=(0, 1, 1, 52.18)), "whole number"),
        (lambda: ss.ARIMA(seasonal_ar=[1.0], period=4), "raise seasonal_d"),
        (lambda: ss.smooth(ss.Structural(period=12), AIR[:9]), "more cycles"),
        (lambda: ss.smooth(ss.ARIMA(seasonal_d=1, period=12), AIR[:9]), "more cycles"),
        (lambda: ss.Structural(x=X.assign(both=X.sum(axis=1))), "'both'.*'petrol' and 'law'"),
        (lambda: ss.Structural(x=X.assign(one=1)), "'one' is constant"),
        (lambda: ss.Structural(var_slope=1, x=np.arange(50)), "collinear with the slope"),
        (lambda: ss.Structural(period=12, x=X.index.month == 12), "collinear.*the season"),
        (lambda: ss.loglik(ss.Structural(x=X), DRIVERS[:100]), "'law' is constant at the times"),
        (lambda: ss.Structural(x=X.shift()), "gap: 'petrol' is nan at Jan 1969"),
        (lambda: ss.Structural(x=X.add_prefix("x")["xlaw"].rename("level")), "Rename"),
        (lambda: ss.forecast(ss.Structural(x=X), DRIVERS[:-3], 4), "3 rows after the end"),
        (lambda: ss.smooth(ss.Structural(x=X[1:]), DRIVERS), "no row for Jan 1969"),
        (lambda: ss.smooth(ss.Structural(x=X.to_numpy()[1:]), DRIVERS), "191 rows, but y has"),
        (lambda: ss.forecast(ss.Structural(x=X.drop(X.index[-4])), DRIVERS[:-5], 3), "Sep 1984"),
    ],
)
def test_bad_input_is_named(make, cause):
    with pytest.raises(ss.InputError, match=cause):
        make()


def test_gaps_that_recur_with_the_season_are_refused_unless_few_waves_bridge_them():
    days = pd.date_range("2024-01-01", periods=70)
    y = pd.Series(np.sin(np.arange(70.0)), days).where(days.day_of_week < 5)
    for harmonics in None, 3:
        with pytest.raises(ss.InputError, match=r"6 Jan 2024, and every 7 steps.*period=5"):
            ss.fit_mle(ss.Structural(period=7, harmonics=harmonics), y)
    assert np.isfinite(ss.forecast(ss.Structural(period=7, harmonics=2), y, 7).sd).all()


def test_the_drawn_level_holds_the_effects_and_so_lies_with_the_data():
    roads = ss.datasets.road_casualties()
    y, x = np.log(roads["drivers"]), roads[["law"]].assign(petrol=100 + roads["petrol_price"])
    model = ss.Structural(0.004, 0.001, x=x)
    run, Z = ss.smooth(model, y), model.state_space().Z
    drawn = with_effects(run.smoothed, x.to_numpy())
    np.testing.assert_allclose(drawn.cov, Z @ run.smoothed.cov @ Z.swapaxes(1, 2), rtol=1e-6)
    assert abs(drawn.mean[:, 0] - y).max() < 0.4 < abs(run.smoothed.mean[:, 0] - y).min()
    assert np.isfinite(with_effects(run.filtered, x.to_numpy()).var[5:]).all()
    low, high = ss.plots.states(y, run).figure.axes[0].get_ylim()
    assert 6 < low < high < 9

"""The verdict, and a fit's notes, point at the real cause."""

import numpy as np
import pandas as pd
import pytest

import sslab as ss

NILE, AIR, CO2 = ss.datasets.nile(), ss.datasets.airline(), ss.datasets.co2()
AIRLINE = ss.ARIMA.of_order(0, 1, 1, seasonal=(0, 1, 1, 12))
shape = ss.ARIMA.of_order


def checked(model, y, **fixed):
    return ss.diagnose(ss.fit_mle(model, y, fixed), y)


def faulty(fault, seed):
    if fault != "missed season":
        return ss.faulty_series(fault, 0.8, 200, seed)
    return ss.faulty_series("none", 0, 200, seed) + np.sin(np.arange(200) * np.pi / 6 + seed)


@pytest.mark.parametrize("fault", [*ss.FAULTS, "missed season"])
def test_each_fault_is_named(fault):
    named = [checked(ss.LocalLevel(), faulty(fault, seed)).cause for seed in range(30)]
    assert named.count(fault) / 30 >= (0.85 if fault == "none" else 0.8)


@pytest.mark.parametrize(
    "model", [ss.Structural(1, 0.1, 0.001, 12, 0.02), AIRLINE.with_params(ma1=-0.4, sma1=-0.6)]
)
def test_a_right_seasonal_model_is_called_fine(model):
    named = [ss.diagnose(model, ss.simulate(model, 144, seed).y).cause for seed in range(30)]
    assert named.count("none") / 30 >= 0.85


def test_the_nile_has_a_break_and_a_mean():
    for still in checked(ss.LocalLevel(), NILE, var_level=0), checked(shape(0, 0, 0, True), NILE):
        assert still.cause == "level shift" and "steps down at 1899" in still.verdict
        assert "logs" not in repr(still) and still.tests["ljung_box"].df == 10
    assert checked(ss.LocalLevel(), NILE).cause == "none"
    assert ss.diagnose(ss.LocalLevel(), NILE).cause == "wrong scale"
    fit = ss.fit_mle(shape(1, 0, 1), NILE)
    assert "mean=True" in repr(fit) and "raising d" not in repr(fit)
    assert ss.diagnose(fit, NILE).cause == "missing mean"


@pytest.mark.parametrize("y", [AIR, CO2, AIR.to_numpy()])
def test_a_trend_model_misses_the_season(y):
    found = checked(ss.LocalLinearTrend(), y)
    assert found.cause == "missed season" and "period=12" in found.verdict


def test_seasonal_lags_and_degrees_of_freedom():
    y = np.log(AIR)
    assert ss.diagnose(ss.LocalLevel(), y).residuals[0].lags == 24
    assert ss.diagnose(AIRLINE, y.to_numpy()).tests["ljung_box"].df == 24 - 2
    assert ss.diagnose(ss.Structural(var_slope=1, period=12), y).tests["ljung_box"].df == 24 - 3
    assert checked(AIRLINE, y).cause == "none"


def test_logs_are_suggested_only_for_positive_values():
    assert "Try logs" in checked(AIRLINE, AIR).verdict
    lowered = checked(AIRLINE, AIR - 200)
    assert lowered.cause == "noise tied to the level" and "logs" not in repr(lowered)


def test_logs_are_not_suggested_where_they_would_change_nothing():
    raised = checked(AIRLINE, AIR + 20_000)
    assert raised.cause == "noise tied to the level" and "logs" not in raised.verdict


def test_a_growing_quarterly_season_is_not_taken_for_autocorrelation():
    t = np.arange(108)
    season = np.array([1, -0.2, -1.1, 0.3])[t % 4] * np.exp(t / 35)
    y = season + ss.simulate(ss.LocalLevel(0.2, 0.05), 108).y
    y = pd.Series(y, pd.period_range("1960", periods=108, freq="Q"))
    assert checked(ss.LocalLevel(), y).cause == "missed season"


def test_a_long_daily_series_is_neither_poorly_identified_nor_for_logs():
    t = np.arange(6000)
    y = 8 - 10 * np.cos(2 * np.pi * t / 365.25) + ss.simulate(ss.ARIMA([0.75], var=5), len(t)).y
    y = pd.Series(y, pd.date_range("1990", periods=len(t)))
    fit = ss.fit_mle(shape(2, 0, 1, mean=True), y)
    assert "poorly identified" not in repr(fit) and "raising d" not in repr(fit)
    for given in y, y.to_numpy():
        assert "period=365.25" in ss.diagnose(fit, given).verdict


def test_road_casualties_without_the_law_have_a_break():
    found = checked(ss.Structural(period=12), np.log(ss.datasets.road_casualties()["drivers"]))
    assert found.cause == "level shift" and "steps down at Feb 1983" in found.verdict


def test_a_wild_value_does_not_hide_heavy_tails():
    for fault, cause in ("none", "outlier"), ("heavy tails", "heavy tails"):
        spoilt = (faulty(fault, seed) + 300 * (np.arange(200) == 50) for seed in range(20))
        named = [ss.diagnose(ss.LocalLevel(1, 0.1), y).cause for y in spoilt]
        assert named.count(cause) / 20 >= 0.8


def test_it_says_when_it_cannot_tell():
    y = np.random.default_rng(0).choice([-1.0, 1.0], 200) + np.linspace(0, 1e-3, 200)
    found = ss.diagnose(ss.ARIMA(), y)
    assert found.cause == "unclear" and "cannot tell" in found.verdict


def test_the_faulty_one_of_two_series_is_named():
    y = np.column_stack([faulty("none", 0), faulty("level shift", 1)])
    found = ss.diagnose(ss.StateSpace(np.eye(2), np.eye(2), np.eye(2), 0.1 * np.eye(2)), y)
    assert found.cause == "level shift" and "series 1" in found.verdict

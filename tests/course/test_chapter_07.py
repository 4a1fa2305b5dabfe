"""What chapter 7 says in words."""

import numpy as np
import pytest
from support.labs import outcome

import sslab as ss
from sslab.labs.ch07_arima._arma import AXIS, errors_of


def test_fitting_by_hand():
    (w, truth, S, _), said = outcome("arima_by_hand", "At the truth")
    alone = S[:, AXIS == 0]
    assert round(alone.min()) == 58 and round(AXIS[alone.argmin()], 1) == 0.9
    assert "Your S is 55.9, and the least possible is 54.6" in said
    mistakes = errors_of(w, 0.7, 0.4) - truth
    assert mistakes[1:8] == pytest.approx(-0.4 * mistakes[:7])
    assert abs(errors_of(w, 0.7, 1.05))[-10:].min() > 10


def estimates(preset):
    """Exact likelihood's, and least squares'."""
    return outcome("arima_methods", preset)[0][1].T


def test_the_two_methods_part_in_short_series_and_near_the_circle():
    long, short = estimates(None), estimates("A short series")
    apart = [np.mean(abs(exact - least)) for exact, least in (long, short)]
    assert round(apart[0], 3) == 0.007 and 8.5 < apart[1] / apart[0] < 10
    errors = np.sqrt(np.mean((short + 0.5) ** 2, axis=1))
    assert errors[0] == pytest.approx(errors[1], rel=0.05) and errors[0] > 4 * apart[1]

    exact, least = estimates("A zero near the circle")
    assert round(least.mean() + 0.95, 2) == 0.08 and abs(exact.mean() + 0.95) < 0.01
    assert 0.4 < np.mean(exact < -0.9999) < 0.5
    exact, least = estimates("A pole near the circle")
    assert exact.max() < 1 < least.max()


def test_more_data_narrow_the_valley_and_do_not_shorten_it():
    short, long = (outcome("arima_redundancy", "White noise", n=n)[0][2] for n in (100, 1000))
    assert [short.sum(axis=1).std(), long.sum(axis=1).std()] == pytest.approx([0.11, 0.035], 0.05)
    assert np.round([short[:, 0].std(), long[:, 0].std()], 1).tolist() == [0.7, 0.7]
    assert np.mean(abs(long[:, 0]) > 0.8) > 0.3


def test_the_nile_as_an_arima_is_the_local_level():
    (data, fit, _), _ = outcome("arima_forecast", p=0)
    level = ss.fit_mle(ss.LocalLevel(), data.y)
    assert round(fit.loglik, 2) == round(level.loglik, 2) == -633.46
    gain = ss.kalman_filter(level.model, data.y).gain[-1, 0, 0]
    assert round(1 + fit.params["ma1"], 3) == round(gain, 3) == 0.267
    ours, theirs = (ss.forecast(each.model, data.y, 3).mean for each in (fit, level))
    assert ours == pytest.approx(theirs, rel=1e-4)
    (_, fit, _), said = outcome("arima_forecast", "The Nile, differenced twice")
    assert fit.params["ma1"] == -1 and "once too often" in said


def test_a_sound_fit_says_how_far_out_its_roots_are():
    (_, fit, _), said = outcome("arima_forecast")
    assert f"|z| up to {-fit.params['ma1']:.2f}" in said
    assert "no poles or zeros" in outcome("arima_forecast", p=0, q=0)[1]


def test_the_sunspots_cycle():
    (_, fit, _), _ = outcome("arima_forecast", "Sunspots")
    assert round(2 * np.pi / abs(np.angle(fit.model.poles[0]))) == 11
    assert round(abs(fit.model.poles[0]), 2) == 0.87
    (_, _, errors), _ = outcome("arima_forecast", "Sunspots", p=1)
    assert np.corrcoef(errors[11:], errors[:-11])[0, 1] > 0.3


def test_the_sunspots_from_start_to_finish():
    (_, short, _), said = outcome("arima_forecast", "Sunspots, AR(2)")
    assert "lags 9 to 12" in said
    (data, long, _), said = outcome("arima_forecast", "Sunspots, AR(9)")
    assert "at no lag" in said and round(short.aic - long.aic) == 52
    future = ss.forecast(long, data.y, 10).mean[:, 0]
    assert (2009 + future.argmax(), round(future.max())) == (2012, 91)


def test_the_problems():
    for theta in 0.5, 2:
        gamma = ss.ARIMA(ma=[theta]).autocovariances(1)
        assert gamma[1] / gamma[0] == pytest.approx(0.4)
    assert sorted(ss.ARIMA(ar=[1, -0.5]).poles, key=np.imag) == pytest.approx(
        [0.5 - 0.5j, 0.5 + 0.5j]
    )
    assert "leaves it at lags 1, 2, 12." in outcome("arima_identify", "GDP, differenced")[1]
    (_, fit, _), said = outcome("arima_forecast", "GDP with a drift")
    assert round(fit.params["mean"], 2) == 0.78 and "at no lag" in said

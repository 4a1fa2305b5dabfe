"""What chapter 7 says in words."""

import numpy as np
import pytest
from support.labs import opened, outcome, settle

import sslab as ss
from sslab.labs.ch07_arima._arma import AXIS, GDP, errors_of
from sslab.labs.ch07_arima._correlations import model_acf, pacf
from sslab.labs.ch07_arima._study import Surface, samples


def test_the_worked_numbers():
    poles = ss.ARIMA([0.9, -0.81]).poles
    assert abs(poles) == pytest.approx(0.9) and abs(np.angle(poles, deg=True)) == pytest.approx(60)
    assert pacf(model_acf(ss.ARIMA([0.7])))[:2] == pytest.approx([0.7, 0])
    rho = model_acf(ss.ARIMA([0.5], 0, [0.4]))
    assert pacf(rho)[1] == pytest.approx((rho[1] - rho[0] ** 2) / (1 - rho[0] ** 2))
    assert errors_of(np.array([2.0, 3, 1]), 0.5, 0.4) == pytest.approx([0, 2, -1.3])
    slow = ss.kalman_filter(ss.ARIMA(ma=[-0.95]), np.zeros(10)).predicted_y
    assert round(slow.var[-1, 0], 2) == 1.05
    ahead = ss.kalman_filter(ss.ARIMA(ma=[0.5]), [2.0, 1, 1]).predicted_y
    assert ahead.mean[1, 0] == pytest.approx(0.8)
    assert ahead.var[:, 0] == pytest.approx([1.25, 1.05, 1.012], abs=1e-4)


def test_the_poles_are_the_eigenvalues_and_give_the_stationary_start():
    phi, theta = 0.5, 0.4
    corner = (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    start = ss.ARIMA([phi], 0, [theta]).state_space().P1
    assert start.ravel() == pytest.approx([corner, theta, theta, theta**2])
    model = ss.ARIMA([0.9, -0.81], 0, [0.3, 0.2])
    assert np.poly(model.state_space().T) == pytest.approx(np.poly([*model.poles, 0]))


def test_reading_the_order_from_the_correlations():
    assert "ρ₁ = 0.49 and ρ₂ = 0." in outcome("arma_roots", kind="MA(1)")[1]
    assert outcome("arma_guess", guess="MA(2)")[1].startswith("It is an MA(2)")
    (_, _, acf), said = outcome("arima_identify", "Sunspots")
    assert acf[9] > 0.6 and abs(pacf(acf))[:2].min() > 2.5 * abs(pacf(acf))[2:].max()
    assert said.endswith("6 to 9.")
    once, twice = (outcome("arima_identify", "GDP", d=d)[0][2][0] for d in (1, 2))
    assert round(once, 1) == 0.3 and twice < -0.4


def test_fitting_by_hand_shows_only_the_ground_nearby(monkeypatch):
    shown = []
    monkeypatch.setattr(ss.plots.Panel, "surface", lambda _, x, y, z, *a, **k: shown.append(z))
    with opened("arima_by_hand") as view:
        settle(view)
        lit = np.argwhere(np.isfinite(shown[-1]))
        assert 0.15 < abs(AXIS[lit]).max() < 0.25
        view.set(more=True)
        settle(view)
        assert np.isfinite(shown[-1]).all()


@pytest.mark.parametrize(
    ("model", "n"),
    [
        (ss.ARIMA(ma=[-0.95]), 50),
        (ss.ARIMA(ma=[-0.9], mean=0.0), 10),
        (ss.ARIMA([0.99], mean=0.0), 10),
        (ss.ARIMA([0.5], 0, [-0.5]), 100),
    ],
)
def test_a_study_climbs_as_high_as_a_fit(model, n):
    for y in samples(model, n, 0, 20):
        for method in [ss.fit_css, ss.fit_mle][: 1 if model.ar and model.ma else 2]:
            fit, surface = method(model, y), Surface(model, y, method is ss.fit_css)
            found = [value for name, value in fit.params.items() if name in ("ar1", "ma1")]
            assert surface.height(*found) == pytest.approx(fit.loglik)
            assert surface.height(*surface.summit()) > fit.loglik - 1e-4


def test_fitting_by_hand():
    (u, truth, S, _), said = outcome("arima_by_hand", "At the truth")
    alone = S[:, AXIS == 0]
    assert round(alone.min()) == 58 and round(AXIS[alone.argmin()], 1) == 0.9
    assert "Your S is 55.9, and the least possible is 54.6" in said
    mistakes = errors_of(u, 0.7, 0.4) - truth
    assert mistakes[1:8] == pytest.approx(-0.4 * mistakes[:7])
    assert abs(errors_of(u, 0.7, 1.05))[-10:].min() > 10


def estimates(preset):
    """Exact likelihood's, and least squares'."""
    return outcome("arima_methods", preset)[0][1].T


def test_the_two_methods_part_in_short_series_and_near_the_circle():
    long, short = estimates(None), estimates("A short series")
    apart = [np.mean(abs(exact - least)) for exact, least in (long, short)]
    assert round(apart[0], 3) == 0.007
    errors = np.sqrt(np.mean((short + 0.5) ** 2, axis=1))
    assert np.round([apart[1], *errors], 2).tolist() == [0.09, 0.32, 0.34]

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


def test_fits_far_apart_in_the_valley_agree_on_what_a_shock_leaves():
    phi, theta = outcome("arima_redundancy", "Nearly cancelling")[0][2].T
    assert phi.std() > 0.6 and (phi + theta).std() < 0.13 and (phi * (phi + theta)).std() < 0.13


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
    assert "lags 9 to 12" in said and "±33.1°" in said and "up to 0.83" in said
    assert np.round(short.model.ar, 2).tolist() == [1.39, -0.69]
    assert round(short.model.mean, 1) == 49.7
    future = ss.forecast(short, ss.datasets.sunspots(), 60).to_frame()
    assert round(future["mean"].iloc[0]) == 14
    assert future["sd"].iloc[:2].round(1).tolist() == [16.6, 28.4]
    assert np.ptp(future.iloc[30:], axis=0).max() < 1
    (data, long, _), said = outcome("arima_forecast", "Sunspots, AR(9)")
    assert "at no lag" in said and round(short.aic - long.aic) == 52
    future = ss.forecast(long, data.y, 10).mean[:, 0]
    assert (2009 + future.argmax(), round(future.max())) == (2012, 91)
    lower, upper = ss.forecast(long, data.y, 10).interval()
    assert round((upper - lower).ravel()[3] / 2) == 54 and lower.min() < 0
    assert "larger where the series is high" in ss.diagnose(long, data.y).verdict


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
    (_, rival, _), said = outcome("arima_forecast", series=GDP, p=0, q=2, mean=True)
    assert abs(rival.aic - fit.aic) < 2 and "at no lag" in said
    terms = ss.kalman_filter(ss.ARIMA([0.8], var=0.36), [2.0, 1, 1]).loglik_terms
    assert np.round([terms[0], terms[1:].sum(), terms.sum()], 3).tolist() == [
        -2.919,
        -1.372,
        -4.291,
    ]

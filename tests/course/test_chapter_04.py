"""What chapter 4 says about its labs is what they show."""

import numpy as np
import pytest
import scipy
from support.labs import opened, outcome, settle

import sslab as ss
from sslab import plots
from sslab.diagnostics.faults import FAULTS

NILE = ss.datasets.nile()


def broken(preset, **settings):
    return outcome("diagnostics_faults", preset, **settings)[0][1]


def failed(found):
    return [key for key, test in found.tests.items() if test.rejected]


def test_autocorrelated_noise_peaks_at_a_sixth_and_needs_data_to_be_seen():
    strong = broken("Autocorrelated noise", strength=1.0)
    spectrum = strong.residuals[0].spectrum()
    assert spectrum.x[spectrum.values.argmax()] == pytest.approx(1 / 6, abs=0.04)
    assert strong.model.var_obs < 0.1 * strong.model.var_level
    assert failed(broken("Autocorrelated noise", strength=0.3)) == []
    longer = broken("Autocorrelated noise", strength=0.3, n=500)
    assert failed(longer) == ["ljung_box", "breusch_godfrey"]


def test_a_slope_cures_the_missing_trend():
    assert failed(broken("A missing trend")) == ["mean"]
    assert failed(broken("A missing trend", trend=True)) == []


@pytest.mark.parametrize(("preset", "is_outlier"), [("An outlier", True), ("A level shift", False)])
def test_only_the_auxiliary_residuals_tell_an_outlier_from_a_shift(preset, is_outlier):
    found = broken(preset)
    assert {"arch_lm", "jarque_bera"} <= set(failed(found))
    assert found.cause == ("outlier" if is_outlier else "level shift")
    stems = found.auxiliary
    assert (np.nanmax(abs(stems.observation)) > np.nanmax(abs(stems.state))) == is_outlier


def test_a_mystery_is_kept_until_the_guess_and_every_fault_gets_its_turn():
    seen = []
    with opened("diagnostics_faults", mystery=True) as view:
        for case in range(len(FAULTS)):
            view.set(case=case)
            assert settle(view).startswith("This series may have a fault")
            seen.append(view.worker.painter.drawn[1][0])
            view.set(guess="outlier")
            assert settle(view).startswith("Yes" if seen[-1] == "outlier" else "No")
    assert sorted(seen) == sorted(FAULTS)


def scores(preset, **settings):
    return outcome("diagnostics_holdout", preset, **settings)[0][1:]


def test_pseudo_r2_flatters_a_trend():
    nile, rival = scores("The Nile")
    assert nile.mse / rival.mse == pytest.approx(0.69, abs=0.005)
    assert nile.pseudo_r2 < 0.001
    level, rival = scores("A flattering pseudo-R²")
    trend, _ = scores("A flattering pseudo-R²", family="local linear trend")
    assert level.mse == pytest.approx(rival.mse)
    assert trend.mse / level.mse == pytest.approx(0.5, abs=0.05)
    assert [level.pseudo_r2, trend.pseudo_r2] == pytest.approx([0.997, 0.997], abs=0.001)


def test_overfitting_and_the_recession():
    (many, _), (one, _) = scores("Too many parameters"), scores("Too many parameters", order=1)
    found = [many.training.mse, one.training.mse, many.mse, one.mse]
    assert found == pytest.approx([0.68, 0.75, 0.96, 0.82], abs=0.005)
    assert many.mape > 200
    ahead = scores("Caught by a recession")[0].forecast
    assert (ahead.count, ahead.coverage) == (8, 3 / 8)


def test_the_nile_points_at_1899():
    said = outcome("diagnostics_breaks", "The Nile")[1]
    assert "at 1913 for an outlier" in said and "at 1899 for a break" in said and "1,469" in said
    (_, _, size, gain, found), _ = outcome("diagnostics_breaks", "A jump in 1899")
    assert size == pytest.approx(NILE.loc[1899:].mean() - NILE.loc[:1898].mean(), abs=0.05)
    assert (round(size), round(gain, 1), found.model.var_level) == (-248, 10.2, 0)
    assert round(outcome("diagnostics_breaks", when=1904)[0][3]) == 1


def test_a_new_series_brings_no_jump_and_the_jump_is_where_the_slider_says():
    with opened("diagnostics_breaks") as view:
        view.preset("A jump in 1899")
        view.preset("US inflation")
        assert "jump" not in settle(view)
        assert "−5.28 at 2008 Q4 for an outlier, −4.43 at 2008 Q3 for a break" in settle(view)
        view.set(when=198)
        said = settle(view)
        data, _, size, gain, _ = view.worker.painter.drawn[1]
    assert "4.2 at 2009 Q1 for a break. A jump of −8.49 at 2008 Q3 (step 198)" in said
    model, after = ss.LocalLevel(), np.arange(1, len(data.y) + 1) >= 198
    heights = [ss.fit_mle(model, data.y - x * after).loglik for x in (0, size, *range(-12, 13, 2))]
    assert gain == pytest.approx(max(heights) - heights[0]) and round(gain, 1) == 10.5


def test_the_worked_numbers_of_the_nile():
    fit = ss.fit_mle(ss.LocalLevel(), NILE)
    run, stems = ss.smooth(fit, NILE), ss.diagnose(fit, NILE).auxiliary
    level, V, dry, last = run.smoothed.mean[:, 0], run.smoothed.var[:, 0], 1913 - 1871, 1898 - 1871
    found = [run.predicted_y.mean[dry, 0], run.predicted_y.sd[dry, 0], NILE[1913], V[dry]]
    assert np.round(found).tolist() == [856, 144, 456, 2327]
    assert round(NILE[1913] - level[dry]) == -343 and round(level[last + 1] - level[last]) == -49

    # The level's steps given all the data, from their joint precision with a flat prior on α₁.
    differences = np.diff(np.eye(100), axis=0)
    var_obs, var_level = fit.params.values()
    cov = np.linalg.inv(np.eye(100) / var_obs + differences.T @ differences / var_level)
    left = differences[last] @ cov @ differences[last]
    assert round(left) == 1243
    assert [stems.observation[dry, 0], stems.state[last, 0]] == pytest.approx(
        [
            (NILE[1913] - level[dry]) / np.sqrt(var_obs - V[dry]),
            (level[last + 1] - level[last]) / np.sqrt(var_level - left),
        ]
    )


def test_the_verdict_on_the_fixed_level_is_not_that_of_the_first_test():
    still = ss.fit_mle(ss.LocalLevel(var_level=0), NILE, fixed=["var_level"])
    found = ss.diagnose(still, NILE, fixed=["var_level"])
    white, box = found.tests["white"], found.tests["ljung_box"]
    assert failed(found) == ["white", "ljung_box", "mean"] and found.cause == "level shift"
    assert (round(white.statistic / 99, 3), round(box.statistic, 1), box.df) == (0.069, 21.8, 10)
    moving = ss.diagnose(ss.fit_mle(ss.LocalLevel(), NILE), NILE)
    assert failed(moving) == [] and moving.cause == "none"


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_the_verdict_names_the_faults_of_the_table(fault):
    series = [ss.faulty_series(fault, 0.7, 200, seed) for seed in range(50)]
    causes = [ss.diagnose(ss.fit_mle(ss.LocalLevel(), y), y).cause for y in series]
    assert causes.count(fault) >= 44


def test_the_pen_and_paper_problems():
    e, lags = np.array([1, 1, -1, -1] * 2), np.array([1, 2])
    rho = np.array([e[k:] @ e[:-k] for k in lags]) / (e @ e)
    assert rho.tolist() == [1 / 8, -3 / 4]
    assert np.cumsum(80 * rho**2 / (8 - lags)).round(2).tolist() == [0.18, 7.68]

    second, third, fourth = (99 * np.array([1, 0, 3]) + 6.0 ** np.array([2, 3, 4])) / 100
    skewness, kurtosis = third / second**1.5, fourth / second**2
    assert [skewness, kurtosis] == pytest.approx([1.38, 8.74], abs=0.005)
    assert [round(100 * skewness**2 / 6), round(100 * (kurtosis - 3) ** 2 / 24)] == [32, 137]
    assert scipy.special.chdtri([2, 10], 0.05) == pytest.approx([5.99, 18.3], abs=0.01)


def test_six_plots_draws_in_order_and_checks_its_input():
    found = ss.diagnose(ss.LocalLevel(15099, 1469.1), NILE)
    assert [panel.title[0] for panel in plots.six_plots(found).panels] == list("123456")
    with pytest.raises(ss.InputError, match="one time for each"):
        plots.six_plots(found, [1, 2])
    with pytest.raises(ss.InputError, match="diagnose"):
        plots.six_plots(found.y)


def test_only_a_model_that_is_not_fitted_is_told_to_be():
    y = ss.simulate(ss.ARIMA(ma=[0.9]), 300, seed=0).y
    fit = ss.fit_mle(ss.ARIMA(ar=[0.0]), y)
    assert "next one. Raise p or q." in ss.diagnose(fit, y).verdict
    y = ss.simulate(ss.ARIMA(ar=[0.7]), 300, seed=0).y
    assert "If fitting the model does not cure" in ss.diagnose(ss.ARIMA(ar=[0.0]), y).verdict

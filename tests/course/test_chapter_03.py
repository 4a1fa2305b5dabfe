"""The numbers and claims in the prose of chapter 3."""

import numpy as np
import pytest
from support.labs import outcome

import sslab as ss

NILE = ss.datasets.nile()


def test_the_three_guesses_predict_alike_and_the_bold_one_misses_half_the_time():
    runs = [ss.kalman_filter(ss.LocalLevel(15_000 * c, 1500 * c), NILE) for c in (0.1, 1, 10)]
    misses = [np.mean(abs(run.standardised[1:]) > 1.96) for run in runs]
    assert runs[0].predicted_y.mean == pytest.approx(runs[2].predicted_y.mean)
    assert misses[0] == pytest.approx(0.5, abs=0.07) and misses[2] == 0
    assert np.argmax([run.loglik for run in runs]) == 1


def test_too_sure_is_worse_than_too_vague_and_the_truth_can_be_beaten():
    (_, sure, truth), _ = outcome("likelihood_terms", "Too sure of itself")
    (_, vague, _), _ = outcome("likelihood_terms", "Too vague")
    (_, better, _), _ = outcome("likelihood_terms", var_obs=1, var_level=1.25)
    assert truth.loglik - sure.loglik > 3 * (truth.loglik - vague.loglik) > 0
    assert better.loglik > truth.loglik


def test_the_surface_becomes_a_parabola_and_em_creeps():
    (land, bfgs, em), _ = outcome("likelihood_surface")
    top, se = land.fit.params["var_level"], land.fit.stderr["var_level"]
    assert top - 1.96 * se < 0 and np.round(land.interval).tolist() == [4, 40]
    left = [land.fit.loglik - path["loglik"] for path in (bfgs, em)]
    assert left[0][1] < left[1][1] < left[1][0] / 2 and left[0][3] < left[1][3] / 10
    assert len(left[0]) < 15 and left[1][30] > 0.001
    assert left[1][61] / left[1][60] == pytest.approx(left[1][41] / left[1][40], rel=0.01)

    (land, _, _), _ = outcome("likelihood_surface", "Plenty of data")
    top, se = land.fit.params["var_level"], land.fit.stderr["var_level"]
    assert land.interval == pytest.approx((top - 1.96 * se, top + 1.96 * se), rel=0.07)

    (land, _, em), _ = outcome("likelihood_surface", "EM starts near zero")
    assert em["var_level"][10] < 2 * em["var_level"][0] < land.fit.params["var_level"] / 10


def test_a_small_kappa_biases_and_a_large_one_loses_digits():
    exact = ss.fit_mle(ss.LocalLinearTrend(), NILE)
    (errors, fits), _ = outcome("likelihood_kappa")
    kappa, conditional = (fit.params["var_level"] / exact.params["var_level"] for fit in fits[3])
    assert round(kappa) == 9 and conditional > 5
    assert errors["kappa"].argmin() in (13, 14) and errors["kappa"][18] > 100 * errors["kappa"][13]

    def variance(model, **start):
        return ss.smooth(model, NILE, **start).smoothed.var[0, -1]

    right, level = variance(exact.model), ss.LocalLevel(15099, 1469)
    assert variance(exact.model, start="kappa", kappa=1e6) == pytest.approx(right, rel=1e-3)
    assert variance(exact.model, start="kappa", kappa=1e12) != pytest.approx(right, rel=0.5)
    assert variance(level, start="kappa", kappa=1e18) == pytest.approx(variance(level))

    restated = ss.fit_mle(exact.model, 100 * NILE, start="kappa", kappa=1e6)
    assert restated.params["var_level"] == pytest.approx(1e4 * fits[2][0].params["var_level"], 1e-4)


def test_units_choose_between_models_with_different_diffuse_states():
    def lead(y, model, fixed=()):
        return ss.fit_mle(model, y, fixed).aic - ss.fit_mle(ss.LocalLevel(), y).aic

    trend = ss.LocalLinearTrend()
    assert lead(NILE, trend) < 0 < lead(NILE / 100, trend)
    assert lead(NILE / 100, trend) - lead(NILE, trend) == pytest.approx(2 * np.log(100))
    for name in ("var_obs", "var_level"):
        margins = [lead(y, ss.LocalLevel(), {name: 0}) for y in (NILE, NILE / 100)]
        assert 0 < margins[0] == pytest.approx(margins[1])


def coverage(preset):
    """Rows: the two variances. Columns: ordinary, sandwich and long-run intervals."""
    found, _ = outcome("likelihood_sandwich", preset)
    return (abs(found[..., :1] - [[100], [10]]) <= 1.96 * found[..., 1:]).mean(axis=0)


def test_only_the_sandwiches_recover_with_more_data():
    assert coverage("Normal errors")[0] == pytest.approx(0.95, abs=0.03)
    assert coverage("Outliers")[0, 0] == pytest.approx(0.55, abs=0.05)
    assert coverage("Outliers, and much more data")[0] == pytest.approx(
        [0.55, 0.88, 0.94], abs=0.03
    )
    noise, step = coverage("Skewed errors")[:, 0]
    assert 0.95 - step < (0.95 - noise) / 2

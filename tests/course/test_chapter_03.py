"""The numbers and claims in the prose of chapter 3."""

from itertools import product

import numpy as np
import pytest
import scipy
from support.labs import outcome

import sslab as ss
from sslab.labs.ch03_likelihood._many_errors import standard_errors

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
    (_, better, _), _ = outcome("likelihood_terms", t=40, var_obs=1, var_level=1.25)
    assert [round(truth.loglik - run.loglik) for run in (sure, vague)] == [51, 15]
    assert better.loglik > truth.loglik
    assert round(truth.standardised[-1, 0] ** 2 / 2, 2) == 1.07


def test_the_worked_likelihood_and_step_of_em():
    run = ss.kalman_filter(ss.LocalLevel(1, 1), [10.0, 13, 11])
    v, F = run.innovations[1:, 0], run.predicted_y.var[1:, 0]
    assert [*v, *F] == pytest.approx([3, -1, 3, 8 / 3])
    costs = np.array([np.log(2 * np.pi * F), v**2 / F]) / 2
    assert costs.round(2).tolist() == [[1.47, 1.41], [1.5, 0.19]]
    assert round(run.loglik_terms[1:].sum(), 2) == -4.57

    # Given the change of 3 = ε₂ − ε₁ + η₁, each of the three has this expected square.
    square = (3 / 3) ** 2 + 1 - 1 / 3
    level = ss.smooth(ss.LocalLevel(1, 1), [10.0, 13]).smoothed
    assert (level.mean[:, 0] - [10, 13]) ** 2 + level.var[:, 0] == pytest.approx(square)
    pairs = (1, 1), (square, square), (4, 1), (0, 9), (4, 2), (3, 1)
    heights = [ss.kalman_filter(ss.LocalLevel(*p), [10.0, 13]).loglik_terms[1] for p in pairs]
    assert np.round(heights[:4], 2).tolist() == [-2.97, -2.62, -2.52, -2.52]
    assert max(heights[4:]) < heights[2] == pytest.approx(heights[3])


def race(preset=None, **settings):
    """What BFGS and EM have left to climb at each step."""
    (land, *paths), _ = outcome("likelihood_surface", preset, **settings)
    return [land.fit.loglik - path["loglik"] for path in paths]


def test_em_leads_from_the_opening_start_and_bfgs_arrives_first():
    """The released notebook says so too."""
    bfgs, em = race()
    assert max(bfgs[1], em[1]) < em[0] / 2 and em[3] < bfgs[3] / 2
    assert bfgs[:10].min() < 0.001 < em[30]
    assert em[61] / em[60] == pytest.approx(em[41] / em[40], rel=0.01)


def test_bfgs_leads_from_most_starts_and_em_sticks_near_zero():
    (land, _, em), _ = outcome("likelihood_surface", "EM starts near zero")
    assert em["var_level"][10] < 2 * em["var_level"][0] < land.fit.params["var_level"] / 10
    model, leads = ss.LocalLevel(), []
    for across, up in product([0.125, 0.375, 0.625, 0.875], repeat=2):
        start = {"var_obs": across * land.h[-1], "var_level": up * land.q[-1]}
        bfgs = ss.fit_mle(model, land.y, initial=start)
        em = ss.fit_em(model, land.y, initial=start, accelerate=False, max_steps=4)
        leads.append(bfgs.path["loglik"][:4][-1] > em.path["loglik"][3])
    assert np.mean(leads) > 0.75


def test_the_profile_becomes_a_parabola():
    (few, fall), _ = outcome("likelihood_profile", tested=2)
    held = ss.fit_mle(ss.LocalLevel(), few.y, {"var_level": 2})
    assert fall == pytest.approx(few.fit.loglik - held.loglik) and round(fall, 1) == 4
    assert few.fit.params["var_level"] - 1.96 * few.fit.stderr["var_level"] < 0
    assert np.round(few.interval).tolist() == [4, 40]

    (many, _), _ = outcome("likelihood_profile", "Plenty of data")
    top, se = many.fit.params["var_level"], many.fit.stderr["var_level"]
    assert many.interval == pytest.approx((top - 1.96 * se, top + 1.96 * se), rel=0.07)
    assert se / few.fit.stderr["var_level"] == pytest.approx(1 / 4, abs=0.02)


def ratio(y, **held):
    model = ss.LocalLevel()
    return 2 * (ss.fit_mle(model, y).loglik - ss.fit_mle(model, y, held).loglik)


def test_the_niles_level_moves_and_the_test_is_cautious_on_the_edge():
    fit = ss.fit_mle(ss.LocalLevel(), NILE)
    assert (round(fit.loglik, 1), round(fit.aic, 1)) == (-633.5, 1270.9)
    assert fit.bic == pytest.approx(-2 * fit.loglik + 2 * np.log(99))
    assert round(fit.loglik - ratio(NILE, var_level=0) / 2, 1) == -651.7
    noise = np.random.default_rng(0).standard_normal((300, 100))
    assert np.mean([ratio(y, var_level=0) > 3.84 for y in noise]) < 0.03


def test_the_problems():
    y, model = [3.0, 5, 4, 8, 6], ss.LocalLevel()
    walk = ss.fit_mle(model, y, {"var_obs": 0})
    top, se = walk.params["var_level"], walk.stderr["var_level"]
    assert [top, se] == pytest.approx([6.25, 4.42], abs=0.005)
    assert [top - 1.96 * se, top + 1.96 * se] == pytest.approx([-2.4, 14.9], abs=0.05)
    assert round(2 * (walk.loglik - ss.loglik(ss.LocalLevel(0, 1), y)), 2) == 13.67
    assert round(scipy.special.chdtrc(1, 2), 2) == 0.16

    (inflation, *_), said = outcome("likelihood_surface", series="US inflation", more=True)
    (nile, *_), _ = outcome("likelihood_surface", "The Nile")
    assert np.round(inflation.interval, 2).tolist() == [0.39, 1.4] and "0.274 to 1.23" in said
    assert np.round(nile.interval).tolist() == [252, 5985]


def test_kurtosis_nine_leaves_two_thirds_of_the_intervals_right():
    assert round(2 * scipy.special.ndtr(1.96 / np.sqrt((9 - 1) / 2)) - 1, 2) == 0.67


@pytest.mark.parametrize("errors", ["normal", "contaminated"])
def test_the_sandwich_labs_standard_errors_are_those_of_a_fit(errors):
    y = np.array([ss.simulate(ss.LocalLevel(100, 10), 200, i, errors=errors).y for i in range(3)])
    fits = [ss.fit_mle(ss.LocalLevel(), one) for one in y]
    found = standard_errors(y, np.array([[*fit.params.values()] for fit in fits]))
    for ours, fit in zip(found, fits, strict=True):
        kinds = fit.stderr, fit.sandwich_stderr, fit.long_run_stderr
        assert ours == pytest.approx(np.array([[*kind.values()] for kind in kinds]).T, rel=1e-3)


def test_a_small_kappa_biases_and_a_large_one_loses_digits():
    exact = ss.fit_mle(ss.LocalLinearTrend(), NILE)
    (errors, _, fits), _ = outcome("likelihood_kappa", more=True)
    kappa, conditional = (fit.params["var_level"] / exact.params["var_level"] for fit in fits[3])
    assert round(kappa) == 9 and conditional > 5
    gap = ss.loglik(exact.model, NILE) - fits[6][0].loglik
    assert [round(gap, 1), round(errors["kappa"][6], 1)] == [14.4, 0.6]
    assert ss.smooth(exact, NILE, "kappa", 1e3).smoothed.mean[0, 0] < 300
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

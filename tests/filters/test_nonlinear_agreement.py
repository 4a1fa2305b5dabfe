"""The four filters for one state, against answers that are known by other means."""

from functools import partial

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support.own_models import Counts, Growth, Wobble
from support.reference import reference

import sslab as ss
from sslab.filters.mixture import log_mixture

pytestmark = pytest.mark.filterwarnings("error")


def rms(one, other):
    return np.sqrt(np.mean((one.filtered.mean - other.filtered.mean) ** 2))


@pytest.mark.parametrize(
    ("run", "key"),
    [(ss.extended_kalman, "ekf"), (ss.quadrature_filter, "exact"), (ss.importance_filter, "exact")],
)
def test_the_worked_logistic_example(run, key):
    known = reference("logistic")
    found = run(ss.Logistic(0.01, 0.1), known["y"])
    assert found.loglik == pytest.approx(known[key]["loglik"], abs=1e-7)
    assert_allclose(found.filtered.mean[:, 0], known[key]["filtered_mean"], atol=1e-8)


@pytest.mark.slow
def test_accuracy_of_the_default_importance_filter_over_forty_samples():
    """Where the EKF is most overconfident the proposal clips a tail, so a few samples do worse."""
    model, errors = ss.Logistic(0.01, 0.1), []
    for seed in range(40):
        y = ss.simulate(model, 200, seed).y
        exact, found = ss.quadrature_filter(model, y), ss.importance_filter(model, y, seed=seed)
        errors.append((rms(found, exact), abs(found.loglik - exact.loglik)))
    errors = np.array(errors)
    assert (np.sqrt(np.mean(errors**2, axis=0)) < [0.005, 0.02]).all()
    assert (errors < [0.005, 0.02]).all(axis=1).mean() >= 0.9


STATIONARY = ss.StateSpace(Z=0.7, H=2.0, T=0.8, Q=0.3, d=1.0, c=0.2)


def with_gaps(model, n):
    y = ss.simulate(model, n, seed=3).y.copy()
    y[[0, 1, 5, 6, -1]] = np.nan
    return y


@pytest.mark.parametrize(
    "model", [STATIONARY, ss.LocalLevel(2.0, 0.2), ss.NoisyAR([0.6], 3.0, 2.0, 0.5)], ids=type
)
@pytest.mark.parametrize(
    ("run", "tolerance"),
    [
        (ss.extended_kalman, 1e-8),
        (ss.quadrature_filter, 1e-8),
        (ss.importance_filter, 1e-6),
        (partial(ss.importance_filter, weight=0.0), 1e-4),
        (partial(ss.importance_filter, particles=301, weight=0.8, inflation=9), 1e-4),
        (partial(ss.importance_filter, particles=3000, draws="independent"), 0.2),
        (partial(ss.bootstrap_filter, particles=40_000, resample="always"), 0.06),
        (partial(ss.bootstrap_filter, particles=40_000, resample="ess"), 0.06),
        (partial(ss.bootstrap_filter, particles=40_000, resample="never"), 0.06),
    ],
)
def test_on_a_linear_model_every_filter_is_the_kalman_filter(model, run, tolerance):
    y = with_gaps(model, 14)
    found, kalman = run(model, y), ss.kalman_filter(model, y)
    assert found.loglik == pytest.approx(kalman.loglik, abs=tolerance)
    for name in ("predicted", "filtered", "predicted_y"):
        ours, theirs = getattr(found, name), getattr(kalman, name)
        assert_allclose(ours.mean, theirs.mean, atol=tolerance)
        assert_allclose(ours.cov, theirs.cov, rtol=2 * tolerance)
    assert not found.loglik_terms[np.isnan(y)].any()


@pytest.mark.parametrize(
    "run",
    [
        *(partial(ss.bootstrap_filter, resample=rule) for rule in ("always", "ess", "never")),
        partial(ss.importance_filter, draws="independent", inflation=4),
    ],
)
def test_the_likelihood_is_unbiased_whether_or_not_a_step_resamples(run):
    model = ss.StateSpace(Z=1, H=1, T=0.9, Q=0.5)
    y = [0.3, 1.9, np.nan, 1.1, -0.6, 0.4]
    logs = np.array([run(model, y, 60, seed, warn=False).loglik for seed in range(400)])
    ratios = np.exp(logs - ss.loglik(model, y))
    assert abs(ratios.mean() - 1) < 4 * ratios.std() / 20 < 0.2


def test_each_resampling_rule_does_what_it_says():
    y = ss.simulate(ss.Logistic(), 100).y
    run = partial(ss.bootstrap_filter, ss.Logistic(), y, 500, warn=False)
    assert run(resample="always").resampled.all() and not run(resample="never").resampled.any()
    by_ess = run()
    assert (by_ess.resampled == (by_ess.ess < 250)).all() and 0 < by_ess.resampled.mean() < 1


def test_densities_are_the_kalman_filters_normal_curves():
    y = with_gaps(STATIONARY, 14)
    kalman = ss.kalman_filter(STATIONARY, y)
    sampled, exact = ss.importance_filter(STATIONARY, y), ss.quadrature_filter(STATIONARY, y)
    for found, x in [(sampled, sampled.particles), (exact, exact.grid)]:
        for name in ("predicted", "filtered"):
            normal = scipy.stats.norm(getattr(kalman, name).mean, getattr(kalman, name).sd)
            assert_allclose(getattr(found, f"{name}_density"), normal.pdf(x), atol=1e-7)


def test_the_proposal_is_the_inflated_mixture_of_the_extended_filters_moments():
    model, y = ss.Logistic(), reference("logistic")["y"]
    found = ss.importance_filter(model, y, weight=0.3, inflation=9)
    ekf = ss.extended_kalman(model, y)
    first, second = (
        scipy.stats.norm.pdf(found.particles, m.mean, 3 * m.sd)
        for m in (ekf.predicted, ekf.filtered)
    )
    assert_allclose(found.proposal_density, 0.3 * first + 0.7 * second)


def by_matrices(model, y, x):
    """The exact filter in its plainest form, on a fixed grid."""
    (f, Q), (a1, P1) = model.transition(x), model.start()
    move = scipy.stats.norm.pdf(x[:, None], f, np.sqrt(Q)) * (x[1] - x[0])
    p, means, total = scipy.stats.norm.pdf(x, a1, np.sqrt(P1)) * (x[1] - x[0]), [], 0
    for value in y:
        p = p * np.exp(model.log_density(value, x))
        total, p = total + np.log(p.sum()), p / p.sum()
        means.append(p @ x)
        p = move @ p
    return np.array(means), total


@pytest.mark.parametrize("model", [ss.StochasticVolatility(-1), Growth(), Wobble(), Counts()])
def test_other_models_agree_with_a_plain_grid(model):
    y = ss.simulate(model, 60, seed=1).y
    means, total = by_matrices(model, y, np.linspace(-8, 6, 701))
    for run, tolerance in [
        (ss.quadrature_filter, 1e-7),
        (ss.importance_filter, 1e-3),
        (partial(ss.bootstrap_filter, particles=20_000), 0.2),
    ]:
        found = run(model, y)
        assert found.loglik == pytest.approx(total, abs=tolerance)
        assert_allclose(found.filtered.mean[:, 0], means, atol=tolerance)
    assert np.isfinite(ss.extended_kalman(model, y).loglik)


def test_skipping_negligible_pairs_loses_nothing_even_far_out_in_the_tails():
    rng = np.random.default_rng(0)
    x, found = np.sort(rng.normal(0, 30, 333)), np.empty(333)
    f, Q = rng.normal(0, 5, 333), rng.uniform(0.01, 1, 333)
    log_w = -9 * abs(f)
    log_mixture(x, log_w, f, Q, found)
    pairs = scipy.stats.norm.logpdf(x[:, None], f, np.sqrt(Q)) + log_w
    assert found.min() < -1000
    assert_allclose(found, scipy.special.logsumexp(pairs, axis=1), rtol=1e-14, atol=1e-11)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize(
    "run", [ss.extended_kalman, ss.importance_filter, ss.bootstrap_filter, ss.quadrature_filter]
)
def test_units_do_not_matter(run, unit):
    y = ss.simulate(ss.LocalLevel(), 20).y
    plain, scaled = run(ss.LocalLevel(), y), run(ss.LocalLevel(unit**2, unit**2), y * unit)
    assert_allclose(scaled.filtered.mean / unit, plain.filtered.mean, atol=1e-7)
    assert scaled.loglik + 19 * np.log(unit) == pytest.approx(plain.loglik, abs=1e-6)

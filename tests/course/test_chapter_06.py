"""What chapter 6 says in words."""

import itertools

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit
from scipy.stats import norm
from support.labs import opened, outcome, settle

import sslab as ss
from sslab.filters.bootstrap import systematic
from sslab.labs.ch06_particles.particle_weights import MEAN


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def ess_and_error(preset=None, **settings):
    (_, w, estimates), _ = outcome("particle_weights", preset, **settings)
    return 1 / (w @ w), rms(estimates - MEAN)


def test_proposals():
    narrow, wide = np.array([ess_and_error(name) for name in ("Too narrow", "Too wide")])
    assert np.round(narrow / wide).tolist() == [3, 2]
    assert ess_and_error(particles=400)[1] == pytest.approx(ess_and_error()[1] / 2, rel=0.1)
    ess, error = ess_and_error("Wide, but systematic")
    assert ess < 15 and error < 1e-6


def test_the_handles_give_back_the_proposal_that_they_are_drawn_on():
    with opened("particle_weights", centre=2.5, spread=1.5) as view:
        settle(view)
        peak, shoulder = view.worker.painter.chart.panels[0].handles
    assert peak.to(4.0, 0.1) == {"centre": 4.0}
    assert shoulder.position == pytest.approx((4, norm.pdf(4, 2.5, 1.5)))
    assert shoulder.to(*shoulder.position) == shoulder.to(1.0, 0) == {"spread": 1.5}


def test_the_three_moves_are_a_filter():
    (made, cycles), _ = outcome("particle_cycle", particles=60)
    means = [cycle.after @ cycle.moved for cycle in cycles]
    assert rms(means - made.exact.filtered.mean[:, 0]) < 0.2
    for now, later in itertools.pairwise(cycles):
        assert abs(now.copies - 60 * now.after).max() < 1
        assert later.start.tolist() == np.repeat(now.moved, now.copies).tolist()
        assert later.before == pytest.approx(1 / 60)
    assert "weight becomes 0.092" in outcome("particle_cycle")[1]
    assert "size is 1.0 of 20" in outcome("particle_cycle", "Never resample")[1]


def extended(a, P, y, H):
    """One update by the library, from a chosen prediction."""

    class Started(ss.Logistic):
        def start(self):
            return a, P

    found = ss.extended_kalman(Started(var_obs=H), [y]).filtered
    return found.mean.item(), found.var.item()


def test_the_worked_numbers():
    assert extended(0.0, 1.0, 0.75, 1 / 16) == pytest.approx((0.5, 0.5))
    assert systematic(np.array([0.1, 0.4, 0.5, 1.0]) / 2, 0.5).tolist() == [1, 2, 3, 3]
    assert norm.pdf(1, [0, 1]) @ [0.75, 0.25] == pytest.approx(0.281, abs=5e-4)
    assert np.log([0.5, 1.5]).mean() == pytest.approx(-0.14, abs=0.005)


def test_the_problems_for_pen_and_paper():
    assert extended(3.0, 1.0, 1.0, 0.01) == pytest.approx((3.18, 0.83), abs=0.005)
    assert np.round([expit(3) * (1 + 3 * expit(-3)), expit(6)], 3).tolist() == [1.088, 0.998]
    x, w = np.arange(-1, 3), np.array([0.3, 0.1, 1.2, 0.4]) / 2
    assert (w @ x, 1 / (w @ w)) == pytest.approx((0.85, 2.35), abs=0.005)
    assert x[systematic(w, 0.3)].tolist() == [-1, 1, 1, 2]
    assert [1 in systematic(w, U) for U in (0.59, 0.61, 0.79, 0.81)] == [False, True, True, False]
    area = quad(lambda a: norm.pdf(a) ** 2 / norm.pdf(a, 0, 2), -12, 12)[0]
    assert 1 / area == pytest.approx(7**0.5 / 4)


def distance(name="importance sampling", preset=None, **settings):
    (made, runs), _ = outcome("particle_compare", preset, **settings)
    return (runs[name].filtered.mean - made.exact.filtered.mean)[:, 0]


def test_the_filters_compared():
    assert round(rms(distance("EKF")), 1) == 0.3 and np.mean(distance("EKF") < 0) > 0.9
    assert rms(distance("EKF", "Nearly linear")) < 0.01 and rms(distance()) < 0.001
    for settings in [{"draws": "independent"}, {"draws": "independent", "particles": 500}]:
        assert round(rms(distance(**settings)), 1) == 0.1
    assert round(rms(distance(particles=20)), 1) == 0.1
    assert 200 < rms(distance(draws="independent")) / rms(distance()) < 1000
    (made, runs), said = outcome("particle_compare", "Bootstrap, never resampling")
    assert 10 <= runs["bootstrap"].collapsed[0] <= 20 and "ESS is below 4" in said
    assert round(rms(made.exact.filtered.mean[:, 0] - made.truth), 1) == 0.7


def test_a_proposal_that_misses_is_reported_and_inflation_helps():
    assert "missing a tail" in outcome("particle_compare", var_state=0.5)[1]
    assert rms(distance(var_state=0.5, inflation=200)) < rms(distance(var_state=0.5)) / 5


def test_the_printed_weights_are_the_filters():
    model = ss.Logistic()
    y = ss.simulate(model, 2).y
    run = ss.importance_filter(model, y, 50, draws="independent")
    old, x = run.particles
    step = norm.pdf(x[:, None], old, model.var_state**0.5)
    u = step @ run.weights[0] / (50 * run.proposal_density[1])
    joint = norm.pdf(y[1], expit(x), model.var_obs**0.5) * u
    assert run.loglik_terms[1] == pytest.approx(np.log(joint.sum()))
    assert run.weights[1] == pytest.approx(joint / joint.sum())


def test_the_extended_filter_misses_the_long_tail():
    (made, wide), _ = outcome("particle_step")
    (_, narrow), _ = outcome("particle_step", "No inflation")
    runs, t = (made.ekf, narrow, wide, made.exact), 164
    ekf, without, inflated, exact = (run.filtered.mean[t, 0] for run in runs)
    assert ekf < without < exact - 0.1 and inflated == pytest.approx(exact, abs=0.005)
    assert narrow.ess[t] > 2 * wide.ess[t]
    low, high = made.exact.grid[np.flatnonzero(made.exact.filtered_density[t] > 0.01)[[0, -1]]]
    assert high - exact > exact - low


def test_fixed_numbers_smooth_the_likelihood_and_systematic_ones_put_it_right():
    def against_exact(preset):
        found, _ = outcome("particle_likelihood", preset, more=True)
        ours, exact = found["importance sampling"], found["exact"]
        return (
            ours.fit,
            exact.fit,
            np.array([ours.slices[k] - exact.slices[k] for k in ours.slices]),
        )

    fit, _, gaps = against_exact("Fresh random numbers")
    assert not fit.converged and np.mean(gaps < 0) > 0.6
    assert fit.params["var_state"] == pytest.approx(0.1, abs=0.001)
    fit, _, gaps = against_exact("Fixed random numbers")
    assert fit.converged and 1 < np.median(abs(gaps)) < 2.5 and rms(np.diff(gaps, 2)) < 0.1
    fit, exact, _ = against_exact("Fixed and systematic")
    assert dict(fit.params) == pytest.approx(dict(exact.params), rel=1e-3)


def test_fixed_numbers_do_not_smooth_a_filter_that_resamples():
    found, _ = outcome("particle_likelihood", "Resampling, close up")
    bends = {name: rms(np.diff(one.slices["var_state"], 2)) for name, one in found.items()}
    assert bends["bootstrap"] > 0.01 > 100 * bends["importance sampling"]
    y, models = (
        ss.simulate(ss.Logistic(), 200).y,
        [ss.Logistic(0.01, Q) for Q in (0.1, 0.101, 0.102)],
    )
    rough = [ss.bootstrap_filter(model, y, 200, 1).loglik for model in models]
    exact = [ss.quadrature_filter(model, y).loglik for model in models]
    assert exact[0] > exact[1] > exact[2] and rough[0] < rough[1] > rough[2]
    assert abs(np.diff(rough, 2)) > 5 * bends["bootstrap"]


def test_volatility():
    (data, _, run, ekf), said = outcome("particle_volatility", "US GDP growth")
    assert "is 17.3 above" in said
    assert "is 1.2 above" in outcome("particle_volatility", "US GDP growth", ar=0.0)[1]
    size = np.exp(run.filtered.mean[:, 0] / 2)
    assert np.ptp(ekf.filtered.mean) == 0
    assert round(size[data.t < 1984].mean(), 1) == 1 and size[data.t >= 2009].min() > 1
    assert size[(data.t >= 1985) & (data.t < 2008)].mean() < 0.6
    assert run.loglik == pytest.approx(
        ss.fit_mle(ss.StochasticVolatility(), data.y).loglik, abs=0.01
    )

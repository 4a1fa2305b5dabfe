"""Fits that a plain search gets wrong: a start that can change, awkward units, and boundaries."""

import itertools
import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from statsmodels.tools.numdiff import approx_hess
from support.effort import quick_first
from support.reference import reference

import sslab as ss

SERIES = reference("hard-fits")
NILE = ss.datasets.nile().to_numpy() - ss.datasets.nile().mean()
shape = ss.ARIMA.of_order


def noisy_ar(phi=0.5, var_obs=1.0, var_state=1.0):
    return ss.StateSpace(Z=1, H=var_obs, T=phi, Q=var_state)


def by_sd(phi=0.5, a=1.0, b=1.0):
    return noisy_ar(phi, a**2, b**2)


def by_logs(phi=0.5, a=0.0, b=0.0):
    return noisy_ar(phi, math.exp(a), math.exp(b))


def by_ratio(phi=0.5, h=1.0, q=1.0):
    return noisy_ar(phi, h, q * h)


def test_a_stationary_start_stays_stationary():
    fit = ss.fit_mle(noisy_ar, NILE, bounds={"phi": (-1, 1)})
    assert fit.params["phi"] == pytest.approx(0.86094, abs=1e-5) and fit.n_diffuse == 0


@pytest.mark.slow
def test_the_interval_of_a_stationary_start_stops_short_of_one():
    fit = ss.fit_mle(noisy_ar, NILE, bounds={"phi": (-1, 1)})
    assert fit.interval("phi") == pytest.approx((0.566, 0.992), abs=1e-3)


@pytest.mark.parametrize(
    ("build", "unit"),
    quick_first(2, [(noisy_ar, 1e9), (by_sd, 1e-6), (by_logs, 1e6), (by_ratio, 1e-6)]),
)
def test_units_do_not_matter_however_a_noise_is_written(build, unit):
    fit = ss.fit_mle(build, NILE * unit)
    assert fit.converged and fit.params["phi"] == pytest.approx(0.86094, abs=1e-5)
    assert fit.stderr["phi"] == pytest.approx(0.1067, abs=1e-4)


def test_a_diffuse_start_stays_diffuse():
    walk = ss.fit_mle(noisy_ar, NILE, {"phi": 1})
    assert walk.loglik == pytest.approx(ss.fit_mle(ss.LocalLevel(), NILE).loglik)
    fit = ss.fit_mle(lambda phi=1.0, var_obs=1.0, var_q=1.0: noisy_ar(phi, var_obs, var_q), NILE)
    assert fit.params["phi"] < 1 and fit.n_diffuse == 1 and fit.model.diffuse.all()
    assert fit.loglik == pytest.approx(ss.loglik(fit, NILE)) and fit.loglik > walk.loglik


@pytest.mark.parametrize(("unit", "tick"), quick_first(1, [(1, 1), (1e-6, 1e6)]))
def test_an_intercept_of_600_beside_a_slope_of_a_fiftieth(unit, tick):
    """R's arima gives 620.5 and −0.0216."""
    year = (1875 + np.arange(98)) * tick

    def huron(b0=0.0, b1=0.0, phi1=0.5, phi2=0.0, var=1.0):
        T, d = [[phi1, phi2], [1, 0]], (b0 + b1 * year)[:, None]
        return ss.StateSpace(Z=[1, 0], H=0, T=T, R=[1, 0], Q=var, d=d)

    fit = ss.fit_mle(huron, np.array(SERIES["lake_huron_1875"]) * unit)
    assert fit.converged and fit.params["b0"] / unit == pytest.approx(620.5, abs=0.05)
    assert fit.params["b1"] / unit * tick == pytest.approx(-0.0216, abs=5e-5)


def test_only_the_zero_on_the_circle_is_held():
    """R's arima gives 0.217. Holding both MA coefficients would give 0.068."""
    fit = ss.fit_mle(shape(2, 1, 2), SERIES["lynx"])
    assert fit.on_boundary == ("ma1", "ma2") and fit.cov.shape == (3, 3)
    assert fit.stderr["ar1"] == pytest.approx(0.217, abs=5e-4)
    assert fit.sandwich_stderr["ar1"] > 0.1
    held = ss.fit_mle(fit, SERIES["lynx"], ["ma2"])
    assert held.stderr["ar1"] == pytest.approx(0.068, abs=1e-3)


def test_a_pair_of_zeros_may_turn_along_the_circle():
    """At the top the whole Hessian gives the same, as a zero's mirror image fits equally well."""
    model = ss.ARIMA([0.5], 0, [-1.0, 1.0])
    fits = [(ss.fit_mle(model, y := ss.simulate(model, 80, seed).y), y) for seed in range(4)]
    assert any(fit.on_boundary for fit, _ in fits)
    for fit, y in fits:

        def depth(values, y=y):
            return -ss.loglik(model.with_params(**dict(zip(model.params, values, strict=True))), y)

        A = approx_hess(np.array(list(fit.params.values())), depth)
        assert fit.stderr["ar1"] == pytest.approx(np.linalg.inv(A)[0, 0] ** 0.5, rel=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_pole_and_a_zero_that_cancel_on_the_circle_are_both_on_the_boundary(seed):
    y = np.random.default_rng(seed).normal(size=100) + 0.4 * (-1) ** np.arange(100)
    fit = ss.fit_mle(shape(1, 0, 1, mean=True), y)
    if fit.params["ar1"] < -0.999:
        assert fit.on_boundary == ("ar1", "ma1")
    assert fit.params["ar1"] < -0.9 and fit.stderr.get("ma1", 1) > 0.01
    assert fit.stderr["mean"] == pytest.approx((fit.params["var"] / 100) ** 0.5, rel=0.1)


def test_a_fit_never_ends_below_a_model_nested_in_it():
    y = SERIES["treering_400"]
    orders = [*itertools.product(range(3), range(4))]
    tops = {(p, q): ss.fit_mle(shape(p, 2, q), y).loglik for p, q in orders}
    assert tops[2, 3] > -103.2384
    for (p, q), (P, Q) in itertools.product(orders, repeat=2):
        assert p > P or q > Q or tops[p, q] < tops[P, Q] + 1e-7


@pytest.mark.parametrize("estimator", [ss.fit_mle, ss.fit_css])
@pytest.mark.parametrize("seeds", quick_first(1, [range(30), range(30, 300)]))
def test_a_moving_average_finds_a_summit_on_the_circle(estimator, seeds):
    for seed in seeds:
        y = ss.simulate(ss.ARIMA(ma=[-0.5]), 15, [0, seed]).y
        ends = [estimator(shape(0, 0, 1), y, {"ma1": end}).loglik for end in (-1, 1)]
        assert estimator(shape(0, 0, 1), y).loglik > max(ends) - 1e-7


FITS = """
import json, numpy as np, sslab as ss
y = ss.datasets.nile().to_numpy(dtype=float)[:24]
gaps = np.where(np.isin(np.arange(24), [1, 9, 10, 15]), np.nan, y)
fits = [
    ss.fit_mle(ss.LocalLevel(), gaps),
    ss.fit_mle(ss.LocalLinearTrend(), y),
    ss.fit_mle(ss.LocalLinearTrend(), y, {"var_obs": 0}),
    ss.fit_em(ss.LocalLevel(), y),
    ss.fit_mle(ss.NoisyAR([0.5]), gaps),
    ss.fit_mle(ss.ARIMA.of_order(1, 0, 1, mean=True), y),
    ss.fit_mle(ss.ARIMA.of_order(0, 2, 1), gaps),
    ss.fit_css(ss.ARIMA.of_order(1, 1, 0, seasonal=(0, 0, 1, 4)), y),
    ss.fit_mle(ss.Structural(period=4), gaps),
]
found = [fit.loglik for fit in fits] + [len(fit.stderr) for fit in fits]
found += [ss.fit_mle(ss.LocalLevel(), y).profile("var_obs", [0.0]).item()]
found += ss.monte_carlo(ss.NoisyAR([0.5]), 1000, 1, methods=["M1"]).rmse["M1"].values()
found += ss.grid_posterior(ss.ARIMA([0.5]), y - y.mean(), points=9).mean.values()
"""


@pytest.mark.slow
def test_the_estimators_give_the_same_without_the_compiler():
    command = [sys.executable, "-Werror::RuntimeWarning", "-c", FITS + "print(json.dumps(found))"]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain = subprocess.run(command, env=env, capture_output=True, text=True)
    assert plain.returncode == 0, plain.stderr
    exec(FITS, compiled := {})
    assert json.loads(plain.stdout) == pytest.approx(compiled["found"], rel=1e-7, nan_ok=True)

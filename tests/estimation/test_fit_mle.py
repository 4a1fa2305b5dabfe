"""fit_mle on the structural models: the right maximum, whatever the data and their units."""

import itertools
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.statespace.structural import UnobservedComponents
from support.effort import quick_first
from support.reference import reference

import sslab as ss
from sslab.estimation.likelihood import search
from sslab.estimation.likelihood.mle import likelihood_of

NILE = ss.datasets.nile()
BUNDLED = {"nile": NILE, "sunspots": ss.datasets.sunspots(), **ss.datasets.us_macro()}
MODELS = {"local level": ss.LocalLevel(), "local linear trend": ss.LocalLinearTrend()}
both_models = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def awkward_series(seed):
    """A short or long series, with variances orders of magnitude apart, and often with gaps."""
    rng = np.random.default_rng(seed)
    model = ss.LocalLinearTrend(*10 ** rng.uniform([-2, -4, -7], [1, 1, 0]))
    y = ss.simulate(model, int(rng.choice([16, 40, 150])), seed).y.copy()
    y[rng.permutation(len(y))[: seed % 3 * len(y) // 4]] = np.nan
    return y


def test_the_nile_matches_the_worked_answer():
    right, fit = reference("linear")["nile_level_mle"], ss.fit_mle(ss.LocalLevel(), NILE)
    assert list(fit.params.values()) == pytest.approx(right["params"], rel=1e-5)
    assert list(fit.stderr.values()) == pytest.approx(right["stderr"], rel=1e-4)
    assert fit.loglik == pytest.approx(right["loglik"], abs=1e-7)
    assert fit.converged and fit.on_boundary == () and fit.notes == ()
    assert fit.model == ss.LocalLevel(**fit.params)
    assert fit.aic == pytest.approx(2 * 633.46456364 + 4)
    assert fit.bic == pytest.approx(2 * 633.46456364 + 2 * np.log(99))


@both_models
@pytest.mark.parametrize("seed", range(12))
def test_the_written_out_filter_equals_the_general_one(model, seed):
    y = awkward_series(seed)
    y[: seed % 4], y[4 : 4 + seed % 5] = np.nan, np.nan
    likelihood = likelihood_of(model, y)
    for values in itertools.product([0.0, 0.003, 40.0], repeat=len(model.params)):
        other = type(model)(*values)
        assert likelihood.loglik(other.params) == pytest.approx(ss.loglik(other, y), rel=1e-9)


@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize("name", quick_first(2, BUNDLED))
def test_never_below_statsmodels_or_a_fit_with_a_parameter_fixed(kind, name):
    model, y = MODELS[kind], BUNDLED[name].to_numpy()
    fit = ss.fit_mle(model, y)
    assert fit.converged
    assert fit.loglik == pytest.approx(ss.loglik(fit.model, y), abs=1e-8)
    with warnings.catch_warnings(action="ignore"):
        peer = UnobservedComponents(y, kind, use_exact_diffuse=True)
        for method in ("lbfgs", "nm"):
            found = peer.fit(method=method, maxiter=200, disp=False, return_params=True)
            assert fit.loglik >= ss.loglik(type(model)(*found), y) - 1e-8
    for held, factor in itertools.product(model.params, (0, 0.01, 0.9, 1, 3)):
        restricted = ss.fit_mle(model, y, {held: factor * fit.params[held]})
        assert restricted.loglik <= fit.loglik + 1e-7
        assert factor != 1 or restricted.loglik == pytest.approx(fit.loglik, abs=1e-7)


@both_models
@pytest.mark.parametrize("seed", range(15))
def test_the_compiled_search_and_the_general_one_agree(model, seed):
    y = awkward_series(seed)
    fit, general = ss.fit_mle(model, y), search.search(likelihood_of(model, y), {})
    assert fit.converged and general.converged
    assert fit.loglik == pytest.approx(general.loglik, abs=1e-6)


@both_models
@pytest.mark.parametrize("unit", [1e-12, 1e-3, 1e12])
def test_the_answer_is_the_same_in_any_units(model, unit):
    fit, scaled = ss.fit_mle(model, NILE), ss.fit_mle(model, (NILE + 1e7) * unit)
    assert scaled.on_boundary == fit.on_boundary
    for part in ("params", "stderr", "sandwich_stderr"):
        back = {name: value / unit**2 for name, value in getattr(scaled, part).items()}
        assert back == pytest.approx(getattr(fit, part), rel=1e-4)
    assert np.divide(scaled.interval("var_level"), unit**2) == pytest.approx(
        fit.interval("var_level"), rel=1e-4
    )


def test_a_variance_that_belongs_at_zero_is_zero():
    fit = ss.fit_mle(ss.LocalLinearTrend(), NILE)
    assert fit.params["var_slope"] == 0 and fit.on_boundary == ("var_slope",)
    assert list(fit.stderr) == ["var_obs", "var_level"] and fit.cov.shape == (2, 2)
    assert np.isfinite(list(fit.stderr.values())).all()
    assert fit.interval("var_slope")[0] == 0 < fit.interval("var_slope")[1]
    assert "var_slope is on the boundary" in repr(fit) and "boundary" in fit._repr_html_()
    with pytest.raises(KeyError, match="interval"):
        fit.stderr["var_slope"]


def test_fixed_parameters_give_the_textbook_estimates():
    y, n = NILE.to_numpy(), len(NILE)
    noise = ss.fit_mle(ss.LocalLevel(var_level=0), y, fixed="var_level")
    assert noise.params == pytest.approx({"var_obs": y.var(ddof=1), "var_level": 0})
    assert noise.fixed == ("var_level",) and noise.on_boundary == ()
    assert noise.stderr == pytest.approx({"var_obs": y.var(ddof=1) * (2 / (n - 1)) ** 0.5}, 1e-5)

    walk, squares = ss.fit_mle(ss.LocalLevel(), y, fixed={"var_obs": 0}), np.diff(y) ** 2
    assert walk.params["var_level"] == pytest.approx(squares.mean())
    assert walk.sandwich_stderr["var_level"] == pytest.approx(squares.std() / (n - 1) ** 0.5, 1e-5)

    nothing = ss.fit_mle(walk.model, y, fixed=list(walk.params))
    assert nothing.loglik == pytest.approx(walk.loglik) and nothing.stderr == {}
    assert nothing.aic == pytest.approx(walk.aic - 2) and "fixed" in repr(nothing)


def test_the_long_run_sandwich_is_newey_and_west_s():
    """A random walk's variance is the mean of its squared steps: a regression on a constant."""
    walk, squares = ss.fit_mle(ss.LocalLevel(), NILE, {"var_obs": 0}), np.diff(NILE) ** 2
    peer = OLS(squares, np.ones(99)).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    assert walk.long_run_stderr["var_level"] == pytest.approx(peer.bse[0], rel=1e-5)


def test_the_sandwich_agrees_with_statsmodels():
    fit = ss.fit_mle(ss.LocalLevel(), NILE / 100)
    peer = UnobservedComponents(NILE.to_numpy() / 100, "local level", use_exact_diffuse=True)
    theirs = peer.smooth(list(fit.params.values()), cov_type="robust_approx")
    assert list(fit.sandwich_stderr.values()) == pytest.approx(theirs.bse, rel=1e-3)


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_a_profile_interval_ends_where_the_likelihood_ratio_test_rejects(level):
    fit = ss.fit_mle(ss.LocalLevel(), NILE)
    lower, upper = fit.interval("var_level", level)
    assert lower < fit.params["var_level"] < upper
    for end in (lower, upper):
        best = scipy.optimize.minimize_scalar(
            lambda h, end=end: -ss.loglik(ss.LocalLevel(h, end), NILE), bounds=(1e3, 1e5)
        )
        assert 2 * (fit.loglik + best.fun) == pytest.approx(scipy.stats.chi2.ppf(level, 1), 1e-4)
        assert fit.profile("var_level", [end, -1]) == pytest.approx([-best.fun, -np.inf])


@pytest.mark.parametrize("start", ["kappa", "conditional"])
@pytest.mark.parametrize("kappa", [1e3, 1e6])
def test_each_start_maximises_its_own_likelihood(start, kappa):
    fit = ss.fit_mle(ss.LocalLevel(), NILE, start=start, kappa=kappa)
    best = scipy.optimize.minimize(
        lambda x: -ss.loglik(ss.LocalLevel(*np.exp(x)), NILE, start, kappa),
        [9, 8],
        method="Nelder-Mead",
        tol=1e-7,
    )
    assert fit.converged and fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    assert fit.loglik == pytest.approx(ss.loglik(fit.model, NILE, start, kappa))


@pytest.mark.parametrize("first", [(60_000, 50), (1, 1), (0, 5000), (1e9, 0)])
def test_the_path_climbs_from_the_initial_point(first):
    fit = ss.fit_mle(ss.LocalLevel(), NILE, initial=ss.LocalLevel(*first).params)
    assert 0 in first or [fit.path[name][0] for name in fit.params] == pytest.approx(first)
    assert [fit.path[name][-1] for name in fit.params] == list(fit.params.values())
    assert (np.diff(fit.path["loglik"]) > -1e-8).all()
    assert fit.loglik == pytest.approx(-633.46456364, abs=1e-6)


def test_failure_to_converge_is_reported():
    """At so large a κ, round-off makes the trend model's likelihood too jagged to climb."""
    fit = ss.fit_mle(ss.LocalLinearTrend(), np.log(BUNDLED["unemp"]), start="kappa", kappa=1e11)
    assert not fit.converged and "did not converge" in repr(fit)


def test_input_is_taken_as_it_comes_and_the_result_is_frozen():
    y = NILE.to_numpy().copy()
    y[[0, 5, 6]] = np.nan
    before, fit = y.copy(), ss.fit_mle(ss.LocalLevel(), y)
    for form in (list(y), np.ma.masked_invalid(y), pd.Series(y).astype("Int64"), y[:, None]):
        assert ss.fit_mle(ss.LocalLevel(7, 0), form).params == fit.params
    np.testing.assert_array_equal(y, before)
    assert fit.n_observed == 97
    assert pickle.loads(pickle.dumps(fit)).stderr == fit.stderr
    for part in (fit.params, fit.stderr, fit.path):
        with pytest.raises(TypeError):
            part["var_obs"] = 1


@both_models
@pytest.mark.parametrize("fit", [ss.fit_mle, ss.fit_em])
@pytest.mark.parametrize(
    ("y", "settings", "words"),
    [
        ([3.1] * 20, {}, "constant"),
        ([0, np.nan, 0, 0, 0, 0, 0], {}, "constant"),
        (np.cumsum([0.1] * 500), {}, "exactly linear"),
        ([1, 2, np.nan, 4, np.nan, np.nan, 7, 8], {}, "exactly linear"),
        ([1, np.nan, 5], {}, "too short"),
        ([], {}, "empty"),
        (NILE * 1e200, {}, "units"),
        (NILE, {"fixed": ["var_noise"]}, "'var_obs'.*'var_noise'"),
        (NILE, {"fixed": 3}, "fixed"),
        (NILE, {"fixed": {"var_obs": -1}}, "at least 0"),
        (NILE, {"initial": [1, 2]}, "initial must be a dict"),
        (NILE, {"initial": {"var_obs": np.nan}}, "finite"),
    ],
)
def test_bad_input_is_named(model, fit, y, settings, words):
    with pytest.raises(ss.InputError, match=words):
        fit(model, y, **settings)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ss.fit_mle(ss.LocalLevel, NILE), "brackets"),
        (lambda: ss.fit_mle(NILE, ss.LocalLevel()), "model comes first"),
        (lambda: ss.fit_mle(ss.LocalLevel(), NILE, start="big"), "start must be one of"),
        (lambda: ss.fit_mle(ss.LocalLevel(), NILE, particles=9), "'particles' is not a setting"),
        (lambda: ss.fit_mle(ss.LocalLevel(0, 0), NILE, ["var_obs", "var_level"]), "zero"),
        (lambda: ss.fit_mle(ss.LocalLevel(), NILE).interval("var_obs", 95), "0.95"),
        (lambda: ss.fit_mle(ss.LocalLevel(), NILE, "var_obs").interval("var_obs"), "var_level"),
    ],
)
def test_misuse_is_named(call, words):
    with pytest.raises(ss.InputError, match=words):
        call()

import numpy as np
import pytest
from support.reference import reference

import sslab as ss
from sslab.estimation.moments.estimators import advised_lags

CASE = reference("moments")
Y, H = np.array(CASE["y"]), np.array(CASE["h"])
MODEL = ss.NoisyAR(h=H)


def by_the_formulas(y, h, method, lags, state_lags=1):
    """The estimators for p = 1, one pair of observations at a time."""
    n, seen = len(y), [t for t in range(len(y)) if not np.isnan(y[t])]
    mean = np.mean([y[t] / h[t] for t in seen])
    d = y / h - mean
    pairs = {k: [t for t in seen if t + k in seen] for k in range(lags + 1)}
    g = {k: np.mean([d[t] * d[t + k] for t in ts]) * (n - k) / n for k, ts in pairs.items() if ts}
    ks = [k for k in range(2, lags + 1) if k in g and k - 1 in g]
    phi = sum(g[k] * g[k - 1] for k in ks) / sum(g[k - 1] ** 2 for k in ks)
    if method == "M1":
        f = {k: phi**k / (1 - phi**2) for k in range(1, state_lags + 1)}
        var_state = sum(g[k] * f[k] for k in f) / sum(f[k] ** 2 for k in f)
        var_obs = (sum(d[seen] ** 2) - len(seen) * var_state / (1 - phi**2)) / sum(h[seen] ** -2)
    else:
        D = [np.mean([(d[t + k] - phi**k * d[t]) ** 2 for t in pairs[k]]) for k in (1, 2)]
        A = [
            [
                (1 - phi ** (2 * k)) / (1 - phi**2),
                np.mean([h[t + k] ** -2 + phi ** (2 * k) * h[t] ** -2 for t in pairs[k]]),
            ]
            for k in (1, 2)
        ]
        var_state, var_obs = np.linalg.solve(A, D)
    return {"mean": mean, "ar1": phi, "var_obs": var_obs, "var_state": var_state}


@pytest.mark.parametrize(("p", "method"), [(1, "M1"), (1, "M2"), (2, "M1")])
def test_worked_answers(p, method):
    fit = ss.fit_moments(ss.NoisyAR([0.1] * p, h=H), Y, method)
    assert fit.params == pytest.approx(CASE[f"order_{p}"][method], rel=1e-9)
    assert (fit.admissible, fit.reason, fit.lags) == (True, "", 80)
    assert fit.model.params == fit.params and (fit.model.h == H).all()


@pytest.mark.parametrize(("method", "state_lags"), [("M1", 1), ("M1", 5), ("M2", 1)])
@pytest.mark.parametrize("gaps", [[], [3, 4, 20, 51, 52, 53, 97], range(25, 75)])
def test_gaps_use_the_observed_pairs(method, state_lags, gaps):
    y = Y.copy()
    y[list(gaps)] = np.nan
    fit = ss.fit_moments(MODEL, y, method, 60, state_lags)
    assert fit.params == pytest.approx(by_the_formulas(y, H, method, 60, state_lags))


def test_missing_values_at_the_ends_change_nothing_and_h_may_be_zero_there():
    padded = ss.fit_moments(ss.NoisyAR(h=[0, 0, *H, 0]), [None, None, *Y, None])
    assert padded.params == pytest.approx(ss.fit_moments(MODEL, Y).params)


@pytest.mark.parametrize(("ar", "method"), [([0.7], "M1"), ([0.7], "M2"), ([1.2, -0.6], "M1")])
def test_a_long_skewed_series_with_gaps_gives_the_truth(ar, method):
    rng = np.random.default_rng(0)
    model = ss.NoisyAR(ar, 2.0, 0.8, 1.5, h=rng.uniform(0.5, 2, 200_000))
    y = np.where(rng.random(200_000) < 0.2, np.nan, ss.simulate(model, 200_000, errors="skewed").y)
    assert ss.fit_moments(model, y, method).params == pytest.approx(model.params, rel=0.06)


@pytest.mark.parametrize("method", ["M1", "M2"])
def test_units(method):
    mean, phi, var_obs, var_state = ss.fit_moments(MODEL, Y, method).params.values()
    scaled = ss.fit_moments(ss.NoisyAR(h=-1e-9 * H), 1e6 * Y, method).params.values()
    assert list(scaled) == pytest.approx([-1e15 * mean, phi, 1e12 * var_obs, 1e30 * var_state])


def test_inadmissible_estimates_come_back_as_computed_with_the_reason():
    y = np.sin(np.arange(60) / 4)
    fit = ss.fit_moments(ss.NoisyAR(), y, lags=5)
    assert fit.params == pytest.approx(by_the_formulas(y, np.ones(60), "M1", 5))
    assert fit.params["var_obs"] < 0 and not fit.admissible and fit.model is None
    assert "var_obs = -" in fit.reason and fit.reason in repr(fit)
    assert "not stationary" in ss.fit_moments(ss.NoisyAR(), [1, 0.1, -1, 0] * 5, lags=2).reason
    assert "divide by zero" in ss.fit_moments(ss.NoisyAR(), [1, 0, -1, 0] * 5, lags=2).reason


def test_the_default_lags_follow_the_paper():
    lengths = [3, 20, 50, 75, 100, 150, 200, 500, 9000]
    assert [advised_lags(n) for n in lengths] == [2, 18, 45, 62, 80, 70, 60, 50, 50]


@pytest.mark.parametrize(
    ("model", "y", "options", "message"),
    [
        (ss.NoisyAR(h=[*H[:-1], 0]), Y, {}, "h is 0 at position 99"),
        (ss.NoisyAR(h=[1e-9, *H[1:]]), Y, {}, "too near zero"),
        (ss.NoisyAR(h=0), Y, {}, "too near zero"),
        (MODEL, Y[:-1], {}, "h has 100 values, but 99"),
        (MODEL, Y, {"lags": 100}, "lags must be from 2 to 99"),
        (MODEL, Y, {"lags": 1}, "lags must be from 2 to 99"),
        (MODEL, Y, {"lags": 2.5}, "lags must be a whole number"),
        (MODEL, Y, {"state_lags": 0}, "state_lags"),
        (MODEL, Y, {"method": "M3"}, "method must be one of"),
        (MODEL, 3 * H, {}, "no variation"),
        (ss.NoisyAR([0.1, 0.1]), Y, {"method": "M2"}, "needs an AR.1."),
        (ss.NoisyAR(), [1, 2], {}, "too short"),
        (ss.NoisyAR(), [1, None, 2, None, 4, None, 3], {}, "too many gaps"),
        (ss.LocalLevel(), Y, {}, "must be a NoisyAR"),
    ],
)
def test_bad_input(model, y, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_moments(model, y, **options)

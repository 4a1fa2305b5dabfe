import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX
from support.effort import quick_first

import sslab as ss
from sslab.estimation.likelihood.mle import likelihood_of

H = np.random.default_rng(0).uniform(0.5, 2, 150)


def with_gaps(model, seed=0):
    y = ss.simulate(model, 150, seed).y.copy()
    y[[0, 30, 31, 32, 90]] = np.nan
    return y


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("ar", "samples"), quick_first(1, [([0.5], 4), ([0.5], 25), ([-0.9], 5), ([1.1, -0.5], 4)])
)
def test_the_likelihood_is_at_least_that_of_statsmodels(ar, samples):
    model = ss.NoisyAR(ar, mean=1.0)
    for seed in range(samples):
        y = ss.simulate(model, 60, seed).y
        peer = SARIMAX(y, order=(len(ar), 0, 0), trend="c", measurement_error=True)
        fit = ss.fit_mle(model, y)
        assert fit.loglik == pytest.approx(ss.loglik(fit.model, y))
        assert fit.loglik > peer.loglike(peer.fit(disp=False, return_params=True)) - 1e-6


@pytest.mark.parametrize("h", [None, H, H * (np.arange(150) % 7 > 0)])
def test_the_fast_search_agrees_with_the_general_one(h):
    model = ss.NoisyAR([0.8], 3.0, h=h)
    y = with_gaps(model)
    fast, general = ss.fit_mle(model, y), ss.fit_mle(model, y, initial=model.params)
    assert fast.params == pytest.approx(general.params, rel=1e-4)
    assert fast.loglik > general.loglik - 1e-9


@pytest.mark.parametrize("var_obs", quick_first(1, [0, 100]))
@pytest.mark.parametrize("h", [np.geomspace(1, 9000, 60), np.random.default_rng(1).normal(size=60)])
def test_an_h_of_very_uneven_size_does_not_mislead_the_fast_search(h, var_obs):
    model = ss.NoisyAR([0.7], 1.0, var_obs, h=h)
    for seed in range(8):
        y = ss.simulate(model, 60, seed).y
        assert ss.fit_mle(model, y).loglik > ss.fit_mle(model, y, initial={}).loglik - 1e-6


@pytest.mark.parametrize("ar", [[0.8], [1.1, -0.5]])
def test_em_reaches_the_maximum_and_the_fit_can_be_diagnosed(ar):
    model = ss.NoisyAR(ar, 3.0, h=H)
    y = with_gaps(model)
    fit = ss.fit_em(model, y)
    assert fit.params == pytest.approx(ss.fit_mle(model, y).params, rel=1e-3)
    assert ss.diagnose(fit.model, y).tests["ljung_box"].df == 10 - len(ar) - 1


@pytest.mark.parametrize("ar", [[0.8], [1.1, -0.5]])
def test_units_and_a_distant_mean(ar):
    model = ss.NoisyAR(ar, h=H)
    y = with_gaps(model)
    mean, *phi, var_obs, var_state = ss.fit_mle(model, y).params.values()
    far = ss.fit_mle(model.with_params(h=1e-4 * H), 1e5 * (y + 1e4 * H)).params.values()
    expected = [1e9 * (mean + 1e4), *phi, 1e10 * var_obs, 1e18 * var_state]
    assert list(far) == pytest.approx(expected, rel=1e-3)


def test_each_kind_of_boundary_is_named():
    t, noise = np.arange(60), np.random.default_rng(0).normal(size=60)
    smooth = ss.fit_mle(ss.NoisyAR(), np.sin(t / 4))
    assert smooth.on_boundary == ("var_obs",) and smooth.params["var_obs"] == 0
    alternating = ss.fit_mle(ss.NoisyAR(), 3 * (-1.0) ** t + noise - np.roll(noise, 2))
    assert alternating.on_boundary == ("ar1", "var_state")
    assert alternating.model.ar == pytest.approx([-1])


@pytest.mark.parametrize("fixed", [(), ("mean",), ("ar1",), ("var_state", "var_obs")])
@pytest.mark.parametrize("ar", [[0.8], [1.3, -0.6]])
def test_em_never_falls_and_stands_still_at_the_maximum(ar, fixed):
    model = ss.NoisyAR(ar, 3.0, h=H)
    y = with_gaps(model)
    top, likelihood = ss.fit_mle(model, y, fixed), likelihood_of(model, y)
    held = {name: model.params[name] for name in fixed}
    assert top.converged and top.params | held == top.params
    assert likelihood.em_step(dict(top.params), held) == pytest.approx(top.params, rel=1e-4)
    path = [model.params | {"mean": 0.0, "var_obs": 5.0} | held]
    for _ in range(10):
        path.append(likelihood.em_step(path[-1], held))
    assert np.diff([likelihood.loglik(params) for params in path]).min() > -1e-9


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (ss.NoisyAR(h=H), 2 * H, "constant"),
        (ss.NoisyAR(h=0), H, "h is zero"),
        (ss.NoisyAR(h=H), H[1:], "h has 150 values"),
        (ss.NoisyAR(), [1, 2, 4], "too short"),
    ],
)
def test_bad_input(model, y, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_mle(model, y)

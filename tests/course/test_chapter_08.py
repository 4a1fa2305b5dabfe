"""What chapter 8 says in words."""

import re

import numpy as np
import pytest
import scipy
from support.labs import opened, outcome, settle

import sslab as ss
from sslab.labs.ch08_arma11.posterior_prior import _PHI, _series
from sslab.labs.common.thesis import ARMA11


def beliefs(preset=None, **settings):
    """The mean and s.d. of the prior, the likelihood and the posterior."""
    masses = np.array(outcome("posterior_prior", preset, **settings)[0])
    mean = masses @ _PHI
    return np.column_stack([mean, np.sqrt(masses @ _PHI**2 - mean**2)])


def test_three_candidates_and_problem_a():
    nile, model = _series("Nile flow")
    assert [round(model.mean), round(model.var**0.5)] == [920, 145]
    y = ((nile.to_numpy()[:3] - model.mean) / model.var**0.5).round(1)
    assert y.tolist() == [1.4, 1.7, 0.3]
    first, second = np.exp(-((y[1:, None] - y[:2, None] * [-0.5, 0, 0.5]) ** 2) / 2)
    product = first * [0.25, 0.5, 0.25]
    assert first.round(3).tolist() == [0.056, 0.236, 0.607] and product.sum().round(3) == 0.284
    assert (product / product.sum()).round(2).tolist() == [0.05, 0.42, 0.53]
    assert second.round(3).tolist() == [0.516, 0.956, 0.86]
    assert (product * second / (product @ second)).round(2).tolist() == [0.03, 0.45, 0.52]


def test_the_prior_labs_likelihood_is_the_kalman_filters():
    nile, model = _series("Nile flow")
    mass = outcome("posterior_prior")[0][1][100::200]
    exact = [ss.loglik(model.with_params(ar1=phi), nile.iloc[:20]) for phi in _PHI[100::200]]
    assert np.diff(np.log(mass)) == pytest.approx(np.diff(exact))


def test_the_sceptic_is_slowly_persuaded():
    assert beliefs().round(2).tolist() == [[0, 0.2], [0.51, 0.16], [0.31, 0.13]]
    assert beliefs(n=100)[1:].round(2).tolist() == [[0.51, 0.09], [0.43, 0.08]]
    prior, likelihood, posterior = beliefs("Sure, and wrong")
    assert posterior[1] < prior[1] < likelihood[1] and posterior[0] > prior[0] + 4 * prior[1]


def test_most_of_the_niles_memory_is_one_drop_in_level():
    y = ss.datasets.nile().to_numpy()
    y = np.concatenate([part - part.mean() for part in np.split(y, [1899 - 1871])])
    assert round(ss.fit_mle(ss.ARIMA.of_order(1, 0, 0), y).params["ar1"], 2) == 0.16


def test_problem_c():
    growth = {"series": "US growth, % a year", "n": 100}
    assert beliefs(**growth, flat=True)[2].round(2).tolist() == [0.42, 0.09]
    narrow, wider = (np.divide(*beliefs(**growth, spread=s)[2]) for s in (0.04, 0.05))
    assert narrow < 2 < wider


def test_the_posterior_meets_maximum_likelihood():
    short = outcome("posterior_arma11", n=25)[0][1]
    low, high = short.interval()["var"]
    assert high - short.mean["var"] > 1.5 * (short.mean["var"] - low)
    (_, posterior, _, fit, _), _ = outcome("posterior_arma11", n=300)
    assert dict(posterior.sd) == pytest.approx(dict(fit.stderr), rel=0.05)
    assert dict(posterior.mean) == pytest.approx(dict(fit.params), abs=0.02)


def test_on_the_ridge_only_the_posterior_is_honest():
    (*_, fit, _), said = outcome("posterior_arma11", "Pole and zero close")
    assert "φ = −0.03 ± 0.50." in said and "ML gives −0.77 ± 0.28" in said
    assert 0.5 - fit.params["ar1"] > 4 * fit.stderr["ar1"]


def test_the_variance_hardly_matters_to_the_coefficients():
    (_, flat, told, *_), _ = outcome("posterior_arma11", known=True)
    other = outcome("posterior_arma11", prior="1/var")[0][1]
    assert round(flat.sd["ar1"], 2) == 0.13
    for name in told.names:
        assert [told.sd[name], other.sd[name]] == pytest.approx([flat.sd[name]] * 2, rel=0.1)


def test_the_fixed_grid_serves_until_the_peak_is_narrow():
    def story(preset):
        _, moving, still = outcome("posterior_grid", preset)[0]
        return still.sd["ar1"] / moving.sd["ar1"], moving.cells, still.marginal("ar1").mass[-1]

    assert story(None)[0] == pytest.approx(1, abs=0.01)
    ratio, _, last_column = story("Against the edge")
    assert ratio < 0.5 and last_column > 0.95
    assert all(2000 < story(name)[1] < 3500 for name in ("A narrow peak", "A long ridge"))
    with opened("posterior_grid") as view:
        view.preset("Against the edge")
        assert "the fixed grid says" in settle(view)


def test_levinson_by_hand():
    (g, k, F, *_), _ = outcome("posterior_levinson", "The worked example")
    assert (-g[1:]).round(3).tolist() == [0.476, -0.19] and (-k[1:]).round(3).tolist() == [
        0.4,
        -0.19,
    ]
    assert F.round(3).tolist() == [1.25, 1.05, 1.012]
    y = np.array([1.0, 2, 0])
    v = np.array([1, 1.6, g @ y[::-1]])
    factors = np.exp(-(v**2) / (2 * F)) / np.sqrt(F)
    assert v[2].round(3) == -0.762 and factors.round(3).tolist() == [0.6, 0.288, 0.746]
    dense = scipy.stats.multivariate_normal(cov=scipy.linalg.toeplitz([1.25, 0.5, 0])).pdf(y)
    assert factors.prod() == pytest.approx(dense * (2 * np.pi) ** 1.5)
    assert factors.prod().round(3) == 0.129


def test_problem_b():
    assert ss.ARIMA([0.5], 0, [0.5]).autocovariances(2) == pytest.approx([7 / 3, 5 / 3, 5 / 6])
    (g, k, F, *_), _ = outcome("posterior_levinson", a=0.5, c=0.5, n=3)
    assert [*-k[1:], *F[1:]] == pytest.approx([5 / 7, -5 / 16, 8 / 7, 33 / 32])
    assert [-g[1], -g[1:] @ [2, 1]] == pytest.approx([15 / 16, 25 / 16])


def test_levinson_settles():
    (g, k, F, *_), _ = outcome("posterior_levinson", n=40)
    assert abs(k[-1]) < 1e-3 and F[-1] == pytest.approx(1) and g[3] / g[2] == pytest.approx(-0.8)
    assert outcome("posterior_levinson", a=0.95, c=0)[0][2][1:] == pytest.approx(1)
    spreads = []
    for a in 0.8, 0.05:
        (g, k, _, posterior, *_), said = outcome("posterior_levinson", a=a, c=0, n=40, more=True)
        assert k[2:] == pytest.approx(0) and -g[1] == pytest.approx(a) and "round-off" in said
        spreads.append(posterior.sd["ar1"])
        assert spreads[-1] == pytest.approx(np.sqrt((1 - a**2) / 40), rel=0.25)
    assert spreads[0] < spreads[1]


@pytest.mark.slow
def test_the_thesis_tables():
    counts, falls = [], {}
    for name in ARMA11:
        (_, rows, ours), said = outcome(
            "posterior_tables", model=f"(1,1) {name.lower()}", more=True, replications=40
        )
        counts.append([*map(int, re.findall(r"\d+", said)[:2])])
        sd = np.median(ours[:, :, 0, 1], axis=0)
        falls[name] = sd[-1] / sd[1]
        share, (mean, spread) = ours[:, -1, 2, 1] / ours[:, -1, 2, 0], rows[-1].estimates["var"]
        assert share == pytest.approx(0.02**0.5, rel=0.07) and spread / mean < share.min()
    assert np.sum(counts, axis=0).tolist() == [40, 36]
    assert falls.pop("Pole and zero close") > 0.9 and max(falls.values()) < 0.65

"""What chapters 8 and 9 say in words."""

import re

import numpy as np
import pytest
from support.labs import outcome

from sslab.datasets.munoz import published
from sslab.labs.common.thesis import ARMA11, ARMA21


def test_the_posterior_narrows_and_meets_maximum_likelihood():
    short, long = (outcome("posterior_arma11", n=n)[0][1].sd["var"] for n in (25, 100))
    assert np.round([short, long], 2).tolist() == [0.28, 0.14]
    (_, posterior, _, fit), _ = outcome("posterior_arma11", n=300)
    assert dict(posterior.sd) == pytest.approx(dict(fit.stderr), rel=0.05)
    assert dict(posterior.mean) == pytest.approx(dict(fit.params), abs=0.02)


def test_on_the_ridge_only_the_posterior_is_honest():
    (_, _, _, fit), said = outcome("posterior_arma11", "Pole and zero close")
    assert "a = −0.03 ± 0.5." in said and "ML gives −0.77 ± 0.28" in said
    assert 0.5 - fit.params["ar1"] > 4 * fit.stderr["ar1"]


def test_the_variance_hardly_matters_to_the_coefficients():
    (_, flat, told, _), _ = outcome("posterior_arma11", known=True)
    other = outcome("posterior_arma11", prior="1/var")[0][1]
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


def test_levinson_settles():
    (g, k, d, *_), _ = outcome("posterior_levinson", n=40)
    assert abs(k[-1]) < 1e-3 and d[-1] == pytest.approx(1) and g[3] / g[2] == pytest.approx(-0.8)
    spreads = []
    for a in 0.8, 0.05:
        (g, k, _, posterior, *_), said = outcome("posterior_levinson", a=a, c=0, n=40)
        assert k[2:] == pytest.approx(0) and -g[1] == pytest.approx(a) and "round-off" in said
        spreads.append(posterior.sd["ar1"])
        assert spreads[-1] == pytest.approx(np.sqrt((1 - a**2) / 40), rel=0.25)
    assert spreads[0] < spreads[1]


def replicated(order, name):
    (_, rows, ours), said = outcome("posterior_tables", model=f"({order},1) {name.lower()}")
    printed, inside = map(int, re.findall(r"\d+", said)[:2])
    return rows, np.median(ours[:, :, 0, 1], axis=0), printed, inside


def test_the_thesis_tables_for_arma11():
    found = {name: replicated(1, name) for name in ARMA11}
    printed, inside = np.sum([result[2:] for result in found.values()], axis=0)
    assert inside / printed == pytest.approx(0.9, abs=0.04)
    falls = {name: sd[-1] / sd[1] for name, (_, sd, *_) in found.items()}
    assert falls.pop("Pole and zero close") > 0.9 and max(falls.values()) < 0.65


@pytest.mark.slow
def test_the_thesis_tables_for_arma21():
    found = {name: replicated(2, name) for name in ARMA21}
    assert min(found, key=lambda name: found[name][3]) == "The zero near 0"
    rows, ours, *_ = found["The zero near 0"]
    assert all(row.estimates["ar1"][1] < sd for row, sd in zip(rows, ours, strict=True))
    assert all(row.estimates["ar2"][0] > 0.45 for row in rows)


def test_the_opening_table_is_the_thesis():
    rows = {
        r.method: r.estimates for r in published() if (r.truth, r.n) == ((-0.4, 0.32, -0.8), 50)
    }
    printed = {
        "BMDP": [(-0.04, 8376), (-0.26, 1763), (-1.08, 1834)],
        "grid": [(-0.37, 0.27), (0.20, 0.22), (-0.69, 0.27)],
    }
    for method, pairs in printed.items():
        assert np.allclose([*rows[method].values()], pairs, rtol=2e-4, atol=0.0051)


def test_only_a_pole_near_the_zero_hurts():
    def sd(preset, **settings):
        return outcome("posterior_arma21", preset, **settings)[0][1].sd

    assert sd("A pole near the zero")["ar1"] > 4 * sd("The poles close")["ar1"]
    low, high = sd("A cycle", radius=0.7), sd("A cycle", radius=0.95)
    assert high["ar1"] < low["ar1"] / 2 and high["ar2"] < low["ar2"] / 2
    poles = outcome("posterior_arma21", "A pole near the zero")[0][0].poles
    assert sorted(poles.real) == pytest.approx([-0.8, 0.5])


def test_intervals_in_small_samples():
    def scores(preset):
        sd, error, edge, credible, _, _, confident, *_ = outcome("posterior_small_samples", preset)[
            0
        ][1].T
        return sd, error, edge.mean(), credible.mean(), confident.mean()

    sd, error, edge, credible, confident = scores(None)
    assert sd.max() < 2 * sd.min() and round(error.min(), 1) == 0.1
    assert round(error[np.isfinite(error)].max()) == 1
    assert np.isinf(error).mean() == 0.1 and np.isinf(error[0])
    assert 0.28 < edge < 1 / 3 and round(credible, 1) == 0.9 and confident < 0.5
    assert min(scores("The poles close")[3:]) > 0.9
    sd, error, *_ = scores("Plenty of data")
    assert error == pytest.approx(sd, rel=0.05)


def test_a_missing_standard_error_is_not_called_infinite():
    _, said = outcome("posterior_small_samples", replications=10)
    assert "(missing in 2)" in said and "∞" not in said


def test_the_open_questions():
    by_n, n = slice(6), np.array([25, 50, 100, 200, 400, 800])
    sd, share = np.median(outcome("posterior_questions")[0][1], axis=0)[by_n].T
    assert sd == pytest.approx(np.sqrt(0.75 / n) * 1.25, rel=0.1)
    assert share == pytest.approx(2 / n, rel=0.15)
    sd, share = np.median(outcome("posterior_questions", "Cancelling")[0][1], axis=0)[by_n].T
    assert np.round(sd, 1).tolist() == [0.5] * 6 and all((n * share > 1) & (n * share < 1.5))

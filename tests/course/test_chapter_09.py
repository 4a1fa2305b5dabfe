"""What chapter 9 says in words, and its forecast against an independent Monte Carlo."""

import re

import nbformat
import numpy as np
import pytest
import scipy
from support.labs import outcome

import sslab as ss
from sslab.app.course import NOTEBOOKS
from sslab.datasets.munoz import published
from sslab.exercises.posterior import from_cycle, length_needed
from sslab.labs.ch09_arma21.posterior_questions import large_sample_sd
from sslab.labs.common.thesis import ARMA21

CELLS = nbformat.read(NOTEBOOKS / "09-posterior-arma21.ipynb", 4).cells


def simulated_futures(y, steps, size, rng):
    """Paths from the predictive distribution, by importance sampling. It uses nothing of sslab."""
    phi1, phi2, theta = rng.uniform([-2, -1, -1], [2, 1, 1], (2 * size, 3)).T
    phi1, phi2, theta = (x[abs(phi1) + phi2 < 1] for x in (phi1, phi2, theta))
    zero, one = 0 * theta, 0 * theta + 1
    T, R = np.stack([phi1, one, phi2, zero], 1).reshape(-1, 2, 2), np.stack([one, theta], 1)
    Q = R[:, :, None] * R[:, None]
    kron = np.einsum("mij,mkl->mikjl", T, T).reshape(-1, 4, 4)
    P = np.linalg.solve(np.eye(4) - kron, Q.reshape(-1, 4, 1))[..., 0]
    a, b, p, q, r, squares, logs = zero, zero, P[:, 0], P[:, 1], P[:, 3], zero, zero
    for value in y:  # The state is (y, the rest of the next y), and the update leaves y known.
        v = value - a
        squares, logs, left = squares + v**2 / p, logs + np.log(p), r - q**2 / p
        a, b, p, q, r = phi1 * value + b + q * v / p, phi2 * value, left + 1, theta, theta**2
    log_weight = -(logs + len(y) * np.log(squares)) / 2
    weight = np.exp(log_weight - log_weight.max())
    i = rng.choice(len(weight), size, p=weight / weight.sum())
    sd = np.sqrt(squares[i] / rng.chisquare(len(y), size))
    shock = sd * rng.normal(size=size)
    path = [y[-1] + 0 * sd, a[i] + shock + sd * np.sqrt(left[i].clip(0)) * rng.normal(size=size)]
    for _ in range(steps - 1):
        shock, before = sd * rng.normal(size=size), shock
        path.append(phi1[i] * path[-1] + phi2[i] * path[-2] + shock + theta[i] * before)
    return np.array(path[1:])


@pytest.mark.parametrize(
    "settings",
    [
        {"n": 22},
        pytest.param({"n": 100}, marks=pytest.mark.slow),
        pytest.param({"n": 12, "series": "Nile flow"}, marks=pytest.mark.slow),
        pytest.param({"n": 60, "series": "US unemployment, %"}, marks=pytest.mark.slow),
    ],
)
def test_the_band_is_the_predictive_distributions(settings):
    (series, *_, whole, _), _ = outcome("posterior_forecast", **settings)
    seen = series.to_numpy()[: settings["n"]]
    paths = seen.mean() + simulated_futures(
        seen - seen.mean(), 12, 150_000, np.random.default_rng(0)
    )
    expected = np.array([paths.mean(axis=1), *np.quantile(paths, [0.025, 0.975], axis=1)])
    assert (abs(whole - expected) / (expected[2] - expected[1])).max() < 0.02


def test_the_sunspots_of_1721():
    (series, posterior, fit, plug_in, whole, _), said = outcome("posterior_forecast")
    found = posterior.mean["ar1"], posterior.sd["ar1"], fit.params["ar1"], fit.stderr["ar1"]
    assert np.round(found, 2).tolist() == [1.25, 0.38, 1.62, 0.13]
    assert "holds 7 of" in said and "1.36 times as wide, and holds 8" in said
    assert np.ptp(whole[0]) < np.ptp(plug_in[0]) / 2 and max(whole[1].min(), plug_in[1].min()) < 0
    assert series.iloc[27] / series.iloc[[5, 17]].to_numpy() == pytest.approx(2, abs=0.11)
    pair = posterior.marginal("ar1", "ar2")
    phi1, phi2 = np.meshgrid(*pair.points, indexing="ij")
    assert pair.mass[phi1**2 + 4 * phi2 < 0].sum().round(2) == 0.86


def test_problem_c():
    (series, *_, whole, _), said = outcome("posterior_forecast", "Five years of unemployment")
    assert "holds 5 of" in said and "1.20 times as wide, and holds 6" in said
    seen, later = series.to_numpy()[:20], series.to_numpy()[20:32]
    assert seen.mean().round(1) == 5.8 and later[-1] < 4 and all(later < whole[2])


def test_numbers_worked_by_hand():
    assert from_cycle.solve(6, 0.9) == pytest.approx((0.9, -0.81))
    assert np.sqrt(1 + np.var([0.8, 3.2])).round(2) == 1.56
    needed = [length_needed.solve(0.5, theta, 0.1) for theta in (0.1, -0.3, 0.8, -0.6)]
    assert np.round(needed).tolist() == [230, 1355, 87, 3675]
    angle = abs(np.angle(ss.ARIMA([1.2, -0.5]).poles[0], deg=True))
    assert np.round([angle, 360 / angle], 1).tolist() == [31.9, 11.3]
    same = ss.ARIMA([0.1, 0.2], 0, [0.4]).autocovariances(4)
    assert same == pytest.approx(ss.ARIMA([0.5]).autocovariances(4))
    phi1, phi2 = np.meshgrid(np.linspace(-2, 2, 800), np.linspace(-1, 1, 400))
    arch = (phi1**2 + 4 * phi2 < 0).sum() / (abs(phi1) + phi2 < 1).sum()
    assert arch == pytest.approx(2 / 3, abs=0.005)


def test_only_a_pole_near_the_zero_hurts():
    def sd(preset, **settings):
        return outcome("posterior_arma21", preset, **settings)[0][1].sd["ar1"]

    assert np.round([sd(None), sd("The poles close")], 2).tolist() == [0.21, 0.11]
    assert sd("A pole near the zero") > 4 * sd("The poles close")
    assert sd("A cycle", radius=0.95) < sd("A cycle", radius=0.7) / 2
    near = {"by": "complex poles", "radius": 0.5, "angle": 20, "zero": 0.5}
    (_, posterior), said = outcome("posterior_arma21", **near)
    assert round(posterior.sd["ar1"], 1) == 0.5 and "0.17 from the zero" in said


def test_the_zero_cancels_the_pole_on_the_circle():
    ((_, fit), _), said = outcome("posterior_small_samples")
    assert np.sort(fit.model.poles.real).round(2).tolist() == [0.47, 1]
    assert round(fit.params["ma1"], 2) == -1 and "no standard error" in said
    assert fit.model.autocovariances(0)[0] < 2


def scores(preset):
    return outcome("posterior_small_samples", preset, more=True)[0][1].T


@pytest.mark.slow
def test_intervals_on_a_ridge():
    sd, error, edge, credible, _, _, confident, *_ = scores(None)
    assert 0.5 < np.isfinite(error[edge > 0]).mean() < 1
    assert sd.max() < 2 * sd.min() and round(error.min(), 1) == 0.1
    assert round(error[np.isfinite(error)].max()) == 1
    assert round(credible.mean(), 1) == 0.9 and confident.mean() < 0.5
    assert (error[confident == 0] < 0.5).mean() > 0.5


@pytest.mark.slow
def test_intervals_away_from_a_ridge():
    assert scores("The poles close")[[3, 6]].mean(axis=1).min() > 0.9
    sd, error, *_ = scores("Plenty of data")
    assert error == pytest.approx(sd, rel=0.05)


def test_a_missing_standard_error_is_not_called_infinite():
    _, said = outcome("posterior_small_samples", more=True, replications=10)
    assert "(missing in 2)" in said and "∞" not in said


def printed(truth, n):
    return {r.method: r.estimates for r in published() if (r.truth, r.n) == (truth, n)}


def table_row(start):
    text = "\n".join(cell.source for cell in CELLS).replace("−", "-").replace(",", "")
    row = re.search(rf"^\| {re.escape(start)} \|(.*)", text, re.MULTILINE)[1]
    return np.array(re.findall(r"-?[\d.]+", row), dtype=float).reshape(-1, 2)


def test_the_comparisons_with_bmdp_are_the_thesis():
    first = printed(ARMA21["All roots apart"], 50)
    for start, method in ("the grid", "grid"), ("BMDP", "BMDP"):
        assert np.allclose(table_row(start), [*first[method].values()], rtol=2e-4, atol=0.0051)
    for i, (name, truth) in enumerate(ARMA21.items()):
        for n in 50, 100:
            grid, bmdp = (printed(truth, n)[method]["ar1"] for method in ("grid", "BMDP"))
            assert np.allclose(table_row(f"{name} | {truth[0]} | {n}"), [grid, bmdp], rtol=1e-4)
            assert i < 2 or abs(grid[0] - bmdp[0]) < bmdp[1]


def test_bmdps_estimate_explodes_and_does_not_cancel():
    truth = ARMA21["All roots apart"]
    phi1, phi2, theta = (pair[0] for pair in printed(truth, 50)["BMDP"].values())
    assert np.sort_complex(np.roots([1, -phi1, -phi2])) == pytest.approx([-0.5j, 0.5j], abs=0.02)
    assert round(theta**50, -1) == 40 and printed(truth, 100)["BMDP"]["ma1"] == (-1.017, 0.0001)
    likeness = []
    for seed in range(20):
        y = ss.simulate(ss.ARIMA(truth[:2], 0, truth[2:]), 50, seed).y
        shocks = scipy.signal.lfilter([1, -phi1, -phi2], [1, theta], y)
        lagged = ([0, 1], y), ([0, 0, 1], y), ([0, 1], shocks)
        changes = [scipy.signal.lfilter(lag, [1, theta], x) for lag, x in lagged]
        likeness.append(abs(np.corrcoef(changes)).min())
    assert round(np.median(likeness), 1) == 0.9


@pytest.mark.slow
def test_the_large_sample_formula_and_its_limit():
    n = np.array([25, 50, 100, 200, 400, 800])

    def typical(preset=None, **settings):
        return np.median(outcome("posterior_questions", preset, **settings)[0][1], axis=0)[:-1]

    assert typical(view="n") == pytest.approx(np.sqrt(0.75 / n) * 1.25, rel=0.15)
    formula = large_sample_sd(0.5, [0.5 - np.array([0.6, 1, 1.4])], 100)
    assert formula.max() < 0.2 and typical()[-3:] == pytest.approx(formula, rel=0.15)
    assert typical("Cancelling", view="n") == pytest.approx(0.52, abs=0.06)
    assert round(100 * typical(view="variance")[2]) == 2
    assert 0.01 < typical("Cancelling", view="variance")[2] < 0.015


@pytest.mark.slow
def test_the_walk_agrees_with_the_grid():
    names = {"np": np, "ss": ss}
    for start in "model = ss.ARIMA", "rng, here":
        exec(next(cell.source for cell in CELLS if cell.source.startswith(start)), names)
    grid, draws = ss.grid_posterior(names["model"], names["y"], ["var"]), names["draws"][200:]
    assert np.mean(draws, axis=0) == pytest.approx([*grid.mean.values()], abs=0.04)
    assert np.std(draws, axis=0) == pytest.approx([*grid.sd.values()], abs=0.04)


def test_posterior_means_gather_in_the_middle_of_the_streak():
    ours = outcome("posterior_tables", model="(2,1) a pole near the zero")[0][2]
    assert np.quantile(ours[:, 0, 0, 0], 0.25) > -0.1


@pytest.mark.slow
def test_the_thesis_tables():
    inside = {}
    for name in ARMA21:
        (_, rows, ours), said = outcome(
            "posterior_tables", model=f"(2,1) {name.lower()}", more=True, replications=40
        )
        inside[name] = int(re.findall(r"\d+", said)[1])
        if name == "The zero near 0":
            theirs = np.array([[*row.estimates.values()] for row in rows])
            assert all(theirs[:, 0, 1] < np.median(ours[:, :, 0, 1], axis=0))
            assert all(theirs[:, 1, 0] > 0.45)
    assert [*inside.values()] == [9, 9, 4, 9, 6]

"""The default grid against answers found without it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support.effort import quick_first
from support.reference import reference

import sslab as ss
from sslab.estimation.posterior.grid import Grid, moves
from sslab.estimation.posterior.innovations import innovation_sums
from sslab.models import arma


def nodes(*ranges):
    """Gauss–Legendre points and weights on a box, given as (low, high, count) for each axis."""
    points, weights = [], []
    for low, high, count in ranges:
        x, w = np.polynomial.legendre.leggauss(count)
        points.append(low + (x + 1) * (high - low) / 2)
        weights.append(w)
    flat = [np.reshape(np.meshgrid(*each), (len(ranges), -1)) for each in (points, weights)]
    return *flat[0], flat[1].prod(axis=0)


def assert_matches_quadrature(y, ar, ma, weight, mean=None, known=False):
    """Means within 0.05 s.d. and s.d. within 5%. An unknown σ² is integrated in closed form."""
    model = ss.ARIMA.of_order(len(ar), 0, len(ma), mean=mean is not None)
    columns = np.array([*ar, *ma, 0 * weight if mean is None else mean]).T
    phi, theta = columns[:, : len(ar)], columns[:, len(ar) : -1]
    inside = arma.is_stationary(phi) & arma.is_invertible(theta)
    log_det, S = innovation_sums(phi[inside], theta[inside], columns[inside, -1], y)
    shape = np.isfinite(y).sum() / 2 - 1
    log_p = -log_det / 2 - (S / 2 if known else shape * np.log(S))
    p = weight[inside] * np.exp(log_p - log_p.max())
    p /= p.sum()
    names = list(model.params)[:-1]
    moments = {k: (p @ x, p @ x**2) for k, x in zip(names, columns[inside].T, strict=False)}
    if not known:
        moments["var"] = p @ S / 2 / (shape - 1), p @ S**2 / 4 / (shape - 1) / (shape - 2)
    found = ss.grid_posterior(model, y, fixed=["var"] * known)
    assert found.resolved
    for name, (first, second) in moments.items():
        sd = np.sqrt(second - first**2)
        assert abs(found.mean[name] - first) < 0.05 * sd, name
        assert abs(found.sd[name] / sd - 1) < 0.05, name


@pytest.mark.parametrize(
    ("case", "p", "fixed"), [("arma11_var_unknown", 1, []), ("arma21_var_1", 2, ["var"])]
)
def test_worked_answers(case, p, fixed):
    answer = reference("posterior")[case]
    found = ss.grid_posterior(ss.ARIMA.of_order(p, 0, 1), answer["y"], fixed)
    for name in found.names:
        assert_allclose([found.mean[name], found.sd[name]], answer[name], atol=0.003)


@pytest.mark.parametrize("n", quick_first(2, [12, 100, 2000]))
@pytest.mark.parametrize(
    ("a", "c"), [(0.5, 0.8), (0.5, -0.5), (0.9, -0.87), (0.998, 0.3), (0.2, -0.999)]
)
def test_arma11_on_the_ridge_and_at_the_edges(a, c, n):
    y = ss.simulate(ss.ARIMA(ar=[a], ma=[c]), n).y
    ar, ma, weight = nodes((-1, 1, 260), (-1, 1, 260))
    assert_matches_quadrature(y, [ar], [ma], weight)


@pytest.mark.parametrize(
    ("ar", "c", "n", "known"),
    quick_first(
        1,
        [
            ([-0.3, 0.4], 0.7, 25, False),
            ([-0.3, 0.4], 0.7, 300, True),
            ([1.49, -0.495], -0.9, 100, False),
            ([1.0, -0.98], -0.99, 50, True),
            ([1.48, -0.49], 0.3, 100, True),
        ],
    ),
)
def test_arma21_in_the_triangle(ar, c, n, known):
    y = ss.simulate(ss.ARIMA(ar=ar, ma=[c]), n).y
    r, a2, ma, weight = nodes((-1, 1, 100), (-1, 1, 70), (-1, 1, 60))
    assert_matches_quadrature(y, [r * (1 - a2), a2], [ma], weight * (1 - a2), known=known)


@pytest.mark.slow
def test_arma21_on_a_ridge_that_crosses_the_region_at_n_2000():
    y = ss.simulate(ss.ARIMA(), 2000).y
    u, v, c, weight = nodes((-0.16, 0.16, 44), (-0.16, 0.16, 44), (-1, 1, 90))
    assert_matches_quadrature(y, [u - c, v + c * u], [c], weight)


@pytest.mark.slow
def test_four_coefficients():
    y = ss.simulate(ss.ARIMA(ar=[0.9, -0.5], ma=[0.4, 0.3]), 40).y
    r, a2, s, c2, weight = nodes(*[(-1, 1, 28)] * 4)
    ar, ma = [r * (1 - a2), a2], [s * (1 + c2), c2]
    assert_matches_quadrature(y, ar, ma, weight * (1 - a2) * (1 + c2), known=True)


def test_a_mean_and_gaps():
    y = ss.simulate(ss.ARIMA(ar=[0.4], ma=[0.5], mean=30.0), 120).y.copy()
    y[[3, 40, 41, 42, 90]] = np.nan
    a, c, mean, weight = nodes((-1, 1, 50), (-1, 1, 50), (27, 33, 70))
    assert_matches_quadrature(y, [a], [c], weight, mean)


@pytest.mark.parametrize("n", [12, 200, 20_000])
def test_white_noise_has_the_textbook_intervals(n):
    y = ss.simulate(ss.ARIMA(mean=5.0, var=9.0), n).y
    found = ss.grid_posterior(ss.ARIMA(mean=0.0), y, prior="1/var")
    student = stats.t(n - 1, y.mean(), stats.sem(y))
    inverse_gamma = stats.invgamma((n - 1) / 2, scale=n * y.var() / 2)
    for name, exact in {"mean": student, "var": inverse_gamma}.items():
        assert_allclose(found.interval(0.9)[name], exact.interval(0.9), atol=0.01 * exact.std())
        assert_allclose(found.sd[name], exact.std(), rtol=0.01)


@pytest.mark.parametrize("unit", [1e-90, 1e-6, 1e9, 1e90])
def test_units_change_nothing(unit):
    model = ss.ARIMA(ar=[0.5], mean=3.0)
    y = ss.simulate(model, 60).y
    plain, scaled = ss.grid_posterior(model, y), ss.grid_posterior(model, unit * y)
    for name, factor in {"ar1": 1, "mean": unit, "var": unit**2}.items():
        for summary in ("mean", "sd", "mode"):
            ours, theirs = getattr(scaled, summary)[name], getattr(plain, summary)[name]
            assert_allclose(ours / factor, theirs, rtol=1e-4)


@pytest.mark.slow
def test_credible_intervals_cover_at_their_nominal_rate():
    """When the truth is drawn from the prior, the rate is exact at any n."""
    rng, replications, levels = np.random.default_rng(0), 400, np.array([0.5, 0.9])
    hits = np.zeros((2, 3))
    for _ in range(replications):
        truth = ss.ARIMA(ar=rng.uniform(-1, 1), ma=rng.uniform(-1, 1), var=rng.uniform(0, 10))
        found = ss.grid_posterior(truth, ss.simulate(truth, 20, rng).y, bounds={"var": (0, 10)})
        for row, level in zip(hits, levels, strict=True):
            row += [lo < truth.params[k] < hi for k, (lo, hi) in found.interval(level).items()]
    error = np.sqrt(levels * (1 - levels) / replications)
    assert (abs(hits.T / replications - levels) < 3 * error).all(), hits / replications


def test_the_grid_finds_a_narrow_peak_that_its_first_points_straddle():
    def two_peaks(x):
        one = -(((x[0] + 0.526) / 0.004) ** 2 + (x[1] / 0.004) ** 2) / 2  # On a first point.
        other = -(((x[0] - 0.58) / 0.004) ** 2 + ((x[1] - 0.05) / 0.004) ** 2) / 2
        return np.logaddexp(one, other)[None]

    *_, (_, grid) = moves(two_peaks, Grid.full(two_peaks, np.array([[-1.0, 1.0]] * 2), 19))
    assert_allclose(np.average(grid.points[0] > 0, weights=np.exp(grid.log_density)), 0.5, 1e-3)

"""Levinson's recursion and the innovations form against each other and a dense Cholesky factor."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal, stats

import sslab as ss
from sslab.estimation.posterior.innovations import innovation_sums
from sslab.estimation.posterior.levinson import levinson, levinson_sums
from sslab.models import arma


def covariance(ar, ma, n):
    """From the moving-average weights, which the engine does not use."""
    psi = signal.lfilter([1, *ma], [1, *np.negative(ar)], np.eye(1, 3000)[0])
    return linalg.toeplitz([psi[k:] @ psi[: len(psi) - k] for k in range(n)])


def cholesky_sums(R, w):
    seen = np.isfinite(w)
    L = np.linalg.cholesky(R[np.ix_(seen, seen)])
    return 2 * np.log(L.diagonal()).sum(), (np.linalg.solve(L, w[seen]) ** 2).sum()


@pytest.mark.parametrize(
    ("p", "q"), [(0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2), (4, 0), (0, 4), (3, 1)]
)
def test_both_forms_equal_a_dense_cholesky(p, q):
    rng = np.random.default_rng(p + 10 * q)
    models = 300  # More than one block.
    ar = arma.from_partial(rng.uniform(-0.7, 0.7, (models, p)))
    ma = -arma.from_partial(rng.uniform(-0.99, 0.99, (models, q)))
    mean, y = rng.normal(size=models), rng.normal(size=40)
    fast = np.array(innovation_sums(ar, ma, mean, y))
    assert_allclose(levinson_sums(ar, ma, mean, y), fast, rtol=1e-8, atol=1e-10)

    holed = np.where(np.isin(np.arange(40), [0, 7, 8, 9, 20, 39]), np.nan, y)
    with_gaps = np.array(innovation_sums(ar, ma, mean, holed))
    for i in (0, 255, 256, 299):
        R = covariance(ar[i], ma[i], 40)
        assert_allclose(fast[:, i], cholesky_sums(R, y - mean[i]), rtol=1e-8, atol=1e-10)
        assert_allclose(with_gaps[:, i], cholesky_sums(R, holed - mean[i]), rtol=1e-8, atol=1e-10)


def test_a_determinant_too_large_for_a_float_keeps_its_logarithm():
    model = ss.ARIMA(ar=[0.9], ma=[3.0])
    y = ss.simulate(model, 2000).y
    (log_det,), (S,) = innovation_sums(np.array([model.ar]), np.array([model.ma]), np.zeros(1), y)
    assert log_det > 4000
    assert_allclose(-(2000 * np.log(2 * np.pi) + log_det + S) / 2, ss.loglik(model, y))


def test_levinson_gives_the_last_column_of_the_inverse_and_the_kalman_innovations():
    model = ss.ARIMA(ar=[0.5], ma=[0.8])
    y = ss.simulate(model, 12).y.copy()
    g, _, d, v = levinson(model.autocovariances(11), y)
    R = covariance(model.ar, model.ma, 12)
    assert_allclose(g[::-1] / d[-1], np.linalg.inv(R)[:, -1])
    predicted = ss.kalman_filter(model, y).predicted
    assert_allclose(d, predicted.var[:, 0])
    assert_allclose(v, y - predicted.mean[:, 0])


@pytest.mark.parametrize("method", ["innovations", "levinson"])
@pytest.mark.parametrize(("prior", "power"), [("flat", 0), ("1/var", 1)])
def test_a_fixed_grid_is_the_normalised_dense_likelihood(method, prior, power):
    model = ss.ARIMA(ar=[0.5], ma=[0.3])
    y = ss.simulate(model, 8).y
    found = ss.grid_posterior(model, y, prior=prior, points=6, method=method)
    (a, c), (var,) = found.marginal("ar1", "ma1").points, found.marginal("var").points
    assert_allclose(a, np.arange(-5, 6, 2) / 6)
    dense = np.zeros((6, 6, 6))
    for i, j in np.ndindex(6, 6):
        R = covariance([a[i]], [c[j]], 8)
        dense[i, j] = [stats.multivariate_normal(cov=s * R).pdf(y) / s**power for s in var]
    dense *= np.diff(found.marginal("var").edges[0])
    dense /= dense.sum()
    assert_allclose(found.marginal("ar1", "ma1").mass, dense.sum(axis=2), rtol=1e-3)
    assert_allclose(found.marginal("var", "ma1").mass, dense.sum(axis=0).T, atol=1e-3)


def test_the_two_methods_move_the_grid_alike():
    model = ss.ARIMA(ar=[0.9, -0.2], ma=[0.8])
    y = ss.simulate(model, 30).y
    fast, slow = (ss.grid_posterior(model, y, method=m) for m in ("innovations", "levinson"))
    assert_allclose(slow.marginal("ar2", "var").mass, fast.marginal("ar2", "var").mass, atol=1e-10)

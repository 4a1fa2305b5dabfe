"""Seeded models whose first observations hardly tell the diffuse states apart, and their data."""

import numpy as np
from scipy.linalg import block_diag

import sslab as ss


def turn(angle):
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def harmonics(count, period, var_level=1e-3, var_season=0.0, H=1.0):
    """A level and a trigonometric season."""
    T = block_diag(1, *(turn(2 * np.pi * j / period) for j in range(1, count + 1)))
    Q = np.diag([var_level] + [var_season] * 2 * count)
    return ss.StateSpace(Z=[1] + [1, 0] * count, H=H, T=T, Q=Q, diffuse=[True] * len(T))


def regression(*columns, var_first=0.0, H=1.0):
    """Constant coefficients, but for the first, which may wander."""
    X, k = np.column_stack(columns).astype(float), len(columns)
    return ss.StateSpace(Z=X[:, None], H=H, T=np.eye(k), Q=np.diag(var_first * np.eye(k)[0]))


def dummy_season(period, H, *variances):
    """A level, a slope and a season that sums to zero."""
    season = np.eye(period - 1, k=-1)
    season[0] = -1
    T = block_diag([[1, 1], [0, 1]], season)
    R = np.eye(len(T))
    return ss.StateSpace(Z=R[0] + R[2], H=H, T=T, Q=np.diag(variances), R=R[:, :3])


def _slow_harmonics(rng, n):
    return harmonics(rng.integers(1, 4), rng.uniform(n, 2 * n), *rng.choice([0, 1e-3], 2))


def _powers_of_the_year(rng, n):
    year = rng.integers(1800, 2020) + np.arange(n) / rng.choice([1, 4])
    return regression(year**0, year, year**2, var_first=rng.choice([0, 0.1]))


def _wild_sizes(rng, n):
    columns = rng.normal(size=(3, n)) * 10.0 ** rng.integers(-9, 10, (3, 1))
    columns[0, :3] *= 1e-9  # It gives no hint of its size at first.
    return regression(np.ones(n), *columns, var_first=0.1)


def _late_regressors(rng, n):
    t, (step, pulse, start) = np.arange(n), rng.choice(np.arange(8, n - 8), 3, replace=False)
    late = rng.normal(size=n) * (t >= start) * 1e6
    return regression(np.ones(n), t >= step, t == pulse, late, var_first=0.1)


def _no_observation_noise(rng, n):
    return dummy_season(4, 0, *rng.permutation([0, 0.01, 1]))


def _two_series(rng, n):
    year, one, none = 1950.0 + np.arange(n), np.ones(n), np.zeros(n)
    Z = np.array([[one, year, none], [one * 1e4, none, year * rng.uniform(1, 2)]])
    H = np.array([[1, 0.6e4], [0.6e4, 1e8]])
    return ss.StateSpace(Z=Z.transpose(2, 0, 1), H=H, T=np.eye(3), Q=np.diag([0.1, 0, 0]))


def _unstable_inverse(rng, n):
    """One disturbance and no noise, where working the shocks back out of y would explode."""
    R = [1, rng.uniform(1.5, 3)]
    return ss.StateSpace(Z=[1, 0], H=0, T=[[1, 1], [0, 0]], Q=1, R=R, diffuse=[True, True])


def _collinear(rng, n):
    x, w, other = rng.integers(-50, 50, (3, n))
    return regression(np.ones(n), x * 1024, w, 3 * x - w + 7, other, var_first=0.1)


def _forgotten_state(rng, n):
    """T wipes out one diffuse state before anything has been learnt of it."""
    T = np.diag([1, 0, rng.uniform(0.5, 0.9)])
    return ss.StateSpace(Z=[1, 1, 1], H=1, T=T, Q=np.eye(3), diffuse=[True] * 3)


DESIGNS = {
    design.__name__.strip("_"): design
    for design in (
        _slow_harmonics, _powers_of_the_year, _wild_sizes, _late_regressors,
        _no_observation_noise, _two_series, _unstable_inverse, _collinear, _forgotten_state,
    )
}  # fmt: skip


def hard_problem(design, seed, n=48):
    """A model and its data. Odd seeds have many gaps among the diffuse steps."""
    rng = np.random.default_rng(seed)
    model = DESIGNS[design](rng, n)
    y = ss.simulate(model, n, seed).y.reshape(n, -1) + 10
    y[:8][rng.random(y[:8].shape) < 0.5 * (seed % 2)] = np.nan
    return model, y

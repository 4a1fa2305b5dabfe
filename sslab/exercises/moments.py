"""Chapter 5: the distribution-free estimators, and the error of a simulation."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from ._exercise import exercise


@exercise(
    lambda: [(3.0, 1.0, 0.5), (10.0, 6.3, 5.67), (2.0, -0.6, 0.24)],
    returns=("phi", "var_obs", "var_state"),
)
def three_lags(g0: float, g1: float, g2: float) -> tuple[float, float, float]:
    phi = g2 / g1
    var_beta = g1 / phi  # Where the curve would have met lag 0.
    return phi, g0 - var_beta, var_beta * (1 - phi**2)


@three_lags.mistake("γ(1)/γ(0) is too small for φ, because γ(0) holds the noise. Avoid lag 0.")
def _(g0: float, g1: float, g2: float) -> tuple[float, float, float]:
    return g1 / g0, 0.0, g0 * (1 - (g1 / g0) ** 2)


@three_lags.mistake("That is the variance of β itself. Its shock's variance is (1 − φ²) times it.")
def _(g0: float, g1: float, g2: float) -> tuple[float, float, float]:
    return g2 / g1, g0 - g1**2 / g2, g1**2 / g2


@three_lags.mistake("The variances are right but swapped: return φ, var_obs, var_state.")
def _(g0: float, g1: float, g2: float) -> tuple[float, float, float]:
    phi, var_obs, var_state = three_lags.solve(g0, g1, g2)
    return phi, var_state, var_obs


def _regressions() -> list[tuple[Array, Array, float]]:
    rng = np.random.default_rng(5)
    regressors = np.linspace(0.5, 2, 12), rng.uniform(1, 3, 20), np.full(8, 4.0)
    return [(h * rng.normal(3, 2, len(h)), h, 0.5) for h in regressors]


@exercise(_regressions)
def noise_variance(y: Array, h: Array, var_beta: float) -> float:
    jump = np.var(y / h) - var_beta
    return jump / np.mean(h**-2.0)


@noise_variance.mistake("That is the jump, which is the variance of e/h. Now undo the division.")
def _(y: Array, h: Array, var_beta: float) -> float:
    return np.var(y / h) - var_beta


@noise_variance.mistake("The mean of 1/h² is not one over the mean of h². Divide by the former.")
def _(y: Array, h: Array, var_beta: float) -> float:
    return (np.var(y / h) - var_beta) * np.mean(h**2)


@noise_variance.mistake("Take the variance of y/h, not of y.")
def _(y: Array, h: Array, var_beta: float) -> float:
    return (np.var(y) - var_beta) / np.mean(h**-2.0)


def _series() -> list[tuple[Array, float]]:
    x = np.random.default_rng(2).normal(size=(2, 30))
    return [(5 + x[0].cumsum() / 2 + x[1], 0.8), (2 + x[1], -0.5)]


def _solve_m2(D: ArrayLike, phi: float) -> tuple[float, float]:
    var_obs, var_state = np.linalg.solve([[1 + phi**2, 1], [1 + phi**4, 1 + phi**2]], np.array(D))
    return var_obs, var_state


@exercise(_series, returns=("var_obs", "var_state"))
def m2(y: Array, phi: float) -> tuple[float, float]:
    d = y - y.mean()
    D1, D2 = (np.mean((d[k:] - phi**k * d[:-k]) ** 2) for k in (1, 2))
    # D1 = var_state + (1 + φ²) var_obs, and D2 = (1 + φ²) var_state + (1 + φ⁴) var_obs.
    var_obs = ((1 + phi**2) * D1 - D2) / (2 * phi**2)
    return var_obs, D1 - (1 + phi**2) * var_obs


@m2.mistake("D(k) is the mean of the squared errors. The paper's formula drops the square too.")
def _(y: Array, phi: float) -> tuple[float, float]:
    d = y - y.mean()
    return _solve_m2([np.mean(d[k:] - phi**k * d[:-k]) for k in (1, 2)], phi)


@m2.mistake("Subtract the mean of y first: it is the distance from the mean that decays.")
def _(y: Array, phi: float) -> tuple[float, float]:
    D1, D2 = (np.mean((y[k:] - phi**k * y[:-k]) ** 2) for k in (1, 2))
    return _solve_m2([D1, D2], phi)


@m2.mistake("Two steps ahead, the prediction is φ² times the present value, not φ times.")
def _(y: Array, phi: float) -> tuple[float, float]:
    d = y - y.mean()
    D1, D2 = (np.mean((d[k:] - phi * d[:-k]) ** 2) for k in (1, 2))
    return _solve_m2([D1, D2], phi)


@exercise(lambda: [(0.27, 1000, 0.55, 2000), (0.79, 1000, 0.78, 2000), (0.5, 100, 0.6, 400)])
def surprise(theirs: float, their_runs: int, ours: float, our_runs: int) -> float:
    variance = theirs * (1 - theirs) / their_runs + ours * (1 - ours) / our_runs
    return (ours - theirs) / np.sqrt(variance)


@surprise.reading("You pooled the two shares. The solution does not, and both are in common use.")
def _(theirs: float, their_runs: int, ours: float, our_runs: int) -> float:
    share = (theirs * their_runs + ours * our_runs) / (their_runs + our_runs)
    return (ours - theirs) / np.sqrt(share * (1 - share) * (1 / their_runs + 1 / our_runs))


@surprise.mistake("The published share is a simulation too. Add its variance to ours.")
def _(theirs: float, their_runs: int, ours: float, our_runs: int) -> float:
    return (ours - theirs) / np.sqrt(ours * (1 - ours) / our_runs)


@surprise.mistake("Add the two variances, not the two standard errors.")
def _(theirs: float, their_runs: int, ours: float, our_runs: int) -> float:
    errors = np.sqrt([theirs * (1 - theirs) / their_runs, ours * (1 - ours) / our_runs])
    return (ours - theirs) / errors.sum()

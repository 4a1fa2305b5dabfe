"""Chapter 3: the likelihood, its scale, its maximum, a step of EM and the sandwich, by hand."""

import numpy as np
import scipy

import sslab as ss

from .._checks import Array
from ._exercise import exercise
from ._pictures import curve, fitted_level


def _innovations() -> list[tuple[Array, Array]]:
    y = ss.simulate(ss.LocalLevel(6, 2), 12, seed=1).y
    runs = [ss.kalman_filter(ss.LocalLevel(1, q), y[:n]) for q, n in [(0.1, 12), (1, 10), (5, 8)]]
    return [(run.innovations[1:, 0].copy(), run.predicted_y.var[1:, 0].copy()) for run in runs]


@exercise(_innovations, picture=curve("The log-likelihood", "F", 0.5, 8))
def log_likelihood(v: Array, F: Array) -> float:
    return -0.5 * np.sum(np.log(2 * np.pi * F) + v**2 / F)


@log_likelihood.mistake("The constant is missing: each step also adds −½ log 2π.")
def _(v: Array, F: Array) -> float:
    return -0.5 * np.sum(np.log(F) + v**2 / F)


@log_likelihood.mistake("Without log F, the vaguest model would always win.")
def _(v: Array, F: Array) -> float:
    return -0.5 * np.sum(np.log(2 * np.pi) + v**2 / F)


@log_likelihood.mistake("F is already a variance, so divide v² by F and not by F².")
def _(v: Array, F: Array) -> float:
    return -0.5 * np.sum(np.log(2 * np.pi * F) + (v / F) ** 2)


@exercise(_innovations)
def best_scale(v: Array, F: Array) -> float:
    # The slope of −½ Σ (log xF + v² / xF) in x is −½ Σ (1/x − v² / x²F). Set it to zero.
    return float(np.mean(v**2 / F))


@best_scale.mistake("Divide each v² by its own F before you average.")
def _(v: Array, F: Array) -> float:
    return float(np.mean(v**2) / np.mean(F))


@best_scale.mistake("That is the factor for a standard deviation. We want it for the variances.")
def _(v: Array, F: Array) -> float:
    return np.sqrt(np.mean(v**2 / F))


def _levels() -> list[tuple[Array]]:
    """Each has its maximum well away from zero, which exp(ψ) could only approach."""
    models = {80: ss.LocalLevel(1.5, 0.9), 60: ss.LocalLevel(2, 5)}
    return [(ss.simulate(model, n, seed=1).y,) for n, model in models.items()]


# The top is flat, and with its default settings an optimiser may stop a few per cent from it.
@exercise(_levels, returns=("var_obs", "var_level"), tolerance=0.05, picture=fitted_level)
def fit_level(y: Array) -> tuple[float, float]:
    def minus_loglik(psi: np.ndarray) -> float:
        var_obs, var_level = np.exp(psi)  # Positive, wherever the optimiser goes.
        return -ss.kalman_filter(ss.LocalLevel(var_obs, var_level), y).loglik

    start = np.log([np.var(np.diff(y)) / 3] * 2)
    found = scipy.optimize.minimize(minus_loglik, start, method="Nelder-Mead")
    return tuple(np.exp(found.x))


@fit_level.mistake("Those are the optimiser's ψ. The variances are their exponentials.")
def _(y: Array) -> Array:
    return np.log(fit_level.solve(y))


@fit_level.mistake("Those are s.d.s. If the filter was given exp(2ψ), return exp(2ψ) too.")
def _(y: Array) -> Array:
    return np.sqrt(fit_level.solve(y))


def _smoothed() -> list[tuple[Array, Array, Array]]:
    y = ss.simulate(ss.LocalLevel(6, 2), 12, seed=2).y
    levels = [
        ss.smooth(ss.LocalLevel(h, 2), y[:n]).smoothed for h, n in [(1, 12), (6, 10), (30, 8)]
    ]
    return [
        (y[: len(level.mean)], level.mean[:, 0].copy(), level.var[:, 0].copy()) for level in levels
    ]


@exercise(_smoothed)
def em_var_obs(y: Array, level: Array, V: Array) -> float:
    # ε = y − α, so given the data it has mean y − level and variance V.
    return float(np.mean((y - level) ** 2 + V))


@em_var_obs.mistake("That treats the smoothed level as certain, and so is too small. Add V.")
def _(y: Array, level: Array, V: Array) -> float:
    return float(np.mean((y - level) ** 2))


@em_var_obs.mistake("E ε² is the square of the mean plus the variance, not minus it.")
def _(y: Array, level: Array, V: Array) -> float:
    return float(np.mean((y - level) ** 2 - V))


def _errors() -> list[tuple[Array]]:
    noise, kinds = ss.LocalLevel(4, 0), {"normal": 50, "skewed": 40, "contaminated": 60}
    return [(ss.simulate(noise, n, seed=3, errors=kind).y,) for kind, n in kinds.items()]


@exercise(_errors)
def sandwich(e: Array) -> float:
    var = np.mean(e**2)
    scores = (e**2 - var) / (2 * var**2)
    A, filling = len(e) / (2 * var**2), np.sum(scores**2)
    return np.sqrt(filling) / A  # It comes to the standard deviation of e², over √n.


@sandwich.mistake("That is the ordinary standard error, from A alone. It assumes normal errors.")
def _(e: Array) -> float:
    return float(np.mean(e**2) * np.sqrt(2 / len(e)))


@sandwich.mistake("That is the estimate's variance. Take its square root.")
def _(e: Array) -> float:
    return np.var(e**2) / len(e)

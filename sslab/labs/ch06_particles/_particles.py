"""What the labs on nonlinear filters share."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Choice, LogSlider

ROLES = {"exact": "first", "EKF": "second", "importance sampling": "third", "bootstrap": "fourth"}


class Experiment(NamedTuple):
    """A sample from the logistic model, and the two filters that draw no random numbers."""

    model: Any
    y: Array
    truth: Array
    exact: Any
    ekf: Any


@lru_cache(maxsize=8)
def experiment(var_obs: float, var_state: float, seed: int, n: int = 200) -> Experiment:
    """Simulate the logistic model, and filter it with the variances that made it."""
    model = ss.Logistic(var_obs, var_state)
    made = ss.simulate(model, n, seed)
    exact = ss.quadrature_filter(model, made.y, warn=False)
    return Experiment(model, made.y, made.states[:, 0], exact, ss.extended_kalman(model, made.y))


def own_seed(seed: int) -> int:
    """A seed for a filter, so that its draws are not the ones that made the data."""
    return seed + 1_000_000


def rms(errors: Array) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(errors**2)))


def normal(x: Array, mean: float, sd: float) -> Array:
    """The normal density."""
    return np.exp(-0.5 * ((x - mean) / sd) ** 2) / (np.sqrt(2 * np.pi) * sd)


def obs_slider() -> LogSlider:
    return LogSlider("H observation noise", 0.001, 0.5, 0.01, per_decade=10)


def state_slider(value: float = 0.1) -> LogSlider:
    return LogSlider("Q state's step", 0.002, 0.5, value, per_decade=10)


def particles_slider(most: int, value: int) -> LogSlider:
    return LogSlider("M particles", 10, most, value, whole=True, per_decade=10)


def inflation_slider() -> LogSlider:
    return LogSlider("c proposal's inflation", 0.5, 200, 16, per_decade=10)


def draws_choice(value: str) -> Choice[str]:
    return Choice("Draws", ["systematic", "independent"], value)

"""Models with one state, which may move and be seen through any functions at all.

    α_1 ~ N(a_1, P_1)        α_{t+1} ~ N(f(α_t), Q(α_t))        y_t has mean g(α_t), variance H(α_t)

A model of your own gives those three pairs, in plain NumPy, and then works with `simulate`, the
four filters for such models and `fit_mle`::

    @dataclass(frozen=True)
    class Growth(NonlinearModel):
        var_obs: float = 0.1
        var_state: float = 0.05

        def start(self):
            return 0.0, self.var_state

        def transition(self, state):
            return 0.9 * state, self.var_state

        def observation(self, state):
            return np.exp(state), self.var_obs
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np
import scipy

from .._checks import Array, number, variance
from .._errors import InputError
from .base import Model, latex
from .noise import Noise

Values: TypeAlias = float | Array
MeanAndVariance: TypeAlias = tuple[Values, Values]


@dataclass(frozen=True)
class NonlinearModel(Model):
    """Base of models with one state. Write `start`, `transition` and `observation`.

    ``state`` is a number or an array of any shape, so use NumPy's functions on it. Each answer may
    be a constant. y is normal given the state, unless you also write `log_density` and `draw`.

    The dataclass's float fields are the parameters. One whose name begins with ``var`` is a
    variance. Any other is unlimited, or lies strictly between the two ends given in `bounds`.
    """

    bounds: ClassVar[Mapping[str, tuple[float, float]]] = {}

    def __post_init__(self) -> None:
        self._require_params(*self.bounds)
        self._validate(**{name: variance for name in self.params if name.startswith("var")})
        for name, (low, high) in self.bounds.items():
            if not low < (value := number(name, getattr(self, name))) < high:
                raise InputError(
                    f"{name} must lie strictly between {low:g} and {high:g}, but it is {value}."
                )

    def start(self) -> MeanAndVariance:
        """The mean and variance of α_1."""
        raise self._lacks("start(self)", "the mean and variance of the first state")

    def transition(self, state: Values) -> MeanAndVariance:
        """The mean and variance of α_{t+1} given α_t."""
        raise self._lacks("transition(self, state)", "the mean and variance of the next state")

    def observation(self, state: Values) -> MeanAndVariance:
        """The mean and variance of y_t given α_t."""
        raise self._lacks("observation(self, state)", "the mean and variance of y")

    def log_density(self, y: Values, state: Values) -> Values:
        """log p(y_t | α_t), with y and the state broadcast against each other."""
        return log_normal(y, *self.observation(state))

    def draw(self, state: Array, rng: np.random.Generator) -> Values:
        """One y for each state. Needed only by a model with its own `log_density`."""
        raise self._lacks("draw(self, state, rng)", "one random y for each state")

    def _lacks(self, method: str, answer: str) -> InputError:
        return InputError(f"{type(self).__name__} needs a method {method} that returns {answer}.")

    def _linearise(self, y: float, a: float, P: float) -> tuple[float, ...]:
        """The innovation v, the mean of y, the slope Ż and the noise variance H, all at a."""
        mean, Z, H = tangent(self.observation, a, P)
        return y - mean, mean, Z, H

    def _linearise_for_proposal(self, y: float, a: float, P: float) -> tuple[float, ...]:
        """The same, for a filter whose only task is to say where the state is likely to be."""
        return self._linearise(y, a, P)

    def _simulate(self, n: int, noise: Noise, first_state: Array | None) -> tuple[Array, Array]:
        mean, var = checked(self).start()
        if first_state is not None:
            mean, var = number("first_state", first_state.squeeze()), 0.0
        errors, states = noise(n, 2), np.empty(n)
        with np.errstate(all="ignore"):
            for t in range(n):
                states[t] = mean + np.sqrt(var) * errors[t, 1]
                mean, var = self.transition(states[t])
            if type(self).log_density is NonlinearModel.log_density:
                mean, var = self.observation(states)
                y = mean + np.sqrt(var) * errors[:, 0]
            else:
                y = np.array(self.draw(states, noise.rng), dtype=float)
        if not np.isfinite(y + states).all():
            raise InputError(
                f"{self} gave a value that is not finite at position "
                f"{np.isfinite(y + states).argmin()}. Look for an overflow or a negative variance."
            )
        return y[:, None], states[:, None]


@dataclass(frozen=True)
class Logistic(NonlinearModel):
    """A random walk from α_0 = 0, squashed into (0, 1) and then seen through noise.

    y_t = 1/(1 + exp(−α_t)) + ε_t and α_t = α_{t−1} + η_t, with var ε = ``var_obs`` and
    var η = ``var_state``.
    """

    var_obs: float = 0.01
    var_state: float = 0.1

    def start(self) -> MeanAndVariance:
        return 0.0, self.var_state

    def transition(self, state: Values) -> MeanAndVariance:
        return state, self.var_state

    def observation(self, state: Values) -> MeanAndVariance:
        return scipy.special.expit(state), self.var_obs

    def _equations(self) -> list[str]:
        return [
            r"y_t &= \frac{1}{1 + e^{-\alpha_t}} + \varepsilon_t, "
            rf"& \varepsilon_t &\sim N(0, {latex(self.var_obs)})",
            rf"\alpha_{{t+1}} &= \alpha_t + \eta_t, & \eta_t &\sim N(0, {latex(self.var_state)})",
        ]


@dataclass(frozen=True)
class StochasticVolatility(NonlinearModel):
    """Noise whose log variance is a stationary AR(1) process.

    y_t = exp(α_t/2) ε_t and α_{t+1} = ``mean`` + ``ar`` (α_t − ``mean``) + η_t, with var ε = 1 and
    var η = ``var_state``. y has mean zero, so subtract the mean of a real series first.
    """

    mean: float = 0.0
    ar: float = 0.95
    var_state: float = 0.05

    bounds: ClassVar = {"mean": (-math.inf, math.inf), "ar": (-1.0, 1.0)}

    def start(self) -> MeanAndVariance:
        return self.mean, self.var_state / (1 - self.ar**2)

    def transition(self, state: Values) -> MeanAndVariance:
        return self.mean + self.ar * (state - self.mean), self.var_state

    def observation(self, state: Values) -> MeanAndVariance:
        return 0.0, np.exp(np.maximum(state, -700.0))  # Never quite zero, so y = 0 is not 0/0.

    def _linearise_for_proposal(self, y: float, a: float, P: float) -> tuple[float, ...]:
        """log y² = α + log ε² is linear, and log ε² has mean −1.27 and variance π²/2.

        The floor keeps a return at or near zero from dragging the proposal towards −∞.
        """
        v = 2 * math.log(abs(y)) - (a - 1.27) if y else -math.inf
        return max(v, -8.0), a - 1.27, 1.0, math.pi**2 / 2

    def _equations(self) -> list[str]:
        return [
            r"y_t &= e^{\alpha_t / 2} \varepsilon_t, & \varepsilon_t &\sim N(0, 1)",
            rf"\alpha_{{t+1}} - \mu &= {latex(self.ar)} (\alpha_t - \mu) + \eta_t, "
            rf"& \eta_t &\sim N(0, {latex(self.var_state)}), \quad \mu = {latex(self.mean)}",
        ]


def log_normal(x: Values, mean: Values, var: Values) -> Array:
    """The log of the normal density."""
    return -0.5 * ((x - mean) ** 2 / var + np.log(2 * math.pi * var))


def tangent(
    function: Callable[[Values], MeanAndVariance], a: float, P: float
) -> tuple[float, float, float]:
    """The mean that a function gives at a, its slope there, and the variance.

    The slope is a central difference over a sliver of the state's own spread, √P.
    """
    at = np.float64(a)
    h = 1e-5 * math.sqrt(P) + 1e-7 * abs(a) or 1e-5
    above, below = at + h, at - h
    mean, var = function(at)
    slope = (function(above)[0] - function(below)[0]) / (above - below)
    return float(mean), float(slope), float(var)


def checked(model: NonlinearModel) -> NonlinearModel:
    """The model, once its three methods have been seen to answer in the right form."""
    _require_pair(model, "start")
    states = np.full((2, 3), model.start()[0], dtype=float)
    _require_pair(model, "transition", states)
    _require_pair(model, "observation", states)
    return model


def _require_pair(model: NonlinearModel, method: str, *states: Array) -> None:
    name = f"{type(model).__name__}.{method}"
    try:
        answer = getattr(model, method)(*states)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} failed: {error}. The state may be an array, so write np.exp for math.exp, "
            "and np.where for `if`."
        ) from error
    shapes = {(), *(state.shape for state in states)}
    if not (isinstance(answer, tuple) and len(answer) == 2 and {*map(np.shape, answer)} <= shapes):
        raise InputError(
            f"{name} must return two things, as in `return mean, variance`. Each is a number, or "
            "an array shaped like the state."
        )
    mean, var = (np.asarray(part, dtype=float).flat[0] for part in answer)
    if not (np.isfinite(mean) and 0 <= var < np.inf):
        raise InputError(
            f"{name} gave the mean {mean:g} and the variance {var:g}. Both must be finite, and "
            "the variance cannot be negative."
        )

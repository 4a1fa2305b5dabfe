"""A rough fit of a model of which nothing is known but its parameters' names.

A search needs a start of about the right size, in whatever units the data and the parameters come.
So each parameter is tried alone. One that scales a noise is put in the units of the data, and any
other is moved to its best value.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from ..._checks import Array
from .family import KalmanLikelihood, Params, Range

Law: TypeAlias = Callable[[float, float], float]

# How a parameter must change, to multiply by a factor the variance that it sets.
_LAWS: dict[str, Law] = {
    "variance": lambda value, factor: value * factor,
    "s.d.": lambda value, factor: value * math.sqrt(factor),
    "log variance": lambda value, factor: value + math.log(factor),
    "log s.d.": lambda value, factor: value + math.log(factor) / 2,
}


class Trial:
    """The ``centre`` of a rough fit, the ``ranges`` with their sizes, and each noise's law."""

    def __init__(self, likelihood: KalmanLikelihood, limits: dict[str, Range]) -> None:
        self.likelihood, self.ranges = likelihood, dict(limits)
        self.centre = dict(likelihood.given)
        self.kinds: dict[str, str] = {}
        steps = np.concatenate([np.diff(column[~np.isnan(column)]) for column in likelihood.y.T])
        spread = float(np.mean(steps**2)) if steps.any() else 1.0
        unbounded = [name for name, r in limits.items() if math.isinf(r.upper - r.lower)]
        for name in unbounded:
            self._recognise(name, spread / 2)
        for name in unbounded:
            if name not in self.kinds:
                self._locate(name)
        for name in 2 * [*self.kinds]:
            self._rescale(name)

    @property
    def laws(self) -> dict[str, Law]:
        return {name: _LAWS[kind] for name, kind in self.kinds.items()}

    def _noises(self, params: Params) -> Array:
        """The largest value that each variance of the model takes, or NaN outside the model."""
        try:
            s = self.likelihood.system(params)
        except (ArithmeticError, ValueError):
            return np.array([np.nan])
        return np.hstack([part.diagonal(0, 1, 2).max(axis=0) for part in (s.H, s.RQR)])

    def _recognise(self, name: str, wanted: float) -> None:
        """If the parameter scales a noise by one of the laws, give that noise this variance."""
        is_variance = self.ranges[name] == Range.variance(1.0)
        value, before = self.centre[name], self._noises(self.centre)
        for kind, law in _LAWS.items():
            after = self._noises(self.centre | {name: law(value, 4.0)})
            moved = after != before
            if moved.any() and np.allclose(after, before * (1 + 3 * moved), atol=0):
                self.kinds[name] = kind
                self._put(name, law(value, wanted / before[moved].max()))
                return
        if is_variance:
            self.kinds[name], self.centre[name] = "variance", wanted

    def _put(self, name: str, value: float) -> None:
        if self.ranges[name].lower <= value <= self.ranges[name].upper:
            self.centre[name] = float(value)

    def _depth(self, name: str, value: float) -> float:
        inside = self.ranges[name].lower <= value <= self.ranges[name].upper
        height = self.likelihood.loglik(self.centre | {name: float(value)}) if inside else -math.inf
        return min(-height, 1e100)

    def _rescale(self, name: str) -> None:
        """The largest power of ten that does nearly as well as any: zero would be a poor start."""
        kind, limits = self.kinds[name], self.ranges[name]
        values = [_LAWS[kind](self.centre[name], 10.0**power) for power in range(10, -11, -1)]
        depths = np.array([self._depth(name, value) for value in values])
        self._put(name, values[np.argmax(depths <= depths.min() + 2)])
        size = 1.0 if kind.startswith("log") else abs(self.centre[name])
        if kind == "variance" and limits[:2] == Range()[:2] and self.centre[name] > 0:
            limits = Range.variance(size)  # A variance by another name can reach zero too.
        self.ranges[name] = limits._replace(size=size)

    def _locate(self, name: str) -> None:
        """Move a parameter to its best value. Its size is the move that would ruin the fit."""
        value, step = self.centre[name], self._reach(name)
        with np.errstate(all="ignore"):
            end = scipy.optimize.minimize_scalar(
                lambda x: self._depth(name, value + step * x), tol=1e-3
            )
        if end.success and end.fun < self._depth(name, value):
            self._put(name, value + step * end.x)
        self.ranges[name] = self.ranges[name]._replace(size=self._reach(name))

    def _reach(self, name: str) -> float:
        """A move that changes log L by between N/100 and N."""
        value, n = self.centre[name], self.likelihood.n_observed
        here, step = self._depth(name, value), abs(value) or 1.0
        for _ in range(100):
            change = min(abs(self._depth(name, value + sign * step) - here) for sign in (-1, 1))
            if n / 100 < change < n:
                return step
            step *= 3 if change <= n / 100 else 0.2
        return abs(value) or 1.0

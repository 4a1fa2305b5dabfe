"""What a family of models must say about itself in order to be fitted.

A `Likelihood` joins one model's shape to one series. The search, the standard errors and the
profile intervals are written once, against this class. Parameters travel as dicts of every name in
``model.params``, and ``held`` is the part of such a dict that the search must leave alone.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from ... import _checks
from ..._checks import Array
from ..._errors import InputError
from ...filters.passes import STARTS, run_filter
from ...models.state_space import System, state_space_of

Params: TypeAlias = dict[str, float]


class Range(NamedTuple):
    """Where a parameter may lie, and its typical size in the units of the data.

    An estimate may sit on an end of a ``closed`` range, as a variance may be zero.
    """

    lower: float = -math.inf
    upper: float = math.inf
    size: float = 1.0
    closed: bool = False

    @classmethod
    def variance(cls, size: float) -> "Range":
        return cls(0.0, math.inf, size, closed=True)

    def value(self, x: float) -> float:
        """The parameter at the coordinate x, which may be any real number.

        Above a closed end, sinh² x grows as an exponential does, so the search can cross many
        orders of magnitude. Yet it reaches the end itself at x = 0, which exp x never would.
        """
        if math.isinf(self.lower) and math.isinf(self.upper):
            return self.size * x
        if math.isfinite(self.upper - self.lower):
            share = math.sin(x) if self.closed else math.tanh(x)
            return self.lower + (self.upper - self.lower) * (1 + share) / 2
        x = min(max(x, -100), 100)
        gap = self.size * ((math.sinh(x) / 10) ** 2 if self.closed else math.exp(x))
        return self.lower + gap if math.isinf(self.upper) else self.upper - gap

    def coordinate(self, value: float) -> float:
        """The inverse of `value`, kept just off the ends, where a search could not move."""
        if math.isinf(self.lower) and math.isinf(self.upper):
            return value / self.size
        if math.isfinite(self.upper - self.lower):
            share = 2 * (value - self.lower) / (self.upper - self.lower) - 1
            share = min(max(share, -1 + 1e-6), 1 - 1e-6)
            return math.asin(share) if self.closed else math.atanh(share)
        gap = max(min(value - self.lower, self.upper - value) / self.size, 0) or 1e-4
        return math.asinh(10 * math.sqrt(gap)) if self.closed else math.log(gap)


class Optimum(NamedTuple):
    """Where a search ended, and the points it passed through, the last included."""

    params: Params
    loglik: float
    converged: bool = True
    path: Sequence[Params] = ()


class Effect(NamedTuple):
    """A regressor's coefficient. Its standard error takes the model's variances as known."""

    estimate: float
    stderr: float


class Slide(Protocol):
    """Ways for an estimate on the boundary to move along it, each on a scale of about one."""

    ways: int

    def to(self, move: Array) -> Params:
        """The parameters that change, after a move by so much in each of the ways."""


class Likelihood:
    """The log-likelihood of one series as a function of a model's parameters.

    A family defines `terms`, `ranges` and `starts`. The rest has defaults.
    """

    method = "maximum likelihood"
    spent = "Diffuse states"
    """What a fit's summary calls `n_diffuse`."""
    rough = False
    """True if the surface has small jumps, so that derivatives over short steps mean nothing."""

    def __init__(self, model: Any, y: Array) -> None:
        self.model, self.y = model, y
        self.given: Params = dict(model.params)

    def terms(self, params: Params) -> Array:
        """Each step's term of the log-likelihood. May raise `InputError` outside the model."""
        raise NotImplementedError

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """The range of every parameter."""
        raise NotImplementedError

    def starts(self, held: Params) -> Iterable[Params]:
        """Points from which to search, chosen from the data. Held values are filled in later."""
        raise NotImplementedError

    def loglik(self, params: Params) -> float:
        """The sum of the terms, and −∞ outside the model."""
        try:
            total = float(self.terms(params).sum())
        except InputError:
            return -math.inf
        return total if math.isfinite(total) else -math.inf

    def encode(self, params: Params, held: Params) -> Array:
        """The free parameters as coordinates that are unbounded, unitless and of order one."""
        free = [name for name in self.given if name not in held]
        return np.array([self.ranges[name].coordinate(params[name]) for name in free])

    def decode(self, x: Array, held: Params) -> Params:
        """All the parameters, from the coordinates of the free ones."""
        coordinates = iter(x.tolist())
        return {
            name: held[name] if name in held else self.ranges[name].value(next(coordinates))
            for name in self.given
        }

    def shortcut(self, held: Params, starts: Sequence[Params] | None) -> Optimum | None:
        """The maximum by a faster way than the general search, if the family has one."""
        return None

    def check(self, held: Params) -> None:
        """Refuse a series from which the free parameters cannot be estimated."""
        needed = len(self.given) - len(held) + self.n_diffuse
        if self.n_observed < needed:
            raise InputError(
                f"y is too short: {len(self.given) - len(held)} parameters and {self.n_diffuse} "
                f"diffuse states need at least {needed} observed values, but y has "
                f"{self.n_observed}."
            )

    def build(self, params: Params) -> Any:
        """The model at these parameters."""
        return self.model.with_params(**params)

    def on_boundary(self, params: Params) -> tuple[str, ...]:
        """The parameters that lie on the edge of the model."""
        return tuple(name for name, value in params.items() if value in self.ranges[name][:2])

    def slides(self, params: Params, held: Params) -> Iterable[Slide]:
        """What freedom is left to the parameters on the boundary. A variance of zero has none."""
        return ()

    def effects(self, params: Params) -> dict[str, Effect]:
        """The coefficients that are states of the model, and not parameters."""
        return {}

    def notes(self, params: Params) -> Iterable[str]:
        """Whatever the reader of a fit should be told, in sentences."""
        return ()

    @property
    def title(self) -> str:
        return type(self.model).__name__

    @cached_property
    def n_observed(self) -> int:
        return int(self.y.size - np.count_nonzero(np.isnan(self.y)))

    @cached_property
    def n_diffuse(self) -> int:
        """How many states start diffuse. Each uses up one observation."""
        return 0


class KalmanLikelihood(Likelihood):
    """The likelihood of a linear model, by the Kalman filter. Here y is (n, p)."""

    def __init__(self, model: Any, y: Any, start: str = "exact", kappa: float = 1e6) -> None:
        super().__init__(model, _checks.observations(y, self._width(model)))
        self.start = _checks.choice("start", start, STARTS)
        self.kappa = _checks.positive("kappa", kappa)

    def _width(self, model: Any) -> int:
        return 1

    def system(self, params: Params) -> System:
        """The model's arrays. A family may fill them in directly, which is much faster."""
        return state_space_of(self.build(params))._system(len(self.y))

    def terms(self, params: Params) -> Array:
        return run_filter(self.system(params), self.y, self.start, self.kappa).terms

    @cached_property
    def n_diffuse(self) -> int:
        return int(np.count_nonzero(self.system(self.given).A1))


def require_variation(y: Array, degree: int = 0) -> None:
    """Refuse a constant series, and with degree 1 a straight line: neither holds any noise."""
    times = np.flatnonzero(~np.isnan(y.ravel()))
    seen = y.ravel()[times]
    slopes = np.diff(seen) / np.diff(times)
    round_off, largest = 16 * math.ulp(abs(seen).max()), abs(slopes).max(initial=0)
    if largest <= round_off:
        shape = f"constant (every value is {seen[0]:g})"
    elif degree and len(slopes) > 1 and np.ptp(slopes) <= round_off:
        shape = f"exactly linear (it moves by {slopes[0]:g} at every step)"
    elif not 1e-70 < largest < 1e70:
        raise InputError(
            f"y moves by up to {largest:.3g} in a step, and its variances would be beyond what "
            "the arithmetic can carry. Change its units."
        )
    else:
        return
    raise InputError(
        f"y is {shape}, so it holds no noise from which to estimate a variance. "
        "Check that this is the series you meant."
    )

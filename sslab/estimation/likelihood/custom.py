"""The likelihood of a linear model that the user wrote: a function, or a class, of parameters.

Nothing is known of such a model but its parameters' names, so `trial` finds their sizes.
"""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ... import _checks
from ..._errors import InputError
from ...models.state_space import LinearModel, StateSpace, state_space_of
from .family import KalmanLikelihood, Params, Range, require_variation
from .trial import Trial

_EXAMPLE = "lambda var_obs=1.0, var_state=1.0: StateSpace(Z=1, H=var_obs, T=1, Q=var_state)"


@dataclass(frozen=True)
class _Recipe:
    """A function of parameters, with as much of a model's manner as fitting needs."""

    function: Callable[..., Any]
    params: Params

    def with_params(self, **params: float) -> LinearModel:
        model = self.function(**params)
        if not isinstance(model, LinearModel):
            raise InputError(
                f"The function passed as model must return a StateSpace, but it returned a "
                f"{type(model).__name__}. For example: {_EXAMPLE}."
            )
        return model


def _recipe(function: Callable[..., Any]) -> _Recipe:
    params = {}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.default is argument.empty:
            raise InputError(
                f"The argument {name} of the function passed as model has no default. Give each "
                f"parameter a first guess as its default, as in: {_EXAMPLE}."
            )
        params[name] = argument.default
    return _Recipe(function, params)


class CustomLikelihood(KalmanLikelihood):
    """A parameter whose name begins with "var" is a variance, unless ``bounds`` says otherwise."""

    def __init__(
        self, model: Any, y: Any, start: str = "exact", kappa: float = 1e6, bounds: Any = None
    ) -> None:
        if isinstance(model, StateSpace):
            raise InputError(
                "A StateSpace does not say which of its entries are unknown. Pass a function that "
                f"builds it from its parameters, such as: {_EXAMPLE}."
            )
        model = model if isinstance(model, LinearModel) else _recipe(model)
        for name, value in model.params.items():
            _checks.number(f"The parameter {name}", value)
        super().__init__(model, y, start, kappa)
        self._limits = {
            name: Range.variance(1.0) if name.startswith("var") else Range() for name in self.given
        } | _checked_bounds(bounds, self.given)
        self._diffuse = self._diffuse_at(self.given)

    def _width(self, model: Any) -> int:
        return state_space_of(model.with_params(**model.params)).n_series

    def _diffuse_at(self, params: Params) -> list[bool]:
        return list(super().build(params).state_space().diffuse)

    def build(self, params: Params) -> LinearModel:
        """The model, with the diffuse states that it has at the first guess and the fixed values.

        A diffuse state takes an observation out of the likelihood, so likelihoods with different
        diffuse states cannot be compared. A stationary start ends where it ceases to exist.
        """
        model = super().build(params)
        matrices = model.state_space()
        if list(matrices.diffuse) == self._diffuse:
            return model
        if not all(self._diffuse):
            raise InputError(
                f"At {params} the model has other diffuse states than at its first guess."
            )
        return matrices.with_params(diffuse=self._diffuse)

    @property
    def title(self) -> str:
        name = getattr(getattr(self.model, "function", type(self.model)), "__name__", "")
        return name if name.isidentifier() else "Your model"

    def check(self, held: Params) -> None:
        self.given |= held
        self._diffuse = self._diffuse_at(self.given)
        super().check(held)
        self.terms(self.given)  # Let a mistake in the model speak, before the search hides it.
        for column in self.y.T:
            if np.count_nonzero(~np.isnan(column)) > 1:
                require_variation(column, degree=1)

    def loglik(self, params: Params) -> float:
        """Where the user's own arithmetic fails, far from the first guess, the model ends."""
        try:
            with np.errstate(all="ignore"):
                return super().loglik(params)
        except (ArithmeticError, ValueError):
            return -math.inf

    @cached_property
    def ranges(self) -> dict[str, Range]:
        return self._trial.ranges

    def starts(self, held: Params) -> Iterable[Params]:
        """The first guess; that guess in the data's units; and that with each parameter upset."""
        centre, laws = self._trial.centre, self._trial.laws
        yield self.given
        yield centre
        for name, limits in self.ranges.items():
            if name in held:
                continue
            if math.isfinite(limits.upper - limits.lower):
                yield from (centre | {name: limits.value(x)} for x in (-1.0, 1.0))
            elif name in laws:
                yield centre | {name: laws[name](centre[name], 1e-3)}

    @cached_property
    def _trial(self) -> Trial:
        return Trial(self, self._limits)


def _checked_bounds(bounds: Any, given: Params) -> dict[str, Range]:
    ranges = {}
    for name, pair in _checks.by_name("bounds", bounds, given, {"phi": (-1, 1)}).items():
        ends = _checks.floats(f"bounds[{name!r}]", pair)
        if is_pair := ends.shape == (2,):
            ends = np.where(np.isnan(ends), [-np.inf, np.inf], ends)
        if not (is_pair and ends[0] < ends[1] and ends[0] <= given[name] <= ends[1]):
            raise InputError(
                f"bounds[{name!r}] must be a pair (lower, upper) around the first guess "
                f"{given[name]}, with None for no limit, but it is {pair!r}."
            )
        ranges[name] = Range(float(ends[0]), float(ends[1]), closed=bool(np.isfinite(ends).any()))
    return ranges

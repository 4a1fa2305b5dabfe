"""The likelihood of a model with one state, through whichever filter is chosen.

Every evaluation reuses one seed. With fresh random numbers the surface would shake from one call
to the next, and no search could climb it.
"""

import dataclasses
import inspect
import math
import numbers
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ... import _checks
from ..._checks import Array
from ..._errors import InputError
from ...filters.bootstrap import bootstrap_filter
from ...filters.extended import extended_kalman
from ...filters.importance import importance_filter
from ...filters.quadrature import quadrature_filter
from ...filters.scalar import Approximation
from ...models.nonlinear import Logistic, NonlinearModel, StochasticVolatility
from .family import Likelihood, Params, Range, require_variation

FILTERS: dict[str, Callable[..., Approximation]] = {
    "importance": importance_filter,
    "extended": extended_kalman,
    "bootstrap": bootstrap_filter,
    "quadrature": quadrature_filter,
}


class NonlinearLikelihood(Likelihood):
    """``filter`` is a name in `FILTERS` or the function itself, and the settings are its own."""

    def __init__(
        self, model: NonlinearModel, y: Any, filter: Any = "importance", **settings: Any
    ) -> None:
        super().__init__(model, _checks.series(y))
        whole = {field.name for field in dataclasses.fields(model) if field.type in (int, "int")}
        self.given = {
            name: float(value)
            for name, value in self.given.items()
            if isinstance(value, numbers.Real) and not isinstance(value, bool) and name not in whole
        }
        if not self.given:
            raise InputError(
                f"{self.title} has no parameters to estimate. Put @dataclass(frozen=True) above "
                "the class, and declare each as a field, such as `var_obs: float = 1.0`."
            )
        names = {key: name for name, run in FILTERS.items() for key in (run, run.__name__)}
        name = next((name for key, name in names.items() if key == filter), filter)
        self.filter = FILTERS[_checks.choice("filter", name, FILTERS)]
        self.method = f"maximum likelihood through {self.filter.__name__}"
        self.rough = name == "bootstrap"
        self.settings = self._settings(settings)

    def _settings(self, settings: dict[str, Any]) -> dict[str, Any]:
        known = list(inspect.signature(self.filter).parameters)[2:]
        for name in settings.keys() - known:
            raise InputError(
                f"{name!r} is not a setting of {self.filter.__name__}, which has "
                f"{', '.join(known) or 'none'}."
            )
        if not isinstance(settings.get("seed", 0), numbers.Integral):
            settings["seed"] = int(_checks.generator(settings["seed"]).integers(2**63))
        # A rule that sometimes resamples and sometimes does not would add jumps of its own.
        defaults = {"resample": "always"} if self.rough else {}
        return defaults | settings | ({"warn": False} if "warn" in known else {})

    def run(self, params: Params) -> Approximation:
        """The filter at these parameters. A variance of 0 has no density, so take the limit."""
        floors = {name: 1e-12 * r.size for name, r in self.ranges.items() if r.closed}
        near = {name: max(params[name], floor) for name, floor in floors.items()}
        return self.filter(self.build(params | near), self.y, **self.settings)

    def terms(self, params: Params) -> Array:
        return self.run(params).loglik_terms

    @cached_property
    def _guess(self) -> Params:
        """A first guess: from the data for the named models, and otherwise the model's own."""
        seen = self.y[~np.isnan(self.y)]
        if type(self.model) is Logistic and len(seen) > 1 and np.ptp(seen):
            return {"var_obs": float(np.mean(np.diff(seen) ** 2)) / 2, "var_state": 0.1}
        if type(self.model) is StochasticVolatility and seen.any():
            return {"mean": math.log(np.mean(seen**2)), "ar": 0.9, "var_state": 0.1}
        return self.given

    @cached_property
    def ranges(self) -> dict[str, Range]:
        def of(name: str) -> Range:
            if name in self.model.bounds:
                return Range(*self.model.bounds[name])
            size = abs(self._guess[name]) or 1.0
            return Range.variance(size) if name.startswith("var") else Range(size=size)

        return {name: of(name) for name in self.given}

    def starts(self, held: Params) -> Iterable[Params]:
        """The guess, with each variance in turn moved by the power of ten that suits it best."""
        best = self._guess | held
        for name in [name for name, r in self.ranges.items() if r.closed and name not in held]:
            trials = [best | {name: self.ranges[name].size * 10.0**k} for k in (0, -1, 1)]
            best = max(trials, key=self.loglik)
        return [best]

    def check(self, held: Params) -> None:
        super().check(held)
        if len(held) < len(self.given):
            require_variation(self.y)
        self.run(self._guess | held)  # A bad setting must be reported, not taken for a low point.

    def notes(self, params: Params) -> Iterable[str]:
        yield from self.run(params).warnings
        if self.filter is extended_kalman and isinstance(self.model, StochasticVolatility):
            yield "The extended filter cannot see volatility change. Choose another filter."
        if self.rough:
            yield "Resampling makes this likelihood rough, so its standard errors are rough too."

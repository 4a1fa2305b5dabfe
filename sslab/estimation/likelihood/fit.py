"""The result of an estimator that maximises a likelihood."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NoReturn, TypeVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._errors import InputError
from ..._results import FrozenDict, Result, Table, freeze
from ...models.base import Model
from . import uncertainty
from .family import Effect, Likelihood, Optimum, Params

M = TypeVar("M", bound=Model, covariant=True)


class _Errors(FrozenDict):
    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(
            f"{name!r} has no standard error: only parameters that are neither fixed nor on the "
            "boundary have one. For a parameter on the boundary, use fit.interval(name)."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result, Generic[M]):
    """Estimates, and how far to trust them. What is costly is worked out when first asked for."""

    params: Params
    """Every parameter by name, the fixed ones included."""
    loglik: float
    converged: bool
    fixed: tuple[str, ...]
    on_boundary: tuple[str, ...]
    """The estimates that lie on the edge of the model, such as a variance of zero."""
    method: str
    _likelihood: Likelihood
    _optimum: Optimum

    @classmethod
    def _at(cls, likelihood: Likelihood, held: Params, top: Optimum, method: str = "") -> "Fit":
        if top.loglik == -math.inf:
            raise InputError(
                f"y has likelihood zero under {likelihood.title} at every point tried"
                + (f", with {held} fixed." if held else ".")
                + " Check the values of any fixed or initial parameters."
            )
        params = {name: float(top.params[name]) for name in likelihood.given}
        edge = tuple(name for name in likelihood.on_boundary(params) if name not in held)
        method = method or likelihood.method
        loglik, converged = float(top.loglik), bool(top.converged)
        return cls(params, loglik, converged, tuple(held), edge, method, likelihood, top)

    @cached_property
    def model(self) -> M:
        """The model at the estimates."""
        return self._likelihood.build(dict(self.params))

    @cached_property
    def path(self) -> dict[str, Array]:
        """Each parameter, and "loglik", at every step of the winning search."""
        points = self._optimum.path or [self._optimum.params]
        columns = {name: np.array([point[name] for point in points]) for name in self.params}
        return freeze(columns | {"loglik": np.array([*map(self._likelihood.loglik, points)])})

    @property
    def n_observed(self) -> int:
        """How many values of y were not missing."""
        return self._likelihood.n_observed

    @property
    def n_diffuse(self) -> int:
        """How many states start diffuse. Fits that differ in this cannot be compared."""
        return self._likelihood.n_diffuse

    @property
    def aic(self) -> float:
        """−2 log L + 2 k, where k counts the parameters that were not fixed."""
        return -2 * self.loglik + 2 * self._n_free

    @property
    def bic(self) -> float:
        """−2 log L + k log N, where N counts the observed values less the diffuse states."""
        return -2 * self.loglik + self._n_free * math.log(max(self.n_observed - self.n_diffuse, 1))

    @cached_property
    def cov(self) -> Array:
        """A⁻¹, the inverse of the observed information, in the order of `stderr`."""
        k, in_steps = len(self._interior), self._curvature.inverse
        if in_steps is None:
            return freeze(np.diag(np.full(k, np.inf)))
        steps = self._curvature.steps[:k]
        return freeze(in_steps[:k, :k] * np.outer(steps, steps))

    @cached_property
    def stderr(self) -> dict[str, float]:
        """Standard errors from the observed information.

        A parameter that is fixed or on the boundary has none, and is left out. They are infinite
        if the likelihood is flat in some direction.
        """
        return self._errors(self._curvature.inverse)

    @cached_property
    def sandwich_stderr(self) -> dict[str, float]:
        """Standard errors from A⁻¹ B A⁻¹, which do not assume normal errors.

        B is the sum of the outer products of the observations' scores.
        """
        return self._sandwich(lags=0)

    @cached_property
    def long_run_stderr(self) -> dict[str, float]:
        """The sandwich, with B widened by the scores' covariances at ⌊4 (N/100)^(2/9)⌋ lags.

        When the errors are not normal, innovations are uncorrelated but not independent: one
        outlier disturbs several in a row. The plain sandwich misses that, and comes out too small.
        """
        return self._sandwich(lags=int(4 * (self.n_observed / 100) ** (2 / 9)))

    @cached_property
    def effects(self) -> dict[str, Effect]:
        """Each regressor's ``.estimate`` and ``.stderr``, by column name, for a `Structural`."""
        return freeze(self._likelihood.effects(self.params))

    def profile(self, name: str, values: ArrayLike) -> Array:
        """The log-likelihood at each value of one parameter, maximised over the other free ones."""
        self._require_free(name)
        values = _checks.finite("values", values)
        lower, upper = self._likelihood.ranges[name][:2]
        heights = [
            uncertainty.profile(self._likelihood, self._held | {name: value}, self.params)
            if lower <= value <= upper
            else -math.inf
            for value in values.ravel().tolist()
        ]
        return np.reshape(heights, values.shape)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval: the values that a likelihood-ratio test would keep.

        Unlike the estimate ± 2 standard errors, it can be lopsided, and it stays inside the model.
        """
        self._require_free(name)
        z = float(scipy.special.ndtri((1 + _checks.probability("level", level)) / 2))
        step = z * self.stderr.get(name, math.inf)
        step = step if math.isfinite(step) else self._likelihood.ranges[name].size / 100
        lower, upper = (
            uncertainty.profile_end(
                self._likelihood, self._held, self.params, name, move, self.loglik - z**2 / 2
            )
            for move in (-step, step)
        )
        return lower, upper

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before using the estimates, in sentences."""
        notes = [
            f"{name} is on the boundary, at {self.params[name]:.6g}, where a standard error has "
            f"no meaning. Use a profile-likelihood interval (in code, .interval({name!r}))."
            for name in self.on_boundary
        ]
        if not self.converged:
            notes.insert(0, "The search did not converge: these may not be the best estimates.")
        elif self._curvature.inverse is None:
            notes.append(
                "The likelihood is flat in some direction, so the data cannot tell some of the "
                "parameters apart. Fix one of them, or use a smaller model."
            )
        return (*notes, *self._likelihood.notes(self.params))

    @property
    def _n_free(self) -> int:
        return len(self.params) - len(self.fixed)

    @property
    def _held(self) -> Params:
        return {name: self.params[name] for name in self.fixed}

    @property
    def _interior(self) -> list[str]:
        return [name for name in self.params if name not in self.fixed + self.on_boundary]

    @cached_property
    def _curvature(self) -> uncertainty.Curvature:
        return uncertainty.Curvature(self._likelihood, self.params, self._held, self._interior)

    @cached_property
    def _influence(self) -> Array:
        return self._curvature.influence()

    def _sandwich(self, lags: int) -> dict[str, float]:
        if self._curvature.inverse is None or not self._interior:
            return self.stderr
        # Squaring moving sums gives each lag Bartlett's weight, 1 − lag / (lags + 1).
        sums = np.array([np.convolve(pull, np.ones(lags + 1)) for pull in self._influence.T])
        return self._errors(sums @ sums.T / (lags + 1))

    def _errors(self, in_steps: Array | None) -> dict[str, float]:
        errors = self._curvature.steps * (
            np.inf if in_steps is None else in_steps.diagonal() ** 0.5
        )
        return _Errors(zip(self._interior, errors.tolist(), strict=False))

    def _require_free(self, name: str) -> None:
        _checks.choice("name", name, [name for name in self.params if name not in self.fixed])

    def _table(self) -> Table:
        remarks = dict.fromkeys(self.fixed, "fixed") | dict.fromkeys(self.on_boundary, "boundary")
        rows = [
            [name, value, remarks.get(name) or self.stderr[name]]
            for name, value in self.params.items()
        ]
        rows += [[f"effect of {name}", *effect] for name, effect in self.effects.items()]
        summary = (
            f"Log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}. "
            f"Observed values: {self.n_observed}. {self._likelihood.spent}: {self.n_diffuse}."
        )
        title = f"{self._likelihood.title} by {self.method}"
        return Table(title, ["", "estimate", "standard error"], rows, [summary, *self.notes])

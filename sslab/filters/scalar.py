"""What the four filters for one state share: reading the model and the data, and their results."""

import warnings
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array
from .._dates import label
from .._errors import InputError
from .._results import Result, Table
from ..models.base import Fitted, Model, require_model
from ..models.nonlinear import MeanAndVariance, NonlinearModel, Values, checked
from ..models.state_space import state_space_of
from .kalman import Filtered, kalman_filter
from .moments import Gaussian, Moments, labelled

MOST_CELLS = 20_000_000  # Steps × points. A result keeps a few arrays of that size.
_COLLAPSED = 4.0  # An effective sample size below this cannot describe a distribution.

Found = TypeVar("Found", bound="Approximation")


@dataclass(frozen=True, eq=False, repr=False)
class Approximation(Result):
    """What a filter for one state found. Row t of each array belongs to row t of y."""

    predicted: Moments
    """The state given the observations before t."""
    filtered: Moments
    """The state given the observations up to t."""
    predicted_y: Moments
    """The observation given those before it."""
    loglik_terms: Array
    """log p(y_t | past), (n,). Zero where y is missing."""

    _title: ClassVar[str]

    @property
    def loglik(self) -> float:
        """The log-likelihood."""
        return float(self.loglik_terms.sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reasons, if there are any, not to trust this result."""
        return ()

    def _summary(self) -> str:
        return f"Log-likelihood {self.loglik:.4f}."

    def _table(self) -> Table:
        rows = [
            [f"{name}, {moments._when(-1)}", moments.mean[-1, 0], moments.var[-1, 0]]
            for name, moments in [("predicted", self.predicted), ("filtered", self.filtered)]
        ]
        title = f"{self._title} over {len(self.loglik_terms)} steps"
        return Table(title, ["", "mean", "variance"], rows, [self._summary(), *self.warnings])


@dataclass(frozen=True, eq=False, repr=False)
class Particles(Approximation):
    """A filter that describes the state by M weighted draws at each step."""

    particles: Array
    """The draws, (n, M), each row in ascending order."""
    predicted_weights: Array
    """Their weights before y_t is seen, (n, M). Each row sums to 1."""
    weights: Array
    """Their weights after y_t is seen, (n, M). Each row sums to 1."""

    _remedy: ClassVar[str]

    @property
    def ess(self) -> Array:
        """The effective sample size, 1/Σ w², (n,). Zero where no particle could have given y_t."""
        ess = 1 / np.einsum("ti,ti->t", self.weights, self.weights)
        return np.where(self.loglik_terms == -np.inf, 0, ess)

    @property
    def collapsed(self) -> NDArray[np.intp]:
        """The positions at which the effective sample size fell below 4."""
        return np.flatnonzero(self.ess < _COLLAPSED)

    @property
    def warnings(self) -> tuple[str, ...]:
        if not len(steps := self.collapsed):
            return ()
        return (
            f"The effective sample size collapsed to {self.ess[steps].min():.1f} of "
            f"{self.weights.shape[1]} particles. It was below {_COLLAPSED:g} at {len(steps)} of "
            f"{len(self.weights)} steps, first at {label(self.filtered.index, steps[0])}, so "
            "the estimates there and the log-likelihood are unreliable. "
            f"Look for an outlier, or {self._remedy}.",
        )

    def _summary(self) -> str:
        least, usual = np.nanmin(self.ess), np.nanmedian(self.ess)
        return f"{super()._summary()} Effective sample size: median {usual:.0f}, least {least:.1f}."


@dataclass(frozen=True)
class _Linear(NonlinearModel):
    """A linear model with one state, in the form that these filters take."""

    Z: float
    H: float
    d: float
    T: float
    Q: float
    c: float
    a1: float
    P1: float

    def start(self) -> MeanAndVariance:
        return self.a1, self.P1

    def transition(self, state: Values) -> MeanAndVariance:
        return self.c + self.T * state, self.Q

    def observation(self, state: Values) -> MeanAndVariance:
        return self.d + self.Z * state, self.H


class Problem:
    """A model and a series, checked, with the model's functions evaluated on arrays of points.

    No particle can be drawn from a diffuse start. There the Kalman filter takes the steps up to
    the first observation, exactly, and the other filter carries on from its answer.
    """

    def __init__(self, model: Model | Fitted, y: ArrayLike) -> None:
        model = require_model(model)
        self.name, self.y, self._given = type(model).__name__, _checks.series(y), y
        self._parts = getattr(model, "_parts", {"state": (0,)})
        self._head: Filtered | None = None
        self.model = checked(model if isinstance(model, NonlinearModel) else self._linear(model))
        self.a1, self.P1 = map(float, self.model.start())

    def _linear(self, model: Model) -> _Linear:
        form = state_space_of(model)
        if form.n_states > 1 or form.n_series > 1 or form._time_axes:
            raise InputError(
                f"This filter takes a model with one state and one series that does not vary in "
                f"time, and this {self.name} is not one. It is linear, so use kalman_filter."
            )
        Z, H, d, T, Q, c, a1, P1, diffuse = (part.item() for part in form._system(1))
        if diffuse:
            first = np.isnan(self.y).argmin()
            self._head = kalman_filter(form, self.y[: first + 1])
            a1, P1 = self._head.filtered.mean[-1, 0], self._head.filtered.var[-1, 0]
            self.y = np.append(np.nan, self.y[first + 1 :])
        return _Linear(Z, H, d, T, Q, c, a1, P1)

    def size(self, name: str, value: Any, at_most: int) -> int:
        """A number of points for each step, small enough that all of them fit in memory."""
        size, n = _checks.count(name, value, at_least=2, at_most=at_most), len(self.y)
        if size * n > MOST_CELLS:
            raise InputError(
                f"{name} is {size:,}, above the limit of {MOST_CELLS // n:,} for a series of "
                f"{n:,} steps: the result keeps every point of every step."
            )
        return size

    def transition(self, x: Array) -> tuple[Array, Array]:
        """f and Q at each point, for a filter that needs the transition's density."""
        f, Q = (_filled(part, x.shape) for part in self.model.transition(x))
        self.require(np.isfinite(f) & np.isfinite(Q) & (Q >= 0), x, "transition")
        if Q.min() == 0 or self.P1 == 0:
            raise InputError(
                f"This filter needs the density of the state, but {self.name} gives the state a "
                "variance of 0. Make it positive, or use extended_kalman or bootstrap_filter."
            )
        return f, Q

    def log_obs(self, x: Array) -> Array:
        """log p(y_t | x) at each step and point, with a row of NaN where y is missing."""
        seen = ~np.isnan(self.y[:, None])
        y = np.where(seen, self.y[:, None], self.y[seen.argmax()])  # Keeps NaN from the model.
        log_obs = _filled(self.model.log_density(y, x), (len(y), x.shape[1]))
        self.require((log_obs < np.inf) | ~seen, x, "density of y")
        log_obs[~seen[:, 0]] = np.nan
        return log_obs

    def require(self, sound: Any, x: Any, what: str) -> None:
        """Refuse a model whose answer was not sound at every point."""
        if not np.all(sound):
            sound, x = np.broadcast_arrays(sound, x)
            raise InputError(
                f"The {what} of {self.name} is not finite at the state {x[~sound][0]:.6g}. Its "
                "functions must work for every state, and its variances must be positive. If they "
                "are, look for an outlier or rescale y."
            )

    def weighted_moments(self, x: Array, before: Array, after: Array) -> dict[str, Gaussian]:
        """The three sets of moments, from points and their weights before and after y_t."""
        g, H = self.model.observation(x)
        return {
            "predicted": _weighted(before, x, 0.0),
            "filtered": _weighted(after, x, 0.0),
            "predicted_y": _weighted(before, g, H),
        }

    def result(self, kind: type[Found], warn: bool, **fields: Any) -> Found:
        """The fields as a result, with any diffuse steps put back in front."""
        if self._head is not None:
            fields = {name: _after(self._head, name, value) for name, value in fields.items()}
        found = kind(**labelled(fields, self._given, self._parts))
        for message in found.warnings if warn else ():
            warnings.warn(message, stacklevel=3)
        return found


def _after(head: Filtered, name: str, value: Any) -> Any:
    """A field of a result, with the Kalman filter's steps in place of its first."""
    if isinstance(value, Gaussian):
        first = getattr(head, name)
        return moments(np.append(first.mean, value.mean[1:]), np.append(first.cov, value.cov[1:]))
    if name == "loglik_terms":
        return np.append(head.loglik_terms, value[1:])
    if name == "grid" or not isinstance(value, np.ndarray):
        return value
    skipped, blank = len(head.loglik_terms) - 1, False if value.dtype == bool else np.nan
    return np.concatenate([np.full((skipped, *value.shape[1:]), blank), value])


def moments(mean: Array, var: Array) -> Gaussian:
    """The moments of one number at each step."""
    return Gaussian(mean.reshape(-1, 1), var.reshape(-1, 1, 1))


def _filled(value: Values, shape: tuple[int, ...]) -> Array:
    """A model's answer, which may be a constant, as the kernels take it."""
    return (
        np.require(value, float, ["C", "W"])
        if np.shape(value) == shape
        else np.full(shape, value, float)
    )


def _weighted(weights: Array, mean: Values, var: Values) -> Gaussian:
    """The moments of a mixture. The variance is taken about the finished mean."""
    centre = np.vecdot(weights, np.broadcast_to(mean, weights.shape))
    spread = np.broadcast_to((mean - centre[:, None]) ** 2 + var, weights.shape)
    return moments(centre, np.vecdot(weights, spread))

"""The linear Gaussian state-space model, of which every linear model here is a special case.

    y_t     = d + Z_t α_t + ε_t          ε_t ~ N(0, H_t)
    α_{t+1} = c + T_t α_t + R_t η_t      η_t ~ N(0, Q_t)
    α_1 ~ N(a_1, P_1 + κ P_∞)            κ → ∞

y_t has p elements, α_t has m and η_t has r. P_∞ is diagonal, with a one for each *diffuse* state:
a state of which nothing is known at the start.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from .. import _checks, _dates
from .._checks import Array
from .._compile import kernel
from .._errors import InputError
from .._results import freeze
from .base import Model, latex, require_model
from .linalg import checked_covariance, root
from .noise import Noise

_STABLE = 1 - 1e-10  # An eigenvalue this close to the unit circle is taken to be on it.
_DEFAULT: Any = None  # Stands for an array until the model has worked it out.


class System(NamedTuple):
    """A model as the kernels take it: fresh arrays, the first six with a leading time axis.

    That axis has length 1 for a matrix that does not vary.
    """

    Z: Array
    H: Array
    d: Array
    T: Array
    RQR: Array
    c: Array
    a1: Array
    P1: Array
    A1: Array  # P_∞ = A1 A1'


class LinearModel(Model):
    """A linear Gaussian model. Its state-space form is all that the Kalman filter needs."""

    def state_space(self) -> "StateSpace":
        """The same model as matrices."""
        raise NotImplementedError

    @cached_property
    def _form(self) -> "StateSpace":
        """`state_space`, built once: checking it costs more than filtering a short series."""
        return self.state_space()

    def __getstate__(self) -> dict[str, object]:
        """A copy may be about to change, so it builds its own matrices."""
        return {name: value for name, value in vars(self).items() if name != "_form"}

    @property
    def state_names(self) -> tuple[str, ...]:
        """A name for each element of the state, to head tables and figures."""
        return tuple(f"state {i}" for i in range(state_space_of(self).n_states))

    @property
    def _parts(self) -> dict[str, tuple[int, ...]]:
        """What can be asked for by name, and the states of which each is the sum."""
        return {name: (i,) for i, name in enumerate(self.state_names)}

    def _following(self, index: _dates.Times, steps: int) -> _dates.Times:
        """The times of a forecast, for a model that has come from `_over`."""
        return _dates.following(index, steps)

    def _simulate(self, n: int, noise: Noise, first_state: Array | None) -> tuple[Array, Array]:
        return self._over(range(n))._form._simulate(n, noise, first_state)


@dataclass(frozen=True, eq=False)
class StateSpace(LinearModel):
    """A model given by its matrices, any of which may have a leading time axis.

    ``diffuse`` holds one bool for each state. Given ``P1`` alone, no state is diffuse. Given
    ``diffuse`` alone, the other states start from their stationary distribution. Given neither,
    the start is stationary if ``T`` is stable, and wholly diffuse if it is not. A stationary start
    uses the matrices of the first time step.
    """

    Z: Array
    H: Array
    T: Array
    Q: Array
    R: Array = _DEFAULT
    d: Array = _DEFAULT
    c: Array = _DEFAULT
    a1: Array = _DEFAULT
    P1: Array = _DEFAULT
    diffuse: NDArray[np.bool_] = _DEFAULT

    if TYPE_CHECKING:  # Numbers and lists go in, and arrays come out.

        def __init__(
            self, Z: ArrayLike, H: ArrayLike, T: ArrayLike, Q: ArrayLike,
            R: ArrayLike | None = None, d: ArrayLike | None = None, c: ArrayLike | None = None,
            a1: ArrayLike | None = None, P1: ArrayLike | None = None,
            diffuse: ArrayLike | None = None,
        ) -> None: ...  # fmt: skip

    def __post_init__(self) -> None:
        omitted = [name for name, value in vars(self).items() if value is None]
        Z, T = np.atleast_2d(_checks.finite("Z", self.Z), _checks.finite("T", self.T))
        p, m = Z.shape[-2], T.shape[-1]
        R = np.eye(m) if self.R is None else _checks.finite("R", self.R)
        R = R.reshape(-1, 1) if R.ndim < 2 else R
        r = R.shape[-1]
        parts = {
            "T": _shaped("T", T, (m, m), "states × states"),
            "Z": _shaped("Z", Z, (p, m), "series × states"),
            "R": _shaped("R", R, (m, r), "states × disturbances"),
            "H": checked_covariance("H", _given("H", self.H, (p, p), "series × series")),
            "Q": checked_covariance("Q", _given("Q", self.Q, (r, r), "disturbances, squared")),
            "d": np.zeros(p) if self.d is None else _given("d", self.d, (p,), "series"),
            "c": np.zeros(m) if self.c is None else _given("c", self.c, (m,), "states"),
        }
        vars(self).update(parts, _omitted=omitted)
        if len(set(self._time_axes.values())) > 1:
            listed = ", ".join(f"{name} has {n}" for name, n in self._time_axes.items())
            raise InputError(f"The time axes must have the same length, but {listed} steps.")
        parts.update(self._start())
        vars(self).update({name: freeze(part) for name, part in parts.items()})

    def _start(self) -> dict[str, Any]:
        """a1, P1 and diffuse, with whatever was left out filled in."""
        m = self.n_states
        T, R, Q = (_timed(part, 2)[0] for part in (self.T, self.R, self.Q))
        if self.diffuse is not None:
            diffuse = _given("diffuse", self.diffuse, (m,), "one bool a state", varies=False) != 0
        else:
            diffuse = np.full(m, self.P1 is None and not _is_stable(T))
        a1, P1 = np.zeros(m), np.zeros((m, m))
        if self.P1 is not None:
            P1 = _given("P1", self.P1, (m, m), "states × states", varies=False)
            P1 = checked_covariance("P1", P1)
        elif not diffuse.all():
            rest = ~diffuse
            block = np.ix_(rest, rest)
            if T[np.ix_(rest, diffuse)].any() or not _is_stable(T[block]):
                raise InputError(
                    "The states that are not diffuse have no stationary distribution to start "
                    "from. Give P1, or mark them as diffuse too."
                )
            a1[rest] = np.linalg.solve(np.eye(rest.sum()) - T[block], _timed(self.c, 1)[0, rest])
            P1[block] = _stationary_covariance(T[block], (R @ Q @ R.T)[block])
        if self.a1 is not None:
            a1 = _given("a1", self.a1, (m,), "states", varies=False)
        return {"a1": a1, "P1": P1, "diffuse": diffuse}

    @property
    def n_states(self) -> int:
        """m, the length of the state vector."""
        return self.T.shape[-1]

    @property
    def n_series(self) -> int:
        """p, the length of an observation."""
        return self.Z.shape[-2]

    @cached_property
    def _time_axes(self) -> dict[str, int]:
        """The length of the time axis of each part that has one."""
        ranks = {"Z": 2, "H": 2, "T": 2, "R": 2, "Q": 2, "d": 1, "c": 1}
        parts = vars(self)
        return {name: len(parts[name]) for name, rank in ranks.items() if parts[name].ndim > rank}

    def state_space(self) -> Self:
        """The model itself."""
        return self

    @property
    def params(self) -> dict[str, Array]:  # type: ignore[override]
        """The matrices by name."""
        return {name: getattr(self, name) for name in super().params}

    def with_params(self, **changes: ArrayLike | None) -> Self:
        """The same model with some matrices changed, and any defaults worked out afresh."""
        afresh: dict[str, Any] = dict.fromkeys(vars(self)["_omitted"]) | changes
        return super().with_params(**afresh)

    def _system(self, n: int) -> System:
        """The arrays for a series of n steps."""
        for name, length in self._time_axes.items():
            if length != n:
                raise InputError(
                    f"The model varies over {length} time steps (its matrix {name} does), but {n} "
                    "are needed: one for each observation, and one for each step forecast."
                )
        Z, H, T, R, Q = (_timed(part, 2) for part in (self.Z, self.H, self.T, self.R, self.Q))
        d, c = _timed(self.d, 1), _timed(self.c, 1)
        A1 = np.diag(self.diffuse.astype(float))
        parts = Z, H, d, T, R @ Q @ R.swapaxes(1, 2), c, self.a1, self.P1, A1
        return System(*(part.copy() for part in parts))

    def _simulate(self, n: int, noise: Noise, first_state: Array | None) -> tuple[Array, Array]:
        s, p, m = self._system(n), self.n_series, self.n_states
        start = s.a1 + root(s.P1[None])[0] @ noise(m)
        if first_state is not None:
            start = _shaped("first_state", first_state, (m,), "states", varies=False)
        draws = noise(n, p + self.Q.shape[-1])
        shocks = s.c + apply(self.R @ root(_timed(self.Q, 2)), draws[:, p:])
        states = _propagate(start, s.T, np.ascontiguousarray(shocks))
        return s.d + apply(s.Z, states) + apply(root(s.H), draws[:, :p]), states

    def _equations(self) -> list[str]:
        Z, H, T, R, Q, d, c = map(self._symbol, "ZHTRQdc")
        return [
            rf"y_t &= {d}{Z} \alpha_t + \varepsilon_t, & \varepsilon_t &\sim N\left(0, {H}\right)",
            rf"\alpha_{{t+1}} &= {c}{T} \alpha_t + {R} \eta_t, & \eta_t &\sim N\left(0, {Q}\right)",
        ]

    def _symbol(self, name: str) -> str:
        """A part in full if it is small and constant, and by its letter otherwise."""
        part, plus = getattr(self, name), " + " * (name in "dc")
        if name in vars(self)["_omitted"]:
            return ""
        if name in self._time_axes or max(part.shape) > 6:
            return name + "_t" * (name in self._time_axes) + plus
        rows = r" \\ ".join(" & ".join(map(latex, row)) for row in part.reshape(len(part), -1))
        return (rows if part.size == 1 else rf"\begin{{bmatrix}} {rows} \end{{bmatrix}}") + plus


def state_space_of(model: object) -> StateSpace:
    """The matrices of what a user passed as a linear model."""
    model = require_model(model)
    if isinstance(model, LinearModel):
        return model if isinstance(model, StateSpace) else model._form
    raise InputError(
        f"{type(model).__name__} is not a linear Gaussian model, so the Kalman filter does not "
        "apply. Use extended_kalman, importance_filter, bootstrap_filter or quadrature_filter."
    )


def apply(matrices: Array, vectors: Array) -> Array:
    """M_t x_t for every t, where the stack of matrices may hold just one."""
    if len(matrices) == 1:
        return vectors @ matrices[0].T
    return np.einsum("tij,tj->ti", matrices, vectors)


def _timed(part: Array, rank: int) -> Array:
    return part if part.ndim > rank else part[None]


def _given(
    name: str, value: Any, shape: tuple[int, ...], meaning: str, varies: bool = True
) -> Array:
    return _shaped(name, _checks.finite(name, value), shape, meaning, varies)


def _shaped(
    name: str, part: Array, shape: tuple[int, ...], meaning: str, varies: bool = True
) -> Array:
    """The part if it has this shape, perhaps after a time axis. A number passes for 1 × 1."""
    if part.size == 0:
        raise InputError(f"{name} is empty: it has shape {part.shape}.")
    if part.size == 1 and set(shape) == {1}:
        return part.reshape(shape)
    if part.shape == shape or (varies and part.shape[1:] == shape):
        return part[0] if part.shape == (1, *shape) else part
    timed = f", or (n, {', '.join(map(str, shape))}) if it varies in time" if varies else ""
    raise InputError(f"{name} has shape {part.shape}, but needs shape {shape} ({meaning}){timed}.")


def _is_stable(T: Array) -> bool:
    return bool(abs(np.linalg.eigvals(T)).max() < _STABLE)


def _stationary_covariance(T: Array, RQR: Array) -> Array:
    """The solution of P = T P T' + R Q R'."""
    P = scipy.linalg.solve_discrete_lyapunov(T, RQR)
    P = (P + P.T) / 2
    np.fill_diagonal(P, np.maximum(P.diagonal(), 0))
    return P


@kernel
def _propagate(start: Array, T: Array, shocks: Array) -> Array:
    """α_{t+1} = T_t α_t + shock_t."""
    n, m = shocks.shape
    states = np.empty((n, m))
    for i in range(m):
        states[0, i] = start[i]
    for t in range(n - 1):
        now = min(t, len(T) - 1)
        for i in range(m):
            states[t + 1, i] = shocks[t, i]
            for j in range(m):
                states[t + 1, i] += T[now, i, j] * states[t, j]
    return states


def _warm_up() -> None:
    _propagate(np.zeros(1), np.zeros((1, 1, 1)), np.zeros((2, 1)))

"""A regression coefficient that wanders about its mean, seen through noise.

    y_t = h_t β_t + ε_t          β_t − μ = φ_1 (β_{t−1} − μ) + … + φ_p (β_{t−p} − μ) + η_t

The regressor h_t is known. With h = 1 the model is an autoregression with measurement error.
"""

import dataclasses
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._dates import Times
from .._errors import InputError
from .._results import freeze
from . import arma
from .base import latex
from .state_space import LinearModel, StateSpace

_MAX_ORDER = 60


@dataclass(frozen=True, eq=False, repr=False)
class NoisyAR(LinearModel):
    """y_t = h_t β_t + ε_t, where β is a stationary autoregression about ``mean``.

    ``ar`` lists the φ, ``var_obs`` is the variance of ε and ``var_state`` that of β's shock η.
    ``h`` is one number, or one for each time; None means 1. To forecast with a varying h, give it
    the future values too: ``model.with_params(h=[*past, *future])``.
    """

    ar: Sequence[float] = (0.5,)
    mean: float = 0.0
    var_obs: float = 1.0
    var_state: float = 1.0
    h: ArrayLike | None = None

    def __post_init__(self) -> None:
        self._validate(ar=_coefficients, mean=_checks.number, h=_regressor)
        self._validate(var_obs=_checks.variance, var_state=_checks.variance)

    @property
    def params(self) -> dict[str, float]:
        """mean, ar1, …, var_obs and var_state."""
        ar = {f"ar{i}": value for i, value in enumerate(self.ar, 1)}
        return {"mean": self.mean} | ar | {"var_obs": self.var_obs, "var_state": self.var_state}

    def with_params(self, **changes: ArrayLike | None) -> Self:
        """The same model with some parameters changed, such as ``ar1=0.3``, or with a new ``h``."""
        h = changes.pop("h", self.h)
        self._require_params(*changes)
        new: dict[str, Any] = self.params | changes
        ar = [_checks.number(name, new.pop(name)) for name in list(new) if name.startswith("ar")]
        return dataclasses.replace(self, ar=ar, h=h, **new)

    def state_space(self) -> StateSpace:
        """The same model as matrices, with the state (β_t, β_{t−1}, …, β_{t−p+1})."""
        p = len(self.ar)
        first = np.eye(p)[0]
        return StateSpace(
            Z=np.multiply.outer(self._given_h, first[None]),
            H=self.var_obs,
            T=arma.companion(self.ar, ())[0].T,
            Q=self.var_state,
            R=first,
            c=first * (1 - sum(self.ar)) * self.mean,
            a1=np.full(p, self.mean),
            P1=self.var_state * arma.toeplitz(self.ar, p),
        )

    @property
    def _given_h(self) -> Array:
        return np.asarray(1.0 if self.h is None else self.h, float)

    def _h(self, n: int) -> Array:
        """h_1 … h_n, as a fresh array."""
        if (h := self._given_h).ndim and len(h) != n:
            raise InputError(
                f"h has {len(h)} values, but {n} are needed: one for each value of y, missing or "
                "not, and one for each step forecast. Change it with model.with_params(h=...)."
            )
        return np.full(n, h)

    def _over(self, index: Times, y: Array | None = None, steps: int = 0) -> Self:
        self._h(len(index) + steps)
        return self

    def _key(self) -> tuple[Any, ...]:
        return *self.params.values(), self._given_h.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NoisyAR) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        shown = self.__getstate__()
        shown |= {"h": f"<{len(h)} values>"} if (h := self._given_h).ndim else {}
        return f"NoisyAR({', '.join(f'{name}={value}' for name, value in shown.items())})"

    def _equations(self) -> list[str]:
        def centred(time: str) -> str:
            shift = f" {'+' if self.mean < 0 else '-'} {latex(abs(self.mean))}" * bool(self.mean)
            return rf"\beta_{{{time}}}{shift}"

        h = "" if self.h is None else "h_t" if np.ndim(self.h) else latex(self._given_h.item())
        lags = " ".join(
            rf"{'-' if phi < 0 else '+'} {latex(abs(phi))}\, ({centred(f't-{i}')})"
            for i, phi in enumerate(self.ar, 1)
        ).removeprefix("+ ")
        return [
            rf"y_t &= {h}\, \beta_t + \varepsilon_t, "
            rf"& \varepsilon_t &\sim N(0, {latex(self.var_obs)})",
            rf"{centred('t')} &= {lags} + \eta_t, & \eta_t &\sim N(0, {latex(self.var_state)})",
        ]


def _coefficients(name: str, value: Any) -> tuple[float, ...]:
    ar = np.atleast_1d(_checks.finite(name, value))
    if isinstance(value, numbers.Integral) or ar.ndim > 1 or not 1 <= len(ar) <= _MAX_ORDER:
        raise InputError(
            f"{name} must list from 1 to {_MAX_ORDER} coefficients, such as [0.5, 0.2], but it is "
            f"{_checks._brief(value)}."
        )
    if not arma.is_stationary(ar):
        raise InputError(
            f"{name} = {ar.tolist()} is not stationary: it has a pole of modulus "
            f"{abs(arma.poles(ar)).max():.4g}, and all must be below 1. For a random walk, use "
            "LocalLevel."
        )
    return tuple(ar.tolist())


def _regressor(name: str, value: Any) -> Array | float | None:
    if value is None:
        return None
    h = _checks.finite(name, value)
    if h.ndim == 0:
        return float(h)
    if h.size < 2 or h.shape[1:] not in [(), (1,)]:
        raise InputError(
            f"{name} must be one number, or a series with a value for each time, but it has shape "
            f"{h.shape}."
        )
    return freeze(h.ravel())

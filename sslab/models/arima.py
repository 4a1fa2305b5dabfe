"""The ARIMA model: a series whose d-th differences are a stationary ARMA process."""

import dataclasses
import numbers
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array
from .._errors import InputError
from . import arma
from .base import latex
from .state_space import LinearModel, StateSpace

_MAX_ORDER = 60
_MAX_DIFFERENCES = 5


@dataclass(frozen=True)
class ARIMA(LinearModel):
    """w_t = Σ φ_i w_{t−i} + ε_t + Σ θ_j ε_{t−j}, where w_t = ∇^d y_t − mean.

    ``ar`` lists the φ, which must be stationary, and ``ma`` the θ. ``var`` is the variance of ε.
    ``mean`` belongs to the differenced series, so for d = 1 it is a drift. With ``mean=None`` it
    is zero and not a parameter.
    """

    ar: Any = ()
    d: int = 0
    ma: Any = ()
    mean: float | None = None
    var: float = 1.0

    def __post_init__(self) -> None:
        self._validate(ar=_coefficients, ma=_coefficients, var=_checks.positive)
        self._validate(
            d=lambda name, d: _checks.count(name, d, at_least=0, at_most=_MAX_DIFFERENCES)
        )
        if self.mean is not None:
            self._validate(mean=_checks.number)
        if not arma.is_stationary(self.ar):
            raise InputError(
                f"ar = {list(self.ar)} is not stationary: it has a pole of modulus "
                f"{abs(self.poles).max():.4g}, and all must be below 1. For a unit root, raise d."
            )

    @classmethod
    def of_order(cls, p: int, d: int, q: int, *, mean: bool = False) -> Self:
        """An ARIMA(p, d, q) with all coefficients zero: a shape to hand to an estimator."""
        p = _checks.count("p", p, at_least=0, at_most=_MAX_ORDER)
        q = _checks.count("q", q, at_least=0, at_most=_MAX_ORDER)
        with_mean = _checks.choice("mean", mean, (False, True))
        return cls([0.0] * p, d, [0.0] * q, 0.0 if with_mean else None)

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q)."""
        return len(self.ar), self.d, len(self.ma)

    @property
    def params(self) -> dict[str, Any]:
        """ar1, …, ma1, …, the mean if there is one, and var."""
        ar = {f"ar{i}": value for i, value in enumerate(self.ar, 1)}
        ma = {f"ma{j}": value for j, value in enumerate(self.ma, 1)}
        return ar | ma | ({} if self.mean is None else {"mean": self.mean}) | {"var": self.var}

    def with_params(self, **changes: Any) -> Self:
        """The same model with some parameters changed, such as ``ar1=0.3``."""
        self._require_params(*changes)
        new = self.params | {name: _checks.number(name, value) for name, value in changes.items()}
        values, (p, _, q) = list(new.values()), self.order
        return dataclasses.replace(
            self, ar=values[:p], ma=values[p : p + q], mean=new.get("mean"), var=new["var"]
        )

    @property
    def intercept(self) -> float:
        """The constant in the equation for ∇^d y_t: (1 − Σ φ) × mean."""
        return (1 - sum(self.ar)) * (self.mean or 0.0)

    @property
    def poles(self) -> NDArray[np.complex128]:
        """The roots of z^p − φ_1 z^{p−1} − … − φ_p, all inside the unit circle."""
        return arma.poles(self.ar)

    @property
    def zeros(self) -> NDArray[np.complex128]:
        """The roots of z^q + θ_1 z^{q−1} + … + θ_q, inside the unit circle if invertible."""
        return arma.zeros(self.ma)

    def autocovariances(self, lags: int) -> Array:
        """γ_0 … γ_lags of the differenced series."""
        lags = _checks.count("lags", lags, at_least=0, at_most=1_000_000)
        return self.var * arma.autocovariances(self.ar, self.ma, lags)

    def state_space(self) -> StateSpace:
        """The same model as matrices. The first state is y_t itself.

        The state is y_t, ∇y_t, …, ∇^{d−1}y_t, which start diffuse, and then the ARMA state, which
        begins with ∇^d y_t. Each difference moves by ∇^k y_{t+1} = ∇^k y_t + ∇^{k+1} y_{t+1}.
        """
        block, loading = arma.companion(self.ar, self.ma)
        d, m = self.d, self.d + len(block)
        T, R, c = np.eye(m), np.zeros(m), np.zeros(m)
        T[d:, d:], R[d:], c[d] = block, loading, self.intercept
        for k in reversed(range(d)):
            T[k], R[k], c[k] = T[k] + T[k + 1], R[k + 1], c[k + 1]
        return StateSpace(
            Z=np.eye(m)[0], H=0.0, T=T, Q=self.var, R=R, c=c, diffuse=np.arange(m) < d
        )

    def _equations(self) -> list[str]:
        y = ["", r"\nabla ", rf"\nabla^{self.d} "][min(self.d, 2)] + "y_t"
        w = "w" if self.d or self.mean else "y"
        terms = [_term(phi, f"{w}_{{t-{i}}}") for i, phi in enumerate(self.ar, 1)]
        terms += [r"+ \varepsilon_t"]
        terms += [_term(theta, rf"\varepsilon_{{t-{j}}}") for j, theta in enumerate(self.ma, 1)]
        noise = rf"\varepsilon_t &\sim N(0, {latex(self.var)})"
        recursion = f"{w}_t &= {' '.join(terms).removeprefix('+ ')}, & {noise}"
        centred = f"w_t &= {y} {_term(-self.mean, '') if self.mean else ''}"
        return [centred, recursion] if w == "w" else [recursion]


def _term(coefficient: float, symbol: str) -> str:
    return rf"{'-' if coefficient < 0 else '+'} {latex(abs(coefficient))}\, {symbol}"


def _coefficients(name: str, value: Any) -> tuple[float, ...]:
    if isinstance(value, numbers.Integral):
        raise InputError(
            f"{name} must list coefficients, such as [0.5, 0.2], but it is the whole number "
            f"{value}. To give orders, write ARIMA.of_order(p, d, q)."
        )
    array = np.atleast_1d(_checks.finite(name, value))
    if array.ndim > 1 or len(array) > _MAX_ORDER:
        raise InputError(
            f"{name} must be a flat list of at most {_MAX_ORDER} coefficients, but it has shape "
            f"{array.shape}."
        )
    return tuple(array.tolist())

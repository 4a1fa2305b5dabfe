"""The ARIMA model: a series whose differences, plain and seasonal, are a stationary ARMA."""

import dataclasses
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array
from .._dates import Times
from .._errors import InputError
from . import arma
from .base import latex
from .state_space import LinearModel, StateSpace

_MAX_ORDER = 60
_MAX_DIFFERENCES = 5
_MAX_LAG = 400
_PREFIXES = {"ar": "ar", "ma": "ma", "seasonal_ar": "sar", "seasonal_ma": "sma"}


@dataclass(frozen=True, repr=False)
class ARIMA(LinearModel):
    """u_t = Σ φ_i u_{t−i} + ε_t + Σ θ_j ε_{t−j}, where u_t = ∇^d y_t − mean.

    ``ar`` lists the φ, which must be stationary, and ``ma`` the θ. ``var`` is the variance of ε.
    ``mean`` belongs to the differenced series, so for d = 1 it is a drift. With ``mean=None`` it
    is zero and not a parameter.

    With a ``period`` s, the model is φ(B) Φ(Bˢ) u_t = θ(B) Θ(Bˢ) ε_t, where B steps back in time
    and u_t = (1 − B)^d (1 − Bˢ)^D y_t − mean. ``seasonal_ar`` lists the Φ, ``seasonal_ma`` the Θ,
    which have a plus sign as the θ do, and ``seasonal_d`` is D.
    """

    ar: Sequence[float] = ()
    d: int = 0
    ma: Sequence[float] = ()
    mean: float | None = None
    var: float = 1.0
    seasonal_ar: Sequence[float] = ()
    seasonal_d: int = 0
    seasonal_ma: Sequence[float] = ()
    period: int | None = None

    def __post_init__(self) -> None:
        self._validate(**dict.fromkeys(_PREFIXES, _coefficients), var=_checks.positive)
        self._validate(d=_differences, seasonal_d=_differences)
        if self.mean is not None:
            self._validate(mean=_checks.number)
        if self.period is not None:
            self._validate(period=_checks.period)
            self._check_period(self.period)
        elif any(self.seasonal_order):
            raise InputError("The seasonal terms need a period, such as 12 for monthly data.")
        for name, cure in ("ar", "d"), ("seasonal_ar", "seasonal_d"):
            if (ar := getattr(self, name)) and not arma.is_stationary(ar):
                raise InputError(
                    f"{name} = {list(ar)} is not stationary: it has a pole of modulus "
                    f"{abs(arma.poles(ar)).max():.4g}, and all must be below 1. For a unit root, "
                    f"raise {cure}."
                )

    def _check_period(self, period: float) -> None:
        if period % 1:
            raise InputError(
                f"period is {period}, but a seasonal ARIMA needs a whole number. For any other "
                f"period, use Structural(period={period}, harmonics=3), say."
            )
        if (lag := period * max(self.seasonal_order[:3])) > _MAX_LAG:
            raise InputError(
                f"With period={period}, the seasonal terms reach back {lag} steps, above the limit "
                f"of {_MAX_LAG}. Use Structural(period={period}, harmonics=3), say."
            )

    def __repr__(self) -> str:
        fields = dataclasses.fields(self)[: None if self.period else 5]
        listed = ", ".join(f"{field.name}={getattr(self, field.name)!r}" for field in fields)
        return f"{type(self).__name__}({listed})"

    @classmethod
    def of_order(
        cls, p: int, d: int, q: int, mean: bool = False, seasonal: Sequence[int] | None = None
    ) -> Self:
        """An ARIMA(p, d, q) with all coefficients zero: a shape to hand to an estimator.

        ``seasonal`` is (P, D, Q, period).
        """
        if seasonal is not None and np.shape(seasonal) != (4,):
            raise InputError(
                f"seasonal must be (P, D, Q, period), such as (0, 1, 1, 12), but it is {seasonal}."
            )
        P, D, Q, period = (0, 0, 0, None) if seasonal is None else seasonal
        ar, ma, sar, sma = (
            [0.0] * _checks.count(name, order, at_least=0, at_most=_MAX_ORDER)
            for name, order in zip("pqPQ", (p, q, P, Q), strict=True)
        )
        with_mean = _checks.choice("mean", mean, (False, True))
        period = period if P or D or Q else period or None
        return cls(ar, d, ma, 0.0 if with_mean else None, 1.0, sar, D, sma, period)

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q)."""
        return len(self.ar), self.d, len(self.ma)

    @property
    def seasonal_order(self) -> tuple[int, int, int, int]:
        """(P, D, Q, period), all zero if there is no season."""
        return len(self.seasonal_ar), self.seasonal_d, len(self.seasonal_ma), self.period or 0

    @property
    def params(self) -> dict[str, float]:
        """ar1, …, ma1, …, sar1, …, sma1, …, the mean if there is one, and var."""
        coefficients = {
            f"{prefix}{i}": value
            for field, prefix in _PREFIXES.items()
            for i, value in enumerate(getattr(self, field), 1)
        }
        return coefficients | ({} if self.mean is None else {"mean": self.mean}) | {"var": self.var}

    def with_params(self, **changes: float) -> Self:
        """The same model with some parameters changed, such as ``ar1=0.3``."""
        self._require_params(*changes)
        new = self.params | {name: _checks.number(name, value) for name, value in changes.items()}
        values = iter(new.values())
        lists: Any = {field: [next(values) for _ in getattr(self, field)] for field in _PREFIXES}
        return dataclasses.replace(self, **lists, mean=new.get("mean"), var=new["var"])

    @property
    def full_ar(self) -> Array:
        """The AR coefficients of φ(B) Φ(Bˢ), multiplied out."""
        return arma.multiply(self.ar, self.seasonal_ar, self.period or 1, -1)

    @property
    def full_ma(self) -> Array:
        """The MA coefficients of θ(B) Θ(Bˢ), multiplied out."""
        return arma.multiply(self.ma, self.seasonal_ma, self.period or 1, 1)

    @property
    def intercept(self) -> float:
        """The constant in the equation for the differences: (1 − Σ φ) (1 − Σ Φ) × mean."""
        return (1 - sum(self.ar)) * (1 - sum(self.seasonal_ar)) * (self.mean or 0.0)

    @property
    def poles(self) -> NDArray[np.complex128]:
        """The roots of z^p − φ_1 z^{p−1} − … − φ_p for `full_ar`, all inside the unit circle."""
        return arma.poles(self.full_ar)

    @property
    def zeros(self) -> NDArray[np.complex128]:
        """The roots of z^q + θ_1 z^{q−1} + … + θ_q for `full_ma`, inside it if invertible."""
        return arma.zeros(self.full_ma)

    def autocovariances(self, lags: int) -> Array:
        """γ_0 … γ_lags of the differenced series."""
        lags = _checks.count("lags", lags, at_least=0, at_most=1_000_000)
        return self.var * arma.autocovariances(self.full_ar, self.full_ma, lags)

    @property
    def state_names(self) -> tuple[str, ...]:
        """y and its differences, the lags that a seasonal difference needs, and the ARMA state."""
        names = ["y", *(f"difference {k}" for k in range(1, self.d + 1))]
        if lags := self.seasonal_d * (self.period or 0):
            names += [*(f"{names[-1]} lag {j}" for j in range(1, lags)), "seasonal difference"]
        size = max(len(self.full_ar), len(self.full_ma) + 1)
        return (*names, *(f"arma {i}" for i in range(1, size)))

    def state_space(self) -> StateSpace:
        """The same model as matrices. The first state is y_t itself.

        The state is y_t, ∇y_t, …, ∇^{d−1}y_t, then the last sD values of ∇^d y_t, all of
        which start diffuse, and then the ARMA state, which begins with u_t + mean. Each
        difference moves by ∇^k y_{t+1} = ∇^k y_t + ∇^{k+1} y_{t+1}.
        """
        block, loading = arma.companion(self.full_ar, self.full_ma)
        d, D, s = self.d, self.seasonal_d, self.period or 0
        w = d + s * D  # Where the ARMA state begins.
        m = w + len(block)
        T, R, c = np.eye(m), np.zeros(m), np.zeros(m)
        T[w:, w:], R[w:], c[w] = block, loading, self.intercept
        if D:
            T[d:w, d:w] = np.eye(s * D, k=-1)
            T[d], R[d], c[d] = T[w], R[w], c[w]
            T[d, d + s - 1 : w : s] = -np.poly(np.ones(D))[1:]
        for k in reversed(range(d)):
            T[k], R[k], c[k] = T[k] + T[k + 1], R[k + 1], c[k + 1]
        return StateSpace(
            Z=np.eye(m)[0], H=0.0, T=T, Q=self.var, R=R, c=c, diffuse=np.arange(m) < w
        )

    def _over(self, index: Times, y: Array | None = None, steps: int = 0) -> Self:
        lost = self.d + self.seasonal_d * (self.period or 0)
        if self.seasonal_d and y is not None and (seen := np.count_nonzero(~np.isnan(y))) < lost:
            raise InputError(
                f"y is too short for a season of period {self.period}: it has {seen} observed "
                f"values, and the differences use up {lost}. Use a series with more cycles."
            )
        return self

    def _equations(self) -> list[str]:
        y = _nabla("", self.d) + _nabla(f"_{{{self.period}}}", self.seasonal_d) + "y_t"
        u = "u" if self.d or self.seasonal_d or self.mean else "y"

        def lagged(symbol: str, coefficients: Array, order: int) -> list[str]:
            lags = enumerate(coefficients, 1)
            return [_term(value, f"{symbol}_{{t-{i}}}") for i, value in lags if value or i <= order]

        terms = [*lagged(u, self.full_ar, len(self.ar)), r"+ \varepsilon_t"]
        terms += lagged(r"\varepsilon", self.full_ma, len(self.ma))
        noise = rf"\varepsilon_t &\sim N(0, {latex(self.var)})"
        recursion = f"{u}_t &= {' '.join(terms).removeprefix('+ ')}, & {noise}"
        centred = f"u_t &= {y} {_term(-self.mean, '') if self.mean else ''}"
        return [centred, recursion] if u == "u" else [recursion]


def _nabla(subscript: str, power: int) -> str:
    return ["", rf"\nabla{subscript} ", rf"\nabla{subscript}^{power} "][min(power, 2)]


def _differences(name: str, value: Any) -> int:
    return _checks.count(name, value, at_least=0, at_most=_MAX_DIFFERENCES)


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

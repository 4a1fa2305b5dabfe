"""Costa and Alpuim's distribution-free estimators for `NoisyAR`.

Dividing by h leaves the state plus white noise: b_t = y_t/h_t = β_t + ε_t/h_t. White noise adds to
the autocovariance at lag 0 and nowhere else. So the other lags give φ and var_state, and what is
left over at lag 0 gives var_obs. Nothing is assumed about the shape of the errors.

The estimators take a stack of series, one in each row, so that one call serves a Monte Carlo study.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _checks
from ..._checks import Array
from ..._errors import InputError
from ..._results import Result, Table
from ...models import arma
from ...models.base import Fitted, require_kind
from ...models.noisy_ar import NoisyAR

NEEDED = "a NoisyAR, such as NoisyAR(ar=[0.5])"
_NEAR_ZERO = 1e-4  # Relative to the median |h|. Such a b_t is 10⁸ times noisier than the rest.


@dataclass(frozen=True, eq=False, repr=False)
class MomentFit(Result):
    """Distribution-free estimates, exactly as the formulas gave them."""

    method: str
    params: dict[str, float]
    admissible: bool
    """Whether the φ are stationary and both variances are positive."""
    reason: str
    """Why the estimates are not admissible. Empty if they are."""
    model: NoisyAR | None
    """The fitted model, or None if the estimates are not admissible."""
    lags: int
    autocovariances: Array
    """γ̂(0), γ̂(1), … of y/h, as far as they were used. NaN at a lag with no observed pair."""

    def _table(self) -> Table:
        note = "Admissible." if self.admissible else f"Not admissible: {self.reason}."
        title = f"{self.method} estimates from {self.lags} lags"
        return Table(title, ["parameter", "estimate"], list(self.params.items()), [note])


def fit_moments(
    model: NoisyAR | Fitted,
    y: ArrayLike,
    method: str = "M1",
    lags: int | None = None,
    state_lags: int = 1,
) -> MomentFit:
    """Estimate a `NoisyAR` from the autocovariances of y/h. The model gives only p and h.

    The two methods share the mean and the φ, which come from ``lags`` autocovariances (the paper's
    ℓ; by default, its advice). "M1" then finds var_state from the first ``state_lags`` of them
    (ℓ_η). "M2", for p = 1, finds both variances from the errors of one- and two-step predictions.

    Where y has gaps, each average runs over the pairs that are observed.
    """
    model, y = require_kind(model, NoisyAR, NEEDED), _checks.series(y)
    p, h, seen = len(model.ar), model._h(len(y)), ~np.isnan(y)
    if _checks.choice("method", method, ("M1", "M2")) == "M2" and p > 1:
        raise InputError(f"method 'M2' needs an AR(1) state, but ar has {p} values. Use 'M1'.")
    require_divisor(h, seen)
    span = slice(seen.argmax(), len(y) - seen[::-1].argmax())
    lags, state_lags = checked_lags(lags, state_lags, p, len(y[span]))
    with np.errstate(all="ignore"):
        x = y[seen] / h[seen]
        if np.ptp(x) <= 1e-14 * abs(x).max():
            raise InputError(f"y/h is {x[0]:g} throughout, so there is no variation to explain.")
        sample = Sample(y[None, span], h[span], max(lags, state_lags))
        for k in range(1, 2 * p + 1):
            if not sample.pairs(k).any():
                raise InputError(
                    f"y has too many gaps: no two observed values are {k} apart, and an AR({p}) "
                    f"state needs pairs at every lag up to {2 * p}. Use fit_mle."
                )
        values = sample.estimate(method, p, lags, state_lags)[0]
    params = dict(zip(model.params, values.tolist(), strict=True))
    reason = _objections(params)
    fitted = None if reason else model.with_params(**params)
    return MomentFit(method, params, not reason, reason, fitted, lags, sample.gamma[0])


class Sample:
    """The moments of b = y/h, for a stack of series y that have the same h and the same gaps.

        μ̂ = mean b_t          γ̂(k) = (1/n) Σ_{t=1}^{n−k} (b_t − μ̂)(b_{t+k} − μ̂)

    With gaps, the sum of n − k products becomes n − k times the mean of those observed.
    """

    def __init__(self, y: Array, h: Array, lags: int) -> None:
        n, x = len(h), y / h
        self.seen = ~np.isnan(y[0])
        self.noise = np.where(self.seen, h**-2, 0)  # var(ε_t/h_t) in units of var_obs
        self.mean = x[:, self.seen].mean(axis=1)
        self.d = d = np.where(self.seen, x - self.mean[:, None], 0)
        sums = [np.vecdot(d[:, : n - k], d[:, k:]) for k in range(lags + 1)]
        observed = [np.count_nonzero(self.pairs(k)) / (n - k) for k in range(lags + 1)]
        self.gamma = np.transpose(sums) / observed / n

    def pairs(self, k: int) -> Array:
        """Whether both b_t and b_{t+k} are observed."""
        return self.seen[: len(self.seen) - k] & self.seen[k:]

    def estimate(self, method: str, p: int, lags: int, state_lags: int) -> Array:
        """One row for each series: the mean, the φ, var_obs and var_state."""
        ar = self.ar(p, lags)
        variances = self.m1(ar, state_lags) if method == "M1" else self.m2(ar[:, 0])
        return np.column_stack([self.mean, ar, *variances])

    def ar(self, p: int, lags: int) -> Array:
        """Least squares of γ̂(k) on γ̂(k−1), …, γ̂(k−p), for k = p + 1 … ℓ, which avoids lag 0."""
        rho = self.gamma[:, : lags + 1] / self.gamma[:, :1]
        rows = rho[:, np.arange(p + 1, lags + 1)[:, None] - np.arange(p + 1)]
        rows = rows[:, ~np.isnan(rows[0]).any(axis=1)]
        products = rows.swapaxes(1, 2) @ rows
        XX, Xy = products[:, 1:, 1:], products[:, 1:, :1]
        XX[np.linalg.slogdet(XX).sign == 0] = np.nan
        return np.linalg.solve(XX, Xy)[:, :, 0]

    def m1(self, ar: Array, state_lags: int) -> tuple[Array, Array]:
        """var_obs and var_state, with f_k the autocovariances of the AR when var_state is 1.

        var_state = Σ γ̂(k) f_k / Σ f_k², over k = 1 … ℓ_η
        var_obs = (γ̂(0) − var_state f_0) / mean h_t⁻²
        """
        f = arma.autocovariances(ar, (), state_lags)
        k = 1 + np.flatnonzero(~np.isnan(self.gamma[0, 1 : state_lags + 1]))
        var_state = np.vecdot(self.gamma[:, k], f[:, k]) / np.vecdot(f[:, k], f[:, k])
        var_obs = (self.gamma[:, 0] - var_state * f[:, 0]) / self.noise[self.seen].mean()
        return var_obs, var_state

    def m2(self, phi: Array) -> tuple[Array, Array]:
        """var_obs and var_state from D(k) = Ψ(k) var_state + Λ(k) var_obs, at k = 1 and 2.

        D(k) = mean [(b_{t+k} − μ̂) − φ^k (b_t − μ̂)]²
        Λ(k) = mean (h_{t+k}⁻² + φ^{2k} h_t⁻²)          Ψ(1) = 1 and Ψ(2) = 1 + φ²
        """
        D, L, psi = {}, {}, 1 + phi**2
        for k in (1, 2):
            t = np.flatnonzero(self.pairs(k))
            D[k] = ((self.d[:, t + k] - phi[:, None] ** k * self.d[:, t]) ** 2).mean(axis=1)
            L[k] = self.noise[t + k].mean() + phi ** (2 * k) * self.noise[t].mean()
        var_obs = (psi * D[1] - D[2]) / (psi * L[1] - L[2])
        return var_obs, D[1] - L[1] * var_obs


def is_admissible(estimates: Array) -> NDArray[np.bool_]:
    """For each row of estimates, whether the φ are stationary and both variances positive."""
    positive = (estimates[:, -2:] > 0).all(axis=1) & np.isfinite(estimates).all(axis=1)
    return arma.is_stationary(estimates[:, 1:-2]) & positive


def _objections(params: dict[str, float]) -> str:
    """`is_admissible` in words: empty if there is nothing to object to."""
    values = list(params.values())
    if not np.isfinite(values).all():
        return "the formulas divide by zero or overflow on these data"
    ar, found = values[1:-2], []
    if not arma.is_stationary(ar):
        found.append(f"ar = [{', '.join(f'{phi:.4g}' for phi in ar)}] is not stationary")
    for name in ("var_obs", "var_state"):
        if params[name] <= 0:
            found.append(f"{name} = {params[name]:.4g} is not positive")
    return " and ".join(found)


def advised_lags(n: int) -> int:
    """The paper's ℓ at n = 50, 100, 200 and 500, joined by lines that start from ℓ = 0.9 n."""
    return min(round(np.interp(n, [0, 50, 100, 200, 500], [0, 45, 80, 60, 50])), n - 1)


def checked_lags(lags: int | None, state_lags: int, p: int, n: int) -> tuple[int, int]:
    """ℓ and ℓ_η for an AR(p) state and a series of n steps."""
    if n <= 2 * p:
        raise InputError(
            f"The series is too short: an AR({p}) state needs at least {2 * p + 1} steps, but it "
            f"has {n}."
        )
    lags = max(advised_lags(n), 2 * p) if lags is None else lags
    for name, value, least in [("lags", lags, 2 * p), ("state_lags", state_lags, 1)]:
        if not least <= _checks.count(name, value, at_least=min(least, 1)) < n:
            raise InputError(
                f"{name} must be from {least} to {n - 1} for an AR({p}) state and a series of {n} "
                f"steps, but it is {value}."
            )
    return int(lags), int(state_lags)


def require_divisor(h: Array, seen: ArrayLike = True) -> None:
    """Refuse an h that is at or near zero where y is observed."""
    size = np.where(seen, abs(h), np.nan)
    small = np.flatnonzero(size <= max(_NEAR_ZERO * np.nanmedian(size), 1e-100))
    if len(small):
        raise InputError(
            f"h is {h[small[0]]:g} at position {small[0]}, which is too near zero: these "
            "estimators divide y by h. Mark y as missing there, or use fit_mle."
        )

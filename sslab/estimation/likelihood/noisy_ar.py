"""The likelihood of a `NoisyAR`, as `fit_mle` and `fit_em` need it."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from ..._checks import Array
from ..._errors import InputError
from ...filters.passes import run_filter, run_smoother
from ...models import arma
from ...models.state_space import System
from . import profile_search
from .family import KalmanLikelihood, Optimum, Params, Range
from .search import search

_LARGEST = 1 - 1e-8  # The search keeps every partial autocorrelation within this of zero.
_EDGE = 1 - 1e-6  # Beyond this, the state has a unit root.


class NoisyARLikelihood(KalmanLikelihood):
    """`NoisyAR` of any order, with any of its parameters held."""

    @cached_property
    def h(self) -> Array:
        return self.model._h(len(self.y))

    @cached_property
    def ar_names(self) -> list[str]:
        return list(self.given)[1:-2]

    def ar(self, params: Params) -> Array:
        return np.array([params[name] for name in self.ar_names])

    @cached_property
    def rough_fit(self) -> tuple[float, float, float]:
        """The slope of y on h, and the residual variance in the units of y and of β."""
        seen = ~np.isnan(self.y[:, 0])
        y, h = self.y[seen, 0], self.h[seen]
        if not h @ h > 0:
            raise InputError("h is zero wherever y is observed, so y says nothing about the state.")
        slope = h @ y / (h @ h)
        var = np.mean((y - slope * h) ** 2)
        return float(slope), float(var), float(var / np.mean(h**2))

    def check(self, held: Params) -> None:
        super().check(held)
        slope, var, _ = self.rough_fit
        if not math.sqrt(var) > 1e-14 * np.nanmax(abs(self.y)):
            raise InputError(
                f"y/h is constant (every value is {slope:g}), so it holds no noise to estimate. "
                "Check that these are the series you meant."
            )

    @cached_property
    def ranges(self) -> dict[str, Range]:
        _, var_y, var_beta = self.rough_fit
        limits = [math.comb(len(self.ar_names), i + 1) for i in range(len(self.ar_names))]
        return {
            "mean": Range(size=math.sqrt(var_beta)),
            **{name: Range(-c, c) for name, c in zip(self.ar_names, limits, strict=True)},
            "var_obs": Range.variance(var_y),
            "var_state": Range.variance(var_beta),
        }

    def system(self, params: Params, extra_lags: int = 0) -> System:
        ar = np.append(self.ar(params), np.zeros(extra_lags))
        if not arma.is_stationary(ar):
            raise InputError(f"ar = {ar.tolist()} is not stationary.")
        m, mean, var_state = len(ar), params["mean"], params["var_state"]
        first, T = np.eye(1, m), np.eye(m, k=-1)
        T[0] = ar
        return System(
            Z=self.h[:, None, None] * first,
            H=np.full((1, 1, 1), float(params["var_obs"])),
            d=np.zeros((1, 1)),
            T=T[None],
            RQR=var_state * (first.T @ first)[None],
            c=first * (1 - ar.sum()) * mean,
            a1=np.full(m, float(mean)),
            P1=var_state * arma.toeplitz(ar, m),
            A1=np.zeros((m, m)),
        )

    def starts(self, held: Params) -> Iterator[Params]:
        """A quick state, a slow one and one that alternates, each with a share of the variance."""
        mean, var_y, var_beta = self.rough_fit
        for phi, share in [(0.6, 0.9), (0.9, 0.3), (-0.7, 0.3)]:
            ar = self._stationary(phi * np.eye(len(self.ar_names))[0], held)
            variances = (1 - share) * var_y, share * var_beta / arma.toeplitz(ar, 1).item()
            yield dict(zip(self.given, [mean, *ar.tolist(), *variances], strict=True))

    def _stationary(self, ar: Array, held: Params) -> Array:
        """These φ with the held ones put in, and the rest moved if stationarity needs it."""
        free = np.array([name not in held for name in self.ar_names])
        ar = self.ar(dict(zip(self.ar_names, ar, strict=True)) | held)

        def largest_pole(values: Array) -> float:
            ar[free] = values
            return float(abs(arma.poles(ar)).max())

        if free.any() and not arma.is_stationary(ar):
            ar[free] = scipy.optimize.minimize(largest_pole, ar[free], method="Powell").x
        return ar

    def encode(self, params: Params, held: Params) -> Array:
        """The φ as angles whose sines are the partial autocorrelations, and var β for var_state.

        In short series the peak may lie where β has a unit root and a finite variance. In these
        coordinates that is an ordinary point.
        """
        params = params | {"mean": params["mean"] - self.rough_fit[0]}
        if held.keys() & self.ar_names:
            return super().encode(params, held)
        partial = np.nan_to_num(arma.to_partial(self.ar(params))).clip(-_EDGE, _EDGE)
        params["var_state"] /= np.prod(1 - partial**2)
        rest = super().encode(params, held | dict.fromkeys(self.ar_names, 0.0))
        return np.append(np.arcsin(partial / _LARGEST), rest)

    def decode(self, x: Array, held: Params) -> Params:
        if held.keys() & self.ar_names:
            params = super().decode(x, held)
        else:
            p = len(self.ar_names)
            partial = _LARGEST * np.sin(x[:p])
            ar = dict(zip(self.ar_names, arma.from_partial(partial).tolist(), strict=True))
            params = super().decode(x[p:], held | ar)
            params["var_state"] *= float(np.prod(1 - partial**2))
        return params | {"mean": params["mean"] + self.rough_fit[0]} | held

    def shortcut(self, held: Params, starts: Sequence[Params] | None) -> Optimum | None:
        if held or starts or len(self.ar_names) > 1:
            return None
        values = profile_search.maximise(self.y.T, self.h)[0][0]
        params = dict(zip(self.given, values.tolist(), strict=True))
        if abs(self.h).max() > 1e4 * abs(self.h).min():  # The fast search's steps are too coarse.
            return search(self, held, [params, *self.starts(held)])
        return Optimum(params, self.loglik(params))

    def on_boundary(self, params: Params) -> tuple[str, ...]:
        """With a unit root, or with no shocks at all, β is not the stationary process assumed."""
        frozen = params["var_state"] == 0 or abs(arma.to_partial(self.ar(params))).max() > _EDGE
        return (*self.ar_names, "var_state") * bool(frozen) + ("var_obs",) * (not params["var_obs"])

    def notes(self, params: Params) -> Iterator[str]:
        if params["var_state"] == 0:
            yield "With var_state at zero the state never moves, so the data say nothing about ar."

    def em_step(self, params: Params, held: Params) -> Params:
        """Smooth the state, then raise the expected log-likelihood of (y, β) in each parameter."""
        p, new = len(self.ar_names), dict(params)
        system = self.system(params, extra_lags=1)  # So that each state holds β_t … β_{t−p}.
        system = system._replace(a1=system.a1 * 0, c=system.c * 0)
        y = self.y - params["mean"] * self.h[:, None]
        smoothed = run_smoother(system, run_filter(system, y, keep=True))
        b, V = smoothed.mean, smoothed.cov  # Of β − μ.
        if params["var_obs"] > 0:
            squares = (y[:, 0] - self.h * b[:, 0]) ** 2 + self.h**2 * V[:, 0, 0]
            new["var_obs"] = float(np.nanmean(squares))
        if params["var_state"] == 0:
            return new | {"mean": self.rough_fit[0]} | held

        ar, path = self.ar(params), _StatePath(b, V)
        if "mean" not in held:
            shift = path.best_shift(ar)
            new["mean"], path = new["mean"] + shift, _StatePath(b - shift, V)
        free = np.array([name not in held for name in self.ar_names])
        ar = path.better_ar(ar, free, params["var_state"])
        new["var_state"] = path.squares(ar) / (len(b) + p)
        return new | dict(zip(self.ar_names, ar.tolist(), strict=True)) | held


class _StatePath:
    """The smoothed moments of β − μ, from time 1 − p to time n.

    Its log density is −½ [(n + p) log var_state + log det G + S/var_state], where G var_state is
    the covariance of the p values z before time 1, and S = z' G⁻¹ z + Σ w_t².
    """

    def __init__(self, b: Array, V: Array) -> None:
        self.b, self.p = b, b.shape[1] - 1
        self.products = b.T @ b + V.sum(axis=0)
        self.first = np.outer(b[0, 1:], b[0, 1:]) + V[0, 1:, 1:]

    def squares(self, ar: Array) -> float:
        """E S."""
        c = np.append(1, -ar)
        start = np.linalg.solve(arma.toeplitz(ar, self.p), self.first).trace()
        return max(float(start + c @ self.products @ c), 0.0)

    def best_shift(self, ar: Array) -> float:
        """The change in μ that minimises E S."""
        c, g = np.append(1, -ar), np.linalg.solve(arma.toeplitz(ar, self.p), np.ones(self.p))
        pull = g @ self.b[0, 1:] + c.sum() * (self.b @ c).sum()
        return float(pull / (g.sum() + len(self.b) * c.sum() ** 2))

    def better_ar(self, ar: Array, free: NDArray[np.bool_], var_state: float) -> Array:
        """φ after one Newton step, halved until it helps.

        But for the start, G, this would be the regression of β_t on its lags.
        """

        def loss(ar: Array) -> float:
            if not arma.is_stationary(ar):
                return math.inf
            return self.squares(ar) + var_state * np.linalg.slogdet(arma.toeplitz(ar, self.p))[1]

        moves = np.eye(self.p)[free]
        slope = np.array([(loss(ar + e) - loss(ar - e)) / 2e-6 for e in 1e-6 * moves])
        if not (free.any() and np.isfinite(slope).all()):
            return ar
        bend = 2 * moves @ self.products[1:, 1:] @ moves.T
        step, before = -np.linalg.lstsq(bend, slope)[0] @ moves, loss(ar)
        trials = (ar + step / 2**halvings for halvings in range(20))
        return next((trial for trial in trials if loss(trial) < before), ar)

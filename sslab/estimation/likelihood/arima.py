"""Exact maximum likelihood for ARIMA models, with or without a season."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..._checks import Array
from ..._errors import InputError
from ...models.arima import ARIMA
from . import arma_kernels as kernels
from .arma_roots import AlongCircle, on_circle, root_notes
from .arma_search import Orders, blocks, is_noiseless, summit
from .family import KalmanLikelihood, Optimum, Params, Range, Slide, require_variation

_POLYNOMIALS = ("ar", "ma", "sar", "sma")  # In the order in which the kernels take them.


class ARIMALikelihood(KalmanLikelihood):
    """The likelihood of an ARIMA model.

    The compiled code sees the series less a rough mean and divided by a rough scale. As a rule it
    sees the differences, whose likelihood is the exact diffuse one plus ½ log 2π for each value
    that differencing uses up.
    """

    model: ARIMA
    conditional = False

    @property
    def title(self) -> str:
        (_, _, P, Q), D = self.orders, self.model.seasonal_d
        return f"ARIMA{self.model.order}" + f"{P, D, Q}[{self.period}]" * bool(P or D or Q)

    @cached_property
    def orders(self) -> Orders:
        model = self.model
        return len(model.ar), len(model.ma), len(model.seasonal_ar), len(model.seasonal_ma)

    @cached_property
    def period(self) -> int:
        return self.model.period or 1

    @cached_property
    def n_diffuse(self) -> int:
        return self._lost

    @cached_property
    def ranges(self) -> dict[str, Range]:
        scale = self._units[1]
        ranges = {"mean": Range(size=scale), "var": Range(0, size=scale**2)}
        for kind, names in self._names.items():
            for i, name in enumerate(names, 1):
                is_ma = kind.endswith("ma")
                end = math.comb(len(names), i) if is_ma or not self.conditional else math.inf
                ranges[name] = Range(-end, end, closed=is_ma)
        return {name: ranges[name] for name in self.given}

    def check(self, held: Params) -> None:
        lags = [self.period * int(name[3:]) for name in self.given.keys() - held if name[0] == "s"]
        needed = self.n_diffuse + max(lags, default=0)
        if (lags or self.model.seasonal_d) and len(self._trimmed) <= needed:
            raise InputError(
                f"y has too few cycles: {self.title} needs more than {needed} values, but y has "
                f"{len(self._trimmed)}. Use a longer series, or lower the seasonal orders."
            )
        super().check(held)
        if self.n_observed <= self.n_diffuse:
            raise InputError(
                f"y is too short: {self.title} needs more than {self.n_diffuse} values."
            )
        if "var" not in held:
            require_variation(self.y, min(self.model.d, 1))

    def loglik(self, params: Params) -> float:
        if not self._compiled:
            return super().loglik(params)
        return kernels.evaluate(self._problem, self._point(params)) + self._offset

    def starts(self, held: Params) -> Iterable[Params]:
        return [self._search(held, None).params]

    def shortcut(self, held: Params, starts: Sequence[Params] | None) -> Optimum | None:
        return self._search(held, starts) if self._compiled else None

    def on_boundary(self, params: Params) -> tuple[str, ...]:
        """Every coefficient of a polynomial that has a root on the unit circle."""
        return tuple(name for kind in self._on_circle(params) for name in self._names[kind])

    def slides(self, params: Params, held: Params) -> Iterator[Slide]:
        """Zeros may slide, but not beside a pole on the circle, where round-off hides the slope.

        Holding both polynomials costs little: the other parameters hardly depend on them.
        """
        on = self._on_circle(params)
        for ar, ma in ("ar", "ma"), ("sar", "sma"):
            if ma in on and ar not in on:
                yield AlongCircle({name: params[name] for name in self._names[ma]}, held)

    def notes(self, params: Params) -> Iterator[str]:
        (ar, ma, sar, sma), n = self.coefficients(params), self.n_observed - self._lost
        w = self.difference(self.y[:, 0])
        w = w[~np.isnan(w)]
        far = "mean" not in params and len(w) > 1 and abs(w.mean()) > w.std()
        mean = float(w.mean()) if far else None
        yield from root_notes(ar, self.model.d, ma, n, seasonal=False, lost_mean=mean)
        yield from root_notes(sar, self.model.seasonal_d, sma, n, seasonal=True, lost_mean=mean)

    def coefficients(self, params: Params) -> list[Array]:
        """φ, θ, Φ and Θ."""
        point = self._point(params)
        return [point[block] for block in blocks(self.orders)]

    def difference(self, y: Array) -> Array:
        """(1 − B)ᵈ (1 − Bˢ)ᴰ y."""
        for _ in range(self.model.seasonal_d):
            y = y[..., self.period :] - y[..., : -self.period]
        return np.diff(y, self.model.d)

    def _on_circle(self, params: Params) -> list[str]:
        """The polynomials that are on the boundary. Least squares sets no boundary for φ or Φ."""
        ar, ma, sar, sma = self.coefficients(params)
        if self.conditional:
            ar, sar = ar[:0], sar[:0]
        n = len(self._trimmed)
        on = *on_circle(ar, ma, n), *on_circle(sar, sma, n / self.period)
        return [kind for kind, is_on in zip(_POLYNOMIALS, on, strict=True) if is_on]

    def _search(self, held: Params, starts: Sequence[Params] | None) -> Optimum:
        centre, scale = self._units
        w = (self.difference(self._filled) - centre) / scale
        points = np.array([self._point(start)[:-2] for start in starts]) if starts else None
        top, converged, path = summit(self._problem._replace(held=self._point(held)), w, points)
        lags = self.orders[0] + self.period * self.orders[2]
        if top > -math.inf and "var" not in held and is_noiseless(w, lags, path[-1, -1]):
            raise InputError(
                f"{self.title} fits y without error, so there is no noise to estimate. Check that "
                "this is the series you meant, or use a smaller model."
            )
        path[:, -2], path[:, -1] = centre + scale * path[:, -2], scale**2 * path[:, -1]
        rows = path[:, [self._layout.index(name) for name in self.given]].tolist()
        steps = [dict(zip(self.given, row, strict=True)) | held for row in rows]
        return Optimum(steps[-1], top + self._offset, converged, steps)

    def _point(self, params: Params) -> Array:
        """(φ, θ, Φ, Θ, mean, σ²) in the compiled code's units, with NaN for what is not given."""
        centre, scale = self._units
        *values, mean, var = (params.get(name, math.nan) for name in self._layout)
        mean = mean if "mean" in self.given else 0.0
        return np.array([*values, (mean - centre) / scale, var / scale**2])

    @cached_property
    def _names(self) -> dict[str, list[str]]:
        orders = zip(_POLYNOMIALS, self.orders, strict=True)
        return {kind: [f"{kind}{i + 1}" for i in range(order)] for kind, order in orders}

    @cached_property
    def _layout(self) -> list[str]:
        return [*(name for names in self._names.values() for name in names), "mean", "var"]

    @cached_property
    def _lost(self) -> int:
        """How many values differencing uses up."""
        return self.model.d + self.period * self.model.seasonal_d

    @cached_property
    def _trimmed(self) -> Array:
        """The series from its first observed value to its last."""
        seen = np.flatnonzero(~np.isnan(self.y))
        return self.y[seen[0] : seen[-1] + 1, 0]

    @cached_property
    def _filled(self) -> Array:
        """The same with straight lines across the gaps: good enough for choosing starts.

        Under a seasonal difference, the lines join January to January.
        """
        filled, stride = self._trimmed.copy(), self.period if self.model.seasonal_d else 1
        for i in range(stride):
            part = filled[i::stride]
            seen = np.flatnonzero(~np.isnan(part))
            if not len(seen):
                raise InputError(
                    f"y is missing at position {(i + np.isnan(self.y).argmin()) % stride} of "
                    f"every cycle of {stride}, so nothing is known of that season. Leave it out "
                    "of the series, and shorten the period."
                )
            part[:] = np.interp(np.arange(len(part)), seen, part[seen])
        return filled

    @cached_property
    def _units(self) -> tuple[float, float]:
        """A rough mean and scale for the differences."""
        w = self.difference(self._filled)
        centre = float(w.mean()) if "mean" in self.given else 0.0
        scale = max(abs(w - centre).mean(), 1e-6 * abs(self._filled).max())
        return centre, float(scale) or 1.0

    @cached_property
    def _compiled(self) -> bool:
        """Whether the compiled likelihood is the one asked for, and not just close to it."""
        return self.start == "exact" or not self._lost

    @cached_property
    def _problem(self) -> kernels.Problem:
        """A few gaps get spikes. With many, only those among the first values do."""
        d, D, (centre, scale) = self.model.d, self.model.seasonal_d, self._units
        t, gaps = np.arange(len(self._trimmed)), np.flatnonzero(np.isnan(self._trimmed))
        spiked = gaps if len(gaps) <= 2 * self.period else gaps[gaps < self._lost]
        spikes = (t == spiked[:, None]).astype(float)
        y = np.where(spikes.any(axis=0), self._filled, self._trimmed)
        if skips := len(spiked) < len(gaps):
            # A series whose differences are all 1.
            unit = t.astype(float) ** (d + D) / math.factorial(d + D) / self.period**D
            delta = -self.difference(np.eye(1, 2 * self._lost + 1, self._lost)[0])[1:]
        else:
            spikes, y, delta = self.difference(spikes), self.difference(y), np.zeros(0)
            unit = np.ones(len(y))
        data, free = np.vstack([spikes, (y - centre * unit) / scale, unit]), self._point({})
        return kernels.Problem(data, delta, free, self.orders, self.period, self.conditional, skips)

    @cached_property
    def _offset(self) -> float:
        """What the compiled log-likelihood lacks: the change of units, and the diffuse steps."""
        diffuse = 0 if self.conditional else self._lost / 2 * math.log(2 * math.pi)
        return -(self.n_observed - self.n_diffuse) * math.log(self._units[1]) - diffuse

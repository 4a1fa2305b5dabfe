"""The likelihood of the local level and the local linear trend."""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ..._checks import Array
from ...filters.passes import run_filter, run_smoother
from ...models.state_space import System
from .family import KalmanLikelihood, Optimum, Params, Range, require_variation
from .search import TIE
from .trend_search import heights, summit


class TrendLikelihood(KalmanLikelihood):
    """Every parameter is a variance: that of the observations, then one for each state."""

    @cached_property
    def n_diffuse(self) -> int:
        return len(self.given) - 1

    def check(self, held: Params) -> None:
        super().check(held)
        require_variation(self.y, degree=1)

    @cached_property
    def _template(self) -> System:
        return super().system(self.given)

    def system(self, params: Params) -> System:
        h, *q = (float(params[name]) for name in self.given)
        return self._template._replace(H=np.array([[[h]]]), RQR=np.diag(q)[None])

    @cached_property
    def _trimmed(self) -> Array:
        """y from its first observed value, less that value. The exact likelihood is the same."""
        y = self.y.ravel()
        first = np.argmax(~np.isnan(y))
        return y[first:] - y[first]

    def loglik(self, params: Params) -> float:
        if self.start != "exact" or self.n_observed <= self.n_diffuse:
            return super().loglik(params)
        variances = np.array([[params[name] for name in self.given]], dtype=float)
        return float(heights(self._trimmed, variances, False)[0])

    def surface(self, *variances: Array) -> Array:
        """The exact log-likelihood at many points, given as one array for each variance."""
        points = np.stack(np.broadcast_arrays(*variances), axis=-1, dtype=float)
        found = heights(self._trimmed, points.reshape(-1, len(variances)), False)
        return found.reshape(points.shape[:-1])

    @cached_property
    def _size(self) -> float:
        """The mean square of the differences that make y stationary, with the gaps closed up."""
        times = np.flatnonzero(~np.isnan(self._trimmed))
        slopes = np.diff(self._trimmed[times]) / np.diff(times)
        changes = np.diff(slopes, self.n_diffuse - 1)
        return float(changes @ changes / max(len(changes), 1))

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """A variance one sum deeper in the model matters at a smaller size."""
        n = len(self.y)
        return {name: Range.variance(self._size / n**j) for j, name in enumerate(self.given)}

    def starts(self, held: Params) -> Iterable[Params]:
        """Each variance in turn takes the blame for most of the movement; then next to none does.

        A start with κ also tries the exact estimates.
        """
        if self.start != "exact":
            yield self._exact_maximum(held).params
        for large in self.given:
            yield {name: self._size * (0.3 if name == large else 0.003) for name in self.given}
        n = len(self.y)
        yield {name: self._size / n ** (2 * j) for j, name in enumerate(self.given)}

    def shortcut(self, held: Params, starts: Sequence[Params] | None) -> Optimum | None:
        return self._exact_maximum(held) if self.start == "exact" and not starts else None

    def _exact_maximum(self, held: Params) -> Optimum:
        """Search with each subset of the free variances at zero. A tie goes to the most zeros."""
        free = [j for j, name in enumerate(self.given) if name not in held]
        rescale = not any(held.values())
        best = None
        for count in range(rescale, len(free) + 1):
            for positive in itertools.combinations(free, count):
                base = np.array([held.get(name, 0.0) for name in self.given])
                base[list(positive)] = self._size
                *_, a, b = -1, -1, *positive[rescale:]
                end = summit(self._trimmed, base, a, b, rescale)
                if best is None or end[1] > best[1] + TIE:
                    best = end
        assert best is not None
        path = [dict(zip(self.given, point, strict=True)) for point in best[0].tolist()]
        return Optimum(path[-1], best[1], best[2], path)

    def em_step(self, params: Params, held: Params) -> Params:
        """Set each variance to the mean of its smoothed disturbance's square plus its variance.

        ε̂ = h u with variance h − h² D, so h ← h + h² mean(u² − D), over the observed steps.
        η̂ = q r with variance q − q² N, so q ← q + q² mean(r² − N), over the n − 1 transitions.
        """
        system = self.system(params)
        back = run_smoother(system, run_filter(system, self.y, keep=True))
        excess = [
            (back.u**2 - back.D).sum() / self.n_observed,
            *(back.r**2 - back.N.diagonal(0, 1, 2)).sum(axis=0) / (len(self.y) - 1),
        ]
        return {
            name: params[name] * max(1 + params[name] * float(mean), 0.0)
            for name, mean in zip(self.given, excess, strict=True)
        } | held

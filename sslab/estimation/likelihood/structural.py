"""The likelihood of a `Structural` model: a level, a slope, a season and regressors."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ... import _dates
from ..._checks import Array
from ..._errors import InputError
from ...filters.kalman import kalman_filter
from ...filters.passes import run_filter
from ...models.state_space import System
from ...models.structural import Structural
from .family import Effect, KalmanLikelihood, Likelihood, Optimum, Params, Range, require_variation
from .reduced_form import reduce, reduced_loglik
from .search import search

_MOST_COLUMNS = 30  # With more gaps and regressors than this, the reduced form saves no time.


class StructuralLikelihood(KalmanLikelihood):
    """Every parameter is a variance. The regressors' coefficients are states, and start diffuse."""

    model: Structural

    def __init__(
        self, model: Structural, y: ArrayLike, start: str = "exact", kappa: float = 1e6
    ) -> None:
        super().__init__(model, y, start, kappa)
        # The fit's own model keeps the rows of x after the end of y, so that it can forecast.
        self._cut = model._over(_dates.index_of(y, len(self.y)), self.y)

    def check(self, held: Params) -> None:
        period, span = self.model.period, np.ptp(np.flatnonzero(~np.isnan(self.y))) + 1
        if period and "var_season" not in held and span < 2 * int(period):
            raise InputError(
                f"y has too few cycles: its {span} steps cover {span / period:.2g} of period "
                f"{period:g}, and it takes two to see how a season changes. Use a longer series."
            )
        super().check(held)
        require_variation(self.y, degree=1)
        if not math.sqrt(self._size) > 1e-12 * np.nanmax(abs(self.y)):
            raise InputError(
                "A fixed trend, season and regressors fit y without error, so there is no noise "
                "to estimate. Check that this is the series you meant, and that x does not hold it."
            )

    @cached_property
    def _numbered(self) -> System:
        """The arrays with the variances set to 1, 2, …, which shows where each of them goes."""
        numbers = {name: j for j, name in enumerate(self.given, 1)}
        return self._cut.with_params(**numbers).state_space()._system(len(self.y))

    def system(self, params: Params) -> System:
        values, numbered = np.array([0.0, *(params[name] for name in self.given)]), self._numbered
        H, RQR = values[numbered.H.astype(int)], values[numbered.RQR.astype(int)]
        return numbered._replace(H=H, RQR=RQR)

    def _shares(self, depth: float) -> Params:
        """Variances of like effect: one that is a sum deeper in the model is ``depth`` smaller."""
        sums = {"var_obs": 0, "var_level": 1, "var_slope": 2, "var_season": 1}
        shares = {name: float(depth) ** -sums[name] for name in self.given}
        if self.model.harmonics:  # Each wave takes shocks of its own.
            shares["var_season"] /= self.model.harmonics
        return shares

    @cached_property
    def _size(self) -> float:
        """The scale that suits y best, when the variances have middling shares."""
        run = run_filter(self.system(self._shares(10)), self.y)
        return float(run.record.squares.sum() / max(self.n_observed - self.n_diffuse, 1))

    @cached_property
    def ranges(self) -> dict[str, Range]:
        shares = self._shares(len(self.y))
        return {name: Range.variance(self._size * share) for name, share in shares.items()}

    def starts(self, held: Params) -> Iterator[Params]:
        """Each variance in turn takes the blame for most of the movement."""
        middling, small = self._shares(10), self._shares(len(self.y))
        for large in self.given:
            shares = small | {"var_obs": 0.1, large: middling[large] * 3}
            yield {name: self._size * share for name, share in shares.items()}

    def shortcut(self, held: Params, starts: Sequence[Params] | None) -> Optimum | None:
        """Search the reduced form, and go on with the Kalman filter if that disagrees."""
        if self._reduced is None:
            return None
        top = search(self._reduced, held, starts)
        if abs(top.loglik - (height := self.loglik(top.params))) < 1e-7:
            return top._replace(loglik=height)
        return search(self, held, [top.params])

    @cached_property
    def _reduced(self) -> "_Reduced | None":
        """The reduced form, if it saves time, and if a trial shows that it keeps its digits."""
        seen = np.flatnonzero(~np.isnan(self.y))
        span = slice(seen[0], seen[-1] + 1)
        y, gaps = self.y[span, 0], np.flatnonzero(np.isnan(self.y[span]))
        x = np.zeros((len(y), 0)) if self._cut._x is None else self._cut._x.values[span]
        if self.start != "exact" or len(gaps) + len(x.T) > _MOST_COLUMNS:
            return None
        s, m = self._numbered, self.n_diffuse - len(x.T)
        shocks = s.RQR[0].diagonal()[:m] == np.arange(2, len(self.given) + 1)[:, None]
        spikes = np.arange(len(y))[:, None] == gaps
        columns = np.column_stack([spikes, x - x[0], np.nan_to_num(y - y[0])])
        reduced = _Reduced(self, *reduce(s.Z[0, 0, :m], s.T[0, :m, :m], shocks, columns))
        first, *_, last = self.starts({})
        reduced.offset = self.loglik(last) - reduced.loglik(last)
        return reduced if abs(reduced.loglik(first) - self.loglik(first)) < 1e-3 else None

    def effects(self, params: Params) -> dict[str, Effect]:
        """A coefficient never moves, so its last filtered value has seen all the data."""
        if self.model._x is None:
            return {}
        model = self._cut.with_params(**params)
        states = kalman_filter(model, self.y, self.start, self.kappa).filtered
        last = zip(self.model.state_names, states.mean[-1], states.sd[-1], strict=True)
        names = self.model._x.names
        return {name: Effect(float(b), float(sd)) for name, b, sd in last if name in names}


class _Reduced(Likelihood):
    """The same surface by the reduced form, with as much of a likelihood as a search needs."""

    def __init__(self, whole: StructuralLikelihood, data: Array, parts: Array) -> None:
        super().__init__(whole.model, whole.y)
        self.whole, self.data, self.parts, self.offset = whole, data, parts, 0.0
        self.ranges = whole.ranges

    def starts(self, held: Params) -> Iterator[Params]:
        return self.whole.starts(held)

    def loglik(self, params: Params) -> float:
        variances = np.array([params[name] for name in self.given])
        return reduced_loglik(self.data, self.parts, variances) + self.offset

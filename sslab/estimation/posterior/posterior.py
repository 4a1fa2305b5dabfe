"""The posterior of an ARMA model's parameters, evaluated on a grid.

After M. P. Muñoz i Gracia (1988), Estimació dels paràmetres de models ARMA(p,q) mitjançant
algorismes de filtratge òptim, doctoral thesis, Universitat Politècnica de Catalunya.
"""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._errors import InputError
from ..._results import FrozenDict, Result, Table
from ...models.arima import ARIMA
from ...models.base import Fitted
from .grid import Grid, Integers, moves
from .grid_inputs import checked_points, checked_target
from .grid_target import Target
from .grid_variance import VarianceAxis, integrate_variance
from .marginal import Marginal, mean_and_sd, quantiles

_VARIANCE_CELLS = 96


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """A posterior on a grid. Its summaries are dicts with an entry for each free parameter."""

    _target: Target
    _points: int | None
    _grid: Grid
    _mass: Array
    _variance: VarianceAxis | None

    @property
    def names(self) -> tuple[str, ...]:
        """The free parameters."""
        return tuple(self._target.bounds)

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """The range that the prior allows each of them."""
        return FrozenDict(self._target.bounds)

    @property
    def n(self) -> int:
        """The length of the series, gaps included."""
        return len(self._target.w) + self._target.model.d

    @property
    def cells(self) -> int:
        """How many cells carry the posterior, not counting the σ² axis."""
        return len(self._mass)

    @cached_property
    def resolved(self) -> bool:
        """Whether the cells are as fine as the moving grid asks."""
        return not self._grid.too_coarse().any()

    @cached_property
    def mean(self) -> dict[str, float]:
        return FrozenDict({name: mean for name, (mean, _) in self._moments.items()})

    @cached_property
    def sd(self) -> dict[str, float]:
        return FrozenDict({name: sd for name, (_, sd) in self._moments.items()})

    @cached_property
    def _moments(self) -> dict[str, tuple[float, float]]:
        return {name: mean_and_sd(self.marginal(name)) for name in self.names}

    @cached_property
    def mode(self) -> dict[str, float]:
        """The highest point of the joint density, found by climbing from the best cell."""
        target, grid = self._target, self._grid

        def depth(values: Array) -> Array:
            return values[1] / 2 - target.profile(values[2], target.power)

        def objective(step: Array) -> float:
            value = depth(target((start + step * grid.width)[:, None]))[0]
            return float(value) if np.isfinite(value) else np.inf

        best = start = grid.points[:, depth(grid.values).argmin()]
        if axes := len(start):
            room = (grid.box - start[:, None]) / grid.width[:, None]
            simplex = np.eye(axes + 1, axes, k=-1) * 0.4
            options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-6}
            found = scipy.optimize.minimize(
                objective, simplex[0], method="Nelder-Mead", bounds=room, options=options
            )
            best = start + found.x * grid.width
        var = target.best_var(target(best[:, None])[2], target.power)
        return FrozenDict(zip(self.names, [*best.tolist(), float(var[0])], strict=False))

    def interval(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Credible intervals that leave the same probability in each tail."""
        tail = (1 - _checks.probability("level", level)) / 2
        ends = {name: quantiles(self.marginal(name), [tail, 1 - tail]) for name in self.names}
        return FrozenDict({name: tuple(pair.tolist()) for name, pair in ends.items()})

    def marginal(self, *names: str) -> Marginal:
        """The posterior of one parameter, or the joint posterior of two, summed over the rest."""
        for name in names:
            _checks.choice("Each name", name, self.names)
        if len(names) not in (1, 2) or len(set(names)) < len(names):
            raise InputError(f"marginal takes one name or two different ones, but got {names}.")
        edges, index = zip(*map(self._axis, names), strict=True)
        shape = [int(i.max()) + 1 for i in index]
        cell = np.ravel_multi_index(index, shape)
        mass = np.bincount(cell, self._mass, np.prod(shape)).reshape(shape).astype(float)
        if self._variance and "var" in names:
            axis = names.index("var")
            table = self._variance.conditional[: shape[axis]]
            mass = (mass.swapaxes(axis, -1) @ table).swapaxes(axis, -1)
        return Marginal(names, edges, mass)

    def after(self, n: int) -> "Posterior":
        """The posterior after the first n observations, from the same prior."""
        d = self._target.model.d
        n = _checks.count("n", n, at_least=d + 1, at_most=self.n)
        return _posterior(replace(self._target, w=self._target.w[: n - d]), self._points)

    def _axis(self, name: str) -> tuple[Array, Integers]:
        """The edges along an axis, and each cell's place on it. For σ², its row of the table."""
        if self._variance and name == "var":
            return self._variance.edges, self._variance.row
        axis = self.names.index(name)
        index = self._grid.index[axis]
        steps = np.arange(index.min(), index.max() + 2)
        return self._grid.box[axis, 0] + steps * self._grid.width[axis], index - steps[0]

    def _table(self) -> Table:
        target, interval = self._target, self.interval()
        rows = [[k, self.mean[k], self.sd[k], *interval[k], self.mode[k]] for k in self.names]
        fixed = [f"{k} = {v:.6g}" for k, v in target.model.params.items() if k not in self.names]
        kind = "moving" if self._points is None else "fixed"
        notes = [f"The prior is {target.prior}. The {kind} grid has {self.cells:,} cells."]
        if fixed:
            notes.append(f"Held fixed: {', '.join(fixed)}.")
        if not self.resolved:
            notes.append("The cells are coarse beside this posterior, so its figures may be rough.")
        if self._variance and self.marginal("var").mass[-1] > 1e-4:
            notes.append(f"The prior's upper limit on var, {self.bounds['var'][1]:.3g}, matters.")
        title = f"Posterior for ARIMA{target.model.order} after {self.n:,} observations"
        return Table(title, ["parameter", "mean", "s.d.", "2.5%", "97.5%", "mode"], rows, notes)


def grid_posterior(
    model: ARIMA | Fitted,
    y: ArrayLike,
    fixed: Iterable[str] | Mapping[str, float] = (),
    *,
    prior: str = "flat",
    points: int | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    method: str = "innovations",
) -> Posterior:
    """The posterior of an ARIMA model with up to four free parameters.

    The model gives the orders, and the values of the parameters named in ``fixed``: for a known σ²,
    pass ``fixed=["var"]``. The prior is flat over the stationary and invertible region. For σ² it
    is "flat" or "1/var", from 0 to a hundred times the data's mean square, and for a mean it is
    flat to ten s.d. of the data either side of their average. ``bounds={"var": (0, 10)}`` changes
    such a range.

    By default the grid starts with 19 cells an axis, and drops, refines and widens until it
    resolves the posterior. ``points`` asks instead for a fixed grid of so many cells an axis.

    ``method`` is "innovations", which costs O(n) a cell and allows gaps, or "levinson", which gives
    the same answer in O(n²).
    """
    target = checked_target(model, y, fixed, prior, bounds, method)
    return _posterior(target, checked_points(points, len(target.bounds)))


def _posterior(target: Target, points: int | None) -> Posterior:
    if points is None:
        [(_, grid)] = deque(moves(target, target.first_grid()), maxlen=1)
    else:
        grid = target.first_grid(points).drop()
    log_density, variance = grid.log_density, None
    if "var" in target.bounds:
        log_density, variance = integrate_variance(target, grid, points or _VARIANCE_CELLS)
    mass = np.exp(log_density - log_density.max())
    return Posterior(target, points, grid, mass / mass.sum(), variance)

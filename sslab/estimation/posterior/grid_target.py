"""The density that the grid explores: an ARMA likelihood times a prior that is flat in a box."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._checks import Array
from ..._errors import InputError
from ..._threads import in_parallel
from ...models import arma
from ...models.arima import ARIMA
from .grid import START, Grid
from .innovations import innovation_sums
from .levinson import levinson_sums

METHODS = {"innovations": innovation_sums, "levinson": levinson_sums}
PRIORS = {"flat": 0, "1/var": 1}  # The power of 1/σ².
_STEPS_PER_JOB = 2_000_000  # Points times observations: enough work to be worth a thread.
_POINTS_PER_JOB = 20_000


@dataclass(frozen=True, eq=False)
class Target:
    """Differenced data, and the prior's range for each free parameter, in the model's order."""

    model: ARIMA
    w: Array
    bounds: dict[str, tuple[float, float]]
    prior: str = "flat"
    method: str = "innovations"

    @cached_property
    def axes(self) -> list[str]:
        """The free parameters that need a run of the filter at each value: all but σ²."""
        return [name for name in self.bounds if name != "var"]

    @cached_property
    def n(self) -> int:
        return int(np.isfinite(self.w).sum())

    @property
    def power(self) -> int:
        """The k in posterior ∝ (σ²)^(−k/2) exp(−S/2σ²), as a density for σ²."""
        return self.n + 2 * PRIORS[self.prior]

    def first_grid(self, points: int | None = None) -> Grid:
        """A full grid over the prior's box. By default, the coarsest that touches the region."""
        box = np.array([self.bounds[name] for name in self.axes]).reshape(-1, 2)
        sizes = [size for k in range(8) if (size := START * 3**k) ** len(box) < 200_000]
        for size in [points] if points else sizes:
            grid = Grid.full(self, box, size)
            if np.isfinite(grid.log_density).any():
                return grid
        raise InputError(
            f"No point of a grid with {size:,} on each axis is stationary and invertible and has a "
            "likelihood above zero. Check the fixed values, or give bounds nearer the region than "
            f"{self.bounds}."
        )

    def __call__(self, points: Array) -> Array:
        """Three rows: the log density with log σ² at its best, log det R, and S = w' R⁻¹ w."""
        size = min(max(_STEPS_PER_JOB // len(self.w), 512), _POINTS_PER_JOB)
        jobs = np.array_split(points, -(-points.shape[1] // size), axis=1)
        log_det, squares = np.concatenate([*in_parallel(self.sums, jobs)], axis=1)
        with np.errstate(all="ignore"):
            log_density = self.profile(squares, self.power - 2) - log_det / 2
        log_density[np.isnan(log_density)] = -np.inf
        return np.array([log_density, log_det, squares])

    def sums(self, points: Array) -> Array:
        """log det R and S at σ² = 1, or NaN outside the stationary and invertible region."""
        p, _, q = self.model.order
        values = self.model.params | {"mean": self.model.mean or 0.0}
        values |= dict(zip(self.axes, points, strict=True))
        table = np.empty((p + q + 1, points.shape[1]))
        for row, name in zip(table, [name for name in values if name != "var"], strict=True):
            row[:] = values[name]
        inside = arma.is_stationary(table[:p].T)
        if any(name.startswith("ma") for name in self.axes):
            inside &= arma.is_invertible(table[p:-1].T)
        table = table.compress(inside, axis=1)
        sums = np.full((2, len(inside)), np.nan)
        sums[0, inside], sums[1, inside] = METHODS[self.method](
            table[:p].T, table[p:-1].T, table[-1], self.w
        )
        return sums

    def best_var(self, squares: Array, power: int) -> Array:
        """The σ² at which (σ²)^(−power/2) exp(−S/2σ²) is largest, within the prior's range."""
        low, high = self.bounds.get("var", (self.model.var, self.model.var))
        best = squares / power if power > 0 else np.full_like(squares, high)
        return best.clip(max(low, 1e-30 * high), high)

    def profile(self, squares: Array, power: int) -> Array:
        """The logarithm of that largest value."""
        var = self.best_var(squares, power)
        return -(power * np.log(var) + squares / var) / 2


def default_bounds(model: ARIMA, w: Array, free: list[str]) -> dict[str, tuple[float, float]]:
    """The prior's box: around the whole region for the coefficients, and wide for the rest.

    The mean may be ten s.d. of the data from their average. σ² may be a hundred times their mean
    square, or the residual variance if fixed coefficients make that larger.
    """
    (p, _, q), seen = model.order, w[np.isfinite(w)]
    reach = _reach("ar", p, free) | _reach("ma", q, free)
    bounds = {name: (-reach[name], reach[name]) for name in free if name in reach}
    centre = float(seen.mean()) if "mean" in free else model.mean or 0.0
    with np.errstate(over="ignore"):
        scale = float(np.mean((seen - centre) ** 2))
    if "var" not in free:
        scale = max(scale, model.var)
    if not 1e-200 < scale < 1e200 or ("var" in free and "mean" in free and np.ptp(seen) == 0):
        raise InputError(
            f"The mean square of y, differenced and centred as the model asks, is {scale:g}. "
            "Pass a series that varies, in units that put this between 1e-200 and 1e200."
        )
    if "mean" in free:
        bounds["mean"] = (centre - 10 * scale**0.5, centre + 10 * scale**0.5)
    if "var" in free:
        if any(model.params[name] for name in reach if name not in free):
            box = np.array([*bounds.values()]).reshape(-1, 2)
            squares = Grid.full(Target(model, w, bounds), box, START).values[2]
            scale = float(np.fmax(scale, np.fmin.reduce(squares) / len(seen)))
        bounds["var"] = (0.0, 100 * scale)
    return bounds


def _reach(prefix: str, order: int, free: list[str]) -> dict[str, float]:
    """How far each coefficient's axis extends. In the region, |φ_j| is below (order choose j).

    With square cells a slanting side of the region would cut every cell along it in the same way,
    and their errors would add up. So the first of several axes is a quarter longer than it need be.
    """
    reach = {f"{prefix}{j}": float(math.comb(order, j)) for j in range(1, order + 1)}
    if len(axes := [name for name in reach if name in free]) > 1:
        reach[axes[0]] *= 1.25
    return reach

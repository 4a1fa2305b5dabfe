"""The σ² axis of a grid posterior, which needs no further run of the filter.

A cell's likelihood depends on σ² only through (σ²)^(−n/2) exp(−S/2σ²), so cells with the same S
share one conditional distribution for σ². It is tabulated at a few hundred values of S, and each
cell points to the nearest. The cells of the axis grow in a constant ratio, which resolves both the
peak and the long right tail of a small sample.
"""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from .grid import NEGLIGIBLE, Grid, Integers
from .grid_target import Target

_ROWS = 256


@dataclass(frozen=True, eq=False)
class VarianceAxis:
    """P(σ² between two edges | cell) is ``conditional[row[cell]]``."""

    edges: Array
    conditional: Array
    row: Integers


def integrate_variance(target: Target, grid: Grid, points: int) -> tuple[Array, VarianceAxis]:
    """Each cell's log density with σ² summed out, and the axis that it was summed over."""
    (low, high), power = target.bounds["var"], target.power - 2  # As a density for log σ².
    log_s = np.log(grid.values[2].clip(min=1e-30 * high))
    knots = np.linspace(log_s.min(), log_s.max() + 1e-9, _ROWS)
    place = (log_s - knots[0]) / (knots[-1] - knots[0]) * (_ROWS - 1)
    squares = np.exp(knots)

    # The axis ends where the conditional density is negligible for the least and the greatest S.
    # Steps that grow by a fifth find those two places at any n.
    reach = np.exp(np.geomspace(1e-7, 60, 112))
    first, last = target.best_var(squares[[0, -1]], power)
    below, above = (first / reach).clip(min=low), (last * reach).clip(max=high)
    ends = [
        var[np.argmax(np.append(_fall(target, s, var)[0, :-1] < -NEGLIGIBLE - 6, True))]
        for s, var in ((squares[:1], below), (squares[-1:], above))
    ]
    edges = np.geomspace(ends[0], ends[1], points + 1)

    fall = _fall(target, squares, np.sqrt(edges[:-1]) * np.sqrt(edges[1:]))
    top = fall.max(axis=1)
    table = np.exp(fall - top[:, None])
    total = table.sum(axis=1)
    log_density = grid.log_density + np.interp(place, np.arange(_ROWS), top + np.log(total))
    return log_density, VarianceAxis(edges, table / total[:, None], place.round().astype(np.int64))


def _fall(target: Target, squares: Array, var: Array) -> Array:
    """The log density of log σ² less its peak: a row for each S, and a column for each σ²."""
    power = target.power - 2
    log_density = -(power * np.log(var) + squares[:, None] / var) / 2
    return log_density - target.profile(squares, power)[:, None]

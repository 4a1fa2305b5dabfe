"""A grid that moves to where a density has its mass. It knows nothing of time series.

The grid cuts a box into equal cells and keeps only some of them, so that a thin slanting ridge
costs its own volume and not that of the box around it. It has three moves:

    widen    add the neighbours of every cell that carries mass, until none is left to add
    drop     forget the cells of negligible mass
    refine   halve the cells along each axis on which they are too coarse

Each cell is evaluated exactly, at its midpoint, so no point lies on the side of the box.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array

Integers: TypeAlias = NDArray[np.int64]
# From points, (axes, cells), to values, (any, cells). The first row of values is the log density.
Density: TypeAlias = Callable[[Array], Array]

START = 19  # Cells along each axis of the first grid, as in Muñoz i Gracia (1988).
NEGLIGIBLE = 14.0  # How far below its peak the log density must be: about one part in a million.
_MAX_CELLS = 3_000_000
_SMALL_LAYER = 300
# By the number of axes: cells wanted to a marginal s.d., and the overlap wanted between neighbours.
_CELLS_PER_SD = (0, 12.0, 4.0, 2.0, 1.5)
_OVERLAP = (0, 0.99, 0.92, 0.78, 0.7)


@dataclass(frozen=True, eq=False)
class Grid:
    """Some cells of a box, (axes, 2), that is cut into `shape`. `keys` numbers them, row by row."""

    box: Array
    shape: Integers
    keys: Integers
    values: Array

    @classmethod
    def full(cls, density: Density, box: Array, points: int) -> Self:
        """Every cell of a box with so many points on each axis."""
        shape = np.full(len(box), points)
        return cls(box, shape, np.arange(shape.prod()), np.empty(0))._evaluated(density)

    @cached_property
    def strides(self) -> Integers:
        """What a step along each axis adds to a key."""
        return self.shape.prod() // self.shape.cumprod()

    @cached_property
    def index(self) -> Integers:
        """Where each cell is along each axis: (axes, cells)."""
        index, rest = np.empty((len(self.shape), len(self.keys)), dtype=np.int64), self.keys
        for axis, stride in enumerate(self.strides):
            index[axis] = rest // stride
            rest = rest - index[axis] * stride
        return index

    @property
    def width(self) -> Array:
        """The sides of a cell."""
        return (self.box[:, 1] - self.box[:, 0]) / self.shape

    @property
    def points(self) -> Array:
        """The midpoints: (axes, cells)."""
        return self.box[:, :1] + (self.index + 0.5) * self.width[:, None]

    @property
    def log_density(self) -> Array:
        return self.values[0]

    def select(self, cells: Integers) -> Self:
        """The same grid with only these cells."""
        return replace(self, keys=self.keys.take(cells), values=self.values.take(cells, axis=1))

    def widen(self, density: Density) -> Self:
        """Spread outwards, a layer of cells at a time, for as long as the new layer has mass."""
        grid = layer = self
        while len(layer.keys):
            heavy = np.flatnonzero(layer.log_density > grid.log_density.max() - NEGLIGIBLE)
            layer = replace(self, keys=grid._unseen(layer.select(heavy)._neighbours()))
            if len(layer.keys):
                for _ in range(3):  # A small layer costs as much as a large one, so look further.
                    if len(layer.keys) < _SMALL_LAYER:
                        further = np.concatenate([layer.keys, layer._neighbours()])
                        layer = replace(self, keys=grid._unseen(further))
                layer = layer._evaluated(density)
                keys = np.concatenate([grid.keys, layer.keys])
                values = np.concatenate([grid.values, layer.values], axis=1)
                grid = replace(self, keys=keys, values=values).select(keys.argsort(kind="stable"))
        return grid

    def drop(self, spare: int = 1) -> Self:
        """Forget the cells of negligible mass, but spare the best so many whatever their mass."""
        rank = max(len(self.keys) - spare, 0)
        floor = min(self.log_density.max() - NEGLIGIBLE, np.partition(self.log_density, rank)[rank])
        return self.select(
            np.flatnonzero((self.log_density >= floor) & (self.log_density > -np.inf))
        )

    def refine(self, density: Density, axes: NDArray[np.bool_]) -> Self:
        """Halve every cell along the marked axes."""
        finer = replace(self, shape=self.shape * (1 + axes))
        keys = (finer.strides * (1 + axes)) @ self.index
        for stride in finer.strides[axes]:
            keys = np.concatenate([keys, keys + stride])
        return replace(finer, keys=np.sort(keys))._evaluated(density)

    def too_coarse(self) -> NDArray[np.bool_]:
        """Along which axes the cells are too wide for the density.

        Counting cells to a marginal s.d. misses a slanting ridge, which is wide on every axis and
        yet thin. The overlap of neighbours, Σ √(p(x) p(x + h)), sees it: for a normal density it is
        exp(−h²/8s²), with s the s.d. along that axis when the others are held still.
        """
        mass = np.exp(self.log_density - self.log_density.max())
        mass /= mass.sum()
        root, axes = np.sqrt(mass), len(self.shape)
        coarse = np.ones(axes, dtype=bool)
        for axis, (index, stride) in enumerate(zip(self.index, self.strides, strict=True)):
            sd = np.sqrt((mass * (index - (mass * index).sum()) ** 2).sum())
            if sd >= _CELLS_PER_SD[axes]:
                beside, found = self._find(self.keys + stride)
                overlap = (root * root[beside] * (found & (index < self.shape[axis] - 1))).sum()
                coarse[axis] = overlap < _OVERLAP[axes]
        return coarse

    def can_refine(self, axes: NDArray[np.bool_]) -> bool:
        """Whether there is room for the new cells, in memory and in the digits of a key."""
        growth = 2.0 ** axes.sum()
        fits = len(self.keys) * growth <= _MAX_CELLS and float(self.shape.prod()) * growth < 2**62
        return bool(fits and self.shape[axes].max(initial=0) < 2**40)

    def _evaluated(self, density: Density) -> Self:
        return replace(self, values=density(self.points))

    def _neighbours(self) -> Integers:
        steps = [np.empty(0, dtype=np.int64)]
        for index, stride, size in zip(self.index, self.strides, self.shape, strict=True):
            steps += [self.keys[index > 0] - stride, self.keys[index < size - 1] + stride]
        return np.concatenate(steps)

    def _unseen(self, keys: Integers) -> Integers:
        """Those of these keys that are not ours, in order and once each."""
        if (cells := self.shape.prod()) < 300 * len(keys):  # A table then beats a search.
            new = np.zeros(cells, dtype=bool)
            new[keys] = True
            new[self.keys] = False
            return np.flatnonzero(new)
        keys = np.sort(keys[~self._find(keys)[1]])
        return keys[np.diff(keys, prepend=-1) > 0]

    def _find(self, keys: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        """Where these keys are among ours, and whether they are there at all."""
        place = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return place, self.keys[place] == keys


def moves(density: Density, grid: Grid) -> Iterator[tuple[str, Grid]]:
    """Each move, and the grid after it, from a full grid to one that is fine enough."""
    yield "start", grid
    # A coarse grid can straddle a narrow peak and see only its slopes. Sparing the best cells gives
    # such a peak the chance to show itself at the next refinement.
    spare = max(len(grid.keys) // 20, 100)
    while (coarse := grid.too_coarse()).any():
        grid = grid.drop(spare)
        yield "drop", grid
        if not grid.can_refine(coarse):
            return
        grid = grid.refine(density, coarse)
        yield "refine", grid
        grid = grid.widen(density)
        yield "widen", grid
    yield "drop", grid.drop()

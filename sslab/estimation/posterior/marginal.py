"""The posterior of one parameter, or of two, as a histogram."""

import math
from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ..._results import Result, Table


@dataclass(frozen=True, eq=False, repr=False)
class Marginal(Result):
    """The probability, ``mass``, of each cell between ``edges``: one axis for each of ``names``."""

    names: tuple[str, ...]
    edges: tuple[Array, ...]
    mass: Array

    def __post_init__(self) -> None:
        super().__post_init__()
        for edges in self.edges:
            edges.flags.writeable = False

    @property
    def points(self) -> tuple[Array, ...]:
        """The middles of the cells, along each axis. Those of ``var`` are geometric means."""
        return tuple(
            np.sqrt(e[:-1]) * np.sqrt(e[1:]) if name == "var" else (e[:-1] + e[1:]) / 2
            for name, e in zip(self.names, self.edges, strict=True)
        )

    @property
    def density(self) -> Array:
        """Probability divided by the size of the cell."""
        return self.mass / math.prod(np.ix_(*map(np.diff, self.edges)))

    def _table(self) -> Table:
        rows = [
            [name, edges[0], edges[-1], len(edges) - 1]
            for name, edges in zip(self.names, self.edges, strict=True)
        ]
        note = "The arrays are .points, .edges, .mass and .density."
        return Table("Marginal posterior", ["parameter", "from", "to", "cells"], rows, [note])


def mean_and_sd(marginal: Marginal) -> tuple[float, float]:
    """The moments of one parameter. Nothing is squared in the data's units, which may be huge."""
    (x,), span = marginal.points, np.ptp(marginal.edges[0])
    mean = marginal.mass @ x
    return float(mean), float(span * np.sqrt(marginal.mass @ ((x - mean) / span) ** 2))


def quantiles(marginal: Marginal, probabilities: list[float]) -> Array:
    """Quantiles of one parameter.

    A cell's mass is the density at its middle times its width h. Up to an edge those masses sum to
    the integral less h² p'/24, and that is put back before interpolating.
    """
    import scipy.interpolate

    (edges,), mass = marginal.edges, marginal.mass
    inner = mass.cumsum()[:-1] + np.diff(mass) / 24
    cdf = np.maximum.accumulate(np.concatenate([[0], inner.clip(0, 1), [1]]))
    cells = np.arange(len(edges))
    fine = np.linspace(0, len(mass), 16 * len(mass) + 1)
    smooth = scipy.interpolate.pchip_interpolate(cells, cdf.round(15), fine)
    return np.interp(np.interp(probabilities, smooth, fine), cells, edges)

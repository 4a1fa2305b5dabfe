"""The exact filter for one state, with its integrals taken as sums over an evenly spaced grid.

For a smooth density that dies away at both ends such a sum is right to many digits, once the
spacing is below the density's standard deviation. So the filter is run, its densities are checked
for those two things, and it is run again on a wider or finer grid until they hold.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._errors import InputError
from ..models.base import Fitted, Model
from . import extended, mixture
from .scalar import MOST_CELLS, Approximation, Problem

MOST_POINTS = 10_000
_MOST_CHOSEN = 3000  # The most points that the filter will use without being told to.
_EDGE = 1e-10  # The probability that an end point of the grid may carry.
_ROUNDS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Quadrature(Approximation):
    """What the quadrature filter found, with the whole density of the state at each step."""

    grid: Array
    """The G points."""
    predicted_density: Array
    """The density of the state given the observations before t, (n, G)."""
    filtered_density: Array
    """The density of the state given the observations up to t, (n, G)."""
    edge_mass: float
    """The most probability that either end point of the grid carried at any step."""
    resolved: bool
    """Whether the grid was fine enough for every density."""

    _title: ClassVar = "Quadrature filter"

    @property
    def warnings(self) -> tuple[str, ...]:
        found = {
            f"Probability reached an edge of the grid: up to {self.edge_mass:.2g} lay on an end "
            "point, so the result is not exact. Widen limits.": self.edge_mass > _EDGE,
            f"A grid of {len(self.grid):,} points is too coarse for densities this narrow, so the "
            "result is not exact. Raise points, or narrow limits.": not self.resolved,
            "An observation is impossible at every point of the grid.": self.loglik == -math.inf,
        }
        return tuple(message for message, applies in found.items() if applies)

    def _summary(self) -> str:
        grid = self.grid
        return f"{super()._summary()} {len(grid)} points from {grid[0]:.4g} to {grid[-1]:.4g}."


def quadrature_filter(
    model: Model | Fitted,
    y: ArrayLike,
    points: int | None = None,
    limits: tuple[float, float] | None = None,
    *,
    warn: bool = True,
) -> Quadrature:
    """Filter a model with one state exactly, by numerical integration.

    The filter chooses the grid's ``limits`` and its number of ``points``, unless they are given.
    If probability reaches an edge or the grid is too coarse, the result says so in ``.warnings``,
    and a Python warning is issued unless ``warn`` is false.
    """
    problem = Problem(model, y)
    if points is not None:
        points = problem.size("points", points, MOST_POINTS)
    most = max(min(_MOST_CHOSEN, MOST_CELLS // len(problem.y)), 2)
    with np.errstate(all="ignore"):
        low, high, spacing = _first_guess(problem)
        if limits is not None:
            low, high = _limits(limits)
        for _ in range(_ROUNDS):
            size = points or int(np.clip((high - low) / spacing + 1, min(64, most), most))
            x, step = np.linspace(low, high, size, retstep=True)
            before, after, terms, resolved = _run(problem, x[None], float(step))
            mass = np.maximum(before.max(axis=0), after.max(axis=0))
            wanted = (low, high) if limits is not None else _span(x, mass)
            widen = wanted[0] < low or wanted[1] > high
            refine = not resolved and not points and size < most
            narrow = not resolved and wanted[1] - wanted[0] < 0.7 * (high - low)
            if not (widen or refine or narrow):
                break
            (low, high), spacing = wanted, spacing if resolved else min(spacing, step / 2)
        found = problem.weighted_moments(x[None], before, after)
    return problem.result(
        Quadrature,
        warn,
        **found,
        loglik_terms=terms,
        grid=x,
        predicted_density=before / step,
        filtered_density=after / step,
        edge_mass=float(max(mass[0], mass[-1])),
        resolved=resolved,
    )


def _run(problem: Problem, x: Array, step: float) -> tuple[Array, Array, Array, bool]:
    """The probabilities before and after y_t, the likelihood's terms, and whether to trust them."""
    (f, Q), log_obs = problem.transition(x), problem.log_obs(x)
    log_length = np.full(x.shape, math.log(step))
    before, after, terms = mixture.recursion(x, log_length, log_obs, f, Q, problem.a1, problem.P1)
    # On a fine enough grid the odd points and the even ones hold half the probability each,
    halves = abs(after @ np.resize([1.0, -1.0], x.size)) < 1e-3 + after[:, 0] + after[:, -1]
    # no density turns sharply from one point to the next,
    gentle = abs(np.diff(after, 2)).sum(axis=1) < 0.6
    # and the transition densities from neighbouring points overlap.
    overlap = after[:, 1:] @ (np.diff(f[0]) ** 2 > 0.65 * Q[0, 1:]) < 1e-8
    return before, after, terms, bool((halves & gentle & overlap).all())


def _first_guess(problem: Problem) -> tuple[float, float, float]:
    """Limits and a spacing, from the extended Kalman filter if it can run."""
    try:
        a, P, a_filtered, P_filtered = extended.recursion(problem, scouting=True)[:4]
    except InputError:
        a = a_filtered = np.array([problem.a1])
        P = P_filtered = np.array([problem.P1])
    means, reach = np.array([a, a_filtered]), 9 * np.sqrt([P, P_filtered])
    narrowest = min(P_filtered.min(), problem.transition(a_filtered)[1].min())
    return (means - reach).min(), (means + reach).max(), 0.6 * np.sqrt(narrowest)


def _span(x: Array, mass: Array) -> tuple[float, float]:
    """Limits just outside the points that hold probability, or well beyond an end that does."""
    held = np.flatnonzero(mass > _EDGE**2)
    first, last = max(held[0] - 2, 0), min(held[-1] + 2, len(x) - 1)
    more = (x[last] - x[first]) / 2
    return x[first] - more * (mass[0] > _EDGE), x[last] + more * (mass[-1] > _EDGE)


def _limits(limits: Any) -> tuple[float, float]:
    ends = _checks.finite("limits", limits)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise InputError(f"limits must be (lowest, highest), such as (-10, 10), not {limits!r}.")
    return ends[0], ends[1]

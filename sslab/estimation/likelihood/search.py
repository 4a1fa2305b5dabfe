"""Finding the top of a likelihood: a climb from each of several starts, then a look at the edge."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..._checks import Array
from . import bfgs
from .family import Likelihood, Optimum, Params

TIE = 1e-8  # Log-likelihoods this close are equal, and the simpler point is preferred.
_ROUGHLY = bfgs.Pace(tolerance=1e-3, delta=1e-5, central=False, widening=2.0)
_CAREFULLY = bfgs.Pace(tolerance=1e-9, delta=1e-5, central=True, widening=2.0)


class _Climb(NamedTuple):
    """A climb in the coordinates of the free parameters."""

    height: float
    converged: bool
    path: Array


def maximise(
    likelihood: Likelihood, held: Params, starts: Sequence[Params] | None = None
) -> Optimum:
    """The highest point found with ``held`` kept still, from the family's starts or from these."""
    if len(held) == len(likelihood.given):
        params = likelihood.given | held
        return Optimum(params, likelihood.loglik(params), True, [params])
    return likelihood.shortcut(held, starts) or search(likelihood, held, starts)


def search(likelihood: Likelihood, held: Params, starts: Sequence[Params] | None = None) -> Optimum:
    """The general search, which needs nothing of a family but its likelihood."""
    return _settle(
        likelihood, held, _highest(likelihood, held, starts or [*likelihood.starts(held)])
    )


def _highest(likelihood: Likelihood, held: Params, starts: Sequence[Params]) -> Optimum:
    """Climb from every start: by BFGS, or by Nelder and Mead's simplex on a rough surface."""
    points = [likelihood.encode(likelihood.given | start | held, held) for start in starts]
    climb = _simplex if likelihood.rough and len(points[0]) else _quasi_newton
    with np.errstate(all="ignore"):
        end = climb(likelihood, held, points)
    path = [likelihood.decode(x, held) for x in end.path]
    return Optimum(path[-1], end.height, bool(end.converged), path)


def _quasi_newton(likelihood: Likelihood, held: Params, starts: list[Array]) -> _Climb:
    """Climb roughly from every start, then finish the best climb with care."""

    def height(held: Params, x: Array) -> float:
        return likelihood.loglik(likelihood.decode(x, held))

    def first_guess(x: Array) -> Array:
        """H from the curvature along each axis, but never so large as to ask for a long move."""
        here, steps = height(held, x), 0.01 * np.eye(len(x))
        ahead, behind = (np.array([height(held, x + s) for s in side]) for side in (steps, -steps))
        sizes = np.maximum(abs(ahead + behind - 2 * here) / 0.01**2, abs(ahead - behind) / 0.02)
        return np.diag(1 / np.where(np.isfinite(sizes), sizes + 0.1, likelihood.n_observed))

    def roughly(x: Array) -> tuple[_Climb, Array]:
        H = first_guess(x)
        return _Climb(*bfgs.climb(height, held, x, H, _ROUGHLY)), H

    rough, H = max(map(roughly, starts), key=lambda climb: climb[0].height)
    end = _Climb(*bfgs.climb(height, held, rough.path[-1], H, _CAREFULLY))
    return end._replace(path=np.vstack([rough.path[:-1], end.path]))


def _simplex(likelihood: Likelihood, held: Params, starts: list[Array]) -> _Climb:
    def depth(x: Array) -> float:
        return -likelihood.loglik(likelihood.decode(x, held))

    def climb(x: Array) -> _Climb:
        if depth(x) == math.inf:
            return _Climb(-math.inf, False, x[None])
        simplex = np.vstack([x, x + 0.3 * np.eye(len(x))])
        options = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-2, "return_all": True}
        end = scipy.optimize.minimize(depth, x, method="Nelder-Mead", options=options)
        return _Climb(-end.fun, end.success, np.array([*end.allvecs[:-1], end.x]))

    return max(map(climb, starts), key=lambda end: end.height)


def _settle(likelihood: Likelihood, held: Params, best: Optimum) -> Optimum:
    """Put on its boundary each parameter that does as well there, and refit the others."""
    for name, limits in likelihood.ranges.items():
        if name in held or not limits.closed:
            continue
        end = min(limits[:2], key=lambda end: abs(end - best.params[name]))
        if math.isinf(end):
            continue
        there = best.params | {name: end}
        trial = Optimum(there, likelihood.loglik(there), best.converged)
        if best.loglik - 2 < trial.loglik and not abs(trial.loglik - best.loglik) < TIE:
            trial = _highest(likelihood, held | {name: end}, [there])
        if trial.loglik >= best.loglik - TIE:
            best, held = trial._replace(path=[*best.path, trial.params]), held | {name: end}
    return best

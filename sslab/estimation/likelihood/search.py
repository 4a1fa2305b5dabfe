"""Climbing a likelihood: quasi-Newton from several starts, then a look at the boundary."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from ..._checks import Array
from .family import Likelihood, Optimum, Params

TIE = 1e-8  # Log-likelihoods this close are equal, and the simpler point is preferred.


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
    ends = [climb(likelihood, held, start) for start in starts or likelihood.starts(held)]
    return _settle(likelihood, held, max(ends, key=lambda end: end.loglik))


def climb(likelihood: Likelihood, held: Params, start: Params) -> Optimum:
    """Go uphill from one start: by BFGS, or by Nelder and Mead's simplex on a rough surface."""
    start = likelihood.given | start | held
    x = likelihood.encode(start, held)
    path = [likelihood.decode(x, held)]
    height = likelihood.loglik(path[0])
    if not len(x) or height == -math.inf:
        return Optimum(path[0], height, height > -math.inf, path)
    weight = math.sqrt(likelihood.n_observed)

    def depth(x: Array) -> float:
        # Outside the model stands a wall of finite height, from which a line search can back away.
        return min(height - likelihood.loglik(likelihood.decode(x, held)), 1e6) / weight

    def slope(x: Array) -> Array:
        return (
            np.array([depth(x + step) - depth(x - step) for step in 1e-5 * np.eye(len(x))]) / 2e-5
        )

    def note(x: Array) -> None:
        path.append(likelihood.decode(x, held))

    if likelihood.rough:
        simplex = np.vstack([x, x + 0.3 * np.eye(len(x))])
        options = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-2 / weight}
        end = scipy.optimize.minimize(depth, x, (), "Nelder-Mead", callback=note, options=options)
        converged = end.success
    else:
        options = {"gtol": 1e-5 / weight}
        end = scipy.optimize.minimize(depth, x, (), "BFGS", slope, callback=note, options=options)
        # Round-off often stops BFGS a hair from the top. What matters is how much is left to gain.
        left = weight * end.jac @ end.hess_inv @ end.jac / 2
        converged = end.success or (end.status == 2 and left < 1e-5)
        if converged:  # On a narrow ridge a small slope can still be some way from the top.
            end.x = min(end.x, end.x - end.hess_inv @ end.jac, key=depth)
    params = likelihood.decode(end.x, held)
    path += [params] * (params != path[-1])
    return Optimum(params, likelihood.loglik(params), bool(converged), path)


def _settle(likelihood: Likelihood, held: Params, best: Optimum) -> Optimum:
    """Put on its boundary each parameter that does as well there, and refit the others."""
    for name, limits in likelihood.ranges.items():
        if name in held or not limits.closed:
            continue
        end = min(limits[:2], key=lambda end: abs(end - best.params[name]))
        if math.isinf(end) or likelihood.loglik(best.params | {name: end}) < best.loglik - 2:
            continue
        trial = climb(likelihood, held | {name: end}, best.params)
        if trial.loglik >= best.loglik - TIE:
            best, held = trial._replace(path=[*best.path, trial.params]), held | {name: end}
    return best

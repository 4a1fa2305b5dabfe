"""The bootstrap filter of Gordon, Salmond and Smith (1993), which needs only to simulate the state.

    move       x_i ~ N(f(x_i), Q(x_i))
    weigh      p(y_t | past) = Σ_i w_i p(y_t | x_i)        w_i ← w_i p(y_t | x_i) / p(y_t | past)
    resample   replace the particles by M copies chosen in proportion to w, and set w_i = 1/M

The weights brought from the step before belong in the likelihood. They are all 1/M only if that
step resampled.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array, Seed
from .._compile import kernel
from ..models.base import Fitted, Model
from .scalar import Particles, Problem

# Each rule resamples when the effective sample size is below this share of M.
RULES = {"ess": 0.5, "always": math.inf, "never": 0.0}
MOST_PARTICLES = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Particles):
    """What the bootstrap filter found. Particles and weights are as they were before resampling."""

    resampled: NDArray[np.bool_]
    """Whether each step ended by resampling, (n,)."""

    _title: ClassVar = "Bootstrap filter"
    _remedy: ClassVar = "use more particles, with resampling"


def bootstrap_filter(
    model: Model | Fitted,
    y: ArrayLike,
    particles: int = 1000,
    seed: Seed = 0,
    resample: str = "ess",
    *,
    warn: bool = True,
) -> Bootstrap:
    """Filter a model with one state by simulating it and weighing the outcomes, at a cost of n M.

    ``resample`` is "always", "never" or "ess": when the effective sample size falls below M/2.
    If it collapses, the result says so in ``.warnings``, and a Python warning is issued unless
    ``warn`` is false.
    """
    problem = Problem(model, y)
    n, M = len(problem.y), problem.size("particles", particles, MOST_PARTICLES)
    least_ess = M * RULES[_checks.choice("resample", resample, RULES)]
    rng = _checks.generator(seed)
    x, before, after = np.empty((3, n, M))
    terms, resampled = np.zeros(n), np.zeros(n, bool)

    f, Q = problem.model.start()
    survivors, log_w = np.full(M, problem.a1), np.full(M, -math.log(M))
    with np.errstate(all="ignore"):
        for t, y_t in enumerate(problem.y):
            moved = f + np.sqrt(Q) * rng.standard_normal(M)
            order = moved.argsort()  # In order, a small change of weight swaps like for like.
            x[t], log_w = moved[order], log_w[order]
            if not math.isfinite(x[t, 0] + x[t, -1]):  # Sorting puts any NaN last.
                problem.require(np.isfinite(moved), survivors, "transition")
            before[t] = after[t] = np.exp(log_w)
            if not math.isnan(y_t):
                log_obs = problem.model.log_density(y_t, x[t])
                joint = log_w + log_obs
                terms[t] = top = joint.max()
                if not top < np.inf:
                    problem.require(log_obs < np.inf, x[t], "density of y")
                if top > -np.inf:
                    scaled = np.exp(joint - top)
                    total = scaled.sum()
                    terms[t] = top + math.log(total)
                    log_w, after[t] = joint - top - math.log(total), scaled / total
            survivors, U = x[t], rng.random()  # Drawn even if unused, to keep later draws in step.
            if 1 / (after[t] @ after[t]) < least_ess:
                survivors, resampled[t] = x[t][systematic(after[t], U)], True
                log_w.fill(-math.log(M))
            f, Q = problem.model.transition(survivors)
        found = problem.weighted_moments(x, before, after)
    return problem.result(
        Bootstrap,
        warn,
        **found,
        loglik_terms=terms,
        particles=x,
        predicted_weights=before,
        weights=after,
        resampled=resampled,
    )


@kernel
def systematic(weights: Array, U: float) -> NDArray[np.intp]:
    """The particles found at the points (i + U)/M along the running total of the weights.

    Round-off can leave that total short of the last point, so the walk stops at the last particle
    that has any weight.
    """
    M, last = len(weights), len(weights) - 1
    while last > 0 and weights[last] == 0:
        last -= 1
    chosen, j, total = np.empty(M, np.int64), 0, weights[0]
    for i in range(M):
        while total <= (i + U) / M and j < last:
            j += 1
            total += weights[j]
        chosen[i] = j
    return chosen


def _warm_up() -> None:
    systematic(np.ones(1), 0.5)

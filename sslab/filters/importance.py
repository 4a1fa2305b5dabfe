"""The importance-sampling filter, which draws afresh at every step and never resamples.

The particles come from a proposal that is built on the extended Kalman filter and made c times as
variable, so that it still covers the state where that filter is wrong:

    q_t = λ N(a_t, c P_t) + (1 − λ) N(a_{t|t}, c P_{t|t})

A particle then stands for a length 1/(M q_t(x_i)) of the axis, and `mixture.recursion` does the
rest. The method is that of G. F. Sanches (2007), who follows H. Tanizaki.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array, Seed
from .._errors import InputError
from ..models.base import Fitted, Model
from . import extended, mixture
from .scalar import Particles, Problem

DRAWS = ("systematic", "independent")
MOST_PARTICLES = 10_000  # The work grows as the square of this.


@dataclass(frozen=True, eq=False, repr=False)
class Importance(Particles):
    """What the importance-sampling filter found, with three densities at its particles."""

    proposal_density: Array
    """q_t(x_i), (n, M)."""

    _title: ClassVar = "Importance-sampling filter"
    _remedy: ClassVar = "raise particles or inflation"

    @property
    def warnings(self) -> tuple[str, ...]:
        if collapse := super().warnings:
            return collapse
        shocks = np.flatnonzero(np.vecdot(self.weights, self.predicted_weights) < 1e-16)
        if len(shocks):
            return (
                f"y at position {shocks[0]} drives the state far into the tail of its prediction, "
                "where the earlier particles are no guide. If it is not an error in the data, "
                "check the result with quadrature_filter.",
            )
        outermost = np.nan_to_num(self.weights[:, [0, -1]]).max(axis=1)
        if outermost.max() > 0.03:
            return (
                f"The outermost particle carries {outermost.max():.0%} of the weight at position "
                f"{outermost.argmax()}, so the proposal is missing a tail. Raise inflation.",
            )
        return ()

    @property
    def predicted_density(self) -> Array:
        """The density of the state given the observations before t, (n, M)."""
        return self.predicted_weights * self.proposal_density * self.particles.shape[1]

    @property
    def filtered_density(self) -> Array:
        """The density of the state given the observations up to t, (n, M)."""
        return self.weights * self.proposal_density * self.particles.shape[1]


def importance_filter(
    model: Model | Fitted,
    y: ArrayLike,
    particles: int = 200,
    seed: Seed = 0,
    draws: str = "systematic",
    *,
    weight: float = 0.5,
    inflation: float = 16.0,
    warn: bool = True,
) -> Importance:
    """Filter a model with one state by importance sampling, at a cost of n M².

    ``weight`` is λ, the share of the proposal that sits at the prediction, and ``inflation`` is c.
    "systematic" draws are evenly spaced quantiles with one random offset, and are far more accurate
    than "independent" ones. A seed gives the same underlying random numbers whatever the model's
    parameters, so the likelihood is smooth in them.

    If the effective sample size collapses or the proposal plainly misses the state, the result says
    so in ``.warnings``, and a Python warning is issued unless ``warn`` is false.
    """
    problem = Problem(model, y)
    M = problem.size("particles", particles, MOST_PARTICLES)
    weight = _checks.number("weight", weight, at_least=0, at_most=1)
    inflation = _checks.positive("inflation", inflation)
    sample = _systematic if _checks.choice("draws", draws, DRAWS) == DRAWS[0] else _independent
    rng = _checks.generator(seed)
    with np.errstate(all="ignore"):
        x, q = _propose(problem, inflation, *sample(rng, len(problem.y), M, weight))
        before, after, terms = mixture.recursion(
            x, -np.log(M * q), problem.log_obs(x), *problem.transition(x), problem.a1, problem.P1
        )
        found = problem.weighted_moments(x, before, after)
    return problem.result(
        Importance,
        warn,
        **found,
        loglik_terms=terms,
        particles=x,
        predicted_weights=before,
        weights=after,
        proposal_density=q,
    )


def _propose(
    problem: Problem, inflation: float, from_first: Any, quantiles: Array, share: float
) -> tuple[Array, Array]:
    """The particles of every step, in order, and the proposal's density at each."""
    a, P, a_filtered, P_filtered = extended.recursion(problem, scouting=True)[:4, :, None]
    if not P_filtered.all():
        raise InputError(
            f"importance_filter needs densities, but {problem.name} leaves the state with a "
            "variance of 0. Make its variances positive, or use extended_kalman."
        )
    sd, sd_filtered = np.sqrt(inflation * P), np.sqrt(inflation * P_filtered)
    x = scipy.special.ndtri(quantiles.clip(1e-16, 1 - 1e-16))
    x = np.sort(np.where(from_first, a + sd * x, a_filtered + sd_filtered * x), axis=1)
    return x, share * _normal(x, a, sd) + (1 - share) * _normal(x, a_filtered, sd_filtered)


def _systematic(rng: np.random.Generator, n: int, M: int, weight: float) -> tuple[Any, Any, float]:
    """Which component each draw is from, its quantile there, and the first component's share.

    A component with m draws has them at the quantiles (i + U)/m, for one uniform U.
    """
    m, U = round(weight * M), rng.random((n, 2, 1))
    quantiles = [(np.arange(size) + U[:, k]) / size for k, size in enumerate([m, M - m])]
    return np.arange(M) < m, np.hstack(quantiles), m / M


def _independent(rng: np.random.Generator, n: int, M: int, weight: float) -> tuple[Any, Any, float]:
    """The same, with each draw choosing its own component and its own quantile."""
    U = rng.random((n, 2, M))
    return U[:, 0] < weight, U[:, 1], weight


def _normal(x: Array, mean: Array, sd: Array) -> Array:
    return np.exp(-0.5 * ((x - mean) / sd) ** 2) / (np.sqrt(2 * np.pi) * sd)

"""The EM algorithm: smooth the disturbances, set the parameters to what they imply, and repeat.

A step of EM never lowers the likelihood, but near the top it gains less and less, and it never
quite brings a variance to zero. So by default each step is followed by Aitken's extrapolation to
where the steps are heading, which is kept only if the likelihood is higher there.
"""

import math
from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._errors import InputError
from ...models.noisy_ar import NoisyAR
from ...models.structural import LocalLevel, LocalLinearTrend
from .family import Likelihood, Optimum, Params
from .fit import Fit
from .mle import held_values, likelihood_of, starts_at
from .noisy_ar import NoisyARLikelihood
from .search import TIE
from .trend import TrendLikelihood

M = TypeVar("M", bound=LocalLevel | LocalLinearTrend | NoisyAR)
WithStep = TrendLikelihood | NoisyARLikelihood  # The families that have an `em_step`.


def fit_em(
    model: M | Fit[M],
    y: ArrayLike,
    fixed: Iterable[str] | Mapping[str, float] = (),
    *,
    initial: Mapping[str, float] | None = None,
    accelerate: bool = True,
    max_steps: int = 1000,
) -> Fit[M]:
    """Maximise the exact likelihood of a LocalLevel, LocalLinearTrend or NoisyAR by EM.

    ``fixed`` and ``initial`` are as in `fit_mle`. With ``accelerate=False``, ``.path`` holds the
    steps of the textbook algorithm and nothing else.
    """
    likelihood = likelihood_of(model, y)
    if not isinstance(likelihood, WithStep):
        raise InputError(
            f"fit_em has no M-step for {likelihood.title}: it fits LocalLevel, LocalLinearTrend "
            "and NoisyAR. Use fit_mle."
        )
    held = held_values(likelihood, fixed)
    max_steps = _checks.count("max_steps", max_steps)
    accelerate = _checks.choice("accelerate", accelerate, (True, False))
    starts = starts_at(likelihood, initial)
    for name in _variances(likelihood, held):
        if starts and starts[0][name] == 0:
            raise InputError(
                f"The initial {name} is 0, and EM can never move a variance off zero. "
                "Start it above zero, or name it in fixed."
            )
    ends = [
        _iterate(likelihood, held, likelihood.given | start | held, accelerate, max_steps)
        for start in starts or likelihood.starts(held)
    ]
    return Fit._at(likelihood, held, max(ends, key=lambda end: end.loglik), "EM")


def _iterate(
    likelihood: WithStep, held: Params, params: Params, accelerate: bool, max_steps: int
) -> Optimum:
    path, height = [params], likelihood.loglik(params)
    while height > -math.inf and len(path) <= max_steps:
        before = height
        params = likelihood.em_step(params, held)
        height = likelihood.loglik(params)
        if accelerate:
            params, height = _extrapolate(likelihood, held, params, height)
            if height - before < 100 * TIE:
                params, height = _try_zeros(likelihood, held, params, height)
        if height >= before:  # At the very top, round-off can make a step seem to fall.
            path.append(params)
        if not height - before > TIE / 100:
            return Optimum(path[-1], max(before, height), height > before - 1e-6, path)
    return Optimum(params, height, False, path)


def _extrapolate(
    likelihood: WithStep, held: Params, params: Params, height: float
) -> tuple[Params, float]:
    """Sum the geometric series of the steps still to come.

    If a step moves x by s(x), and J is the derivative of s, the steps add up to −J⁻¹ s. Taking
    the size of each eigenvalue of J keeps the jump uphill even where the steps are still growing.
    Variances are measured in logarithms, so that no jump can make one negative.
    """
    variances = _variances(likelihood, held)
    names = [
        name for name in params if name not in held and (params[name] or name not in variances)
    ]
    if not names:
        return params, height
    logged = np.array([name in variances for name in names])
    units = np.array([params[n] if n in variances else likelihood.ranges[n].size for n in names])
    origin = np.array([params[name] for name in names])

    def at(x: Array) -> Params:
        values = np.where(logged, origin * np.exp(x), origin + units * x)
        return params | dict(zip(names, values.tolist(), strict=True))

    def step(x: Array) -> Array:
        start = at(x)
        end = likelihood.em_step(start, held)
        moves = np.array([end[name] - start[name] for name in names]) / units
        return np.log1p(moves / np.exp(x), out=moves, where=logged)

    try:
        with np.errstate(all="ignore"):
            s = step(np.zeros(len(names)))
            J = np.transpose([step(x) - s for x in 1e-4 * np.eye(len(names))]) / 1e-4
        rates, axes = np.linalg.eig(J)
        lengths = np.linalg.solve(axes, s) / (abs(rates) + 1e-14)
    except (InputError, np.linalg.LinAlgError):  # Too near the edge of the model to look around.
        return params, height
    jump = (axes @ (lengths / np.maximum(abs(lengths) / 2, 1))).real
    for share in (1, 0.3, 0.1, 0.01):
        trial = at(share * jump)
        if (found := likelihood.loglik(trial)) > height:
            return trial, found
    return params, height


def _try_zeros(
    likelihood: Likelihood, held: Params, params: Params, height: float
) -> tuple[Params, float]:
    """Finish the journey of any variance that is on its way to zero."""
    for name in _variances(likelihood, held):
        if (found := likelihood.loglik(params | {name: 0.0})) >= height:
            params, height = params | {name: 0.0}, found
    return params, height


def _variances(likelihood: Likelihood, held: Params) -> list[str]:
    ranges = likelihood.ranges.items()
    return [name for name, r in ranges if r.closed and r.lower == 0 and name not in held]

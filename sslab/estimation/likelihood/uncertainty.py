"""How sure an estimate is: from the curvature of the likelihood, and from its profile."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy

from ..._checks import Array
from .family import Likelihood, Params
from .search import maximise


def derivatives(likelihood: Likelihood, top: Params, names: Sequence[str]) -> tuple[Array, Array]:
    """The observed information A, and the differences' steps, in whose units it is measured.

    Each step is a small share of a standard error, so the units of the data do not matter.
    """
    height = likelihood.loglik(top)

    def fall(move: Params) -> float:
        """2 log L(θ) − log L(θ + δ) − log L(θ − δ), which is δ' A δ."""
        ahead, behind = (_moved(top, move, sign) for sign in (1, -1))
        return 2 * height - likelihood.loglik(ahead) - likelihood.loglik(behind)

    wanted = 1.0 if likelihood.rough else 1e-5
    steps, A = np.empty(len(names)), np.empty((len(names), len(names)))
    for i, name in enumerate(names):
        lower, upper, size, _ = likelihood.ranges[name]
        room = min(top[name] - lower, upper - top[name])
        step = math.sqrt(wanted) * min(room, size) / 3
        for _ in range(12):
            steps[i], A[i, i] = step, fall({name: step})
            ratio = math.sqrt(wanted / A[i, i]) if A[i, i] > 0 else 10
            step = min(step * min(max(ratio, 0.1), 100), 0.9 * room)
            if 0.3 < step / steps[i] < 3:
                break
        for j in range(i):
            both = fall({name: steps[i], names[j]: steps[j]})
            A[i, j] = A[j, i] = (both - A[i, i] - A[j, j]) / 2
    if len(names) > 1 and not likelihood.rough and np.isfinite(A).all():
        A = _along_ridges(A, lambda u: fall(dict(zip(names, u * steps, strict=True))), wanted)
    return A, steps


def _along_ridges(A: Array, fall: Callable[[Array], float], wanted: float) -> Array:
    """Measure A again along its own axes, if a ridge's curvature is lost among larger numbers."""
    if np.linalg.eigvalsh(A)[0] > wanted / 100:
        return A
    for _ in range(3):
        values, vectors = np.linalg.eigh(A)
        axes = (vectors * np.sqrt(wanted / np.maximum(abs(values), 1e-13))).T
        B = np.array([[fall((u + v) / 2) - fall((u - v) / 2) for u in axes] for v in axes])
        if not np.isfinite(B).all():
            return A
        back = np.linalg.inv(axes)
        A = back @ B @ back.T
    # Twice the step falls four times as far. Much more means a level ridge that merely bends.
    return A if fall(2 * axes[0]) < 6 * B[0, 0] else np.zeros_like(A)


def scores(likelihood: Likelihood, top: Params, names: Sequence[str], steps: Array) -> Array:
    """The slope of each observation's term, (n, k), in the units of `derivatives`."""
    slopes = [
        likelihood.terms(_moved(top, {name: step}, 1))
        - likelihood.terms(_moved(top, {name: step}, -1))
        for name, step in zip(names, steps.tolist(), strict=True)
    ]
    return np.transpose(slopes) / 2


def inverse(A: Array) -> Array | None:
    """A⁻¹, or None if the likelihood is flat, or curves upwards, in some direction."""
    if not (np.isfinite(A).all() and (A.diagonal() > 1e-11).all()):
        return None
    values, vectors = np.linalg.eigh(A)
    return (vectors / values) @ vectors.T if (values > 1e-15).all() else None


def profile(likelihood: Likelihood, held: Params, near: Params) -> float:
    """The log-likelihood maximised over all that is not held."""
    best = likelihood.shortcut(held, None) if len(held) < len(near) else None
    return (best or maximise(likelihood, held, [near, *likelihood.starts(held)])).loglik


def profile_end(
    likelihood: Likelihood, held: Params, top: Params, name: str, step: float, floor: float
) -> float:
    """Where the profile falls to ``floor``, going by ``step``; or else the end of the range."""
    limits = likelihood.ranges[name]
    end = limits.upper if step > 0 else limits.lower

    def excess(value: float) -> float:
        return max(profile(likelihood, held | {name: value}, top) - floor, -1e3)

    inside = top[name]
    for _ in range(30):
        if inside == end:
            break
        outside = inside + step
        if (outside - end) * step >= 0:
            outside = end if limits.closed else (inside + 3 * end) / 4
        if excess(outside) < 0:
            return scipy.optimize.brentq(excess, inside, outside, xtol=1e-6 * abs(outside - inside))
        if not limits.closed and abs(outside - end) < 1e-4 * limits.size:
            break
        inside, step = outside, 3 * step
    return end


def _moved(params: Params, move: Params, sign: int) -> Params:
    return params | {name: params[name] + sign * float(step) for name, step in move.items()}

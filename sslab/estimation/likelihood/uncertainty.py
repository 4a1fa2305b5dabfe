"""How sure an estimate is: from the curvature of the likelihood, and from its profile."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy

from ..._checks import Array
from .family import Likelihood, Params, Range
from .search import maximise


class Curvature:
    """The shape of the likelihood at its top, over the named parameters and along the boundary.

    Only the direction across a boundary is held. Holding all the parameters that meet there would
    pretend that they are known, and make the other standard errors too small.

    Everything is measured in ``steps``. Each is a small share of a standard error, so the units of
    the data do not matter.
    """

    def __init__(
        self, likelihood: Likelihood, top: Params, held: Params, names: Sequence[str]
    ) -> None:
        self.likelihood, self.top, self.names = likelihood, top, names
        self.slides = [slide for slide in likelihood.slides(top, held) if slide.ways]
        self.ways = sum(slide.ways for slide in self.slides)
        self.height = likelihood.loglik(top)
        self.wanted = 1.0 if likelihood.rough else min(max(1e4 * self._jitter(), 1e-5), 1e-2)
        A, self.steps = self._information()
        self.inverse = _inverse(A)

    def influence(self) -> Array:
        """A⁻¹ times each observation's score, (n, k): how far it pulls the estimates."""
        assert self.inverse is not None
        terms, moved = self.likelihood.terms, self._moved
        scores = [(terms(moved(step)) - terms(moved(-step))) / 2 for step in np.diag(self.steps)]
        return np.asarray(np.transpose(scores) @ self.inverse)

    def _moved(self, move: Array) -> Params:
        used, moves = len(self.names), zip(self.names, move.tolist(), strict=False)
        params = self.top | {name: self.top[name] + step for name, step in moves}
        for slide in self.slides:
            params |= slide.to(move[used : (used := used + slide.ways)])
        return params

    def _fall(self, move: Array) -> float:
        """2 log L(θ) − log L(θ + δ) − log L(θ − δ), which is δ' A δ."""
        loglik = self.likelihood.loglik
        return 2 * self.height - loglik(self._moved(move)) - loglik(self._moved(-move))

    def _jitter(self) -> float:
        """The round-off in log L, from a move too small to matter. A step must fall far more."""
        sizes = [self.top[name] for name in self.names] + [1.0] * self.ways
        return abs(self._fall(1e-12 * np.array(sizes)))

    def _information(self) -> tuple[Array, Array]:
        """The observed information A, and the steps."""
        axes = [(self.top[name], self.likelihood.ranges[name]) for name in self.names]
        axes += [(0.0, Range(-1, 1))] * self.ways
        moves, A = np.zeros((2, len(axes), len(axes)))
        for i, (value, (lower, upper, size, _)) in enumerate(axes):
            room = min(value - lower, upper - value)
            step = math.sqrt(self.wanted) * min(room, size) / 3
            for _ in range(12):
                moves[i, i] = tried = step
                A[i, i] = fall = self._fall(moves[i])
                ratio = math.sqrt(self.wanted / fall) if fall > 0 else 10
                step = min(step * min(max(ratio, 0.1), 100), 0.9 * room)
                if 0.3 < step / tried < 3:
                    break
            for j in range(i):
                A[i, j] = A[j, i] = (self._fall(moves[i] + moves[j]) - fall - float(A[j, j])) / 2
        steps = moves.diagonal()
        if len(A) > 1 and not self.likelihood.rough and np.isfinite(A).all():
            A = _along_ridges(A, lambda u: self._fall(u * steps), self.wanted)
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


def _inverse(A: Array) -> Array | None:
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

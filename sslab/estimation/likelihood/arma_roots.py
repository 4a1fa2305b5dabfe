"""What the roots of an ARMA estimate have to say, and how they may move on the unit circle."""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from ..._checks import Array
from ...models import arma
from .family import Params

_ON = 1e-5  # A root this close to the unit circle is on it.
_NEAR = 0.03
_REACH = 20  # The estimate of a unit root from n values is seldom further than this over n from it.
_REAL = 1e-3  # Round-off splits a double root into a pair with less than this imaginary part.


def on_circle(ar: Array, ma: Array, n: float) -> tuple[bool, bool]:
    """Whether the poles, and whether the zeros, reach the unit circle, in a series of n values.

    A pole usually gets there with a zero at its heels, and the pair then stands for a fixed cycle
    or level. The search stops just short with both, once the cycle hardly fades in n steps. How
    far the zero lags says only how large that cycle is, so it is on the boundary too.
    """
    if max(abs(ar).sum(), abs(ma).sum()) < 0.9:  # Then no root is near it: spare finding them.
        return False, False
    poles, zeros = arma.poles(ar), arma.zeros(ma)
    steady = poles[abs(poles) > 1 - min(0.1 / n, 1e-3)]
    if abs(steady[:, None] - zeros).min(initial=1) < _NEAR:
        return True, True
    return abs(poles).max(initial=0) > 1 - _ON, abs(zeros).max(initial=0) > 1 - _ON


class AlongCircle:
    """The moves of the free MA coefficients that leave their zeros on the unit circle.

    The polynomial is a product of three factors. The real zeros on the circle stay where they are,
    the complex ones may turn along it, and the factor that holds all the others is free.
    """

    def __init__(self, ma: Params, held: Params) -> None:
        self.start = {name: value for name, value in ma.items() if name not in held}
        self.free = np.array([name not in held for name in ma])
        zeros = arma.zeros([*ma.values()])
        on = abs(zeros) > 1 - _ON
        self.real = zeros[on & (abs(zeros.imag) <= _REAL)]
        self.pairs = zeros[on & (zeros.imag > _REAL)]
        self.rest = np.poly(zeros[~on]).real
        self.basis = np.eye(len(self.pairs) + len(zeros[~on]))
        self.here = self._product(np.zeros(len(self.basis)))
        if len(self.basis) and not self.free.all():
            changes = np.transpose([self._product(1e-7 * way) - self.here for way in self.basis])
            self.basis = scipy.linalg.null_space(changes[~self.free], rcond=1e-5)
        self.ways = self.basis.shape[1]

    def to(self, move: Array) -> Params:
        changes = (self._product(self.basis @ move) - self.here)[self.free]
        pairs = zip(self.start.items(), changes.tolist(), strict=True)
        return {name: value + change for (name, value), change in pairs}

    def _product(self, move: Array) -> Array:
        turned = self.pairs * np.exp(1j * move[: len(self.pairs)])
        circle = np.poly([*self.real, *turned, *turned.conj()]).real
        return np.convolve(circle, self.rest + np.append(0, move[len(self.pairs) :]))[1:]


def root_notes(
    ar: Array, d: int, ma: Array, n: int, seasonal: bool, lost_mean: float | None = None
) -> Iterator[str]:
    """Sentences on roots that nearly cancel, or that n values cannot tell from the unit circle.

    A pole a and a zero b nearly cancel when they are within 2.5/√n of each other, a distance that
    is kept between 0.1 and 0.3, and when the pair adds little to 2 log L: that is about
    n |a − b|² / (1 − |a|²). A seasonal polynomial's roots are those in Bˢ. ``lost_mean`` is the
    mean of the differenced series, if that is far from zero and the model has none.
    """
    sort, (p, q, order) = ("seasonal ", "PQD") if seasonal else ("", "pqd")
    poles, zeros = arma.poles(ar), arma.zeros(ma)
    if lost_mean is not None and ((abs(poles - 1) < 0.1) & (abs(poles) < 1 + _ON)).any():
        yield (
            f"The model has no mean, but the {'differences average' if d else 'series averages'} "
            f"{_place(lost_mean, '.4g')}, and a {sort}pole near 1 may only be standing in for "
            "that. Fit it again with mean=True."
        )
        return
    distances = abs(poles[:, None] - zeros)
    worth = n * distances**2 / np.maximum(1 - abs(poles[:, None]) ** 2, 2 / n)
    distances[worth > _REACH] = 1
    if distances.min(initial=1) < min(max(2.5 / math.sqrt(n), 0.1), 0.3):
        i, j = np.unravel_index(distances.argmin(), distances.shape)
        fewer = "two" if poles[i].imag and zeros[j].imag else "one"
        yield (
            f"The {sort}pole at {_place(poles[i])} and the zero at {_place(zeros[j])} nearly "
            "cancel, so the coefficients are poorly identified and their standard errors "
            f"unreliable. Try lowering both {p} and {q} by {fewer}."
        )
    for kind, roots in (("pole", poles), ("zero", zeros)):
        if abs(roots).max(initial=0) > 1 - min(_NEAR, _REACH / n):
            root = roots[abs(roots).argmax()]
            gap = abs(root) - 1
            where = "outside" if gap > _ON else "on" if gap > -_ON else "close to"
            turn = abs(float(np.angle(root)))
            # A cycle that the series does not hold twice cannot be told from a trend.
            cycle = 2 * math.pi / turn if turn > min(0.1, 4 * math.pi / n) else None
            meaning = _meaning(kind, where, cycle, d, order)
            yield f"The {sort}{kind} at {_place(root)} is {where} the unit circle. {meaning}"


def _meaning(kind: str, where: str, cycle: float | None, d: int, order: str) -> str:
    if kind == "zero":
        verdict = "barely" if where == "close to" else "not"
        cause = "The series may have been differenced once too often."
        cause = "The season may be a fixed pattern." if order == "D" else cause
        return f"The model is {verdict} invertible." + f" {cause}" * (not cycle and d > 0)
    verdict = "barely stationary" if where == "close to" else "not stationary"
    advice = f"need another difference: try raising {order}"
    if cycle:
        unit = "steps" if order == "d" else "seasons"
        advice = f"hold a steady cycle of about {cycle:.3g} {unit}"
    return f"The model is {verdict}, and the series may {advice}."


def _place(root: complex, form: str = ".3f") -> str:
    text = f"{root.real:{form}}" + f" ± {abs(root.imag):.3f}i" * bool(abs(root.imag) >= 5e-4)
    return text.replace("-", "−")

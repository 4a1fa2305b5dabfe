"""Exact maximum likelihood for ARIMA models, and what the roots of an estimate have to say."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..._checks import Array
from ..._errors import InputError
from ...models import arma
from . import arma_kernels as kernels
from .arma_starts import inside, is_noiseless, starting_points
from .family import KalmanLikelihood, Optimum, Params, Range, require_variation

_ON = 1e-5  # A root this close to the unit circle is on it.
_NEAR = 0.03


class Family(KalmanLikelihood):
    """The likelihood of an ARIMA model.

    The compiled code sees the series less a rough mean and divided by a rough scale. Without gaps
    it sees the differences, whose likelihood is the exact diffuse one plus (d/2) log 2π.
    """

    conditional = False

    @property
    def title(self) -> str:
        return "ARIMA({}, {}, {})".format(*self.model.order)

    @cached_property
    def n_diffuse(self) -> int:
        return self.model.d

    @cached_property
    def ranges(self) -> dict[str, Range]:
        p, _, q = self.model.order
        ar = [math.inf if self.conditional else math.comb(p, i) for i in range(1, p + 1)]
        ma = [math.comb(q, j) for j in range(1, q + 1)]
        ranges = [Range(-end, end) for end in ar] + [Range(-end, end, closed=True) for end in ma]
        scale = self._units[1]
        ranges += [Range(size=scale)] * ("mean" in self.given) + [Range(0, size=scale**2)]
        return dict(zip(self.given, ranges, strict=True))

    def check(self, held: Params) -> None:
        super().check(held)
        if self.n_observed <= self.n_diffuse:
            raise InputError(
                f"y is too short: {self.title} needs more than {self.n_diffuse} values."
            )
        if "var" not in held:
            require_variation(self.y, min(self.model.d, 1))

    def loglik(self, params: Params) -> float:
        if not self._compiled:
            return super().loglik(params)
        return kernels.evaluate(self._problem, self._point(params)) + self._offset

    def starts(self, held: Params) -> Iterable[Params]:
        return [self._search(held, None).params]

    def shortcut(self, held: Params, starts: Sequence[Params] | None) -> Optimum | None:
        return self._search(held, starts) if self._compiled else None

    def on_boundary(self, params: Params) -> tuple[str, ...]:
        """Every coefficient of a polynomial that has a root on the unit circle."""
        ar, ma = self.coefficients(params)
        edge = {"ar": not self.conditional and _touches(ar), "ma": _touches(-ma)}
        return tuple(name for name in params if edge.get(name[:2]))

    def notes(self, params: Params) -> Iterable[str]:
        ar, ma = self.coefficients(params)
        return root_notes(ar, self.model.d, ma, self.n_observed - self.model.d)

    def coefficients(self, params: Params) -> tuple[Array, Array]:
        """φ and θ."""
        p, _, q = self.model.order
        values = np.array([params[name] for name in self.given])
        return values[:p], values[p : p + q]

    def _search(self, held: Params, starts: Sequence[Params] | None) -> Optimum:
        """Climb roughly from every start, then finish the best climb with care."""
        p, _, q = self.model.order
        problem = self._problem._replace(held=self._point(held))
        centre, scale = self._units
        w = (np.diff(self._filled, self.model.d) - centre) / scale
        if starts:
            points = np.array([np.append(*self.coefficients(start)) for start in starts])
        else:
            points = starting_points(w, p, q)
        ends = self._coordinates(problem, points)
        climbs = [kernels.climb(problem, x, 1e-4, False) for x in ends]
        best = int(np.argmax([climb[0] for climb in climbs]))
        x = ends[best]
        top, converged, path = kernels.climb(problem, x, 1e-10, True)
        if q and np.isnan(problem.held[p:-2]).all():
            top = _settle(problem, x, path[-1], top)
        if top > -math.inf and "var" not in held and is_noiseless(w, p, path[-1, -1]):
            raise InputError(
                f"{self.title} fits y without error, so there is no noise to estimate. Check that "
                "this is the series you meant, or use a smaller model."
            )
        path = np.vstack([climbs[best][2][:-1], path])
        path[:, -2], path[:, -1] = centre + scale * path[:, -2], scale**2 * path[:, -1]
        rows = path if "mean" in self.given else np.delete(path, -2, axis=1)
        steps = [dict(zip(self.given, row, strict=True)) | held for row in rows.tolist()]
        return Optimum(steps[-1], top + self._offset, converged, steps)

    def _coordinates(self, problem: kernels.Problem, points: Array) -> Array:
        """Rows of (φ, θ) as `kernels.height` takes them, kept off the edge, where it is flat."""
        free, p = np.isnan(problem.held[:-2]), problem.p
        for block, sign in [(slice(p, None), -1), (slice(p), 1)][: 1 if self.conditional else 2]:
            if free[block].all():
                rows = sign * points[:, block]
                for i in np.flatnonzero(~arma.is_stationary(rows)):
                    rows[i] = inside(rows[i], 0.99)
                points[:, block] = np.arcsin(arma.to_partial(rows))
        return np.ascontiguousarray(points[:, free])

    def _point(self, params: Params) -> Array:
        """(φ, θ, mean, σ²) in the compiled code's units, with NaN for what is not given."""
        centre, scale = self._units
        *values, var = (params.get(name, math.nan) for name in self.given)
        mean = values.pop() if "mean" in self.given else 0.0
        return np.array([*values, (mean - centre) / scale, var / scale**2])

    @cached_property
    def _trimmed(self) -> Array:
        """The series from its first observed value to its last."""
        seen = np.flatnonzero(~np.isnan(self.y))
        return self.y[seen[0] : seen[-1] + 1, 0]

    @cached_property
    def _filled(self) -> Array:
        """The same with straight lines across the gaps: good enough for choosing starts."""
        seen = np.flatnonzero(~np.isnan(self._trimmed))
        return np.interp(np.arange(len(self._trimmed)), seen, self._trimmed[seen])

    @cached_property
    def _units(self) -> tuple[float, float]:
        """A rough mean and scale for the differences."""
        w = np.diff(self._filled, self.model.d)
        centre = float(w.mean()) if "mean" in self.given else 0.0
        scale = max(abs(w - centre).mean(), 1e-6 * abs(self._filled).max())
        return centre, float(scale) or 1.0

    @cached_property
    def _compiled(self) -> bool:
        """Whether the compiled likelihood is the one asked for, and not just close to it."""
        d = self.model.d
        return d == 0 or (self.start == "exact" and not np.isnan(self._trimmed[:d]).any())

    @cached_property
    def _problem(self) -> kernels.Problem:
        (p, d, _), (centre, scale) = self.model.order, self._units
        gaps = self.n_observed < len(self._trimmed)
        if gaps:
            y = np.append(self._filled[:d], self._trimmed[d:])
            unit = np.arange(len(y), dtype=float) ** d / math.factorial(d)  # ∇^d of this is 1.
            delta = [-((-1) ** i) * math.comb(d, i) for i in range(1, d + 1)]
        else:
            y, delta = np.diff(self._trimmed, d), []
            unit = np.ones(len(y))
        data = np.array([(y - centre * unit) / scale, unit])
        return kernels.Problem(
            data, np.array(delta, dtype=float), self._point({}), p, self.conditional, gaps
        )

    @cached_property
    def _offset(self) -> float:
        """What the compiled log-likelihood lacks: the change of units, and the diffuse steps."""
        diffuse = 0 if self.conditional else self.model.d / 2 * math.log(2 * math.pi)
        return -(self.n_observed - self.n_diffuse) * math.log(self._units[1]) - diffuse


def _settle(problem: kernels.Problem, x: Array, point: Array, top: float) -> float:
    """Move onto the unit circle any zero that does as well there, and return the new height."""
    for i in range(len(x) - len(point[problem.p : -2]), len(x)):
        if abs(math.sin(x[i])) > 0.99:
            trial, reached = x.copy(), np.empty_like(point)
            trial[i] = math.copysign(math.pi / 2, math.sin(x[i]))
            if (height := kernels.height(problem, trial, reached)) > top - 1e-8:
                x[:], point[:], top = trial, reached, height
    return top


def _touches(ar: Array) -> bool:
    return bool(abs(arma.poles(ar)).max(initial=0) > 1 - _ON)


def root_notes(ar: Array, d: int, ma: Array, n: int) -> Iterator[str]:
    """Sentences on roots that nearly cancel, or that lie on or near the unit circle.

    A pole and a zero nearly cancel when n values can hardly tell them apart: when they are within
    2.5/√n of each other, a distance that is kept between 0.1 and 0.3.
    """
    poles, zeros = arma.poles(ar), arma.zeros(ma)
    distances = abs(poles[:, None] - zeros)
    if distances.min(initial=1) < min(max(2.5 / math.sqrt(n), 0.1), 0.3):
        i, j = np.unravel_index(distances.argmin(), distances.shape)
        fewer = "two" if poles[i].imag and zeros[j].imag else "one"
        yield (
            f"The pole at {_place(poles[i])} and the zero at {_place(zeros[j])} nearly cancel, so "
            "the coefficients are poorly identified and their standard errors unreliable. "
            f"Try lowering both p and q by {fewer}."
        )
    for kind, roots in (("pole", poles), ("zero", zeros)):
        if abs(roots).max(initial=0) > 1 - _NEAR:
            root = roots[abs(roots).argmax()]
            gap = abs(root) - 1
            where = "outside" if gap > _ON else "on" if gap > -_ON else "close to"
            meaning = _meaning(kind, where, bool(abs(root - 1) < 0.1), d)
            yield f"The {kind} at {_place(root)} is {where} the unit circle. {meaning}"


def _meaning(kind: str, where: str, near_one: bool, d: int) -> str:
    if kind == "zero":
        verdict = "barely" if where == "close to" else "not"
        advice = " The series may have been differenced once too often." * (near_one and d > 0)
        return f"The model is {verdict} invertible.{advice}"
    verdict = "barely stationary" if where == "close to" else "not stationary"
    advice = "may need another difference: try raising d" if near_one else "may hold a steady cycle"
    return f"The model is {verdict}, and the series {advice}."


def _place(root: complex) -> str:
    text = f"{root.real:.3f}" + f" ± {abs(root.imag):.3f}i" * bool(abs(root.imag) >= 5e-4)
    return text.replace("-", "−")

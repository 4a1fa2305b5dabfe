"""The extended Kalman filter: the ordinary filter on the model's tangent at the current estimate.

    v_t = y_t − g(a_t)            F_t = Ż² P_t + H            Ż = g′(a_t)
    a_{t|t} = a_t + P_t Ż v_t / F_t                           P_{t|t} = P_t H / F_t
    a_{t+1} = f(a_{t|t})          P_{t+1} = Ṫ² P_{t|t} + Q    Ṫ = f′(a_{t|t})

It is exact for a linear model, and good for as long as g and f are nearly straight across the
state's own spread.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from .._errors import InputError
from ..models.base import Fitted, Model
from ..models.nonlinear import NonlinearModel, log_normal, tangent
from .scalar import Approximation, Problem, moments

_OUTLIER = 5.0  # Standard deviations.


@dataclass(frozen=True, eq=False, repr=False)
class Extended(Approximation):
    """What the extended Kalman filter found."""

    innovations: Array
    """v_t, (n, 1). NaN where y is missing."""

    _title: ClassVar = "Extended Kalman filter"

    def _summary(self) -> str:
        blind = np.array_equal(self.predicted.var, self.filtered.var)
        note = " It learnt nothing: the mean of y does not move with the state." * blind
        return f"Approximate log-likelihood {self.loglik:.4f}.{note}"


def extended_kalman(model: Model | Fitted, y: ArrayLike) -> Extended:
    """Filter a model with one state by linearising it. The likelihood is the tangent model's."""
    problem = Problem(model, y)
    a, P, a_filtered, P_filtered, y_mean, F = recursion(problem)
    with np.errstate(over="ignore"):
        terms = np.where(np.isnan(problem.y), 0, log_normal(problem.y, y_mean, F))
    return problem.result(
        Extended,
        warn=False,
        predicted=moments(a, P),
        filtered=moments(a_filtered, P_filtered),
        predicted_y=moments(y_mean, F),
        loglik_terms=terms,
        innovations=(problem.y - y_mean)[:, None],
    )


@np.errstate(all="ignore")
def recursion(problem: Problem, scouting: bool = False) -> Array:
    """The rows a_t, P_t, a_{t|t}, P_{t|t}, g(a_t) and F_t.

    When ``scouting``, the filter has only to tell another filter where to look. It then uses the
    model's best linear stand-in, and does not let an outlier throw it further than makes sense.
    """
    model, a, P, rows = problem.model, problem.a1, problem.P1, []
    linearise = model._linearise_for_proposal if scouting else model._linearise
    for t, y in enumerate(problem.y.tolist()):
        v, y_mean, Z, H = linearise(y, a, P)
        F = Z * Z * P + H
        if not (H >= 0 and 0 < F < math.inf):
            raise _breakdown(problem, t, a, f"y has the predicted variance {F:g}")
        a_filtered, P_filtered = a, P
        if not math.isnan(y):
            a_filtered, P_filtered = a + P * Z * v / F, P * H / F
            if scouting and abs(v) > _OUTLIER * math.sqrt(F) and P > 0:
                a_filtered = _reined_in(model, y, a, P, a_filtered)
        rows.append((a, P, a_filtered, P_filtered, y_mean, F))
        a, T, Q = tangent(model.transition, a_filtered, P_filtered)
        P = T * T * P_filtered + Q
        if not (Q >= 0 and math.isfinite(a + P)):
            raise _breakdown(problem, t, a_filtered, f"the next state is N({a:g}, {P:g})")
    return np.array(rows).T.copy()


def _reined_in(model: NonlinearModel, y: float, a: float, P: float, a_filtered: float) -> float:
    """The point along the update's step at which the true posterior is highest."""
    x = a + (a_filtered - a) * 0.8 ** np.arange(100)
    height = log_normal(x, a, P) + model.log_density(np.float64(y), x)
    return float(x[np.where(height > -np.inf, height, -np.inf).argmax()])


def _breakdown(problem: Problem, t: int, a: float, symptom: str) -> InputError:
    return InputError(
        f"The linearised {problem.name} broke down at position {t}: at the state {a:.6g}, "
        f"{symptom}. Check that the variances are positive, and look for an outlier. "
        "bootstrap_filter needs no linearisation."
    )

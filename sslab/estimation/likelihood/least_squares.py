"""Conditional least squares for ARIMA models."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array
from ..._errors import InputError
from ...models import arma
from ...models.arima import ARIMA
from ...models.base import require_kind
from .arima import ARIMALikelihood
from .arma_kernels import recover_errors
from .family import Params
from .fit import Fit
from .mle import estimate


def fit_css(
    model: ARIMA | Fit[ARIMA],
    y: ArrayLike,
    fixed: Iterable[str] | Mapping[str, float] = (),
    *,
    initial: Mapping[str, float] | None = None,
) -> Fit[ARIMA]:
    """Estimate an ARIMA model by minimising the conditional sum of squares.

    Set the first p + d errors to zero, recover the others by recursion, and minimise S = Σ ε_t².
    Then var = S/(n − p − d). ``fixed`` and ``initial`` are as in `fit_mle`. The log-likelihood is
    that of the last n − p − d values given the first p + d, so it compares only with fits that
    have the same p + d. With a season of period s, read p + d + s (P + D) for p + d.

    θ is kept where the recursion is stable: no zero lies outside the unit circle. φ is free, as in
    any regression. If it comes out non-stationary the notes say so, and there is no ``.model``.
    """
    shape = require_kind(model, ARIMA, "an ARIMA for least squares")
    return estimate(Conditional(shape, y), fixed, initial)


def conditional_errors(w: Array, ar: ArrayLike, ma: ArrayLike) -> Array:
    """The errors recovered from the differenced, centred series w. The first p are zero."""
    w, ar, ma = (np.array(part, dtype=float) for part in (w, ar, ma))
    errors = np.empty_like(w)
    recover_errors(w, ar, ma, errors)
    return errors


class Conditional(ARIMALikelihood):
    """The likelihood given the first p + d values, whose maximum is the minimum of S."""

    method = "conditional least squares"
    spent = "Taken as given"
    conditional = True

    def check(self, held: Params) -> None:
        missing = np.flatnonzero(np.isnan(self._trimmed))
        if len(missing):
            first = missing[0] + np.isnan(self.y).argmin()
            raise InputError(
                f"y has gaps ({len(missing)} missing, the first at position {first}), and least "
                "squares cannot recover the errors across one. Use fit_mle, which allows for gaps."
            )
        super().check(held)

    @cached_property
    def n_diffuse(self) -> int:
        """The first p + d values are taken as given, just as a diffuse state takes one."""
        return self._lost + self.orders[0] + self.period * self.orders[2]

    def terms(self, params: Params) -> Array:
        w = self.difference(self._trimmed) - params.get("mean", 0.0)
        ar, ma, sar, sma = self.coefficients(params)
        ar, ma = arma.multiply(ar, sar, self.period, -1), arma.multiply(ma, sma, self.period, 1)
        errors = conditional_errors(w, ar, ma)[len(ar) :]
        return -0.5 * (math.log(2 * math.pi * params["var"]) + errors**2 / params["var"])

"""What the labs of the ARIMA chapter share: real series, the surface of S, and repeated samples."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...plots import Panel

AXIS = np.linspace(-1, 1, 161)
REPLICATIONS = 200
GDP = "US real GDP, 100 × log"
REAL_SERIES = "Nile", "Sunspots", GDP, "US unemployment", "US inflation"
_TICKS = {-1: "−1", -0.5: "−0.5", 0: "0", 0.5: "0.5", 1: "1"}


def errors_of(w: Array, phi: float, theta: float) -> Array:
    """The recovered errors of an ARMA(1,1), of which the first is zero."""
    from ...estimation.likelihood.least_squares import conditional_errors

    return conditional_errors(w, [phi], [theta])


def sums_of_squares(w: Array) -> Array:
    """S at every φ (rows) and θ (columns) of `AXIS`. For a given θ the errors are u − φ v."""
    u = np.array([errors_of(w, 0, theta) for theta in AXIS])
    v = u - [errors_of(w, 1, theta) for theta in AXIS]
    phi = AXIS[:, None]
    return (u * u).sum(1) - 2 * phi * (u * v).sum(1) + phi**2 * (v * v).sum(1)


def draw_surface(panel: Panel, S: Array, n: int) -> None:
    """S, darker where it is lower. The darkest shade is the 95% confidence region."""
    limits = (-1.06, 1.06)
    panel.frame(
        "S: darker is lower", "φ", "θ", xlim=limits, ylim=limits, xticks=_TICKS, yticks=_TICKS,
        equal=True,
    )  # fmt: skip
    depth = -(n - 1) * np.log(S / S.min())  # Twice the fall in the log-likelihood.
    panel.surface(AXIS, AXIS, np.sqrt(6) - np.sqrt(-depth), [-16, -11, -7, -4, -2, 0, 3], alpha=0.6)


def samples(model: Any, n: int, seed: int, count: int = REPLICATIONS) -> Iterator[Array]:
    """Independent series from one model."""
    return (ss.simulate(model, n, seed=[seed, i]).y for i in range(count))

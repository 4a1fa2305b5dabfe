"""What the labs of the ARIMA chapter share: real series, and the surface of S."""

import numpy as np

from ..._checks import Array
from ...plots import Panel

AXIS = np.linspace(-1, 1, 161)
GDP = "US real GDP, 100 × log"
REAL_SERIES = "Nile", "Sunspots", GDP, "US unemployment", "US inflation"
_TICKS = {-1: "−1", -0.5: "−0.5", 0: "0", 0.5: "0.5", 1: "1"}


def errors_of(u: Array, phi: float, theta: float) -> Array:
    """The recovered errors of an ARMA(1,1), of which the first is zero."""
    from ...estimation.likelihood.least_squares import conditional_errors

    return conditional_errors(u, [phi], [theta])


def sums_of_squares(u: Array) -> Array:
    """S at every φ (rows) and θ (columns) of `AXIS`. For a given θ the errors are a − φ b."""
    a = np.array([errors_of(u, 0, theta) for theta in AXIS])
    b = a - [errors_of(u, 1, theta) for theta in AXIS]
    phi = AXIS[:, None]
    return (a * a).sum(1) - 2 * phi * (a * b).sum(1) + phi**2 * (b * b).sum(1)


def draw_surface(panel: Panel, S: Array, n: int, around: tuple[float, float] | None = None) -> None:
    """S, darker where it is lower. The darkest shade is the 95% confidence region.

    Given a (φ, θ), only the ground ``around`` it is shown, in finer steps so that its slope shows.
    """
    limits = (-1.06, 1.06)
    panel.frame(
        "S: darker is lower", "φ", "θ", xlim=limits, ylim=limits, xticks=_TICKS, yticks=_TICKS,
        equal=True,
    )  # fmt: skip
    fall = (n - 1) * np.log(S / S.min())  # Twice the fall in the log-likelihood.
    height, steps = np.sqrt(6) - np.sqrt(fall), [-16.0, -11, -7, -4, -2, 0, 3]
    if around:
        near = np.hypot(AXIS[:, None] - around[0], AXIS - around[1]) < 0.22
        height = np.where(near, height, np.nan)
        steps = np.linspace(np.nanmin(height), np.nanmax(height), 7).tolist()
    panel.surface(AXIS, AXIS, height, steps, alpha=0.6)

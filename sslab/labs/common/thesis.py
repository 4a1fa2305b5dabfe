"""What the labs on grid posteriors share: the models of Muñoz i Gracia (1988)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...plots.markup import number

ARMA11 = {
    "Pole and zero apart": (0.5, 0.8),
    "Zero near 0": (0.5, 0.1),
    "Pole and zero close": (0.5, -0.6),
    "Pole near 0": (0.1, 0.8),
}
ARMA21 = {
    "All roots apart": (-0.4, 0.32, -0.8),
    "A pole near the zero": (-0.3, 0.4, 0.7),
    "The zero near 0": (-0.3, 0.4, 0.1),
    "A pole near 0": (0.4, 0.05, 0.8),
    "The poles close": (0.9, -0.2, 0.8),
}
PRESETS11 = {name: {"a": a, "c": c} for name, (a, c) in ARMA11.items()}
PRESETS21 = {name: {"a1": a1, "a2": a2, "c": c} for name, (a1, a2, c) in ARMA21.items()}
SYMBOLS = {"ar1": "φ₁", "ar2": "φ₂", "ma1": "θ", "var": "σ²"}
LIMITS = {"ar1": (-2.0, 2.0), "ar2": (-1.0, 1.0), "ma1": (-1.0, 1.0)}  # Of an ARMA(2,1).
VAR_RANGE = {"var": (0.0, 10.0)}  # The thesis's prior for σ².


def sample(coefficients: Sequence[float], n: int, seed: Any, var: float = 1.0) -> tuple[Any, Any]:
    """The model with coefficients (φ, θ) or (φ_1, φ_2, θ), and a series from it."""
    *ar, theta = coefficients
    if len(ar) == 2 and abs(ar[0]) + ar[1] > 1 - 1e-9:
        raise ss.InputError(
            f"φ₁ = {number(ar[0])} and φ₂ = {number(ar[1])} are not inside the triangle, so the "
            "series would not be stationary. Lower φ₂, or bring φ₁ nearer to 0."
        )
    model = ss.ARIMA(ar=ar, ma=[theta], var=var)
    return model, ss.simulate(model, n, seed).y


def in_triangle(first: float, second: float) -> dict[str, float]:
    """The settings for a point dragged to (φ_1, φ_2), which stops just inside the triangle."""
    first = min(max(round(first, 2), -1.93), 1.93)
    return {"a1": first, "a2": min(second, 0.98 - abs(first))}


def ar1_log_likelihood(y: Array, phi: Array) -> Array:
    """At each φ, for σ² = 1: a stationary first value, then N(y_t; φ y_{t−1}, 1) for each other."""
    errors = y[1:, None] - phi * y[:-1, None]
    return (np.log(1 - phi**2) - (1 - phi**2) * y[0] ** 2 - (errors**2).sum(axis=0)) / 2


def masses(log_density: Array) -> Array:
    """Each cell's share of a density that is known up to a factor."""
    mass = np.exp(log_density - log_density.max())
    return mass / mass.sum()


def plus_minus(centre: float, spread: float) -> str:
    """An estimate and its s.d., for a sentence."""
    doubt = f"{spread:.2f}" if 0.0995 <= spread < 10 else number(spread, 2)
    return f"{round(centre, 2) + 0.0:.2f} ± {doubt}".replace("-", "−")


def likeliest(model: Any, y: Any) -> Any:
    """Maximum likelihood, or None while the series is too short for it."""
    return ss.fit_mle(model, y) if len(y) >= 10 else None


def reported(fit: Any, name: str) -> str:
    """What maximum likelihood says of one parameter."""
    if fit is None:
        return "ML needs more data."
    if name not in fit.stderr:
        return "ML ends on the edge of the region, with no standard error."
    return f"ML gives {plus_minus(fit.params[name], fit.stderr[name])}."

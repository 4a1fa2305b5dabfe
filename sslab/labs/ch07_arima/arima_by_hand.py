"""Fitting an ARMA(1,1) by hand: the recovered errors, and the point on the surface of S."""

from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Action, Heading, Lab, LogSlider, More, Presets, Slider
from ...plots import Panel
from ...plots.markup import number
from ._arma import draw_surface, errors_of, sums_of_squares


@lru_cache(maxsize=8)
def _sample(phi: float, theta: float, n: int, seed: int) -> tuple[Any, ...]:
    """A series, its true errors, the surface of S and the least-squares fit."""
    errors = np.random.default_rng(seed).standard_normal(n + 100)
    u = errors_of(errors, -theta, -phi)[100:]  # The same recursion, run from errors to data.
    return u, errors[100:], sums_of_squares(u), ss.fit_css(ss.ARIMA.of_order(1, 0, 1), u)


class ArimaByHand(Lab):
    title = "Fit by hand"
    prompt = "Drag your guess downhill, until the recovered errors are as small as they get."
    mosaic = "ab;ac"
    height = 420
    random = True
    presets = Presets(
        {
            "Start from white noise": {},
            "At the truth": {"phi": 0.7, "theta": 0.4, "more": True},
            "A slow start": {
                "true_phi": 0,
                "true_theta": -0.95,
                "theta": -0.95,
                "n": 40,
                "more": True,
            },
            "Not invertible": {"phi": 0.7, "theta": 1.05},
        }
    )

    guess = Heading("Your guess")
    phi = Slider("φ autoregression", -1, 1, 0, 0.01)
    theta = Slider("θ moving average", -1.05, 1.05, 0, 0.01)
    best = Action("Go to the least squares")
    more = More("Show the answer")
    made = Heading("What made the data", when=lambda lab: lab.more)
    true_phi = Slider("φ autoregression", -0.95, 0.95, 0.7, 0.05, when=lambda lab: lab.more)
    true_theta = Slider("θ moving average", -0.95, 0.95, 0.4, 0.05, when=lambda lab: lab.more)
    n = LogSlider("n observations", 20, 500, 60, whole=True, when=lambda lab: lab.more)

    def compute(self) -> Any:
        return _sample(self.true_phi, self.true_theta, self.n, self.seed)

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed != "best":
            return None
        best = self.compute()[-1].params
        phi = round(min(max(best["ar1"], -1), 1), 2)
        return {"phi": phi, "theta": round(best["ma1"], 2), "more": True}

    def draw(self, result: Any, surface: Panel, series: Panel, recovered: Panel) -> str:
        u, truth, S, fit = result
        n, errors = len(u), errors_of(u, self.phi, self.theta)
        draw_surface(surface, S, n, None if self.more else (self.phi, self.theta))
        if self.more:
            surface.points(self.true_phi, self.true_theta, "truth", "truth")
            surface.points(fit.params["ar1"], fit.params["ma1"], "second", "least squares", size=9)
        surface.points(self.phi, self.theta, "predicted", "your guess", size=14)
        surface.handle("phi", "theta", "your guess")

        t, reach = np.arange(1, n + 1), 1.15 * max(abs(u).max(), 3)
        series.frame("The series, and your predictions", ylim=(-reach, reach))
        series.points(t, u, "data", "data")
        series.line(t[1:], (u - errors)[1:], "predicted", "your guess", dashes=(), width=2)
        recovered.frame("The errors", "time", xlim=series, ylim=(-reach, reach))
        recovered.line(t, errors, "predicted", "your guess", dashes=(), width=2)
        if self.more:
            recovered.line(t, truth, "truth", "truth")

        yours, least = float(errors @ errors), (n - 1) * fit.params["var"]
        said = f"Your S is {number(yours)}"
        said += f", and the least possible is {number(least)}. " if self.more else ". "
        if abs(self.theta) >= 1:
            return said + "With |θ| at 1 or more, the recursion never forgets an early mistake."
        lagged = float(errors[1:] @ errors[:-1]) / yours
        return said + f"Your errors have a lag-one autocorrelation of {number(round(lagged, 2))}."

"""A pole and a zero that cancel: the valley of S along φ = −θ, and the estimates that roam it."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Lab, LogSlider, More, Presets, Slider
from ...plots import Panel, arma
from ...plots.markup import number
from ._arma import draw_surface, sums_of_squares
from ._study import Surface, samples

_SAMPLES = 100


class ArimaRedundancy(Lab):
    title = "The valley"
    prompt = "Drag the truth towards the red line, or the zero under the pole."
    height = 410
    random = True
    presets = Presets(
        {
            "Well apart": {},
            "Nearly cancelling": {"theta": -0.4, "more": True},
            "White noise": {"theta": -0.5},
            "White noise, long series": {"theta": -0.5, "n": 1000},
        }
    )

    theta = Slider("θ moving average", -0.95, 0.95, 0.3, 0.01)
    phi = Slider("φ autoregression", -0.95, 0.95, 0.5, 0.01)
    n = LogSlider("n observations", 30, 1000, 100, whole=True)
    more = More("What a shock leaves behind")

    @property
    def mosaic(self) -> str:
        return "abc" if self.more else "ab"

    def compute(self) -> Any:
        model, S, estimates = ss.ARIMA([self.phi], 0, [self.theta]), None, []
        for i, y in enumerate(samples(model, self.n, self.seed, _SAMPLES), 1):
            S = sums_of_squares(y) if S is None else S
            estimates.append(Surface(model, y, least_squares=True).summit())
            self.progress(i / _SAMPLES, (model, S, np.array(estimates)))
        return model, S, np.array(estimates)

    def draw(self, result: Any, surface: Panel, plane: Panel, echo: Panel | None = None) -> str:
        model, S, estimates = result
        phi, theta = estimates.T
        draw_surface(surface, S, self.n)
        surface.line([-1, 1], [1, -1], "alarm", "φ = −θ", width=1.2)
        surface.points(phi, theta, "second", "estimates", size=5, marker="o")
        surface.points(phi[0], theta[0], "predicted", "this sample's", size=13)
        surface.points(self.phi, self.theta, "truth", "truth", marker="P", size=13)
        surface.handle("phi", "theta", "the truth")
        arma.pole_zero(plane, model, title="The true pole and zero")
        plane.handle("phi", 0, "the pole")
        plane.handle(-self.theta, 0, "the zero", along="x", to=lambda x, y: {"theta": -x})
        if echo:
            lags = np.arange(1, 9)
            echo.frame("What a shock leaves", "steps later", xlim=(1, 8))
            echo.include(y=[-0.5, 1])
            echoes = (phi + theta) * phi ** (lags[:, None] - 1)
            echo.line(lags, echoes, "second", "fits", dashes=(), width=1, alpha=0.2, fit=False)
            echo.line(
                lags, (self.phi + self.theta) * self.phi ** (lags - 1), "truth", "truth", width=2.2
            )

        said = f"The pole and the zero are {abs(self.phi + self.theta):.2f} apart."
        if len(phi) < 10:
            return said
        return (
            f"{said} Over {len(phi)} samples the estimate of φ has a standard deviation of "
            f"{number(phi.std(), 2)}, and that of φ + θ has {number((phi + theta).std(), 2)}."
        )

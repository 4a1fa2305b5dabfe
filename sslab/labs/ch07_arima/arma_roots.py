"""Small ARMA models, met through their roots, a series, and their autocorrelations."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, More, Presets, Slider
from ...plots import Panel, arma
from ...plots.markup import number
from ._correlations import LAGS, correlogram, model_acf, pacf, sample_acf

# How many poles and zeros each has.
_KINDS = {
    "AR(1)": (1, 0),
    "MA(1)": (0, 1),
    "ARMA(1,1)": (1, 1),
    "AR(2)": (2, 0),
    "ARMA(2,1)": (2, 1),
}
_N = 200


def _polar(x: float, y: float) -> dict[str, float]:
    return {"radius": np.hypot(x, y), "angle": np.degrees(abs(np.arctan2(y, x)))}


class ArmaRoots(Lab):
    title = "Poles, zeros and memory"
    prompt = "Drag the pole or the zero. The shocks stay the same, so only the model changes."
    height = 420
    random = True
    presets = Presets(
        {
            "A long memory": {"pole": 0.95},
            "Alternating": {"pole": -0.8},
            "A memory of one step": {"kind": "MA(1)", "more": True},
            "A cycle": {"kind": "AR(2)", "more": True},
        }
    )

    kind = Choice("Model", list(_KINDS))
    pole = Slider("The pole", -0.98, 0.98, 0.7, 0.01, when=lambda lab: lab.p == 1)
    radius = Slider("The poles' radius", 0, 0.98, 0.9, 0.01, when=lambda lab: lab.p == 2)
    angle = Slider("Their angle, in degrees", 0, 180, 45, 1, when=lambda lab: lab.p == 2)
    zero = Slider("The zero", -1, 1, -0.8, 0.01, when=lambda lab: "MA" in lab.kind)
    more = More("The partial autocorrelations")

    @property
    def p(self) -> int:
        return _KINDS[self.kind][0]

    @property
    def mosaic(self) -> str:
        return "aabbbb;aaccdd" if self.more else "aabbb;aaccc"

    def compute(self) -> Any:
        pair = [2 * self.radius * np.cos(np.radians(self.angle)), -(self.radius**2)]
        model = ss.ARIMA([[], [self.pole], pair][self.p], 0, [-self.zero] * _KINDS[self.kind][1])
        return model, ss.simulate(model, _N, seed=self.seed).y

    def draw(self, result: Any, plane: Panel, series: Panel, *correlations: Panel) -> str:
        model, y = result
        arma.pole_zero(plane, model, "first")
        if self.p == 1:
            plane.handle("pole", 0, "the pole")
        if self.p == 2:
            at = self.radius * np.exp(1j * np.radians(self.angle))
            plane.handle(at.real, at.imag, "a pole", to=_polar)
        if len(model.ma):
            plane.handle("zero", 0, "the zero")
        series.frame("One series")
        series.line(np.arange(1, _N + 1), y, "data", width=1.4)
        true, found = model_acf(model), sample_acf(y)
        pictures = ("ACF", true, found), ("PACF", pacf(true), pacf(found))
        for panel, (title, exact, estimated) in zip(correlations, pictures, strict=False):
            correlogram(panel, title, exact, label="model")
            panel.points(LAGS, estimated, "data", "this series", size=6)

        names = [*[[], ["φ"], ["φ₁", "φ₂"]][self.p], "θ"]
        values = zip(names, [*model.ar, *model.ma], strict=False)
        said = " and ".join(f"{name} = {number(round(value, 2))}" for name, value in values)
        first, second = (number(round(rho, 2)) for rho in true[:2])
        said = f"With {said}, the model has ρ₁ = {first} and ρ₂ = {second}."
        if self.p == 2 and self.radius and 0 < self.angle < 180:
            said += f" The poles' angle gives a cycle of {360 / self.angle:.1f} steps."
        return said

"""Least squares against exact maximum likelihood, on one sample and over many."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, Presets, Slider, Toggle
from ...plots import Panel
from ...plots.markup import number
from ._study import Surface, samples

_SAMPLES = 200
_METHODS = {"first": "exact likelihood", "second": "least squares"}


class ArimaMethods(Lab):
    title = "Least squares against exact likelihood"
    prompt = "Shorten the series, or drag the truth towards ±1, and watch the two part."
    mosaic = "abc"
    height = 330
    random = True
    presets = Presets(
        {
            "Little to choose": {},
            "A short series": {"n": 15},
            "A zero near the circle": {"coefficient": -0.95, "n": 50},
            "A pole near the circle": {"kind": "ar1", "coefficient": 0.95, "n": 25},
        }
    )

    coefficient = Slider("True θ or φ", -0.99, 0.99, -0.5, 0.01)
    n = LogSlider("n observations", 10, 500, 100, whole=True)
    kind = Choice("Model", {"MA(1)": "ma1", "AR(1)": "ar1"})
    mean = Toggle("estimate a mean too")

    @property
    def limits(self) -> tuple[float, float]:
        centre = round(self.coefficient * 5) / 5
        half = 0.4 if self.n >= 80 else 0.6 if self.n >= 25 else 0.9
        return max(centre - half, -1.15), min(centre + half, 1.15)

    @property
    def values(self) -> Any:
        """Where the likelihoods are drawn: closer together near the circle, where they bend."""
        low, high = np.arcsin(np.clip(self.limits, -0.9998, 0.9998))
        return np.sin(np.linspace(low, high, 60))

    def compute(self) -> Any:
        name, p = self.kind, int(self.kind == "ar1")
        model = ss.ARIMA.of_order(p, 0, 1 - p, mean=self.mean)
        model, estimates = model.with_params(**{name: self.coefficient}), np.empty((_SAMPLES, 2))
        for i, y in enumerate(samples(model, self.n, self.seed, _SAMPLES)):
            both = Surface(model, y, least_squares=False), Surface(model, y, least_squares=True)
            estimates[i] = [surface.summit()[0] for surface in both]
            if i == 0:
                curves = [
                    np.array([surface.height(x) for x in self.values]) - surface.height(top)
                    for surface, top in zip(both, estimates[0], strict=True)
                ]
            else:
                self.progress((i + 1) / _SAMPLES, (curves, estimates[: i + 1]))
        return curves, estimates

    def draw(self, result: Any, one: Panel, pairs: Panel, spread: Panel) -> Any:
        curves, estimates = result
        truth, symbol = self.coefficient, "φ" if self.kind == "ar1" else "θ"
        limits, values = self.limits, self.values
        one.frame("One sample", symbol, "log L, from its top", xlim=limits, ylim=(-6, 0.4))
        pairs.frame("Each sample", *_METHODS.values(), xlim=limits, ylim=limits)
        spread.frame(
            "All the samples", f"estimate of {symbol}", "density", xlim=limits, ylim=(0, None)
        )
        pairs.line(limits, limits, "guide")
        pairs.points(estimates[:, 0], estimates[:, 1], "data", alpha=0.6)
        pairs.points(truth, truth, "truth", "truth")
        rows, edges = [], np.arange(-25.5, 26) * 0.05
        for (role, label), curve, found in zip(_METHODS.items(), curves, estimates.T, strict=True):
            one.line(values, curve, role, label)
            heights = np.histogram(found, edges)[0] / len(found) / 0.05
            spread.area(np.repeat(edges, 2)[1:-1], np.repeat(heights, 2), role, label)
            errors = found - truth
            bias, rmse = (number(round(x, 3)) for x in (errors.mean(), np.mean(errors**2) ** 0.5))
            rows.append([label, bias, rmse, f"{np.mean(abs(found) > 0.9999):.0%}"])
        for panel in one, spread:
            panel.vline(truth, "truth", "truth")
        spread.handle("coefficient", label="the truth")
        apart = np.mean(abs(estimates[:, 0] - estimates[:, 1]))
        header = ["", "bias", "root mean square error", "root on or outside the circle"]
        said = f"Over {len(estimates)} samples, the two are {number(apart, 2)} apart on average."
        return said, ss.Table("", header, rows)

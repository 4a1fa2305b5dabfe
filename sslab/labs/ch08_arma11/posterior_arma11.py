"""The posterior of an ARMA(1,1) as observations arrive, beside maximum likelihood."""

import math
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Heading, Lab, LogSlider, Presets, Slider, Stepper, Toggle
from ...plots import Panel
from ...plots.arma import pole_zero
from ...plots.posterior import density, joint_posterior, normal_curve, outline
from ..common.thesis import PRESETS11, VAR_RANGE, likeliest, plus_minus, reported, sample

_SERIES, _MARGINS, _ROOTS = "the series", "each parameter", "pole and zero"
_VIEWS = {_SERIES: "ab;ac", _MARGINS: "aabc;aadd", _ROOTS: "ab"}


class PosteriorArma11(Lab):
    title = "What the data say about φ, θ and σ²"
    prompt = "Drag the truth, or press play. The shades hold 50, 80, 95 and 99% of the belief."
    height = 400
    random = True
    presets = Presets(PRESETS11)

    n = Stepper("n observations", 1, 300, 50, interval=0.15)
    view = Choice("Beside it", list(_VIEWS))
    made = Heading("What made the data")
    a = Slider("φ autoregression", -0.95, 0.95, 0.5, 0.01)
    c = Slider("θ moving average", -0.95, 0.95, 0.8, 0.01)
    var = LogSlider("σ² noise variance", 0.25, 4, 1)
    prior = Choice("Prior on σ², up to 10", {"flat": "flat", "1/σ²": "1/var"})
    ml = Toggle("maximum likelihood", True)
    known = Toggle("σ² known")

    @property
    def mosaic(self) -> str:
        return _VIEWS[self.view]

    def compute(self) -> Any:
        model, y = sample((self.a, self.c), self.n, self.seed, self.var)
        posterior = ss.grid_posterior(model, y, prior=self.prior, bounds=VAR_RANGE)
        told = ss.grid_posterior(model, y, fixed=["var"]) if self.known else None
        return model, posterior, told, likeliest(model, y) if self.ml else None, y

    def draw(self, result: Any, both: Panel, *beside: Panel) -> str:
        model, posterior, told, fit, y = result
        unit, reach = (-1, 1), (0, min(10, 3 * math.ceil(self.var)))
        both.frame("Joint posterior", "φ", "θ", xlim=unit, ylim=unit)
        joint_posterior(both, posterior, "ar1", "ma1", fit=fit)
        both.line(unit, unit[::-1], "guide", dashes=(3, 3))
        if told:
            outline(both, told, "ar1", "ma1", "third", "σ² known")
        both.points(self.a, self.c, "truth", "truth", marker="P", size=13)
        both.handle("a", "c", "the truth")

        margins = [("ar1", "φ", unit), ("ma1", "θ", unit), ("var", "σ²", reach)]
        if self.view == _ROOTS:
            margins = []
            pole_zero(beside[0], model, title="The true pole and zero")
            beside[0].handle("a", 0.0, "the pole")
            beside[0].handle(-self.c, 0.0, "the zero", along="x", to=lambda x, y: {"c": -x})
        elif self.view == _SERIES:
            margins = margins[:1]
            beside[1].frame("The series", "t", xlim=(0, 50 * math.ceil(self.n / 50) + 1))
            beside[1].line(np.arange(1, self.n + 1), y, "data")
            beside[1].points(self.n, y[-1], "data")
        for panel, (name, symbol, limits) in zip(beside, margins, strict=False):
            panel.frame(f"Density of {symbol}", xlim=limits, ylim=(0, None), yticks={})
            density(panel, posterior, name)
            panel.vline(model.params[name], "truth")
            if told and name != "var":
                marginal = told.marginal(name)
                panel.line(marginal.points[0], marginal.density, "third", "σ² known")
            if fit:
                normal_curve(panel, fit, name, np.linspace(*limits, 61))

        says = {k: plus_minus(posterior.mean[k], posterior.sd[k]) for k in posterior.names}
        said = f"At n = {self.n}: θ = {says['ma1']}, σ² = {says['var']} and φ = {says['ar1']}."
        if told:
            said += f" Knowing σ² gives φ = {plus_minus(told.mean['ar1'], told.sd['ar1'])}."
        return f"{said} For φ, {reported(fit, 'ar1')}" if self.ml else said

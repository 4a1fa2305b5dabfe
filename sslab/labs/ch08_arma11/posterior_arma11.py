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


class PosteriorArma11(Lab):
    title = "What the data say about a, c and σ²"
    prompt = "Press play to feed in observations. The shades hold 50, 80, 95 and 99% of the belief."
    mosaic = "aaabbcc;aaaddee"
    random = True
    presets = Presets(PRESETS11)

    n = Stepper("n observations", 1, 300, 50, interval=0.15)
    made = Heading("What made the data")
    a = Slider("a autoregression", -0.95, 0.95, 0.5, 0.01)
    c = Slider("c moving average", -0.95, 0.95, 0.8, 0.01)
    var = LogSlider("σ² noise variance", 0.25, 4, 1)
    assumed = Heading("What to assume and compare")
    prior = Choice("Prior on σ², up to 10", {"flat": "flat", "1/σ²": "1/var"})
    ml = Toggle("maximum likelihood", True)
    known = Toggle("σ² known")

    def compute(self) -> Any:
        model, y = sample((self.a, self.c), self.n, self.seed, self.var)
        posterior = ss.grid_posterior(model, y, prior=self.prior, bounds=VAR_RANGE)
        told = ss.grid_posterior(model, y, fixed=["var"]) if self.known else None
        return model, posterior, told, likeliest(model, y) if self.ml else None

    def draw(self, result: Any, both: Panel, a: Panel, c: Panel, var: Panel, roots: Panel) -> str:
        model, posterior, told, fit = result
        unit, reach = (-1, 1), (0, min(10, 3 * math.ceil(self.var)))
        both.frame("Joint posterior", "a", "c", xlim=unit, ylim=unit)
        joint_posterior(both, posterior, "ar1", "ma1", fit=fit)
        both.line(unit, unit[::-1], "guide", "a = −c", dashes=(3, 3))
        panels = (a, "ar1", "a", unit), (c, "ma1", "c", unit), (var, "var", "σ²", reach)
        for panel, name, symbol, limits in panels:
            panel.frame(f"Density of {symbol}", xlim=limits, ylim=(0, None), yticks={})
            density(panel, posterior, name)
            panel.vline(model.params[name], "truth", "truth")
            if told and name != "var":
                marginal = told.marginal(name)
                panel.line(marginal.points[0], marginal.density, "third", "σ² known")
            if fit:
                normal_curve(panel, fit, name, np.linspace(*limits, 61))
        if told:
            outline(both, told, "ar1", "ma1", "third", "σ² known")
        both.points(self.a, self.c, "truth", "truth", marker="P", size=13)
        pole_zero(roots, model, title="Pole and zero")

        says = {k: plus_minus(posterior.mean[k], posterior.sd[k]) for k in posterior.names}
        said = f"At n = {self.n}: c = {says['ma1']}, σ² = {says['var']} and a = {says['ar1']}."
        if told:
            said += f" Knowing σ² gives a = {plus_minus(told.mean['ar1'], told.sd['ar1'])}."
        return f"{said} For a, {reported(fit, 'ar1')}" if self.ml else said

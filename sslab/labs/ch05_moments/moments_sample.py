"""One sample: its autocovariances, the regression that gives φ, and three sets of estimates."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, IntSlider, LogSlider, More, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import SIMULATED, Series, SeriesPicker
from ._noisy import SHAPES, NoisyLab, filtered_states, fits_table, simulated, three_fits

_SHOWN = 12  # lags


class MomentsSample(NoisyLab):
    title = "The jump at lag 0"
    prompt = "Drag the cross at lag 0 to add noise, or move φ. Which of the dots move?"
    height = 380
    presets = Presets(
        {
            "A long series": {"n": 2000},
            "Almost no noise": {"var_obs": 0.01, "n": 500},
            "Little memory": {"ar1": 0.1},
            "A varying h": {"h": "wave"},
            "US inflation": {"series": "US inflation"},
        }
    )

    n = LogSlider("n length", 20, 2000, 200, whole=True, per_decade=10, when=simulated)
    errors = Choice("Errors", SHAPES, when=simulated)
    series = SeriesPicker(SIMULATED, "US inflation", "Nile")
    more = More("The slope, and all three methods")
    advised = Toggle("the paper's ℓ", True, when=lambda lab: lab.more or not lab.advised)
    lags = IntSlider("ℓ lags for φ", 2, 100, 10, when=lambda lab: not lab.advised)
    state_lags = IntSlider(
        "ℓ_η lags for σ²_η, in M1", 1, 10, 1, when=lambda lab: lab.more or lab.state_lags > 1
    )

    @property
    def mosaic(self) -> str:
        return "ab;cc" if self.more else "ab"

    def compute(self) -> Any:
        data, model, states = self.series, ss.NoisyAR(), None
        if data is None:
            n = self.n
            model = self.model(n)
            made = ss.simulate(model, n, self.seed, errors=self.errors)
            data, states = Series("y", np.arange(1.0, n + 1), made.y), made.states
        lags = None if self.advised else self.lags
        if self.more:
            return data, model, states, three_fits(model, data.y, lags, self.state_lags)
        m1 = ss.fit_moments(model, data.y, "M1", lags, self.state_lags)
        return data, model, states, {"M1": m1}

    def draw(self, result: Any, *panels: Panel) -> Any:
        jump, *more, state = panels
        data, model, states, fits = result
        m1, h = fits["M1"], model._h(len(data.y))
        gamma, phi = m1.autocovariances, m1.params["ar1"]
        with np.errstate(all="ignore"):
            var_beta = np.divide(m1.params["var_state"], 1 - phi**2)

        k = np.arange(min(_SHOWN + 1, len(gamma)))
        jump.frame("Autocovariances of b_t", "lag k" * (not more), xlim=(-0.7, _SHOWN + 0.5))
        jump.hline(0)
        jump.line(k, var_beta * phi**k, "second", "M1's curve", fit=False)
        jump.segments(0, var_beta, 0, gamma[0], "alarm", "jump", width=4, fit=False)
        jump.points(k, gamma[k], "data", "sample", size=7)

        shown = slice(None if states is None else 100)
        t = data.t[shown]
        title = "The readings b_t = y_t / h_t" + ", first 100" * (len(t) < len(data.t))
        state.frame(title, "time" * (not more), dates=data.table)
        state.points(t, (data.y / h)[shown], "data", "b_t")

        said = (
            f"M1 splits the sample's variance, {number(gamma[0])}, into {number(var_beta)} for the "
            f"state and a jump of {number(gamma[0] - var_beta)}"
        )
        said += "." if m1.admissible else ", which no model can match."
        if states is not None:
            state.line(t, states[shown, 0], "truth", "true state")
            said += self.true_jump(jump, float(np.mean(h**-2)))
        if not more:
            return said
        _slope(m1, *more)
        filtered_states(state, data.t, data.y, fits, shown)
        return said, fits_table(fits, None if states is None else model)

    def true_jump(self, panel: Panel, scale: float) -> str:
        """The model's own γ_0, as a handle on the noise."""
        var_beta = self.var_state / (1 - self.ar1**2)
        top = var_beta + scale * self.var_obs
        panel.points(0, top, "truth", "true γ_0")
        panel.include(y=1.3 * top)
        panel.handle(
            0, top, "the noise", along="y", to=lambda x, y: {"var_obs": (y - var_beta) / scale}
        )
        return f" The true γ_0 is {number(top)}, with a jump of {number(top - var_beta)}."


def _slope(m1: Any, panel: Panel) -> None:
    """The regression of each autocovariance on the one before."""
    gamma, phi = m1.autocovariances, m1.params["ar1"]
    before, after = gamma[1 : m1.lags], gamma[2 : m1.lags + 1]
    ends = np.array([min(np.nanmin(before), 0), gamma[0]])
    panel.frame(f"γ_k against γ_k−1, {m1.lags} lags")
    panel.points(before, after, "data", size=6)
    panel.line(ends, phi * ends, "second", f"slope {number(phi)}", fit=abs(phi) < 1)
    panel.points(gamma[0], gamma[1], "alarm", "lag 0, left out", marker="X", size=10)

"""One sample: its autocovariances, the regression that gives φ, and three sets of estimates."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Heading, IntSlider, LogSlider, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import SIMULATED, Series, SeriesPicker
from ._noisy import SHAPES, NoisyLab, filtered_states, fits_table, simulated, three_fits

_SHOWN = 12  # lags


class MomentsSample(NoisyLab):
    title = "The jump at lag 0"
    prompt = "Drag σ²_e. The noise lifts the autocovariance at lag 0, and barely moves the others."
    mosaic = "ab;cc"
    height = 400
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
    used = Heading("What M1 and M2 use")
    advised = Toggle("the paper's ℓ", True)
    lags = IntSlider("ℓ lags for φ", 2, 100, 10, when=lambda lab: not lab.advised)
    state_lags = IntSlider("ℓ_ε lags for σ²_w, in M1", 1, 10, 1)

    def compute(self) -> Any:
        data, model, states = self.series, ss.NoisyAR(), None
        if data is None:
            n = self.n
            model = self.model(n)
            made = ss.simulate(model, n, self.seed, errors=self.errors)
            data, states = Series("y", np.arange(1.0, n + 1), made.y), made.states
        lags = None if self.advised else min(self.lags, len(data.y) - 1)
        return data, model, states, three_fits(model, data.y, lags, self.state_lags)

    def draw(self, result: Any, jump: Panel, slope: Panel, state: Panel) -> Any:
        data, model, states, fits = result
        m1 = fits["M1"]
        gamma, phi = m1.autocovariances, m1.params["ar1"]
        with np.errstate(all="ignore"):
            var_beta = np.divide(m1.params["var_state"], 1 - phi**2)

        k = np.arange(min(_SHOWN + 1, len(gamma)))
        jump.frame("Autocovariance γ(k) against lag k", xlim=(-0.5, _SHOWN + 0.5))
        jump.hline(0)
        jump.points(k, gamma[k], "data", "data", size=7)
        jump.line(k, var_beta * phi**k, "second", "M1", fit=False)
        jump.segments(0, var_beta, 0, gamma[0], "alarm", "the jump: noise", width=4, fit=False)

        before, after = gamma[1 : m1.lags], gamma[2 : m1.lags + 1]
        ends = np.array([min(np.nanmin(before), 0), gamma[0]])
        slope.frame("γ(k) against γ(k − 1): the slope is φ")
        slope.points(before, after, "data", "data", size=6)
        slope.line(ends, phi * ends, "second", "M1", fit=abs(phi) < 1)
        slope.points(gamma[0], gamma[1], "alarm", "lag 0, left out", marker="X", size=10)

        shown = slice(None if states is None else 100)
        t = data.t[shown]
        state.frame("The filtered state β_t" + ", first 100 steps" * (len(t) < len(data.t)))
        state.points(t, (data.y / model._h(len(data.y)))[shown], "data", "data")
        if states is not None:
            state.line(t, states[shown, 0], "truth", "true state")
        filtered_states(state, data.t, data.y, fits, shown)

        said = (
            f"The slope over {m1.lags} lags is {number(phi)}. M1 splits the variance "
            f"{number(gamma[0])} into {number(var_beta)} for the state and a jump of "
            f"{number(gamma[0] - var_beta)}"
        )
        said += "." if m1.admissible else ", which no model can match."
        return said, fits_table(fits, None if states is None else model)

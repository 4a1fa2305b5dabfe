"""A hidden state, its noisy observations, and what can be recovered from them."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Lab, LogSlider, Presets, Stepper, Toggle
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate


class StartHidden(Lab):
    title = "Finding a state that nobody sees"
    prompt = (
        "Only the dots are observed. Add noise, or drag the upright line to hide the later ones."
    )
    height = 400
    random = True
    presets = Presets(
        {
            "Just the data": {"truth": False, "estimate": False},
            "A good instrument": {"var_obs": 0.1},
            "A poor instrument": {"var_obs": 50},
            "A state that stands still": {"var_level": 0},
        }
    )

    var_obs = LogSlider("σ²_ε observation noise", 0.01, 100, 9)
    var_level = LogSlider("σ²_η state's step", 0.01, 10, 0.5, zero=True)
    n = Stepper("n observations so far", 2, 150, 150, interval=0.1)
    truth = Toggle("hidden state", True)
    estimate = Toggle("estimate", True)

    def compute(self) -> Any:
        model = ss.LocalLevel(self.var_obs, self.var_level)
        sample = ss.simulate(model, 150, self.seed)
        return sample, ss.smooth(model, sample.y[: self.n]).smoothed

    def draw(self, result: Any, panel: Panel) -> str:
        sample, smoothed = result
        t, y, state = np.arange(1.0, self.n + 1), sample.y[: self.n], sample.states[: self.n, 0]
        panel.frame(x="time", xlim=(0, 151))
        panel.include(y=sample.y)
        panel.points(t, y, "data", "observations y_t")
        if self.estimate:
            estimate(panel, t, smoothed, "smoothed", "estimate, with its 95% band")
        if self.truth:
            panel.line(t, state, "truth", "hidden state α_t")
        panel.vline(self.n)
        panel.handle("n", label="the last observation")
        raw, ours = (np.sqrt(np.mean((guess - state) ** 2)) for guess in (y, smoothed.mean[:, 0]))
        return (
            f"A single observation typically misses the state by {number(raw, 2)}. "
            f"The estimate, which pools all {self.n} of them, misses it by {number(ours, 2)}. "
            f"At the last step its standard error is {number(smoothed.sd[-1, 0], 2)}."
        )

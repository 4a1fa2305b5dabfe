"""The trend's two states, and what the model becomes when a variance is zero."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Lab, LogSlider, More, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate

_STEPS = 50

# By which of σ²_ε, σ²_η and σ²_ζ are above zero.
_NAMES = {
    (1, 1, 1): "Level and slope both wander.",
    (1, 1, 0): "The slope is constant: this is a noisy random walk with drift.",
    (1, 0, 1): "Only the slope is shaken: this is a smooth trend.",
    (0, 1, 1): "With no noise the level is known exactly, but the slope is not.",
    (1, 0, 0): "The trend is a straight line, and the smoother is least squares.",
    (0, 1, 0): "This is a random walk with drift, and the smoothed slope is its mean step.",
    (0, 0, 1): "Each change in y is exactly the slope one step earlier.",
}


class TrendStates(Lab):
    title = "Level and slope"
    prompt = "Take each variance to zero in turn, at the far left of its slider."
    height = 410
    random = True
    presets = Presets(
        {
            "The report's experiment": {},
            "No observation noise": {"var_obs": 0},
            "A smooth trend": {"var_level": 0},
            "A constant slope": {"var_slope": 0},
            "A straight line": {"var_level": 0, "var_slope": 0},
        }
    )

    var_slope = LogSlider("σ²_ζ slope's step", 0.001, 10, 2.0, zero=True)
    var_level = LogSlider("σ²_η level's step", 0.01, 100, 0.9, zero=True)
    var_obs = LogSlider("σ²_ε observation noise", 0.01, 100, 1.5, zero=True)
    filtered = Toggle("filtered", True)
    smoothed = Toggle("smoothed", True)
    more = More("The level's errors")

    @property
    def mosaic(self) -> str:
        return "ab;cc" if self.more else "aabbb"

    def compute(self) -> Any:
        model = ss.LocalLinearTrend(self.var_obs, self.var_level, self.var_slope)
        if not any(model.params.values()):
            raise ss.InputError("With all three variances at zero nothing is random. Raise one.")
        sample = ss.simulate(model, _STEPS, self.seed, first_state=[0, 1])
        return sample, ss.smooth(model, sample.y)

    def draw(self, result: Any, level: Panel, slope: Panel, *more: Panel) -> str:
        sample, run = result
        t, truth = np.arange(1.0, _STEPS + 1), sample.states
        roles = ("filtered",) * self.filtered + ("smoothed",) * self.smoothed
        level.frame("Level μ_t", "time")
        slope.frame("Slope δ_t, with 95% bands", "time")
        level.points(t, sample.y, "data", "data")
        for role in roles:
            estimate(level, t, getattr(run, role), role, band=False)
            estimate(slope, t, getattr(run, role), role, state=1)
        for error in more:
            error.frame("Level, minus the true level", "time")
            error.points(t, sample.y - truth[:, 0], "data")
            error.include(y=[-0.1, 0.1])
            error.hline(0, "truth")
            for role in roles:
                error.line(t, getattr(run, role).mean[:, 0] - truth[:, 0], role)
        level.line(t, truth[:, 0], "truth", "truth")
        slope.line(t, truth[:, 1], "truth")
        a, b, c = (int(v > 0) for v in (self.var_obs, self.var_level, self.var_slope))
        now, later = (number(round(m.sd[24, 1], 6), 2) for m in (run.filtered, run.smoothed))
        return (
            f"{_NAMES[a, b, c]} At t = 25 the slope's standard error is {now} when filtered and "
            f"{later} when smoothed."
        )

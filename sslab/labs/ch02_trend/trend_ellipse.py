"""How a slope that is never seen is learned: time tilts the ellipse, and a reading slices it."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Lab, LogSlider, Presets, Slider, Stepper
from ...plots import Panel
from ...plots.markup import number
from ..common.ellipse import ellipse

_LATER = [15.0, 18.5, 19.5, 23.0, 24.5, 27.5]  # Made-up readings, from t = 3.


class TrendEllipse(Lab):
    title = "Learning a slope that is never seen"
    prompt = "Press Next: time passes, and then the level is read. Then drag that reading."
    mosaic = "aaabb"
    height = 400
    presets = Presets(
        {
            "A low reading": {"move": 2, "y2": 8},
            "Seven readings": {"move": 14},
            "A slope that wanders": {"move": 14, "var_slope": 1},
        }
    )

    move = Stepper("Moves made", 0, 2 * len(_LATER) + 2, 0, interval=1.2)
    y2 = Slider("y₂ the reading at t = 2", 6, 16, 14, 0.05, when=lambda lab: lab.move >= 2)
    var_obs = LogSlider("σ²_ε observation noise", 0.05, 10, 1)
    var_slope = LogSlider("σ²_ζ slope's step", 0.01, 1, 0, zero=True)

    def compute(self) -> Any:
        """At t = 1 there is no reading, only a belief: level 10 and slope 1, give or take 1."""
        model = ss.StateSpace(
            Z=[1, 0], H=self.var_obs, T=[[1, 1], [0, 1]], Q=np.diag([0, self.var_slope]),
            a1=[10, 1], P1=np.eye(2),
        )  # fmt: skip
        y = np.array([np.nan, self.y2, *_LATER])
        return y, ss.kalman_filter(model, y)

    def draw(self, result: Any, plane: Panel, series: Panel) -> str:
        y, run = result
        i, seen = (self.move + 1) // 2, self.move // 2  # the present, and the last reading
        now = run.filtered if i == seen else run.predicted
        (level, slope), (sd_level, sd_slope) = now.mean[i], now.sd[i]

        centre = run.predicted.mean[max(i, 1), 0]
        plane.frame(f"The belief at t = {i + 1}, as a 95% ellipse", "level μ", "slope δ")
        plane.include([centre - 5.5, centre + 5.5], [-2, 4.5])
        if i:
            ellipse(plane, run.predicted.mean[i], run.predicted.cov[i], "predicted", "predicted")
        label = "filtered" if i == seen else "a step ago"
        ellipse(plane, run.filtered.mean[seen], run.filtered.cov[seen], "filtered", label)
        if i and i == seen:
            plane.vline(y[i], "data", "the reading", width=2)
        if self.move == 2:
            plane.handle("y2", label="the reading")

        t = np.arange(1.0, len(y) + 1)
        series.frame("The same, against time", "time", "level", xlim=(0.5, 8.5), ylim=(4, 32))
        series.points(t[: seen + 1], y[: seen + 1], "data", "readings", size=7)
        role = "filtered" if i == seen else "predicted"
        series.line(t, level + slope * (t - t[i]), role, "the mean's line")
        series.points(t[i], level, role, size=9)
        if seen:
            series.handle(2, "y2", "the reading y₂")

        if i == seen:
            what = f"The level was read as {number(y[i], 4)}." if i else "This is where we start."
        else:
            what = "A step has passed."
        correlation = round(now.cov[i, 0, 1] / (sd_level * sd_slope), 2)
        return (
            f"{what} The level is put at {number(level, 4)} (s.d. {sd_level:.2f}) and the slope at "
            f"{number(round(slope, 2))} (s.d. {sd_slope:.2f}), with correlation "
            f"{number(correlation)}."
        )

"""One step of the local level's filter: a prediction and an observation become an estimate."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Lab, LogSlider, Presets, Stepper
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate
from ._beliefs import belief

_STEPS = 20


class LevelUpdate(Lab):
    title = "One update at a time"
    prompt = "Press Next. The new estimate lands between the prediction and the observation."
    mosaic = "aab"
    height = 370
    random = True
    presets = Presets({"A sharp observation": {"var_obs": 0.2}, "A vague one": {"var_obs": 10}})

    t = Stepper("t time", 2, _STEPS, 9, interval=1.0)
    var_obs = LogSlider("σ²_ε assumed noise", 0.1, 10, 1.5)
    var_level = LogSlider("σ²_η assumed step", 0.05, 10, 0.9)

    def compute(self) -> Any:
        y = ss.simulate(ss.LocalLevel(1.5, 0.9), _STEPS, self.seed).y
        return y, ss.kalman_filter(ss.LocalLevel(self.var_obs, self.var_level), y)

    def draw(self, result: Any, series: Panel, beliefs: Panel) -> Any:
        data, run = result
        t, i = np.arange(1.0, self.t + 1), self.t - 1
        y, gain = data[i], run.gain[i, 0, 0]
        a, P = run.predicted.mean[i, 0], run.predicted.var[i, 0]
        mean, var = run.filtered.mean[i, 0], run.filtered.var[i, 0]

        ends = data.min() - 4, data.max() + 4
        ticks = {at: str(at) for at in range(5, _STEPS + 1, 5)}
        series.frame("The story so far", "time", "level", xlim=(0, 21), ylim=ends, xticks=ticks)
        series.line(t[-2:], [a, a], "predicted", "prediction")
        series.points(t, data[: self.t], "data", "observation", size=7)
        estimate(series, t, run.filtered, "filtered")
        series.points(self.t, a, "predicted", size=10)
        series.points(self.t, mean, "filtered", size=10)

        beliefs.frame("Bayes' rule now", "density", xlim=(0, None), ylim=series, xticks={})
        belief(beliefs, ends, a, P, "predicted", "prior")
        belief(beliefs, ends, y, self.var_obs, "data", "likelihood")
        belief(beliefs, ends, mean, var, "filtered", "posterior")

        v = round(y, 2) - round(a, 2)  # So that the subtraction can be checked as it is printed.
        a_, P_, y_, H_, K_, v_ = map(_term, (a, P, y, self.var_obs, gain, v))
        surprise, new_mean, new_var = (_term(x).strip("()") for x in (v, mean, var))
        rows = [
            [f"v_t = {y_} − {a_} ≈ {surprise}", f"a_t|t = {a_} + {K_} × {v_} ≈ {new_mean}"],
            [f"K_t = {P_} / ({P_} + {H_}) ≈ {K_}", f"P_t|t = (1 − {K_}) × {P_} ≈ {new_var}"],
        ]
        return (
            f"The filter expected {number(a)}, saw {number(y)}, and moved {gain:.0%} of the way.",
            ss.Table("", (), rows),
        )


def _term(value: float) -> str:
    """Two decimals, in brackets if negative, ready to stand in a sum."""
    return f"{value:.2f}" if value >= 0 else f"(−{-value:.2f})"

"""The log-likelihood built up one prediction error at a time."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Heading, Lab, LogSlider, More, Presets, Stepper
from ...plots import Panel
from ...plots.markup import number

N = 40


class LikelihoodTerms(Lab):
    title = "The likelihood, term by term"
    prompt = "Drag the red point along. Then change the variances, and try to beat the truth."
    height = 400
    random = True
    presets = Presets(
        {
            "A first guess": {},
            "From the beginning": {"t": 2},
            "The true variances": {"t": N, "var_obs": 1.5, "var_level": 0.9},
            "Too sure of itself": {"t": N, "var_obs": 0.3, "var_level": 0.18},
            "Too vague": {"t": N, "var_obs": 7.5, "var_level": 4.5},
            "A level that cannot move": {"t": N, "var_obs": 4, "var_level": 0},
        }
    )

    t = Stepper("t  observations so far", 2, N, 20)
    assumed = Heading("What the filter assumes")
    var_obs = LogSlider("σ²_ε observation noise", 0.1, 30, 0.8)
    var_level = LogSlider("σ²_η level's step", 0.01, 30, 0.25, zero=True)
    more = More("The bet and the sum")

    @property
    def mosaic(self) -> str:
        return "ab;cd" if self.more else "a;b"

    def compute(self) -> Any:
        truth = ss.LocalLevel(1.5, 0.9)
        y = ss.simulate(truth, N, self.seed).y
        assumed = ss.LocalLevel(self.var_obs, self.var_level)
        return y, ss.kalman_filter(assumed, y), ss.kalman_filter(truth, y)

    def draw(self, result: Any, series: Panel, costs: Panel, *more: Panel) -> str:
        y, run, true_run = result
        now, t = self.t - 1, np.arange(1.0, N + 1)
        past = slice(1, self.t)  # The first observation only fixes the level.
        a, F, v = run.predicted_y.mean[:, 0], run.predicted_y.var[:, 0], run.innovations[:, 0]
        width, surprise = np.log(2 * np.pi * F) / 2, v**2 / F / 2

        reach = y.min() - 4, y.max() + 4
        series.frame("Predictions, with a 95% band", y="y", xlim=(0, N + 1), ylim=reach)
        low, high = (end[past, 0] for end in run.predicted_y.interval())
        series.band(t[past], low, high, "predicted", "prediction")
        series.line(t[past], a[past], "predicted", "prediction")
        series.points(t[: self.t], y[: self.t], "data", "observed")
        series.segments(t[now], low[-1], t[now], high[-1], "predicted")
        series.points(t[now], y[now], "alarm", size=9)
        series.handle("t", y[now], "the latest step")

        costs.frame("What each step costs", "t", "−log density", xlim=series)
        tops = width.clip(0) + surprise  # A width below zero hangs under the axis.
        costs.bars(t[past], tops[past], "first", "surprise", alpha=1)
        costs.bars(t[past], width[past], "third", "width", alpha=1)
        costs.include(y=[0, tops[1:].max()])

        so_far, true_so_far = np.cumsum(run.loglik_terms), np.cumsum(true_run.loglik_terms)
        if more:
            bet, total = more
            bet.frame("The bet on y_t", "y_t − a_t", xlim=(-8, 8), ylim=(0, None))
            x = np.linspace(-8, 8, 161)
            bet.area(x, np.exp(-width[now] - x**2 / F[now] / 2), "predicted")
            bet.include(y=0.5)
            density = np.exp(run.loglik_terms[now])
            bet.segments(v[now], 0, v[now], density, "alarm")
            bet.points(v[now], density, "alarm", size=9)

            total.frame("The sum so far", "t", "log L", xlim=series)
            total.line(t[: self.t], so_far[: self.t], "first", "your variances")
            total.line(t[: self.t], true_so_far[: self.t], "truth", "true variances")
            total.include(y=[0, so_far[-1], true_so_far[-1]])
        return (
            f"Step {self.t} missed by {number(v[now])} with F_t = {number(F[now])}: it costs "
            f"{number(width[now])} for width and {number(surprise[now], 2)} for surprise. "
            f"So far log L is {number(so_far[now], 4)}, against {number(true_so_far[now], 4)} for "
            "the true variances."
        )

"""Stochastic volatility, on a simulated series or a real one."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Action, Heading, Lab, LogSlider, More, Presets, Range, Slider
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import SIMULATED, Series, SeriesPicker
from ._particles import own_seed

LONGEST = 1000  # Of a longer series, only the end is used.


def _truth_shown(lab: Any) -> bool:
    """The true model's sliders are behind `more`, but never hidden once they have been moved."""
    return lab.series is None and (lab.more or (lab.true_var, lab.true_ar) != (0.1, 0.95))


class ParticleVolatility(Lab):
    title = "Stochastic volatility"
    prompt = "The state is now the size of the noise. Move Q to set how quickly it may change."
    mosaic = "a;b"
    height = 420
    random = True
    presets = Presets(
        {
            "Constant volatility assumed": {"var_state": 0.001, "ar": 0.0},
            "No memory assumed": {"var_state": 0.5, "ar": 0.0},
            "US GDP growth": {"series": "US GDP growth"},
        }
    )

    series = SeriesPicker(SIMULATED, "US GDP growth")
    assumed = Heading("What the filter assumes")
    var_state = LogSlider("Q log variance's step", 0.001, 2, 0.1)
    ar = Slider("φ persistence", -0.99, 0.99, 0.95, 0.01)
    mean = Slider("μ mean log variance", -4, 4, 0.0, 0.05)
    best = Action("Use the most likely values")
    more = More("The EKF, and the true model")
    made = Heading("What made the data", when=_truth_shown)
    true_var = LogSlider("Q log variance's step", 0.001, 1, 0.1, when=_truth_shown)
    true_ar = Slider("φ persistence", 0, 0.99, 0.95, 0.01, when=_truth_shown)

    def sample(self) -> tuple[Series, Any]:
        """The data, with mean zero, and the true log variance if it is known."""
        if self.series is None:
            model = ss.StochasticVolatility(0, self.true_ar, self.true_var)
            made = ss.simulate(model, 200, self.seed)
            return Series("y", np.arange(1.0, 201), made.y), made.states[:, 0]
        t, y = self.series.t[-LONGEST:], self.series.y[-LONGEST:]
        if len(np.unique(y[~np.isnan(y)])) < 2:
            raise ss.InputError(f"{self.series.name} never varies, so it has no volatility.")
        return Series(self.series.name, t, y - np.nanmean(y)), None

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed == "series" and self.series is None:
            return {"mean": Range(-4, 4, 0), "ar": self.true_ar, "var_state": self.true_var}
        if changed not in ("series", "best"):
            return None
        best = ss.fit_mle(ss.StochasticVolatility(), self.sample()[0].y, particles=60).params
        mean, ar = round(best["mean"], 2), float(np.clip(best["ar"], -0.99, 0.99))
        return {
            "mean": Range(round(mean) - 4, round(mean) + 4, mean),
            "ar": ar,
            "var_state": max(best["var_state"], 0.001),
        }

    def compute(self) -> Any:
        data, truth = self.sample()
        model = ss.StochasticVolatility(self.mean, self.ar, self.var_state)
        run = ss.importance_filter(model, data.y, 100, own_seed(self.seed), warn=False)
        return data, truth, run, ss.extended_kalman(model, data.y)

    def draw(self, result: Any, series: Panel, size: Panel) -> str:
        data, truth, run, ekf = result
        t, reach = data.t, 2 * run.predicted_y.sd[:, 0]
        title = "The series" if truth is not None else f"{data.name}, less its mean"
        series.frame(title, y="y", dates=self.series and self.series.index)
        series.band(t, -reach, reach, "predicted", "predicted ± 2 s.d.", fit=False)
        series.points(t, data.y, "data", "data")
        series.include(y=np.array([-1.2, 1.2]) * np.nanmax(abs(data.y)))
        size.frame("Its volatility, exp(α/2)", "time", "s.d.", xlim=series, ylim=(0, None))
        low, high = (np.exp(end[:, 0] / 2) for end in run.filtered.interval())
        volatility = np.exp(run.filtered.mean[:, 0] / 2)
        size.band(t, low, high, "filtered", "filtered, with 95% band")
        size.line(t, volatility, "filtered", "filtered, with 95% band")
        if self.more:
            size.line(t, np.exp(ekf.filtered.mean[:, 0] / 2), "second", "EKF")
        if truth is not None:
            size.line(t, np.exp(truth / 2), "truth", "true volatility")
        seen = data.y[~np.isnan(data.y)]
        gain = run.loglik + len(seen) / 2 * (np.log(2 * np.pi * np.mean(seen**2)) + 1)
        said = (
            f"The filtered volatility runs from {number(volatility.min(), 2)} to "
            f"{number(volatility.max(), 2)}. The log-likelihood is {number(abs(gain))} "
            f"{'above' if gain > 0 else 'below'} that of the best constant variance."
        )
        if run.warnings:
            said += " The particles miss the state somewhere, so do not trust these numbers."
        cut = self.series is not None and len(self.series.y) > LONGEST
        return said + f" These are the last {LONGEST:,} values." * cut

"""One step of the logistic model: the exact density, the EKF's normal, and the particles."""

from typing import Any

import numpy as np
import scipy

import sslab as ss

from ...live import Lab, More, Presets, Slider, Stepper
from ...plots import Panel
from ...plots.markup import number
from . import _particles as shared
from ._particles import normal


class ParticleStep(Lab):
    title = "Inside one step"
    prompt = "Step through time, and compare the EKF's normal density with the exact one."
    height = 400
    random = True
    presets = Presets(
        {
            "Where the curve is flat": {},
            "Where it is straight": {"t": 5},
            "After a low observation": {"t": 120},
            "No inflation": {"inflation": 1},
            "The report's draws": {"draws": "independent"},
        }
    )

    t = Stepper("t time", 1, 200, 165)
    inflation = shared.inflation_slider()
    weight = Slider("λ share at the prediction", 0, 1, 0.5, 0.05)
    particles = shared.particles_slider(500, 200)
    draws = shared.draws_choice("systematic")
    var_state = shared.state_slider()
    var_obs = shared.obs_slider()
    more = More("The whole path")

    @property
    def mosaic(self) -> str:
        return "aaabb;aaacc" if self.more else "aaabb"

    def compute(self) -> Any:
        made = shared.experiment(self.var_obs, self.var_state, self.seed)
        given = made.model, made.y, self.particles, shared.own_seed(self.seed), self.draws
        settings: Any = {"weight": self.weight, "inflation": self.inflation, "warn": False}
        return made, ss.importance_filter(*given, **settings)

    def draw(self, result: Any, density: Panel, curve: Panel, *more: Panel) -> str:
        (made, run), t = result, self.t - 1
        exact, ekf = made.exact, made.ekf
        low, high = exact.filtered.interval(0.999)
        ends = np.floor(low.min()), np.ceil(high.max())
        x = np.linspace(*ends, 600)
        # The log of a density is smooth enough to interpolate between the grid's points.
        near = exact.filtered_density[t] > 1e-12
        spline = scipy.interpolate.CubicSpline(
            exact.grid[near], np.log(exact.filtered_density[t, near]), extrapolate=False
        )
        a, mean = ekf.predicted.mean[t, 0], ekf.filtered.mean[t, 0]
        sd, sd_filtered = ekf.predicted.sd[t, 0], ekf.filtered.sd[t, 0]
        wide = np.sqrt(self.inflation)
        M = self.particles
        share = round(self.weight * M) / M if self.draws == "systematic" else self.weight
        proposal = share * normal(x, a, wide * sd)
        proposal += (1 - share) * normal(x, mean, wide * sd_filtered)

        density.frame("The state given the data so far", "α", "density", xlim=ends, ylim=(0, None))
        density.area(x, np.nan_to_num(np.exp(spline(x))), "first", "exact")
        density.line(x, normal(x, mean, sd_filtered), "second", "EKF")
        density.line(x, proposal, "third", "proposal")
        sizes = 2.5 + 40 * np.sqrt(run.weights[t])
        at = run.particles[t], run.filtered_density[t]
        density.points(*at, "filtered", "particles", size=sizes, alpha=0.55)
        density.vline(made.truth[t], "truth", "true state")

        height = scipy.special.expit(a)
        curve.frame("What y says about α", "α", "y", xlim=ends, ylim=(-0.3, 1.3))
        curve.line(x, scipy.special.expit(x), "first", "curve")
        curve.line(x, height + height * (1 - height) * (x - a), "second", "tangent")
        curve.points(a, height, "second")
        curve.hline(made.y[t], "data", "y_t", width=2)

        for path in more:
            times = np.arange(1, len(made.y) + 1)
            path.frame("The filtered mean", "time", "α")
            path.line(times, exact.filtered.mean[:, 0], "first", "exact", width=1.8)
            path.line(times, ekf.filtered.mean[:, 0], "second", "EKF", width=1.8)
            path.vline(self.t, "guide", width=2)
            path.handle("t", label="the time")
        means = [number(found.filtered.mean[t, 0]) for found in (exact, ekf, run)]
        said = (
            f"At t = {self.t} the exact mean is {means[0]}. The EKF says {means[1]}, and the "
            f"particles say {means[2]}, with an effective sample size of {number(run.ess[t], 2)}."
        )
        if abs(share - self.weight) > 1e-9:
            said += f" Whole particles round λ to {number(share)}."
        return said

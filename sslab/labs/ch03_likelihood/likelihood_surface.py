"""The local level's likelihood as a landscape, with two ways up it."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Lab, LogSlider, More, Presets, Slider, Stepper, Toggle
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import SIMULATED, SeriesPicker
from ._landscape import landscape

STEPS = 100
NEAR = 0.001  # A climber this close to the top has arrived.


class LikelihoodSurface(Lab):
    title = "The likelihood surface"
    prompt = "Drag the start around the map, and step the two climbers up the hill."
    height = 400
    random = True
    presets = Presets(
        {
            "The whole climb": {"steps": STEPS},
            "The first three steps": {"steps": 3},
            "A start far above": {"start_obs": 0.85, "start_level": 0.85},
            "EM starts near zero": {"start_obs": 0.85, "start_level": 0.01},
            "Too little data": {"n": 25},
            "Plenty of data": {"n": 1000},
            "The Nile": {"series": "Nile"},
        }
    )

    series = SeriesPicker(SIMULATED, "Nile", "US inflation")
    n = LogSlider("n observations", 20, 1000, 100, whole=True, when=lambda lab: lab.series is None)
    steps = Stepper("Steps shown", 0, STEPS, STEPS)
    # From this start, on the cliff, EM leads at first. From most others BFGS does.
    start_obs = Slider("Start: share of the way across", 0.01, 1, 0.08, 0.005)
    start_level = Slider("Start: share of the way up", 0.01, 1, 0.25, 0.005)
    more = More("Intervals too")
    paths = Toggle("paths", True, when=lambda lab: lab.more)
    quadratic = Toggle("parabola", True, when=lambda lab: lab.more)

    @property
    def mosaic(self) -> str:
        return "aaabb;aaacc" if self.more else "aaabb"

    def compute(self) -> Any:
        land = landscape(self.series, self.n, self.seed)
        start = {"var_obs": self.start_obs * land.h[-1], "var_level": self.start_level * land.q[-1]}
        model = ss.LocalLevel()
        newton = ss.fit_mle(model, land.y, initial=start)
        em = ss.fit_em(model, land.y, initial=start, accelerate=False, max_steps=STEPS)
        return land, newton.path, em.path

    def draw(self, result: Any, hill: Panel, race: Panel, *profile: Panel) -> str:
        land, newton, em = result
        land.hill(hill)
        span, shown = max(self.steps, 5), slice(self.steps + 1)
        ticks = {k: str(k) for k in range(span + 1)} if span <= 10 else None
        race.frame(
            "log L still to climb", "step",
            xlim=(-0.03 * span, 1.03 * span), ylim=(1e-6, 1e3), ylog=True, xticks=ticks,
        )  # fmt: skip
        reports = []
        for path, role, label in ((em, "third", "EM"), (newton, "fourth", "BFGS")):
            left = np.maximum(land.fit.loglik - path["loglik"], 1.5e-6)[shown]
            race.line(np.arange(len(left)), left, role, label, width=2, dashes=())
            race.points(np.arange(len(left)), left, role, label, size=7 if span <= 20 else 3)
            if self.paths:
                points = path["var_obs"][shown], path["var_level"][shown]
                hill.line(*points, role, label, width=2, dashes=())
                hill.points(*points, role, label, size=7 - 2 * (path is em))
            reports.append(
                f"{label} came within {NEAR} of the top at step {np.argmax(left < NEAR)}"
                if left[-1] < NEAR
                else f"{label} has {number(left[-1], 2)} left to climb"
            )

        across, up = land.h[-1], land.q[-1]
        x, y = self.start_obs * across, self.start_level * up
        hill.points(x, y, "alarm", "start", size=9)
        hill.handle(
            x, y, "the start", to=lambda x, y: {"start_obs": x / across, "start_level": y / up}
        )
        said = (
            f"From σ²_ε = {number(x)} and σ²_η = {number(y)}, by step {self.steps}: "
            f"{reports[1]}, and {reports[0]}."
        )
        return f"{said} {land.intervals(hill, profile[0], self.quadratic)}" if profile else said

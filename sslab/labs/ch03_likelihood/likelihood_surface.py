"""The local level's likelihood as a landscape, with two ways up it and two kinds of interval."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Heading, Lab, LogSlider, Presets, Slider, Stepper, Toggle
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import SIMULATED, Series, SeriesPicker

TRUTH, STEPS = (100.0, 10.0), 100
FALLS = np.array([60, 30, 15, 7, 3, 1, 0])  # The contours, in log-likelihood below the top.
REGION, INTERVAL = 5.991 / 2, 3.841 / 2  # Half the 95% points of χ² on 2 and 1 degrees of freedom.
DASHED: dict[str, Any] = {"width": 1.5, "dashes": (3, 2)}


@dataclass(frozen=True)
class Landscape:
    y: Array
    fit: Any
    h: Array  # the values of σ²_ε
    q: Array  # the values of σ²_η
    heights: Array  # at (h[i], q[j]), measured from the top
    interval: tuple[float, float]


@lru_cache(16)
def _landscape(series: Series | None, n: int, seed: int) -> Landscape:
    y = ss.simulate(ss.LocalLevel(*TRUTH), n, seed).y if series is None else series.y
    fit: Any = ss.fit_mle(ss.LocalLevel(), y)
    if series is None:
        tops = np.maximum([250, 60], 1.1 * np.array([*fit.params.values()]))
    else:
        tops = np.array([1.3 * fit.interval(name, 0.999)[1] for name in fit.params])
    h, q = (  # A coarse grid everywhere, and a fine one around the top.
        np.union1d(top * np.linspace(0, 1, 40) ** 2, np.clip(value + near, 0, top))
        for top, (name, value) in zip(tops, fit.params.items(), strict=True)
        for near in [min(fit.stderr.get(name, top / 30), top) * np.linspace(-4, 6, 51)]
    )
    heights = fit._likelihood.surface(h[:, None], q).clip(fit.loglik - 1e4) - fit.loglik
    return Landscape(y, fit, h, q, heights, fit.interval("var_level"))


class LikelihoodSurface(Lab):
    title = "The likelihood surface"
    prompt = (
        "Drag n and watch the hill become a parabola. Then move the start, and race to the top."
    )
    mosaic = "aaabb;aaacc"
    random = True
    presets = Presets(
        {
            "The report's model, n = 100": {},
            "Too little data": {"n": 25},
            "Plenty of data": {"n": 1000},
            "EM starts near zero": {"start_level": 0.01},
            "The Nile": {"series": "Nile"},
        }
    )

    series = SeriesPicker(SIMULATED, "Nile", "US inflation")
    n = LogSlider("n observations", 20, 1000, 100, whole=True, when=lambda lab: lab.series is None)
    start = Heading("The start, as a share of each axis")
    start_obs = Slider("Across, σ²_ε", 0.01, 1, 0.85, 0.01)
    start_level = Slider("Up, σ²_η", 0.01, 1, 0.85, 0.01)
    steps = Stepper("Steps shown", 0, STEPS, STEPS)
    paths = Toggle("paths", True)
    quadratic = Toggle("quadratic", True)

    def compute(self) -> Any:
        land = _landscape(self.series, self.n, self.seed)
        start = {"var_obs": self.start_obs * land.h[-1], "var_level": self.start_level * land.q[-1]}
        model = ss.LocalLevel()
        newton = ss.fit_mle(model, land.y, initial=start)
        em = ss.fit_em(model, land.y, initial=start, accelerate=False, max_steps=STEPS)
        return land, newton.path, em.path

    def draw(self, result: Any, hill: Panel, profile: Panel, race: Panel) -> str:
        land, newton, em = result
        fit, h, q = land.fit, land.h, land.q
        top = np.array([*fit.params.values()])
        hill.frame("log L: darker is higher", "σ²_ε", "σ²_η", xlim=(0, h[-1]), ylim=(0, q[-1]))
        hill.surface(h, q, land.heights, -FALLS, alpha=0.6)
        hill.contours(h, q, land.heights, [-REGION], "first", "95%, from log L")

        profile.frame("The profile", "σ²_η", "log L − top", xlim=(0, q[-1]), ylim=(-6, 0.5))
        profile.hline(-INTERVAL)
        profile.line(q, land.heights.max(axis=0), "first")
        profile.points(land.interval, -INTERVAL, "first")
        se = fit.stderr.get("var_level", np.inf)
        if self.quadratic and se < np.inf:
            profile.line(q, -(((q - top[1]) / se) ** 2) / 2, "first", "95%, quadratic", **DASHED)
        if self.quadratic and se < np.inf and not fit.on_boundary:
            circle = np.exp(1j * np.linspace(0, 2 * np.pi, 100)) * np.sqrt(2 * REGION)
            ellipse = top[:, None] + np.linalg.cholesky(fit.cov) @ [circle.real, circle.imag]
            hill.line(ellipse[0], ellipse[1], "first", "95%, quadratic", **DASHED)

        race.frame("Still to climb", "step", xlim=(0, STEPS), ylim=(1e-6, 1e3), ylog=True)
        needed = []
        for path, role, label in ((em, "second", "EM"), (newton, "fourth", "BFGS")):
            left = np.maximum(fit.loglik - path["loglik"], 1e-9)
            needed.append(f"{np.argmax(left < 0.001)}" if left[-1] < 0.001 else "")
            shown = slice(self.steps + 1)
            race.line(np.arange(len(left))[shown], left[shown], role, label, width=2, dashes=())
            if self.paths:
                points = path["var_obs"][shown], path["var_level"][shown]
                hill.line(*points, role, label, width=2, dashes=())
                hill.points(*points, role, label, size=7 - 2 * (path is em))
        hill.points(top[0], top[1], "first", "estimate", size=10)
        if self.series is None:
            hill.points(*TRUTH, "truth", "truth")

        low, high = map(number, land.interval)
        said = f"σ²_η is {number(top[1])}, with 95% profile interval {low} to {high}"
        if se < np.inf:
            said += f"; the quadratic says {number(top[1] - 1.96 * se)} to "
            said += number(top[1] + 1.96 * se)
        slow, quick = (f"{k} steps" if k else "" for k in needed)
        return (
            f"{said}. To come within 0.001 of the top, "
            + (f"BFGS takes {quick}" if quick else "BFGS would need another start")
            + f" and EM {slow or f'more than {STEPS}'}."
        )

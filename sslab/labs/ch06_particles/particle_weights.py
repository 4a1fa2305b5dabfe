"""Importance sampling on one fixed density, with a normal proposal to move and widen."""

from functools import lru_cache
from typing import Any

import numpy as np
import scipy

from ..._checks import Array
from ...live import Lab, LogSlider, Presets, Slider
from ...plots import Panel
from ...plots.markup import number
from ._particles import draws_choice, normal, particles_slider

REPEATS = 200
_ENDS = -5, 10
GRID = np.linspace(-15, 15, 1201)


def log_target(x: Array) -> Array:
    """A N(0, 4) state, seen as y = 0.95 through the logistic curve with H = 0.01. Unnormalised."""
    return -(x**2) / 8 - (0.95 - 1 / (1 + np.exp(-x))) ** 2 / 0.02


DENSITY = np.exp(log_target(GRID)) / np.trapezoid(np.exp(log_target(GRID)), GRID)
MEAN = float(np.trapezoid(GRID * DENSITY, GRID))


@lru_cache(maxsize=4)
def _standard_normals(M: int, draws: str, seed: int) -> Array:
    U = np.random.default_rng(seed).random((M, REPEATS)).T
    return scipy.special.ndtri(U if draws == "independent" else (np.arange(M) + U[:, :1]) / M)


class ParticleWeights(Lab):
    title = "Importance sampling"
    prompt = "Drag the proposal's peak to move it, and its shoulder to widen it. Watch the weights."
    mosaic = "aa;bc"
    height = 430
    random = True
    presets = Presets(
        {
            "A good proposal": {"centre": 3.0, "spread": 1.25},
            "In the wrong place": {"centre": -1.0, "spread": 1.25},
            "Too narrow": {"centre": 2.3, "spread": 0.32},
            "Too wide": {"centre": 3.0, "spread": 10},
            "Wide, but systematic": {"centre": 3.0, "spread": 10, "draws": "systematic"},
        }
    )

    centre = Slider("Proposal's mean", -3, 8, 1.0, 0.05)
    spread = LogSlider("Proposal's s.d.", 0.2, 20, 2.0)
    particles = particles_slider(500, 100)
    draws = draws_choice("independent")

    def compute(self) -> Any:
        z = _standard_normals(self.particles, self.draws, self.seed)
        x = self.centre + self.spread * z
        log_w = log_target(x) + z**2 / 2
        w = np.exp(log_w - log_w.max(axis=1, keepdims=True))
        w /= w.sum(axis=1, keepdims=True)
        return x[0], w[0], np.vecdot(w, x)

    def draw(self, result: Any, densities: Panel, weights: Panel, repeats: Panel) -> str:
        x, w, estimates = result
        M, ess = len(x), 1 / (w @ w)
        densities.frame("Draw from the proposal", y="density", xlim=_ENDS, ylim=(-0.1, 0.75))
        densities.area(GRID, DENSITY, "first", "target p")
        densities.line(GRID, normal(GRID, self.centre, self.spread), "third", "proposal g")
        sizes = 2.5 + 45 * np.sqrt(w)
        densities.points(x, -0.04, "third", "particles", marker="o", size=sizes, alpha=0.6)
        self.handles(densities)
        weights.frame("Weigh by p ÷ g", "α", "weight", xlim=_ENDS, ylim=(0, None))
        weights.segments(x, 0, x, w, "third", width=1.6)
        weights.hline(1 / M, "guide", "equal weights", dashes=(3, 2), width=1.5)
        weights.include(y=[0.06])
        ends = MEAN - 1, MEAN + 1
        title = f"The estimated mean, in {REPEATS} repeats"
        repeats.frame(
            title, "estimate", "share", xlim=(ends[0] - 0.05, ends[1] + 0.05), ylim=(0, None)
        )
        counts, edges = np.histogram(estimates.clip(*ends), 41, ends)
        repeats.bars((edges[1:] + edges[:-1]) / 2, counts / REPEATS, "third", breadth=2 / 41)
        repeats.vline(MEAN, "truth", "true mean")
        if (beyond := np.mean(abs(estimates - MEAN) > 1)) > 0:
            repeats.note(f"{beyond:.0%} off the scale", "top right")
        error = np.sqrt(np.mean((estimates - MEAN) ** 2))
        return (
            f"The effective sample size is {number(ess, 2)} of {M}. These particles put the mean "
            f"at {number(estimates[0])}, and the true mean is {number(MEAN)}. Over {REPEATS} "
            f"repeats the typical error is {number(error, 2)}."
        )

    def handles(self, panel: Panel) -> None:
        """The peak, and a shoulder one s.d. away. Each stops at the panel's edge."""
        centre, spread = self.centre, self.spread
        side = -1 if centre + spread > _ENDS[1] and centre > np.mean(_ENDS) else 1
        x = np.array([centre, np.clip(centre + side * spread, *_ENDS)])
        peak, shoulder = np.minimum(normal(x, centre, spread), [0.7, 0.45]).tolist()
        panel.handle("centre", peak, "the proposal's mean")
        panel.handle(
            float(x[1]), shoulder, "the proposal's s.d.", along="x",
            to=lambda x, y: {"spread": abs(x - centre)},
        )  # fmt: skip

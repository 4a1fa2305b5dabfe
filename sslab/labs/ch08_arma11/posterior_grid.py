"""The moving grid, one move at a time, beside the fixed grid that it starts from."""

from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

import sslab as ss

from ...live import Heading, Lab, LogSlider, Presets, Range, Slider, Stepper
from ...plots import Panel
from ...plots.markup import number
from ...plots.posterior import density
from ..common.thesis import sample

_SAID = {
    "start": "Start: {now:,} cells cover the whole square.",
    "drop": "Drop: {change:,} cells of negligible mass go, and {now:,} stay.",
    "refine": "Refine: the cells are halved, which makes {now:,}.",
    "widen": "Widen: {change:,} cells are added where mass touched the rim.",
}


@lru_cache(maxsize=4)
def _story(a: float, c: float, n: int, seed: int) -> tuple[list[Any], Any, Any]:
    """Every move, the posterior that they lead to, and that of a grid that never moves."""
    from ...estimation.posterior.grid import START, moves

    model, y = sample((a, c), n, seed)
    moving, still = (ss.grid_posterior(model, y, ["var"], points=k) for k in (None, START))
    start, *rest = moves(moving._target, moving._target.first_grid())
    changed = [new for old, new in pairwise([start, *rest]) if len(new[1].keys) != len(old[1].keys)]
    return [start, *changed], moving, still


def _shade(panel: Panel, grid: Any) -> None:
    """The cells that the grid holds, darker where the density is higher."""
    low, high = grid.index.min(axis=1), grid.index.max(axis=1) + 1
    shades = np.full(high - low, np.nan)
    relative = np.exp(grid.log_density - grid.log_density.max())
    shades[*(grid.index - low[:, None])] = 0.2 + 0.8 * np.sqrt(relative)
    a, c = (-1 + np.arange(i, j + 1) * h for i, j, h in zip(low, high, grid.width, strict=True))
    panel.cells(a, c, shades)


class PosteriorGrid(Lab):
    title = "The moving grid"
    prompt = "Step through the moves. Then raise n or drag the truth, and watch the grid follow."
    mosaic = "aaabb;aaacc"
    height = 400
    random = True
    presets = Presets(
        {
            "A round peak": {},
            "A narrow peak": {"n": 1000},
            "A long ridge": {"c": -0.5, "n": 1000},
            "Against the edge": {"a": 0.95, "c": -0.3, "n": 200},
        }
    )

    move = Stepper("Move", 0, 9, 0, interval=0.9)
    n = LogSlider("n observations", 5, 1000, 100, whole=True, per_decade=10)
    made = Heading("What made the data")
    a = Slider("φ autoregression", -0.95, 0.95, 0.5, 0.01)
    c = Slider("θ moving average", -0.95, 0.95, 0.8, 0.01)

    _adjusts_to_seed = True

    def adjust(self, changed: str) -> dict[str, Any] | None:
        last = len(self.compute()[0]) - 1
        return {"move": Range(0, last, None if changed == "move" else last)}

    def compute(self) -> Any:
        return _story(self.a, self.c, self.n, self.seed)

    def draw(self, result: Any, square: Panel, close: Panel, margin: Panel) -> str:
        steps, moving, still = result
        step = min(self.move, len(steps) - 1)
        (action, grid), before = steps[step], steps[max(step - 1, 0)][1]
        near = {}
        for name in moving.names:
            reach = max(4 * moving.sd[name], 0.15)
            ends = np.round(moving.mean[name] + np.array([-reach, reach]), 1)
            near[name] = tuple(ends.clip(-1, 1))
        square.frame("The cells that the grid holds", "φ", "θ", xlim=(-1, 1), ylim=(-1, 1))
        close.frame("Close up", "φ", "θ", xlim=near["ar1"], ylim=near["ma1"])
        margin.frame("Density of φ", "φ", xlim=close, ylim=(0, None), yticks={})
        a, c = grid.points
        for panel, pixels_per_unit in (square, 150), (close, 90 / np.ptp(near["ar1"])):
            _shade(panel, grid)
            if (size := min(4, pixels_per_unit * grid.width.min())) > 1.5:
                panel.points(a, c, "data", "midpoints", size=size / 1.3, alpha=1)
            panel.points(self.a, self.c, "truth", "truth", marker="P", size=12)
        square.handle("a", "c", "the truth")
        rough = still.marginal("ar1")
        margin.bars(
            rough.points[0], rough.density, "fourth", "fixed 19 × 19", breadth=0.1, alpha=0.3
        )
        density(margin, moving, "ar1", label="moving grid, finished")

        now = len(grid.keys)
        said = _SAID[action].format(now=now, change=abs(now - len(before.keys)))
        if step < len(steps) - 1:
            return f"{said} Each is {number(grid.width[0], 2)} by {number(grid.width[1], 2)}."
        return (
            f"Finished, with {now:,} cells of a {grid.shape[0]} × {grid.shape[1]} grid. The s.d. "
            f"of φ is {number(moving.sd['ar1'])}; the fixed grid says {number(still.sd['ar1'])}."
        )

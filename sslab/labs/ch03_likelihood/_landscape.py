"""The local level's log-likelihood on a grid, and the pictures of it that two labs share."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...plots import Panel
from ...plots.markup import number
from ..common.picker import Series

TRUTH = 100.0, 10.0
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
    simulated: bool

    @cached_property
    def interval(self) -> tuple[float, float]:
        return self.fit.interval("var_level")

    def hill(self, panel: Panel) -> None:
        """The map, with its top."""
        h, q = self.h, self.q
        panel.frame("log L: darker is higher", "σ²_ε", "σ²_η", xlim=(0, h[-1]), ylim=(0, q[-1]))
        panel.surface(h, q, self.heights, -FALLS, alpha=0.6)
        var_obs, var_level = self.fit.params.values()
        panel.points(var_obs, var_level, "first", "top", size=10)
        if self.simulated:
            panel.points(*TRUTH, "truth", "truth")

    def intervals(self, hill: Panel, profile: Panel, quadratic: bool) -> str:
        """The 95% regions on the map, the profile of σ²_η, and a sentence on both."""
        fit, q = self.fit, self.q
        top, se = np.array([*fit.params.values()]), fit.stderr.get("var_level", np.inf)
        hill.contours(self.h, q, self.heights, [-REGION], "first", "95% region")
        profile.frame("The profile", "σ²_η", "log L − top", xlim=(0, q[-1]), ylim=(-6, 0.5))
        profile.hline(-INTERVAL)
        profile.line(q, self.heights.max(axis=0), "first", "profile")
        profile.points(self.interval, -INTERVAL, "first", "95% interval")
        low, high = map(number, self.interval)
        said = f"σ²_η is {number(top[1])}, with 95% profile interval {low} to {high}"
        if not (quadratic and se < np.inf):
            return f"{said}."
        profile.line(q, -(((q - top[1]) / se) ** 2) / 2, "second", "parabola", **DASHED)
        if not fit.on_boundary:
            circle = np.exp(1j * np.linspace(0, 2 * np.pi, 100)) * np.sqrt(2 * REGION)
            ellipse = top[:, None] + np.linalg.cholesky(fit.cov) @ [circle.real, circle.imag]
            hill.line(ellipse[0], ellipse[1], "second", "the parabola's region", **DASHED)
        low, high = number(top[1] - 1.96 * se), number(top[1] + 1.96 * se)
        return f"{said}; the parabola says {low} to {high}."


@lru_cache(16)
def landscape(series: Series | None, n: int, seed: int) -> Landscape:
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
    return Landscape(y, fit, h, q, heights, series is None)

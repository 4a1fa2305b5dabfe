"""Levinson's recursion a step at a time, beside the O(n) update that gives the same posterior."""

from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Heading, Lab, Presets, Slider, Stepper
from ...plots import Panel
from ...plots.markup import number
from ...plots.posterior import density
from ..common.thesis import sample

_LAST, _CELLS = 40, 200
_LIMIT = "limit, or true a"


def _direct(y: Array, a: Array) -> Array:
    """The AR(1) posterior's mass: a stationary first value, then N(y_t; a y_{t−1}, 1) for each."""
    errors = y[1:, None] - a * y[:-1, None]
    log_p = (np.log(1 - a**2) - (1 - a**2) * y[0] ** 2 - (errors**2).sum(axis=0)) / 2
    mass = np.exp(log_p - log_p.max())
    return mass / mass.sum()


class PosteriorLevinson(Lab):
    title = "Levinson, step by step"
    prompt = "Step n on, and watch the weights settle. Then try the preset for an AR(1)."
    mosaic = "aabbcc;dddeee"
    random = True
    presets = Presets(
        {
            "ARMA(1,1)": {},
            "AR(1), a = 0.8": {"a": 0.8, "c": 0.0},
            "AR(1), a = 0.05": {"a": 0.05, "c": 0.0},
            "Slow to settle": {"c": 0.98, "n": _LAST},
        }
    )

    n = Stepper("n observations", 2, _LAST, 15)
    made = Heading("The model, with σ² = 1")
    a = Slider("a autoregression", -0.95, 0.95, 0.5, 0.01)
    c = Slider("c moving average", -0.98, 0.98, 0.8, 0.01)

    def compute(self) -> Any:
        from ...estimation.posterior.levinson import levinson

        model, y = sample((self.a, self.c), self.n, self.seed)
        g, k, d, _ = levinson(np.array(model.autocovariances(self.n - 1)), y.copy())
        slow, fast = (
            ss.grid_posterior(model, y, ["ma1", "var"], points=_CELLS, method=method)
            for method in ("levinson", "innovations")
        )
        (a,), mass = fast.marginal("ar1").points, fast.marginal("ar1").mass
        return g, k, d, slow, a, _direct(y, a) if self.c == 0 else mass

    def draw(
        self, result: Any, weights: Panel, news: Panel, error: Panel, belief: Panel, cost: Panel
    ) -> str:
        g, k, d, slow, a, mass = result
        t, steps = np.arange(1, self.n + 1), (0, 10 * -(-self.n // 10) + 1)
        weights.frame("Weights that predict y_n", "steps back", xlim=steps)
        weights.bars(t[:-1], -g[1:], "first", "Levinson")
        weights.points(
            t[:-1], (self.a + self.c) * (-self.c) ** (t[:-1] - 1), "truth", _LIMIT, size=6
        )
        news.frame("Correction k", "n", xlim=steps, ylim=(-1, 1))
        news.bars(t[1:], k[1:], "first")
        error.frame("Error variance d_n", "n", xlim=steps, ylim=(0, None))
        error.line(t, d, "first")
        for panel, limit in (news, 0), (error, 1):
            panel.hline(limit, "truth", _LIMIT)

        rival, each = ("direct update", 2) if self.c == 0 else ("innovations form", 7)
        belief.frame("Posterior of a, given c", "a", xlim=(-1, 1), ylim=(0, None), yticks={})
        density(belief, slow, "ar1", label="Levinson")
        belief.line(a, mass * _CELLS / 2, "third", rival, width=3.5)
        belief.vline(self.a, "truth")
        every = np.arange(1, _LAST + 1)
        cost.frame("Multiplications for each cell", "n", xlim=(0, _LAST), ylim=(0, None))
        cost.line(every, 3 * every.cumsum(), "first")
        cost.line(every, each * every, "third", width=3.5)
        cost.vline(self.n)
        gap = abs(slow.marginal("ar1").mass - mass).max()
        agree = "agree to round-off" if gap < 1e-9 else f"differ by {number(gap, 2)}"
        return (
            f"At n = {self.n}, k = {number(round(k[-1], 9))} and d = {number(d[-1], 4)}. The two "
            f"posteriors {agree}, for about {3 * t.sum():,} multiplications a cell by Levinson and "
            f"{each * self.n} by the {rival}."
        )

"""Levinson's recursion a step at a time, beside the O(n) update that gives the same posterior."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Heading, Lab, More, Presets, Slider, Stepper
from ...plots import Panel
from ...plots.markup import number
from ...plots.posterior import density
from ..common.thesis import ar1_log_likelihood, masses, sample

_LAST, _CELLS = 40, 200


class PosteriorLevinson(Lab):
    title = "Levinson, step by step"
    prompt = "Step n on: each step adds one weight, and adjusts the others."
    height = 400
    random = True
    presets = Presets(
        {
            "ARMA(1,1)": {},
            "The worked example": {"a": 0.0, "c": 0.5, "n": 3},
            "AR(1), φ = 0.8": {"a": 0.8, "c": 0.0},
            "AR(1), φ = 0.05": {"a": 0.05, "c": 0.0},
            "Slow to settle": {"c": 0.98, "n": _LAST},
        }
    )

    n = Stepper("n observations", 2, _LAST, 15)
    made = Heading("The model, with σ² = 1")
    a = Slider("φ autoregression", -0.95, 0.95, 0.5, 0.01)
    c = Slider("θ moving average", -0.98, 0.98, 0.8, 0.01)
    more = More("The posterior, and its cost")

    @property
    def mosaic(self) -> str:
        return "aabbcc;dddeee" if self.more else "abc"

    def compute(self) -> Any:
        from ...estimation.posterior.levinson import levinson

        model, y = sample((self.a, self.c), self.n, self.seed)
        g, k, F, _ = levinson(np.array(model.autocovariances(self.n - 1)), y.copy())
        slow, fast = (
            ss.grid_posterior(model, y, ["ma1", "var"], points=_CELLS, method=method)
            for method in ("levinson", "innovations")
        )
        (a,), mass = fast.marginal("ar1").points, fast.marginal("ar1").mass
        return g, k, F, slow, a, masses(ar1_log_likelihood(y, a)) if self.c == 0 else mass

    def draw(self, result: Any, weights: Panel, news: Panel, error: Panel, *more: Panel) -> str:
        g, k, F, *posteriors = result
        t, steps = np.arange(1, self.n + 1), (0, 10 * -(-self.n // 10) + 1)
        weights.frame("Weights that predict y_n", "steps back", xlim=steps)
        weights.bars(t[:-1], -g[1:], "first", "now")
        limit = (self.a + self.c) * (-self.c) ** (t[:-1] - 1)
        weights.points(t[:-1], limit, "truth", "in the end", size=6)
        news.frame("Reflection: the PACF", "lag", xlim=steps, ylim=(-1, 1))
        news.bars(t[:-1], -k[1:], "first")
        news.hline(0)
        error.frame("Error variance F_n", "n", xlim=steps, ylim=(0, None))
        error.line(t, F, "first")
        error.points(self.n, F[-1], "first")
        error.hline(1, "truth", "σ²")
        said = (
            f"At n = {self.n} the latest value has weight {number(round(-g[1], 9))}. The last "
            f"reflection coefficient was {number(round(-k[-1], 9) + 0.0)}, and left "
            f"F = {number(F[-1], 4)}."
        )
        return f"{said} {self._compare(posteriors, *more)}" if more else said

    def _compare(self, posteriors: Any, belief: Panel, cost: Panel) -> str:
        """The posterior by Levinson and by the quick way, and what each costs."""
        slow, a, mass = posteriors
        rival, each = ("direct update", 2) if self.c == 0 else ("innovations form", 7)
        belief.frame("Posterior of φ, given θ", "φ", xlim=(-1, 1), ylim=(0, None), yticks={})
        density(belief, slow, "ar1", label="Levinson")
        belief.line(a, mass * _CELLS / 2, "third", rival, width=3.5)
        belief.vline(self.a, "truth", "truth")
        every = np.arange(1, _LAST + 1)
        cost.frame("Multiplications for each cell", "n", xlim=(0, _LAST), ylim=(0, None))
        cost.line(every, 3 * every.cumsum(), "first")
        cost.line(every, each * every, "third", width=3.5)
        cost.vline(self.n)
        gap = abs(slow.marginal("ar1").mass - mass).max()
        agree = "agree to round-off" if gap < 1e-9 else f"differ by {number(gap, 2)}"
        return (
            f"The two posteriors {agree}, for about {3 * every[: self.n].sum():,} multiplications "
            f"a cell by Levinson and {each * self.n} by the {rival}."
        )

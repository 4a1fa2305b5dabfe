"""The posterior against maximum likelihood in short ARMA(2,1) series: one, and then many."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Heading, Lab, LogSlider, Presets, Slider
from ...plots import Panel
from ...plots.markup import number
from ...plots.posterior import density, normal_curve
from ..common.thesis import LIMITS, PRESETS21, SYMBOLS, sample

_FLOOR, _CEILING = 0.02, 5.0  # Of the axis for standard errors.


def _score(truth: dict[str, float], posterior: Any, fit: Any) -> list[float]:
    """The s.d. and standard error of a_1, and whether each method's intervals hold the truth."""
    interval = posterior.interval()
    error = {k: fit.stderr.get(k, 0.0) for k in LIMITS}  # On the edge, ML has no interval.
    credible = [interval[k][0] <= truth[k] <= interval[k][1] for k in LIMITS]
    confident = [abs(fit.params[k] - truth[k]) <= 1.96 * error[k] for k in LIMITS]
    edge = bool(fit.on_boundary)
    return [posterior.sd["ar1"], fit.stderr.get("ar1", np.inf), edge, *credible, *confident]


def _span(values: Any) -> str:
    return f"runs from {number(values.min(), 2)} to {number(values.max(), 2)}"


class PosteriorSmallSamples(Lab):
    title = "The posterior against maximum likelihood"
    prompt = "The top row is one series, and the bottom row many. Lower n, and take new samples."
    mosaic = "aabbcc;dddeee"
    height = 490
    random = True
    presets = Presets(PRESETS21 | {"Plenty of data": PRESETS21["The poles close"] | {"n": 500}})

    n = LogSlider("n observations", 15, 500, 50, whole=True, per_decade=10)
    replications = LogSlider("Replications", 10, 500, 50, whole=True, per_decade=10)
    made = Heading("What made the data, with σ² = 1")
    a1 = Slider("a₁ first lag", -1.95, 1.95, -0.3, 0.01)
    a2 = Slider("a₂ second lag", -0.95, 0.95, 0.4, 0.01)
    c = Slider("c moving average", -0.95, 0.95, 0.7, 0.01)

    def compute(self) -> Any:
        first, scores = None, []
        for r in range(self.replications):
            model, y = sample((self.a1, self.a2, self.c), self.n, (self.seed, r))
            both = ss.grid_posterior(model, y), ss.fit_mle(model, y)
            first = first or (model, *both)
            scores.append(_score(model.params, *both))
            self.progress((r + 1) / self.replications, (first, np.array(scores)))
        return first, np.array(scores)

    def draw(self, result: Any, *panels: Panel) -> str:
        ((model, posterior, fit), scores), (*margins, spread, cover) = result, panels
        for panel, (name, limits) in zip(margins, LIMITS.items(), strict=True):
            panel.frame(f"Density of {SYMBOLS[name]}", xlim=limits, ylim=(0, None), yticks={})
            density(panel, posterior, name)
            normal_curve(panel, fit, name, np.linspace(*limits, 61))
            panel.vline(model.params[name], "truth", "truth")

        sd, error, edge = scores[:, :3].T
        ends = (_FLOOR / 1.3, _CEILING * 1.3)
        spread.frame(
            "Doubt about a₁, series by series", "posterior s.d.", "ML standard error",
            xlim=(_FLOOR, 1), ylim=ends, xlog=True, ylog=True,
            xticks={0.03: "0.03", 0.1: "0.1", 0.3: "0.3", 1: "1"},
            yticks={0.03: "0.03", 0.1: "0.1", 0.3: "0.3", 1: "1", _CEILING: "≥ 5"},
        )  # fmt: skip
        spread.line(ends, ends, "guide", "equal")
        x, y = sd.clip(min=_FLOOR), error.clip(_FLOOR, _CEILING)
        spread.points(x[edge == 0], y[edge == 0], "second", "ML", size=5, alpha=0.7)
        spread.points(x[edge > 0], y[edge > 0], "alarm", "ML on the edge", size=6, marker="^")

        held = 100 * scores[:, 3:].mean(axis=0).reshape(2, 3)
        ticks = dict(enumerate(SYMBOLS[name] for name in LIMITS))
        cover.frame(
            "95% intervals that hold the truth, %", xlim=(-0.6, 2.6), ylim=(0, 104), xticks=ticks
        )
        cover.bars(np.arange(3) - 0.19, held[0], "first", breadth=0.36)
        cover.bars(np.arange(3) + 0.19, held[1], "second", breadth=0.36)
        cover.hline(95, dashes=(3, 3), width=1.5)
        given = error[np.isfinite(error)]
        errors = _span(given) if given.size else "is missing"
        if 0 < given.size < len(error):
            errors += f" (missing in {len(error) - given.size})"
        return (
            f"In {len(sd)} series, the s.d. of a₁ {_span(sd)}, and ML's standard error {errors}. "
            f"Their intervals hold the truth {held[0, 0]:.0f}% and "
            f"{held[1, 0]:.0f}% of the time. ML ends on the edge in {edge.mean():.0%}."
        )

"""The posterior against maximum likelihood in short ARMA(2,1) series: one, and then many."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Heading, Lab, LogSlider, More, Presets, Slider
from ...plots import Panel
from ...plots.arma import pole_zero, triangle
from ...plots.markup import number
from ...plots.posterior import density, joint_posterior, normal_curve
from ..common.thesis import LIMITS, PRESETS21, SYMBOLS, in_triangle, plus_minus, reported, sample

_FLOOR, _CEILING = 0.02, 5.0  # Of the axis for standard errors.
_MISSING = 16.0  # The row above it, for the fits that have none.


def _score(truth: dict[str, float], posterior: Any, fit: Any) -> list[float]:
    """The s.d. and standard error of φ_1, and whether each method's intervals hold the truth."""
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
    prompt = "Take new samples, and watch ML's estimate jump about. You can drag the truth."
    height = 420
    random = True
    presets = Presets(PRESETS21 | {"Plenty of data": PRESETS21["The poles close"] | {"n": 500}})

    n = LogSlider("n observations", 15, 500, 50, whole=True, per_decade=10)
    made = Heading("What made the data, with σ² = 1")
    a1 = Slider("φ₁ first lag", -1.95, 1.95, -0.3, 0.01)
    a2 = Slider("φ₂ second lag", -0.95, 0.95, 0.4, 0.01)
    c = Slider("θ moving average", -0.95, 0.95, 0.7, 0.01)
    more = More("Repeat on many series")
    replications = LogSlider(
        "Replications", 10, 500, 50, whole=True, per_decade=10, when=lambda lab: lab.more
    )

    @property
    def mosaic(self) -> str:
        return "aabbcc;dddeee" if self.more else "abc"

    def compute(self) -> Any:
        first, scores, count = None, [], self.replications if self.more else 1
        for r in range(count):
            model, y = sample((self.a1, self.a2, self.c), self.n, (self.seed, r))
            both = ss.grid_posterior(model, y), ss.fit_mle(model, y)
            first = first or both
            scores.append(_score(model.params, *both))
            self.progress((r + 1) / count, (first, np.array(scores)))
        return first, np.array(scores)

    def draw(self, result: Any, *panels: Panel) -> str:
        (posterior, fit), scores = result
        region, margin, roots, *more = panels
        region.frame("φ₁ and φ₂", "φ₁", "φ₂", xlim=LIMITS["ar1"], ylim=LIMITS["ar2"])
        joint_posterior(region, posterior, "ar1", "ar2", fit=fit)
        triangle(region)
        region.points(self.a1, self.a2, "truth", "truth", marker="P", size=11)
        region.handle(self.a1, self.a2, "the truth", to=in_triangle)
        margin.frame("Density of φ₁", "φ₁", xlim=LIMITS["ar1"], ylim=(0, None), yticks={})
        density(margin, posterior, "ar1")
        normal_curve(margin, fit, "ar1", np.linspace(*LIMITS["ar1"], 61))
        margin.vline(self.a1, "truth")
        pole_zero(roots, fit.model, title="ML's poles and zero")
        if more:
            return self._many(scores, *more)
        says = plus_minus(posterior.mean["ar1"], posterior.sd["ar1"])
        gap = abs(fit.model.poles + fit.params["ma1"]).min()
        return (
            f"In this series the posterior gives φ₁ = {says}. {reported(fit, 'ar1')} Its zero is "
            f"{gap:.2f} from its nearer pole."
        )

    def _many(self, scores: Any, spread: Panel, cover: Panel) -> str:
        """Each method's doubt in every series, and how often its intervals hold the truth."""
        sd, error, edge = scores[:, :3].T
        ends = (_FLOOR / 1.3, _MISSING * 1.5)
        marks: dict[float, str] = {0.03: "0.03", 0.1: "0.1", 0.3: "0.3", 1: "1"}
        spread.frame(
            "Doubt about φ₁, series by series", "posterior s.d.", "ML standard error",
            xlim=(_FLOOR, 1), ylim=ends, xlog=True, ylog=True,
            xticks=marks, yticks=marks | {_CEILING: "≥ 5", _MISSING: "none"},
        )  # fmt: skip
        spread.line(ends, ends, "guide", "equal")
        x = sd.clip(min=_FLOOR)
        y = np.where(np.isfinite(error), error.clip(_FLOOR, _CEILING), _MISSING)
        spread.points(x[edge == 0], y[edge == 0], "second", "ML", size=5, alpha=0.7)
        spread.points(x[edge > 0], y[edge > 0], "alarm", "ML on the edge", size=6, marker="^")

        held = 100 * scores[:, 3:].mean(axis=0).reshape(2, 3)
        ticks = dict(enumerate(SYMBOLS[name] for name in LIMITS))
        cover.frame(
            "95% intervals that hold the truth, %", xlim=(-0.6, 2.6), ylim=(0, 104), xticks=ticks
        )
        cover.bars(np.arange(3) - 0.19, held[0], "first", "posterior", breadth=0.36)
        cover.bars(np.arange(3) + 0.19, held[1], "second", "ML", breadth=0.36)
        cover.hline(95, dashes=(3, 3), width=1.5)
        given = error[np.isfinite(error)]
        errors = _span(given) if given.size else "is missing"
        if 0 < given.size < len(error):
            errors += f" (missing in {len(error) - given.size})"
        return (
            f"In {len(sd)} series, the s.d. of φ₁ {_span(sd)}, and ML's standard error {errors}. "
            f"The posterior's intervals hold the truth {held[0, 0]:.0f}% of the time, and ML's "
            f"hold it {held[1, 0]:.0f}%. ML ends on the edge in {edge.mean():.0%}."
        )

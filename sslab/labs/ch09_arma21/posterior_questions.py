"""The thesis's open questions: how the s.d. depends on n and the roots, and σ² parting company."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, Presets, Slider
from ...plots import Panel
from ...plots.arma import pole_zero
from ...plots.markup import number
from ...plots.posterior import joint_posterior
from ..common.thesis import sample

_SIZES = (25, 50, 100, 200, 400, 800)
_DISTANCES = (0.0, 0.1, 0.2, 0.35, 0.6, 1.0, 1.4)
_DISTANCE, _LENGTH, _VARIANCE = "distance", "n", "variance"
_POLE, _OTHER_POLE = 0.5, 0.9


def large_sample_sd(root: Any, opposite: Sequence[Any], n: Any) -> Any:
    """Of a lone pole among zeros, or a lone zero among poles: √((1 − r²)/n) Π |1 − r s|/|r − s|."""
    sd = np.sqrt((1 - root**2) / n)
    with np.errstate(divide="ignore"):
        for s in opposite:
            sd = sd * np.divide(abs(1 - root * s), abs(root - s))
    return sd


def explained(posterior: Any) -> float:
    """The share of σ²'s posterior variance that knowing the coefficients would remove.

    Given them, σ² is inverse gamma with shape n/2 − 1, so its variance is E(σ⁴)/(n/2 − 2).
    """
    mean, sd = posterior.mean["var"], posterior.sd["var"]
    return 1 - (mean**2 + sd**2) / (posterior.n / 2 - 2) / sd**2


def _sample(p: int, distance: float, n: int, seed: Any) -> tuple[Any, Any]:
    ar = (_POLE,) if p == 1 else (_POLE + _OTHER_POLE, -_POLE * _OTHER_POLE)
    return sample((*ar, distance - _POLE), n, seed)


@lru_cache(maxsize=4096)
def _measure(view: str, p: int, distance: float, n: int, seed: Any) -> float:
    if view == _VARIANCE:
        return explained(ss.grid_posterior(*_sample(p, distance, n, seed)))
    return ss.grid_posterior(*_sample(p, distance, n, seed), ["var"]).sd["ar1" if p == 1 else "ma1"]


class PosteriorQuestions(Lab):
    title = "How fast does the doubt go?"
    prompt = "A pole sits at 0.5. Drag the zero towards it, and see where the formula gives out."
    height = 390
    mosaic = "aaabb"
    random = True
    presets = Presets(
        {"Far apart": {}, "Close": {"distance": 0.1}, "Cancelling": {"distance": 0.0}}
    )

    view = Choice(
        "Show",
        {"s.d. against distance": _DISTANCE, "s.d. against n": _LENGTH, "σ²'s share": _VARIANCE},
    )
    distance = Slider("Pole–zero distance", 0, 1.4, 1.0, 0.01)
    n = LogSlider("n observations", 25, 800, 100, whole=True, per_decade=10)
    order = Choice("Model", {"ARMA(1,1)": 1, "ARMA(2,1), 2nd pole 0.9": 2})
    replications = LogSlider("Replications", 2, 100, 5, whole=True, per_decade=10)

    def compute(self) -> Any:
        cases = [(self.distance, n) for n in _SIZES]
        if self.view == _DISTANCE:
            cases = [(distance, self.n) for distance in _DISTANCES]
        cases.append((self.distance, self.n))
        one, rows = None, []
        if self.view == _VARIANCE:
            one = ss.grid_posterior(*_sample(self.order, self.distance, self.n, (self.seed, 0)))
        for r in range(self.replications):
            rows.append([_measure(self.view, self.order, *case, (self.seed, r)) for case in cases])
            self.progress((r + 1) / self.replications, (one, np.array(rows)))
        return one, np.array(rows)

    def formula(self, distance: Any, n: Any) -> Any:
        if self.order == 1:
            return large_sample_sd(_POLE, [_POLE - distance], n)
        return large_sample_sd(_POLE - distance, [_POLE, _OTHER_POLE], n)

    def draw(self, result: Any, study: Panel, beside: Panel) -> str:
        one, rows = result
        name, symbol = ("ar1", "φ") if self.order == 1 else ("ma1", "θ")
        by_n: Any = {"xlim": (20, 1000), "xlog": True, "xticks": {n: str(n) for n in _SIZES}}
        ticks = {sd: str(sd) for sd in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)}
        doubt: Any = {"ylim": (0.01, 2), "ylog": True, "yticks": ticks}
        x: Sequence[float] = _SIZES
        smooth, setting = np.geomspace(20, 1000, 9), "n"
        if self.view == _DISTANCE:
            x, smooth, setting = _DISTANCES, np.linspace(0.005, 1.45, 120), "distance"
            study.frame(f"S.d. of {symbol}", "pole–zero distance", xlim=(-0.05, 1.45), **doubt)
            curve = self.formula(smooth, self.n)
        elif self.view == _LENGTH:
            study.frame(f"S.d. of {symbol}", "n", **by_n, **doubt)
            curve = self.formula(self.distance, smooth)
        else:
            study.frame(
                "Share of σ²'s variance tied to the coefficients", "n", **by_n, ylim=(0.001, 0.3),
                ylog=True, yticks={0.001: "0.1%", 0.01: "1%", 0.1: "10%"},
            )  # fmt: skip
            curve = (self.order + 1) / smooth
        found, typical = rows[:, :-1], np.median(rows[:, -1])
        study.points(np.tile(x, len(found)), found, "first", "a series", size=5, alpha=0.4)
        study.line(x, np.median(found, axis=0), "first", "median")
        study.line(smooth, np.minimum(curve, 100), "second", "formula")
        study.vline(getattr(self, setting))
        study.handle(setting, label=setting)

        here = f"At n = {self.n} and distance {number(self.distance)}"
        if self.view == _VARIANCE:
            beside.frame(f"σ² and {symbol}, one series", symbol, "σ²", xlim=(-1, 1), ylim=(0, 2.5))
            joint_posterior(beside, one, name, "var")
            return f"{here}, the coefficients account for {typical:.1%} of the variance of σ²."
        pole_zero(beside, _sample(self.order, self.distance, 1, 0)[0])
        zero = _POLE - self.distance
        beside.handle(zero, 0.0, "the zero", along="x", to=lambda x, y: {"distance": _POLE - x})
        return (
            f"{here}, with σ² known, the s.d. of {symbol} is typically {number(typical, 2)}; the "
            f"formula says {number(self.formula(self.distance, self.n), 2)}."
        )

"""The thesis's open questions: how the s.d. depends on n and the roots, and σ² parting company."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, Presets, Slider
from ...plots import Panel
from ...plots.markup import number
from ...plots.posterior import joint_posterior
from ..common.thesis import sample

_SIZES = (25, 50, 100, 200, 400, 800)
_DISTANCES = (0.0, 0.1, 0.2, 0.35, 0.6, 1.0, 1.4)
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


def _posterior(p: int, distance: float, n: int, seed: Any) -> Any:
    ar = (_POLE,) if p == 1 else (_POLE + _OTHER_POLE, -_POLE * _OTHER_POLE)
    return ss.grid_posterior(*sample((*ar, distance - _POLE), n, seed))


@lru_cache(maxsize=4096)
def _measure(p: int, distance: float, n: int, seed: Any) -> tuple[float, float]:
    posterior = _posterior(p, distance, n, seed)
    return posterior.sd["ar1" if p == 1 else "ma1"], explained(posterior)


class PosteriorQuestions(Lab):
    title = "How fast does the doubt go?"
    prompt = "A pole sits at 0.5. Slide the zero towards it, and see where the formula gives out."
    mosaic = "ab;cd"
    height = 500
    random = True
    presets = Presets(
        {"Far apart": {}, "Close": {"distance": 0.1}, "Cancelling": {"distance": 0.0}}
    )

    distance = Slider("Pole–zero distance", 0, 1.4, 1.0, 0.05)
    n = LogSlider("n observations", 25, 800, 100, whole=True, per_decade=10)
    order = Choice("Model", {"ARMA(1,1)": 1, "ARMA(2,1), 2nd pole 0.9": 2})
    replications = LogSlider("Replications", 2, 100, 8, whole=True, per_decade=10)

    def compute(self) -> Any:
        cases = [(self.distance, n) for n in _SIZES] + [(d, self.n) for d in _DISTANCES]
        cases.append((self.distance, self.n))
        one, rows = _posterior(self.order, self.distance, self.n, (self.seed, 0)), []
        for r in range(self.replications):
            rows.append([_measure(self.order, *case, (self.seed, r)) for case in cases])
            self.progress((r + 1) / self.replications, (one, np.array(rows)))
        return one, np.array(rows)

    def formula(self, distance: Any, n: Any) -> Any:
        if self.order == 1:
            return large_sample_sd(_POLE, [_POLE - distance], n)
        return large_sample_sd(_POLE - distance, [_POLE, _OTHER_POLE], n)

    def draw(self, result: Any, size: Panel, apart: Panel, pair: Panel, link: Panel) -> str:
        one, rows = result
        name, symbol = ("ar1", "a") if self.order == 1 else ("ma1", "c")
        sd, share = rows.transpose(2, 0, 1)
        by_n: Any = {"xlim": (20, 1000), "xlog": True, "xticks": {n: str(n) for n in _SIZES}}
        doubt: Any = {"ylim": (0.01, 2), "ylog": True, "yticks": {0.01: "0.01", 0.1: "0.1", 1: "1"}}
        size.frame(f"S.d. of {symbol}, at this distance", "n", **by_n, **doubt)
        apart.frame(
            f"S.d. of {symbol}, at this n", "pole–zero distance", xlim=(-0.05, 1.45), **doubt
        )
        link.frame(
            "Share of σ²'s variance tied to the coefficients", "n", **by_n, ylim=(0.001, 0.3),
            ylog=True, yticks={0.001: "0.1%", 0.01: "1%", 0.1: "10%"},
        )  # fmt: skip
        n, d, k = np.geomspace(20, 1000, 9), np.linspace(0.005, 1.45, 120), len(_SIZES)
        for panel, x, found, smooth, curve, now in (
            (size, _SIZES, sd[:, :k], n, self.formula(self.distance, n), self.n),
            (apart, _DISTANCES, sd[:, k:-1], d, self.formula(d, self.n), self.distance),
            (link, _SIZES, share[:, :k], n, (self.order + 1) / n, self.n),
        ):
            panel.points(np.tile(x, len(found)), found, "first", "one series", size=5, alpha=0.4)
            panel.line(x, np.median(found, axis=0), "first", "their median")
            panel.line(smooth, np.minimum(curve, 100), "second", "large-sample formula")
            panel.vline(now)
        pair.frame(f"σ² and {symbol}, in one series", symbol, "σ²", xlim=(-1, 1), ylim=(0, 2.5))
        joint_posterior(pair, one, name, "var")
        return (
            f"At n = {self.n} and distance {number(self.distance)}, the s.d. of {symbol} is "
            f"typically {number(np.median(sd[:, -1]), 2)}; the formula says "
            f"{number(self.formula(self.distance, self.n), 2)}. The coefficients account for "
            f"{np.median(share[:, -1]):.1%} of the variance of σ²."
        )

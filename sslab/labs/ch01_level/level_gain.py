"""How the signal-to-noise ratio sets the gain, and with it the weight of each observation."""

from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Lab, LogSlider, More, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number

_LAGS = np.arange(-20, 21)


def steady_gain(q: Any) -> Array:
    """The limit of K_t."""
    P = (q + np.sqrt(q**2 + 4 * q)) / 2
    return P / (P + 1)


def _ratio(gain: float) -> float:
    """The q with this steady gain, or one beyond the slider's end if there is none."""
    return max(gain, 0) ** 2 / max(1 - gain, 1e-9)


class LevelGain(Lab):
    title = "The gain and the filter's memory"
    prompt = "One ratio sets how far the filter moves. Drag q, or the dashed line itself."
    height = 400
    presets = Presets(
        {
            "The report's experiment": {"q": 0.6},
            "The Nile": {"q": 0.097},
            "Nearly still": {"q": 1e-3},
        }
    )

    q = LogSlider("q signal-to-noise ratio", 0.001, 100, 0.1)
    smoother = Toggle("the smoother's weights")
    more = More("The gain for every q")

    @property
    def mosaic(self) -> str:
        return "ab;cc" if self.more else "ab"

    def compute(self) -> Any:
        """The estimates are linear in y, so a series of zeros with a single 1 shows the weights."""
        return ss.smooth(ss.LocalLevel(1, self.q), np.arange(-200, 201) == 0)

    def draw(self, run: Any, settling: Panel, weights: Panel, *more: Panel) -> str:
        t, gains, limit = np.arange(1, 31), run.gain[:, 0, 0], float(steady_gain(self.q))
        settling.frame("The gain settles", "time", "K_t", ylim=(0, 1.05))
        settling.line(t, 1 / t, "guide", "1/t", width=2)
        settling.hline(limit, "truth", "steady state")
        settling.points(t, gains[:30], "filtered", "gain")
        settling.handle(y=limit, label="the steady gain", to=lambda x, y: {"q": _ratio(y)})

        for steady in more:
            ratios = np.logspace(-3, 2, 101)
            steady.frame("Where it settles", "q", ylim=settling, xlog=True)
            steady.line(ratios, steady_gain(ratios), "truth")
            steady.points(self.q, limit, "filtered", size=12)

        weights.frame("Weights in the estimate at t", "steps from t")
        weights.bars(_LAGS, run.filtered.mean[200 - _LAGS, 0], "filtered", "filter", breadth=0.7)
        if self.smoother:
            weights.line(_LAGS, run.smoothed.mean[200 - _LAGS, 0], "smoothed", "smoother")

        settled = 1 + np.argmax(gains < 1.01 * limit)
        memory = int(np.ceil(np.log(0.05) / np.log(1 - limit)))
        recent = "the latest observation" if memory == 1 else f"the last {memory} observations"
        return (
            f"The gain settles at {number(limit)}, and is within 1% of it from step {settled} on. "
            f"The filter then puts 95% or more of its weight on {recent}."
        )

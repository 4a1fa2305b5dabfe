"""A game: name the model behind a series, from its ACF and its PACF."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ._correlations import LAGS, chance, correlogram, model_acf, pacf, sample_acf

_UNSAID = "Not yet"
# For each: its pattern, and the least sizes of φ and θ, at which the pattern is plain to see.
_KINDS: dict[str, tuple[str, list[float], list[float]]] = {
    "AR(1)": ("its ACF tails off, and its PACF cuts off after lag 1", [0.65], []),
    "AR(2)": ("its ACF tails off, and its PACF cuts off after lag 2", [0.8, -0.55], []),
    "MA(1)": ("its ACF cuts off after lag 1, and its PACF tails off", [], [0.7]),
    "MA(2)": ("its ACF cuts off after lag 2, and its PACF tails off", [], [0.7, 0.65]),
    "ARMA(1,1)": ("its ACF and its PACF both tail off", [0.65], [0.65]),
    "White noise": ("it has no autocorrelation at any lag", [], []),
}


def mystery(seed: int) -> tuple[str, ss.ARIMA]:
    """A kind of model, and one of that kind. Half of them are mirrored, so as to alternate."""
    rng = np.random.default_rng([7, seed])
    deal, card = divmod(seed, len(_KINDS))  # Every kind comes once in each deal.
    kind = list(_KINDS)[np.random.default_rng(deal).permutation(len(_KINDS))[card]]
    sign = rng.choice([-1, 1])
    ar, ma = (
        np.round([c * rng.uniform(1, 1.3) * sign**k for k, c in enumerate(least, 1)], 2)
        for least in _KINDS[kind][1:]
    )
    return kind, ss.ARIMA(list(ar), 0, list(ma))


class ArmaGuess(Lab):
    title = "Guess the order"
    prompt = "Which of the two cuts off, and after what lag? Make a guess, then take a new sample."
    mosaic = "ab;cc"
    height = 420
    random = True
    _adjusts_to_seed = True
    presets = Presets({"Plenty of data": {}, "A short series": {"n": 50}})

    guess = Choice("Your guess", [_UNSAID, *_KINDS])
    n = LogSlider("n observations", 30, 2000, 400, whole=True)

    def adjust(self, changed: str) -> dict[str, Any] | None:
        return {"guess": _UNSAID} if changed == "seed" else None

    def compute(self) -> Any:
        kind, model = mystery(self.seed)
        return kind, model, ss.simulate(model, self.n, seed=self.seed).y

    def draw(self, result: Any, full: Panel, partial: Panel, series: Panel) -> str:
        kind, model, y = result
        found, true = sample_acf(y), model_acf(model)
        correlogram(full, "ACF", found, chance(y))
        correlogram(partial, "PACF", pacf(found), chance(y))
        series.frame("The series")
        series.line(np.arange(1, len(y) + 1), y, "data")
        if self.guess == _UNSAID:
            return f"Which kind of model made this? Bars within ±{chance(y):.2f} may be chance."
        full.points(LAGS, true, "truth", "truth", size=7)
        partial.points(LAGS, pacf(true), "truth", "truth", size=7)
        parts = {"φ": model.ar, "θ": model.ma}
        values = " and ".join(
            f"{name} = {', '.join(map(number, part))}" for name, part in parts.items() if len(part)
        )
        truth = f"an {kind}, with {values}" if values else "white noise"
        verdict = "It" if self.guess == kind else "No, it"
        return f"{verdict} is {truth}: {_KINDS[kind][0]}."

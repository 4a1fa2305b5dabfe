"""The report's application: its estimates for Brazil's exports beside the maximum."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate
from ..common.picker import SIMULATED, Series, SeriesPicker

# G. F. Sanches (2007), for exports in millions of US dollars.
_REPORTED = {"var_obs": 1792.2, "var_level": 142.55, "var_slope": 2.3925e7}
_CURVES = {"var_obs": "σ²_ε", "var_level": "σ²_η", "var_slope": "σ²_ζ"}
_VARIANCES = np.append(np.logspace(1, 5.5, 19)[:-1], np.geomspace(10**5.5, 3e8, 40))


def _moved(name: str, x: float, y: float) -> dict[str, float]:
    return {name: x}


class TrendExports(Lab):
    title = "A very flat likelihood"
    prompt = "A simulated series stands in until you upload Brazil's exports. Drag the markers."
    mosaic = "ab"
    height = 320
    random = True
    presets = Presets({"No noise at all": {"var_obs": 0}, "A stiffer slope": {"var_slope": 2e6}})

    series = SeriesPicker(SIMULATED)
    unit = Choice("The file is in", {"US$ millions": 1, "US$": 10**6}, when=lambda lab: lab.series)
    var_obs = LogSlider("σ²_ε observation noise", 10, 1e8, 1792.2, zero=True, per_decade=10)
    var_level = LogSlider("σ²_η level's step", 10, 1e8, 142.55, zero=True, per_decade=10)
    var_slope = LogSlider("σ²_ζ slope's step", 1e5, 3e8, 2.3925e7)

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed == "series" and self.series:
            return {"unit": 10**6 if np.nanmax(self.series.y) > 1e8 else 1}
        return None

    def compute(self) -> Any:
        if self.series:
            data = replace(self.series, y=self.series.y / self.unit)
        else:
            model = ss.LocalLinearTrend(**_REPORTED)
            y = ss.simulate(model, 32, self.seed, first_state=[50_000, 2500]).y
            data = Series("Simulated, not Brazil's exports", np.arange(1.0, 33), y)
        fit = ss.fit_mle(ss.LocalLinearTrend(), data.y)
        return data, fit, {name: fit.profile(name, _VARIANCES) - fit.loglik for name in _CURVES}

    def draw(self, result: Any, level: Panel, flat: Panel) -> Any:
        data, fit, profiles = result
        chosen = {name: getattr(self, name) for name in _CURVES}
        run = ss.smooth(ss.LocalLinearTrend(**chosen), data.y)
        level.frame(data.name, "year" if self.series else "step", "US$ millions", dates=data.index)
        estimate(level, data.t, run.smoothed, "smoothed", "level, at the sliders")
        level.points(data.t, data.y, "data", "data", size=6)

        held = {name: max(0, fit.loglik - fit.profile(name, [v])[0]) for name, v in chosen.items()}
        top = max(6, 1.15 * max(held.values()))
        flat.frame("One variance held, two refitted", "the value it is held at", "log L lost",
                   xlog=True, xlim=(10, 3e8), ylim=(-0.05 * top, top))  # fmt: skip
        flat.hline(1.92, label="95% limit")
        for role, (name, symbol) in zip(("third", "second", "first"), _CURVES.items(), strict=True):
            flat.line(_VARIANCES, -profiles[name], role, symbol)
            at = max(chosen[name], 10)  # The log scale has no place for zero.
            flat.points(at, held[name], role, size=11)
            flat.handle(at, held[name], symbol, along="x", to=partial(_moved, name))

        theirs = ss.loglik(ss.LocalLinearTrend(**_REPORTED), data.y)
        rows = [
            [label, *(number(v, 5) for v in params.values()), f"{loglik:.4f}".replace("-", "−")]
            for label, params, loglik in (
                ("Maximum", fit.params, fit.loglik),
                ("Sanches, 1974–2005" if self.series else "What made the data", _REPORTED, theirs),
                ("The sliders", chosen, run.loglik),
            )
        ]
        noise, step, turn = (f"{lost:.2f}" for lost in held.values())
        return (
            f"Held one at a time (the markers), σ²_ε loses {noise}, σ²_η loses {step} and σ²_ζ "
            f"loses {turn}. Held all at once, they lose {max(0, fit.loglik - run.loglik):.2f}.",
            ss.Table("", ["", *_CURVES.values(), "log-likelihood"], rows),
        )

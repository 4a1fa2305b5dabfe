"""A monthly series pulled apart into level, season and noise."""

from functools import cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Action, Choice, Lab, LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate
from ._monthly import AIRLINE, ROADS, fit_given, monthly


@cache
def _best(name: str) -> Any:
    data = monthly(name)
    return ss.fit_mle(data.shape, np.log(data.series))


class SeasonParts(Lab):
    title = "Level, season and noise"
    prompt = (
        "Let the season change from year to year, and watch where each wiggle of the data goes."
    )
    mosaic = "aa;bc"
    height = 430
    presets = Presets(
        {
            "A fixed season": {},
            "The likeliest season": {"var_season": 6.4e-5},
            "A restless season": {"var_season": 1e-3},
            "Road casualties": {"series": ROADS},
        }
    )

    series = Choice("Series, in logs", [AIRLINE, ROADS])
    var_season = LogSlider("σ²_ω the season's shocks", 1e-6, 1e-2, 0, zero=True, per_decade=10)
    best = Action("Go to the likeliest")

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed != "best":
            return None
        return {"var_season": float(f"{_best(self.series).params['var_season']:.2g}")}

    def compute(self) -> Any:
        data = monthly(self.series)
        y = np.log(data.series.to_numpy())
        fit = fit_given(data, y, self.var_season)
        return data.t, y, fit, ss.smooth(fit, y).smoothed, _best(self.series).loglik

    def draw(self, result: Any, trend: Panel, pattern: Panel, rest: Panel) -> str:
        t, y, fit, states, top = result
        level, season = states.of("level"), states.of("season")
        trend.frame("The series and its level", y="log", dates=True)
        trend.line(t, y, "data", "data", width=1.5)
        estimate(trend, t, level, "smoothed", "level")
        pattern.frame("The season", xlim=trend, ylim=(-0.36, 0.36))
        pattern.line(t, season.mean[:, 0], "first", width=1.6)
        rest.frame("The noise that is left", xlim=trend)
        rest.include(y=[-0.04, 0.04])
        rest.line(t, np.round(y - level.mean[:, 0] - season.mean[:, 0], 10), "data", width=1.4)
        return (
            f"Given this σ²_ω, the likeliest σ²_ε is {number(fit.params['var_obs'], 2)} and the "
            f"likeliest σ²_η is {number(fit.params['var_level'], 2)}. The log-likelihood is "
            f"{fit.loglik:.1f}, which is {max(top - fit.loglik, 0):.1f} below its maximum."
        )

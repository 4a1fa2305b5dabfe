"""A large κ in place of an infinite variance: too small biases, too large loses the digits."""

from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, More, Presets
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate
from ..common.picker import Series, SeriesPicker

KAPPAS = 10.0 ** np.arange(19)
ROLES = {"kappa": "second", "conditional": "third"}
WORDS = {"kappa": "every term", "conditional": "first terms dropped"}
STATES = "level", "slope"
SYMBOLS = {"var_obs": "σ²_ε", "var_level": "σ²_η", "var_slope": "σ²_ζ"}
TICKS = {1: "1", 1e6: "10⁶", 1e12: "10¹²", 1e18: "10¹⁸"}
ACROSS: dict[str, Any] = {"xlim": (0.5, 2e18), "xlog": True, "xticks": TICKS}
FIRST = 10  # How many smoothed states to show.


@lru_cache(16)
def _exact(series: Series, trend: bool, units: float) -> Any:
    """The data, their exact fit and its smoother."""
    y = series.y * units
    fit = ss.fit_mle(ss.LocalLinearTrend() if trend else ss.LocalLevel(), y)
    return y, fit, ss.smooth(fit.model, y)


@lru_cache(256)
def _fit(series: Series, trend: bool, units: float, kappa: float, start: str) -> Any:
    y, exact, _ = _exact(series, trend, units)
    return ss.fit_mle(exact.model, y, start=start, kappa=kappa)


class LikelihoodKappa(Lab):
    title = "How large is large?"
    prompt = "Drag the red line to find where κ is safe. Then change the units."
    height = 360
    presets = Presets(
        {
            "The usual κ, a million": {},
            "Too small": {"kappa": 1e3},
            "Too large": {"kappa": 1e13},
            "The Nile in 10⁶ m³": {"units": 100},
            "The Nile in 10¹² m³": {"units": 1e-4},
            "GDP with no digits left": {"series": "US real GDP, 100 × log", "kappa": 1e16},
        }
    )

    series = SeriesPicker("Nile", "US real GDP, 100 × log")
    kappa = LogSlider("κ starting variance", 1, 1e18, 1e6, per_decade=1)
    units = LogSlider("Multiply the data by", 1e-4, 1e4, 1, per_decade=1)
    trend = Choice("Model", {"Local linear trend": True, "Local level": False})
    more = More("The estimates at every κ")

    @property
    def mosaic(self) -> str:
        return ("ab;cd" if self.trend else "ab;cc") if self.more else "ab"

    def compute(self) -> Any:
        y, exact, run = _exact(self.series, self.trend, self.units)
        limits = {
            "kappa": exact.loglik - exact.n_diffuse / 2 * np.log(KAPPAS),
            "conditional": run.loglik_terms[run.n_diffuse :].sum(),
        }
        errors = {
            start: abs(np.array([ss.loglik(exact.model, y, start, k) for k in KAPPAS]) - limit)
            for start, limit in limits.items()
        }
        data = self.series, self.trend, self.units
        starts = [*ROLES] if self.more else ["kappa"]
        yours = {WORDS[start]: _fit(*data, self.kappa, start) for start in starts}
        fits: list[Any] = []
        for kappa in KAPPAS if self.more else ():
            self.progress(len(fits) / len(KAPPAS), (errors, yours, tuple(fits)))
            fits.append([_fit(*data, kappa, start) for start in starts])
        return errors, yours, fits

    def draw(self, result: Any, error: Panel, levels: Panel, *more: Panel) -> Any:
        errors, yours, fits = result
        y, exact, run = _exact(self.series, self.trend, self.units)
        error.frame("Error in log L", "κ", ylim=(1e-13, 1e7), ylog=True, **ACROSS)
        for start, role in ROLES.items():
            error.line(KAPPAS, errors[start].clip(1e-13, 1e7), role, WORDS[start])
        error.vline(self.kappa, "alarm", "your κ")
        error.handle("kappa", label="κ")
        if more:
            self._estimates(more[0], exact, fits)

        rough = ss.smooth(exact.model, y, "kappa", self.kappa).smoothed
        t = np.arange(1.0, min(FIRST, len(y)) + 1)
        for i, panel in enumerate([levels, *more[1:]]):
            panel.frame(f"The first smoothed {STATES[i]}s, ± 1.96 s.d.", "t")
            estimate(panel, t, run.smoothed, "first", "exact", state=i)
            low, high = (end[: len(t), i] for end in rough.interval())
            panel.segments(t, low, t, high, "second", fit=False)
            panel.points(t, rough.mean[: len(t), i], "second", "with your κ", size=7)
            panel.include(y=run.smoothed.mean[0, i] + run.smoothed.sd[0, i] * np.array([-4, 4]))

        i = int(self.trend)
        said = (
            f"With this κ the first level is {number(rough.mean[0, 0], 4)} (exact "
            f"{number(run.smoothed.mean[0, 0], 4)}), and the first {STATES[i]}'s s.d. "
            f"is {number(rough.sd[0, i])} (exact {number(run.smoothed.sd[0, i])})."
        )
        rows = [
            [
                label + " (did not converge)" * (not fit.converged),
                number(fit.loglik, 7),
                *(number(value, 5) for value in fit.params.values()),
            ]
            for label, fit in ({"exact": exact} | yours).items()
        ]
        header = ["start", "highest log L", *(SYMBOLS[name] for name in exact.params)]
        return said, ss.Table("", header, rows)

    def _estimates(self, panel: Panel, exact: Any, fits: Any) -> None:
        name = next(name for name in ("var_level", *exact.params) if exact.params[name])
        title = f"Estimate of {SYMBOLS[name]} ÷ exact"
        panel.frame(title, "κ", ylim=(0.3, 30), ylog=True, **ACROSS)
        panel.hline(1, "first")
        for i, role in enumerate(ROLES.values()):
            ratios = [pair[i].params[name] / exact.params[name] for pair in fits]
            panel.line(KAPPAS[: len(fits)], np.clip(ratios, 0.31, 29), role)
        panel.vline(self.kappa, "alarm")

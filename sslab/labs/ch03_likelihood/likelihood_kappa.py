"""A large κ in place of an infinite variance: too small biases, too large loses the digits."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate
from ..common.picker import Series, SeriesPicker

KAPPAS = 10.0 ** np.arange(19)
ROLES = {"kappa": "second", "conditional": "third"}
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


def _fits(y: Any, exact: Any, start: str) -> Iterator[Any]:
    """The fit at each κ, begun from the last fit or the exact one, whichever is more likely."""
    fit = exact
    for kappa in KAPPAS:
        last, first = (ss.loglik(guess.model, y, start, kappa) for guess in (fit, exact))
        begin = fit if last > first else exact
        fit = ss.fit_mle(exact.model, y, initial=begin.params, start=start, kappa=kappa)
        yield fit


class LikelihoodKappa(Lab):
    title = "How large is large?"
    prompt = "Drag κ from end to end and find where it is safe. Then change the units."
    height = 400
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

    @property
    def mosaic(self) -> str:
        return "ab;cd" if self.trend else "ab;cc"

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
        fits: list[Any] = []
        self.progress(0, (errors, ()))
        for pair in zip(*(_fits(y, exact, start) for start in ROLES), strict=True):
            fits.append(pair)
            self.progress(len(fits) / len(KAPPAS), (errors, tuple(fits)))
        return errors, fits

    def draw(self, result: Any, error: Panel, estimates: Panel, *states: Panel) -> Any:
        errors, fits = result
        y, exact, run = _exact(self.series, self.trend, self.units)
        at = int(abs(np.log(KAPPAS / self.kappa)).argmin())
        kappa = KAPPAS[at]
        name = next(name for name in ("var_level", *exact.params) if exact.params[name])
        symbols = SYMBOLS | {"var_level": "σ²_ξ"} if self.trend else SYMBOLS

        error.frame("Error in log L, against κ", ylim=(1e-13, 1e7), ylog=True, **ACROSS)
        estimates.frame(
            f"Estimate of {symbols[name]} ÷ exact, against κ", ylim=(0.3, 30), ylog=True, **ACROSS
        )
        estimates.hline(1, "first", "exact")
        rows = [["exact", number(exact.loglik, 7), *(number(v, 5) for v in exact.params.values())]]
        for i, (start, role) in enumerate(ROLES.items()):
            error.line(KAPPAS, errors[start].clip(1e-13, 1e7), role, start)
            ratios = [pair[i].params[name] / exact.params[name] for pair in fits]
            estimates.line(KAPPAS[: len(fits)], np.clip(ratios, 0.31, 29), role, start)
            row = [start, *["…"] * (len(rows[0]) - 1)]
            if at < len(fits):
                fit = fits[at][i]
                label = start + " (did not converge)" * (not fit.converged)
                row = [label, number(fit.loglik, 7), *(number(v, 5) for v in fit.params.values())]
            rows.append(row)
        error.vline(kappa, "alarm", "your κ")
        estimates.vline(kappa, "alarm")

        rough, t = ss.smooth(exact.model, y, "kappa", kappa).smoothed, np.arange(1.0, FIRST + 1)
        t = t[: len(y)]
        for i, (panel, state) in enumerate(zip(states, ("level", "slope"), strict=False)):
            panel.frame(f"The first smoothed {state}s, ± 1.96 s.d.")
            estimate(panel, t, run.smoothed, "first", "exact", state=i)
            low, high = (end[: len(t), i] for end in rough.interval())
            panel.segments(t, low, t, high, "second", fit=False)
            panel.points(t, rough.mean[: len(t), i], "second", "kappa", size=7)
            panel.include(y=run.smoothed.mean[0, i] + run.smoothed.sd[0, i] * np.array([-4, 4]))

        i = len(states) - 1
        said = (
            f"With this κ the first level is {number(rough.mean[0, 0], 4)} (exact "
            f"{number(run.smoothed.mean[0, 0], 4)}), and the first {('level', 'slope')[i]}'s s.d. "
            f"is {number(rough.sd[0, i])} (exact {number(run.smoothed.sd[0, i])})."
        )
        header = ["start", "highest log L", *(symbols[name] for name in exact.params)]
        return said, ss.Table("", header, rows)

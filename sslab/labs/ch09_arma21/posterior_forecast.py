"""A real series forecast twice: from the best ARMA(2,1) alone, and from the whole posterior."""

from typing import Any

import numpy as np
import scipy

import sslab as ss

from ..._checks import Array
from ...live import Choice, Lab, Presets, Stepper, Toggle
from ...models import arma
from ...plots import Panel
from ...plots.arma import triangle
from ...plots.posterior import joint_posterior
from ...plots.series import times
from ..common.thesis import LIMITS

STEPS, _MODELS = 12, 400
_SERIES = {
    "Sunspots": ss.datasets.sunspots,
    "Nile flow": ss.datasets.nile,
    "US unemployment, %": lambda: ss.datasets.us_macro()["unemp"],
}


def forecasts(coefficients: Array, y: Array) -> tuple[Array, Array]:
    """For each row (φ_1, φ_2, θ), the centre and scale of Student's t for the next STEPS values.

    Past and future are C e, where C C' is their covariance at σ² = 1 and the e are independent.
    The data fix the first n of the e. Averaging over σ², with the prior 1/σ², turns the normal
    forecast into a t with n degrees of freedom, in which S/n stands for σ².
    """
    n, t = len(y), np.arange(len(y) + STEPS)
    gamma = arma.autocovariances(coefficients[:, :2], coefficients[:, 2:], t[-1])
    C = np.linalg.cholesky(gamma[:, abs(t - t[:, None])])
    e = np.linalg.solve(C[:, :n, :n], y[None, :, None])
    variance = (C[:, n:, n:] ** 2).sum(axis=2) * (e**2).mean(axis=1)
    return (C[:, n:, :n] @ e)[..., 0], np.sqrt(variance)


def _band(centre: Array, scale: Array, n: int) -> Array:
    """The middle 95% of an equal mixture of those t distributions, by bisection: (2, STEPS)."""
    tails = np.array([[0.025], [0.975]])
    each = centre[:, None] + scale[:, None] * scipy.special.stdtrit(n, tails)
    low, high = each.min(axis=0), each.max(axis=0)
    for _ in range(12):
        middle = (low + high) / 2
        below = scipy.special.stdtr(n, (middle - centre[:, None]) / scale[:, None]).mean(axis=0)
        low, high = np.where(below < tails, [middle, high], [low, middle])
    return (low + high) / 2


def _typical(posterior: Any) -> Array:
    """Cells picked in proportion to their mass, always at the same random numbers."""
    u = (np.arange(_MODELS) + np.random.default_rng(0).random(_MODELS)) / _MODELS
    return posterior._grid.points.T[posterior._mass.cumsum().searchsorted(u)]


class PosteriorForecast(Lab):
    title = "A forecast that doubts its parameters"
    prompt = "Drag the line where the data stop. Both forecasts see only what is to its left."
    mosaic = "aaaaabbb"
    height = 400
    presets = Presets(
        {
            "Two sunspot cycles": {},
            "Nine sunspot cycles": {"n": 100},
            "Five years of unemployment": {"series": "US unemployment, %", "n": 20},
        }
    )

    series = Choice("Series", list(_SERIES))
    n = Stepper("n observations", 12, 100, 22, interval=0.4)
    doubt = Toggle("allow for doubt", True)
    paths = Toggle("20 models' own forecasts")

    def compute(self) -> Any:
        series = _SERIES[self.series]().iloc[: 100 + STEPS]
        seen = series.to_numpy()[: self.n]
        y, model = seen - seen.mean(), ss.ARIMA.of_order(2, 0, 1)
        posterior, fit = ss.grid_posterior(model, y, prior="1/var"), ss.fit_mle(model, y)
        centre, scale = forecasts(_typical(posterior), y)
        plug = ss.forecast(fit, y, STEPS)
        plug_in = np.array([plug.mean, *plug.interval()]).reshape(3, STEPS)
        whole = np.array([centre.mean(axis=0), *_band(centre, scale, self.n)])
        return series, posterior, fit, *(x + seen.mean() for x in (plug_in, whole, centre))

    def draw(self, result: Any, data: Panel, region: Panel) -> str:
        series, posterior, fit, plug_in, whole, each = result
        t, y, n = times(series), series.to_numpy(), self.n
        ahead = t[n - 1] + (t[1] - t[0]) * np.arange(1, STEPS + 1)
        later = y[n : n + STEPS]
        reach = t[0] + (t[1] - t[0]) * min(20 * ((n + STEPS) // 20 + 1), 100 + STEPS)
        data.frame(f"{self.series}: 95% bands", xlim=(t[0], reach), dates=series)
        if self.doubt:
            data.band(ahead, whole[1], whole[2], "first", "posterior")
            data.line(ahead, whole[0], "first", "posterior")
        if self.paths:
            data.line(ahead, each[10::20].T, "first", "one model each", width=0.8, alpha=0.5)
        data.line(ahead, plug_in[0], "second", "ML plug-in", width=2.5)
        data.line(ahead, plug_in[1:].T, "second", "ML plug-in", width=1.2)
        data.line(t[:n], y[:n], "data")
        data.points(ahead[: len(later)], later, "truth", "what happened", size=5)
        data.vline(t[n - 1])
        data.handle(t[n - 1], label="the last seen", to=lambda x, y: {"n": abs(t - x).argmin() + 1})
        region.frame("Posterior", "φ₁", "φ₂", xlim=LIMITS["ar1"], ylim=LIMITS["ar2"])
        joint_posterior(region, posterior, "ar1", "ar2")
        triangle(region)
        region.points(fit.params["ar1"], fit.params["ar2"], "second", "ML", size=9)

        held = [((low <= later) & (later <= high)).sum() for _, low, high in (
            plug_in[:, : len(later)], whole[:, : len(later)]
        )]  # fmt: skip
        said = f"From {n} observations, ML's band holds {held[0]} of the next {len(later)} values."
        if not len(later):
            said = "The series ends here, so neither band can be checked."
        if not self.doubt:
            return said
        ratio = (whole[2] - whole[1]).mean() / (plug_in[2] - plug_in[1]).mean()
        holds = f", and holds {held[1]}" if len(later) else ""
        return f"{said} The posterior's band is about {ratio:.2f} times as wide{holds}."

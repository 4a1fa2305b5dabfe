"""The local level's filter and smoother, on simulated or real data, with a gap and a forecast."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Action, Heading, IntSlider, Lab, LogSlider, Presets, Range, Slider, Toggle
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate, later
from ..common.picker import SIMULATED, Series, SeriesPicker


def _simulated(lab: Any) -> bool:
    return lab.series is None


def _movable(y: Any) -> int:
    """The observed value that lies nearest to four fifths of the way along."""
    return int(np.argmin(abs(np.arange(len(y)) - 0.8 * len(y)) + len(y) * np.isnan(y)))


class LevelFilter(Lab):
    title = "Filter and smoother"
    prompt = "Drag the assumed variances, and watch the estimate follow the data or ignore it."
    mosaic = "a;a;b"
    random = True
    presets = Presets(
        {
            "The Nile": {},
            "A gap and a forecast": {"gap": 20, "ahead": 20},
            "The report's experiment": {"series": SIMULATED},
            "Too trusting": {"series": SIMULATED, "var_obs": 0.05},
            "Too stubborn": {"series": SIMULATED, "var_level": 0.01},
        }
    )

    series = SeriesPicker("Nile", SIMULATED, "US inflation")
    assumed = Heading("What the filter assumes")
    var_level = LogSlider("σ²_η level's step", 10, 1e6, 1469, zero=True)
    var_obs = LogSlider("σ²_ε observation noise", 10, 1e6, 15099, zero=True)
    best = Action("Use the most likely variances")
    made = Heading("What made the data", when=_simulated)
    true_level = LogSlider("σ²_η level's step", 0.001, 100, 0.9, when=_simulated)
    true_obs = LogSlider("σ²_ε observation noise", 0.01, 100, 1.5, when=_simulated)
    shown = Heading("What to show")
    gap = IntSlider("Gap, in steps", 0, 50, 0)
    outlier = Slider("Move one value, in s.d.", -10, 10, 0, 0.05)
    ahead = IntSlider("Forecast, in steps", 0, 30, 0)
    filtered = Toggle("filtered", True)
    smoothed = Toggle("smoothed", True)
    bands = Toggle("bands", True)

    def whole(self) -> tuple[Series, Any]:
        """The data, and the true level if it is known."""
        data, truth = self.series, None
        if data is None:
            made = ss.simulate(ss.LocalLevel(self.true_obs, self.true_level), 100, self.seed)
            data, truth = Series("simulated y", np.arange(1.0, 101), made.y), made.states[:, 0]
        return data, truth

    def sample(self) -> tuple[Series, Any]:
        """The same, with the gap cut out of the middle and one value moved."""
        data, truth = self.whole()
        y, start = data.y.copy(), max(1, (len(data.y) - self.gap) // 2)
        y[start : start + self.gap] = np.nan
        y[_movable(y)] += self.outlier * np.nanstd(data.y)
        return Series(data.name, data.t, y), truth

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed == "series" and self.series is None:
            obs, level = Range(0.01, 100, self.true_obs), Range(0.001, 100, self.true_level)
            return {"var_obs": obs, "var_level": level}
        if changed not in ("series", "best"):
            return None
        best = ss.fit_mle(ss.LocalLevel(), self.sample()[0].y).params
        if changed == "best":
            return dict(best)
        unit = 10 ** round(np.log10(sum(best.values())))
        return {name: Range(unit / 1000, unit * 100, value) for name, value in best.items()}

    def compute(self) -> Any:
        data, truth = self.sample()
        if self.var_obs == self.var_level == 0:
            raise ss.InputError("With both variances at zero the data could never move. Raise one.")
        y = np.append(data.y, np.full(self.ahead, np.nan))
        return data, truth, ss.smooth(ss.LocalLevel(self.var_obs, self.var_level), y)

    def draw(self, result: Any, level: Panel, doubt: Panel) -> str:
        data, truth, run = result
        n, t = len(data.y), np.append(data.t, later(data.t, self.ahead))
        level.frame("The level, with 95% bands" if self.bands else "The level", y=data.name)
        doubt.frame("Its variance", "time", xlim=level, ylim=(0, None))
        level.points(data.t, data.y, "data", "data")
        i = _movable(data.y)
        sd = np.nanstd(self.whole()[0].y)
        own = data.y[i] - self.outlier * sd
        level.handle(
            data.t[i], data.y[i], "an observation", along="y",
            to=lambda x, y: {"outlier": (y - own) / sd},
        )  # fmt: skip
        if self.ahead:
            low, high = (end[n:, 0] for end in run.predicted_y.interval())
            level.band(t[n:], low, high, "predicted", "forecast of y")
            level.line(t[n:], run.predicted_y.mean[n:, 0], "predicted", "forecast of y")
            doubt.line(t[n:], run.predicted_y.var[n:, 0], "predicted")
        for role in ("filtered",) * self.filtered + ("smoothed",) * self.smoothed:
            estimate(level, data.t, getattr(run, role), role, band=self.bands)
            doubt.line(data.t, getattr(run, role).var[:n, 0], role)
        said = (
            f"The filter ends up moving {run.gain[n - 1, 0, 0]:.0%} of the way to each new value. "
        )
        if truth is None:
            return said + f"The log-likelihood of these variances is {number(run.loglik, 5)}."
        level.line(data.t, truth, "truth", "true level")
        errors = [m.mean[:n, 0] - truth for m in (run.filtered, run.smoothed)]
        filtered, smoothed = (number(np.sqrt(np.mean(error**2))) for error in errors)
        inside = np.mean(abs(errors[1]) <= 1.96 * run.smoothed.sd[:n, 0])
        return said + (
            f"Its root mean square error is {filtered} and the smoother's is {smoothed}; "
            f"the smoothed band holds the truth {inside:.0%} of the time."
        )

"""The local level's filter and smoother, on simulated or real data, with a gap and a forecast."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import sslab as ss

from ...live import Action, Heading, IntSlider, Lab, LogSlider, More, Presets, Range, Slider, Toggle
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import estimate, later
from ..common.picker import SIMULATED, Series, SeriesPicker


def _simulated(lab: Any) -> bool:
    return lab.series is None


def _further(name: str) -> Callable[[Any], bool]:
    """A control waits behind More, but never while it has an effect on the picture."""
    return lambda lab: lab.more or getattr(lab, name) != getattr(type(lab), name).default


def _movable(y: Any) -> int:
    """The observed value that lies nearest to four fifths of the way along."""
    return int(np.argmin(abs(np.arange(len(y)) - 0.8 * len(y)) + len(y) * np.isnan(y)))


class LevelFilter(Lab):
    title = "Filter and smoother"
    prompt = "Change the assumed variances. Drag the ringed value, or the ends of any gap."
    height = 410
    random = True
    presets = Presets(
        {
            "The Nile": {},
            "A gap and a forecast": {"more": True, "gap": 20, "ahead": 20},
            "One wild value": {"outlier": 6},
            "The report's experiment": {"series": SIMULATED},
            "Too trusting": {"series": SIMULATED, "var_obs": 0.05},
            "Too stubborn": {"series": SIMULATED, "var_level": 0.01},
        }
    )

    series = SeriesPicker("Nile", SIMULATED, "US inflation")
    assumed = Heading("What the filter assumes", when=_simulated)
    var_level = LogSlider("σ²_η level's step", 10, 1e6, 1469, zero=True)
    var_obs = LogSlider("σ²_ε observation noise", 10, 1e6, 15099, zero=True)
    best = Action("Use the most likely variances")
    made = Heading("What made the data", when=_simulated)
    true_level = LogSlider("σ²_η level's step", 0.001, 100, 0.9, when=_simulated)
    true_obs = LogSlider("σ²_ε observation noise", 0.01, 100, 1.5, when=_simulated)
    more = More("Gap, forecast and variance")
    gap = IntSlider("Gap, in steps", 0, 50, 0, when=_further("gap"))
    before = IntSlider("Steps before the gap", 1, 99, 40, when=lambda lab: lab.gap)
    ahead = IntSlider("Forecast, in steps", 0, 30, 0, when=_further("ahead"))
    outlier = Slider("Move one value, in s.d.", -10, 10, 0, 0.05)
    filtered = Toggle("filtered", True)
    smoothed = Toggle("smoothed", True)
    bands = Toggle("bands", True)

    @property
    def mosaic(self) -> str:
        return "a;a;b" if self.more else "a"

    def whole(self) -> tuple[Series, Any]:
        """The data, and the true level if it is known."""
        data, truth = self.series, None
        if data is None:
            made = ss.simulate(ss.LocalLevel(self.true_obs, self.true_level), 100, self.seed)
            data, truth = Series("simulated y", np.arange(1.0, 101), made.y), made.states[:, 0]
        return data, truth

    def sample(self, outlier: float) -> tuple[Series, Any]:
        """The same, with the gap cut out and one value moved by so many standard deviations."""
        data, truth = self.whole()
        y = data.y.copy()
        if self.gap and self.before >= len(y):
            raise ss.InputError(f"The gap starts after the last of the {len(y)} observations.")
        y[self.before : self.before + self.gap] = np.nan
        y[_movable(y)] += outlier * np.nanstd(data.y)
        return replace(data, y=y), truth

    def likeliest(self, outlier: float) -> dict[str, float]:
        return dict(ss.fit_mle(ss.LocalLevel(), self.sample(outlier)[0].y).params)

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed != "series":
            return self.likeliest(self.outlier) if changed == "best" else None
        n = len(self.whole()[0].y)
        place = {"before": Range(1, max(n - 1, 2), max(2 * n // 5, 1))}
        if self.series is None:
            obs, level = Range(0.01, 100, self.true_obs), Range(0.001, 100, self.true_level)
            return place | {"var_obs": obs, "var_level": level}
        best = ss.fit_mle(ss.LocalLevel(), self.series.y).params
        unit = 10 ** round(np.log10(sum(best.values())))
        return place | {name: Range(unit / 1000, unit * 100, best[name]) for name in best}

    def compute(self) -> Any:
        data, truth = self.sample(self.outlier)
        if self.var_obs == self.var_level == 0:
            raise ss.InputError("With both variances at zero the data could never move. Raise one.")
        y = np.append(data.y, np.full(self.ahead, np.nan))
        return data, truth, ss.smooth(ss.LocalLevel(self.var_obs, self.var_level), y)

    def draw(self, result: Any, level: Panel, *more: Panel) -> str:
        data, truth, run = result
        n, t = len(data.y), np.append(data.t, later(data.t, self.ahead))
        title = "The level, with 95% bands" if self.bands else "The level"
        level.frame(title, "" if more else "time", data.name, dates=data.index)
        level.points(data.t, data.y, "data", "data")
        if self.ahead:
            low, high = (end[n:, 0] for end in run.predicted_y.interval())
            level.band(t[n:], low, high, "predicted", "95% for a future y")
        for doubt in more:
            doubt.frame("The level's variance", "time", xlim=level, ylim=(0, None))
        for role in ("filtered",) * self.filtered + ("smoothed",) * self.smoothed:
            estimate(level, t, getattr(run, role), role, band=self.bands)
            for doubt in more:
                doubt.line(t, getattr(run, role).var[:, 0], role)

        last = np.flatnonzero(np.isfinite(data.y))[-1]
        said = f"The filter ends up moving {run.gain[last, 0, 0]:.0%} of the way to each value. "
        if truth is None:
            said += f"The log-likelihood of these variances is {number(run.loglik, 5)}."
        else:
            level.line(data.t, truth, "truth", "true level")
            said += _against(truth, run)
        return said + self.mark_outlier(level, data) + self.mark_gap(level, data)

    def mark_outlier(self, level: Panel, data: Series) -> str:
        """Offer one value to drag, and say what moving it does to the estimated variances."""
        i, sd = _movable(data.y), np.nanstd(self.whole()[0].y)
        own = data.y[i] - self.outlier * sd
        level.handle(
            data.t[i], data.y[i], "an observation", along="y",
            to=lambda x, y: {"outlier": (y - own) / sd},
        )  # fmt: skip
        if not self.outlier:
            return ""
        level.segments(data.t[i], own, data.t[i], data.y[i], "guide")
        level.points(data.t[i], data.y[i], "alarm", "moved", size=8)
        was, now = ([*map(number, self.likeliest(by).values())] for by in (0, self.outlier))
        return (
            f" Moving the value at {data.when(i)} takes the most likely σ²_ε from {was[0]} to "
            f"{now[0]}, and σ²_η from {was[1]} to {now[1]}."
        )

    def mark_gap(self, level: Panel, data: Series) -> str:
        """Shade the gap, with a handle at each end that leaves the other where it is."""
        if not self.gap:
            return ""
        edges = np.append(data.t, later(data.t, 1))
        edges -= (edges[-1] - edges[-2]) / 2
        start, stop = self.before, min(self.before + self.gap, len(data.y))

        def first(x: float, y: float) -> dict[str, Any]:
            at = np.clip(abs(edges - x).argmin(), max(1, stop - 50), stop - 1)
            return {"before": at, "gap": stop - at}

        def last(x: float, y: float) -> dict[str, Any]:
            return {"gap": max(1, abs(edges - x).argmin() - start)}

        level.span(edges[start], edges[stop])
        level.handle(edges[start], label="the gap's start", to=first)
        level.handle(edges[stop], label="the gap's end", to=last)
        cut = ", where the series ends" * (start + self.gap > stop)
        return f" The gap runs from {data.when(start)} to {data.when(stop - 1)}{cut}."


def _against(truth: Any, run: Any) -> str:
    """How the two estimates and the band fare against the true level."""
    n = len(truth)
    errors = [m.mean[:n, 0] - truth for m in (run.filtered, run.smoothed)]
    filtered, smoothed = (number(np.sqrt(np.mean(error**2))) for error in errors)
    inside = np.mean(abs(errors[1]) <= 1.96 * run.smoothed.sd[:n, 0])
    return (
        f"Its root mean square error is {filtered} and the smoother's is {smoothed}; "
        f"the smoothed band holds the truth {inside:.0%} of the time."
    )

"""Any series, through the whole course: transform, fit, check, forecast and compare."""

import math
from typing import Any

from ..._errors import InputError
from ...live import Choice, IntSlider, Lab, More, Presets, Range, Toggle
from ...plots import Panel, numbers
from ..common.picker import SeriesPicker
from . import _analysis_files as files
from . import _analysis_views as views
from ._analysis import Analysis
from ._models import ARIMA, FAMILIES, NOISY, SEASONAL, SEASONAL_ORDERS, STRUCTURAL, TREND, Models
from ._steps import AS_READ, GATHERINGS, STEPS, at_step, is_daily, period_of

MOSAICS = {
    "forecast": "aaabb",
    "states": "a;a;a;b;b",
    "diagnostics": "abc;def",
    "outliers and breaks": "a;b",
    "hold-out comparison": "aab",
}
FORECAST, STATES, CHECKS, BREAKS, COMPARISON = MOSAICS
DIFFERENCES = {
    "none": (),
    "once": (1,),
    "twice": (1, 1),
    "over 4 steps": (4,),
    "over 12 steps": (12,),
    "over 1 and 12 steps": (1, 12),
}
FROM_DATES, NO_SEASON = 0, 1
PERIODS: dict[str, float] = {"from the dates": FROM_DATES, "no season": NO_SEASON}
PERIODS |= {f"{s} steps": s for s in (*range(2, 14), 24, 26, 48, 52, 52.18, 168, 252, 261, 365.25)}
HARMONICS = {"as suits the period": 0} | {str(k): k for k in (1, 2, 3, 4, 5, 6, 8, 10, 12)}


class _Column(Choice[str]):
    """A menu of a file's columns, in which "" is none. Put a list to change what it offers."""

    def put(self, value: Any) -> None:
        if isinstance(value, list):
            chosen = self.get()
            self.options = {"none": ""} | {name: name for name in value if name != "none"}
            value = chosen if chosen in value else ""
        super().put(value)

    def _keys(self) -> list[str]:
        """By position, so that an address holds nothing from a user's file."""
        return [str(i) for i in range(len(self.options))]


def _showing(view: str) -> Any:
    return lambda lab: lab.view == view


def _fitting(family: str) -> Any:
    return lambda lab: lab.family == family


def _has_columns(lab: Any, family: str) -> bool:
    return lab.family == family and len(lab.series.table.columns) > 1


def _can_undo(lab: Any) -> bool:
    return lab.view == FORECAST and (lab.logs or lab.differences != "none")


def _needs_period(lab: Any) -> bool:
    return lab.family in (STRUCTURAL, SEASONAL) or (lab.more and lab.view == COMPARISON)


def _detail(name: str, family: str = "") -> Any:
    """Show a control on request, and whenever it is not at its default."""

    def when(lab: Any) -> bool:
        moved = getattr(lab, name) != getattr(type(lab), name).default
        return family in ("", lab.family) and (lab.more or moved)

    return when


def _regressor(label: str, name: str, after: str = "") -> _Column:
    """A menu that shows once the one before it has been used."""

    def when(lab: Any) -> bool:
        wanted = not after or getattr(lab, after) or getattr(lab, name)
        return _has_columns(lab, STRUCTURAL) and bool(wanted)

    return _Column(label, {"none": ""}, when=when)


class Workbench(Lab):
    title = "The workbench"
    prompt = (
        "Upload a series, choose a model, and take each view under Show. Drag the hold-out's cut."
    )
    height = 380
    saves = ("png", "svg", "csv", "py")
    presets = Presets(
        {
            "The Nile": {"series": "Nile"},
            "Airline: a season": {"series": "Airline passengers", "logs": True, "family": SEASONAL},
            "Road casualties: a law": {
                "series": "UK road casualties", "logs": True, "family": STRUCTURAL,
                "x1": "law", "view": STATES,
            },
            "GDP: a trend in logs": {"series": "US real GDP", "logs": True, "family": TREND},
            "Sunspots: a cycle": {"series": "Sunspots", "family": ARIMA, "p": 2, "d": 0, "q": 1},
            "Inflation: four rivals": {
                "series": "US inflation", "view": COMPARISON, "period": NO_SEASON,
            },
        }
    )  # fmt: skip

    series = SeriesPicker(
        "Nile", "US real GDP", "US inflation", "US unemployment", "Sunspots",
        "Airline passengers", "Mauna Loa CO₂", "UK road casualties", keep=True,
    )  # fmt: skip
    step = Choice("Time step", STEPS, when=lambda lab: is_daily(lab.series))
    logs = Toggle("take logs")
    undo_logs = Toggle("original units", True, when=_can_undo)
    differences = Choice("Differences", list(DIFFERENCES), when=_detail("differences"))
    family = Choice("Model", FAMILIES)
    order = IntSlider("p past states", 1, 4, 1, when=_fitting(NOISY))
    h = _Column("h column", {"none": ""}, when=lambda lab: _has_columns(lab, NOISY))
    p = IntSlider("p autoregressive terms", 0, 6, 1, when=_fitting(ARIMA))
    d = IntSlider("d differences in the model", 0, 2, 1, when=_fitting(ARIMA))
    q = IntSlider("q moving-average terms", 0, 4, 1, when=_fitting(ARIMA))
    mean = Toggle("with a mean, or a drift", when=_fitting(ARIMA))
    period = Choice("Period", PERIODS, when=lambda lab: _needs_period(lab) or bool(lab.period))
    orders = Choice("Orders", list(SEASONAL_ORDERS), when=_fitting(SEASONAL))
    harmonics = Choice("Harmonics", HARMONICS, when=_detail("harmonics", STRUCTURAL))
    slope = Toggle("with a slope", True, when=_detail("slope", STRUCTURAL))
    x1 = _regressor("Regressor", "x1")
    x2 = _regressor("A second", "x2", after="x1")
    x3 = _regressor("A third", "x3", after="x2")
    view = Choice("Show", list(MOSAICS))
    steps = IntSlider("Forecast, in steps", 1, 60, 12, when=_showing(FORECAST))
    lags = IntSlider("Lags", 1, 36, 10, when=_showing(CHECKS))
    share = IntSlider("Held out, %", 2, views.MOST_HELD_OUT, 20, when=_showing(COMPARISON))
    from_cut = Choice[bool](
        "Predict", {"one step ahead": False, "all from the cut": True}, when=_showing(COMPARISON)
    )
    more = More("Differences and details")

    @property
    def mosaic(self) -> str:
        return MOSAICS[self.view]

    _remembers = 2  # The analysis of a long file is large.

    @property
    def _step(self) -> str:
        source: Any = self.series
        return self.step if is_daily(source) else AS_READ

    @property
    def _period(self) -> float | None:
        source: Any = self.series
        if self.period == FROM_DATES:
            return period_of(source, self._step)
        return None if self.period == NO_SEASON else self.period

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed == "d":
            return {"mean": self.d == 0}
        if changed not in ("series", "step", "period", "family") or not self.series:
            return None
        period = self._period or 0
        two_cycles = math.ceil(2 * period) if period < 60 else 0
        lags = None if changed == "family" else max(10, two_cycles)
        follow: dict[str, Any] = {"steps": Range(1, max(60, math.ceil(3 * period)))}
        follow["lags"] = Range(1, max(36, two_cycles), lags)
        if changed == "series":
            others = [name for name in self.series.table if name != self.series.name]
            follow |= dict.fromkeys(["h", "x1", "x2", "x3"], others)
        return follow

    def _columns(self, family: str, *names: str) -> tuple[str, ...]:
        """The columns that these menus name, if that is the family being fitted."""
        source: Any = self.series
        chosen = [getattr(self, name) for name in names] if _has_columns(self, family) else []
        columns = tuple(filter(None, chosen))
        if len({source.name, *columns}) <= len(columns):
            raise InputError("The same column has been chosen twice. Choose another, or none.")
        return columns

    def compute(self) -> Any:
        source: Any = self.series
        models = Models(
            self.order, next(iter(self._columns(NOISY, "h")), None), (self.p, self.d, self.q),
            self.mean, self._period, self.orders, self.slope, self.harmonics,
            self._columns(STRUCTURAL, "x1", "x2", "x3"),
        )  # fmt: skip
        analysis = Analysis(
            at_step(source, self._step), self._step * (self._step in GATHERINGS), self.logs,
            DIFFERENCES[self.differences], self.family, models,
        )  # fmt: skip
        self.progress(0)
        held = analysis.compare(self.share, self.progress) if self.view == COMPARISON else None
        return analysis, held

    def draw(self, result: Any, *panels: Panel) -> Any:
        analysis, held = result
        if self.view == FORECAST:
            return views.forecast(panels, analysis, self.steps, self.undo_logs)
        if self.view == STATES:
            return views.states(panels, analysis)
        if self.view == CHECKS:
            return views.checks(panels, analysis, self.lags)
        if self.view == BREAKS:
            return views.breaks(panels, analysis)
        return views.comparison(panels, analysis, held, self.from_cut)

    def save(self, kind: str, result: Any, chart: Any) -> bytes:
        analysis, held = result
        if kind == "py":
            return files.script(analysis, self.steps, self.lags, self.share).encode()
        if kind == "csv" and held:
            return numbers.as_csv(files.comparison_rows(analysis, held))
        if kind == "csv":
            return numbers.as_csv(files.result_rows(analysis, self.steps))
        return super().save(kind, result, chart)

"""Any series, through the whole course: transform, fit, check, forecast and compare."""

from typing import Any

from ...live import Choice, IntSlider, Lab, Presets, Toggle
from ...plots import Panel, numbers
from ..common.picker import SeriesPicker
from . import _analysis_files as files
from . import _analysis_views as views
from ._analysis import ARIMA, FAMILIES, NOISY, TREND, Analysis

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


def _only_logged(lab: Any) -> bool:
    return lab.logs and lab.differences == "none"


class Workbench(Lab):
    title = "The workbench"
    prompt = "Upload or paste a series and choose a model. Then take each view under Show in turn."
    height = 420
    saves = ("png", "svg", "csv", "py")
    presets = Presets(
        {
            "The Nile": {"series": "Nile"},
            "GDP: a trend in logs": {"series": "US real GDP", "logs": True, "family": TREND},
            "Sunspots: a cycle": {"series": "Sunspots", "family": ARIMA, "p": 2, "d": 0, "q": 1},
            "Inflation: four rivals": {"series": "US inflation", "view": COMPARISON},
        }
    )

    series = SeriesPicker(
        "Nile", "US real GDP", "US inflation", "US unemployment", "Sunspots", keep=True
    )
    logs = Toggle("take logs")
    undo_logs = Toggle(
        "original units", True, when=lambda x: _only_logged(x) and x.view == FORECAST
    )
    differences = Choice("Differences", list(DIFFERENCES))
    family = Choice("Model", FAMILIES)
    order = IntSlider("p past states", 1, 4, 1, when=_fitting(NOISY))
    h = _Column("h column", {"none": ""}, when=_fitting(NOISY))
    p = IntSlider("p autoregressive terms", 0, 6, 1, when=_fitting(ARIMA))
    d = IntSlider("d differences in the model", 0, 2, 1, when=_fitting(ARIMA))
    q = IntSlider("q moving-average terms", 0, 4, 1, when=_fitting(ARIMA))
    mean = Toggle("with a mean, or a drift", when=_fitting(ARIMA))
    view = Choice("Show", list(MOSAICS))
    steps = IntSlider("Forecast, in steps", 1, 60, 12, when=_showing(FORECAST))
    lags = IntSlider("Lags", 1, 36, 10, when=_showing(CHECKS))
    share = IntSlider("Held out, % of the series", 2, 60, 20, when=_showing(COMPARISON))
    from_cut = Choice[bool](
        "Predict", {"one step ahead": False, "all from the cut": True}, when=_showing(COMPARISON)
    )

    @property
    def mosaic(self) -> str:
        return MOSAICS[self.view]

    _remembers = 2  # The analysis of a long file is large.

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed == "series" and self.series:
            return {"h": [name for name in self.series.table if name != self.series.name]}
        return {"mean": self.d == 0} if changed == "d" else None

    def compute(self) -> Any:
        source: Any = self.series
        h = self.h if self.family == NOISY and self.h else None
        analysis = Analysis(
            source, self.logs, DIFFERENCES[self.differences], self.family,
            self.order, h, (self.p, self.d, self.q), self.mean,
        )  # fmt: skip
        self.progress(0)
        held = analysis.compare(self.share, self.progress) if self.view == COMPARISON else None
        return analysis, held

    def draw(self, result: Any, *panels: Panel) -> Any:
        analysis, held = result
        if self.view == FORECAST:
            undo_logs = self.undo_logs and _only_logged(self)
            return views.forecast(panels, analysis, self.steps, undo_logs)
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

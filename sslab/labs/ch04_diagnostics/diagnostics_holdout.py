"""Predictive power, on the data that the fit saw and on a hold-out that it did not."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, IntSlider, Lab, Presets, Slider, Toggle
from ...plots import Panel, diagnostics
from ...plots.markup import number
from ..common.picker import SeriesPicker

AUTOREGRESSION = "autoregression"


class DiagnosticsHoldout(Lab):
    title = "Predict what the fit never saw"
    prompt = "Drag the cut. The model is fitted afresh to its left, and judged to its right."
    mosaic = "aaabb"
    height = 330
    presets = Presets(
        {
            "The Nile": {},
            "A flattering pseudo-R²": {"series": "US real GDP", "share": 30},
            "Too many parameters": {
                "series": "US GDP growth",
                "family": AUTOREGRESSION,
                "order": 10,
                "share": 80,
            },
            "Caught by a recession": {
                "series": "US real GDP",
                "family": "local linear trend",
                "share": 4,
                "from_cut": True,
                "zoom": True,
            },
        }
    )

    series = SeriesPicker("Nile", "US real GDP", "US GDP growth", "US inflation", "Sunspots")
    share = Slider("Held out, % of the series", 2, 80, 25, 0.5)
    family = Choice("Model", ["local level", "local linear trend", AUTOREGRESSION])
    order = IntSlider("p past values", 1, 10, 2, when=lambda lab: lab.family == AUTOREGRESSION)
    from_cut = Choice[bool]("Predict", {"one step ahead": False, "all from the cut": True})
    zoom = Toggle("zoom in on the hold-out")

    def compute(self) -> Any:
        from ...diagnostics.prediction import hold_out, no_change

        data: Any = self.series
        if self.family == AUTOREGRESSION:
            model: Any = ss.ARIMA(ar=[0.0] * self.order, mean=0.0)
        else:
            model = ss.LocalLevel() if self.family == "local level" else ss.LocalLinearTrend()
        steps = max(1, round(len(data.y) * self.share / 100))
        y = data.y[:, None]
        return data, hold_out(model, y, steps), no_change(y, steps)

    def draw(self, result: Any, path: Panel, scatter: Panel) -> Any:
        data, held, rival = result
        t, y, cut = data.t, data.y, len(data.y) - held.steps
        scored = held.forecast if self.from_cut else held.one_step
        path.frame("Observed and predicted", "time", data.name, dates=data.index)
        between = (t[:-1] + t[1:]) / 2
        path.vline(between[cut - 1], width=2)

        def share_after(x: float, _: float) -> dict[str, float]:
            return {"share": 100 * (len(t) - 1 - abs(between - x).argmin()) / len(t)}

        path.handle(between[cut - 1], label="the cut", to=share_after)
        seen = slice(max(0, cut - max(held.steps, 20)) * self.zoom, cut)
        path.points(t[seen], y[seen], "data", "seen by the fit")
        path.points(t[cut:], y[cut:], "first", "held out", size=5.5)
        path.line(t[seen], held.training.predicted[seen, 0], "predicted")
        diagnostics.predictions(path, scored, t, "predicted, 95% band")
        diagnostics.against_observed(scatter, held.training, scored)

        naive = rival.forecast if self.from_cut else rival.one_step
        scores = {"in sample": held.training, "held out": scored, "held out, “no change”": naive}
        rows = [
            [label, number(s.mape), number(s.mse), number(round(s.pseudo_r2, 3))]
            for label, s in scores.items()
        ]
        with np.errstate(all="ignore"):
            own, other = scored.mse / np.array([held.training.mse, naive.mse])
        values = "one value" if scored.count == 1 else f"{scored.count} values"
        return (
            f"On the {values} from {data.when(cut)} on, the MSE is {number(own)} "
            f"times that in sample, and {number(other)} times that of “no change”. "
            f"The band holds {round(scored.coverage * scored.count)} of them."
        ), ss.Table("", ["", "MAPE %", "MSE", "pseudo-R²"], rows)

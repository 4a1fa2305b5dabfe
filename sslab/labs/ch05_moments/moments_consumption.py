"""US consumption on income: a regression whose coefficient moves."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import IntSlider, Lab, More, Presets, Range, Toggle
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import times
from ._noisy import ROLES, filtered_states, fits_table, three_fits


class MomentsConsumption(Lab):
    title = "The share of income that Americans spend"
    prompt = "Here y_t is consumption and h_t is income. Drag the upright line to drop later years."
    mosaic = "aaabb"
    height = 330
    presets = Presets({"Per person": {"per_person": True}, "Up to 1979": {"last_year": 1979}})

    last_year = IntSlider("Last year used", 1965, 2009, 2009)
    lags = IntSlider("ℓ lags for φ", 2, 100, 60)
    per_person = Toggle("per person", False)
    more = More("The noise, and all the estimates")

    def adjust(self, changed: str) -> dict[str, Any] | None:
        if changed != "last_year":
            return None
        quarters = len(ss.datasets.us_macro().loc[: str(self.last_year)])
        return {"lags": Range(2, min(100, quarters - 1))}

    def compute(self) -> Any:
        table = ss.datasets.us_macro()
        unit = table["pop"] / 1000 if self.per_person else 1
        y, h = ((table[name] / unit).to_numpy() for name in ("realcons", "realdpi"))
        t = times(table)
        used = t < self.last_year + 1
        return t, y, h, three_fits(ss.NoisyAR(h=h[used]), y[used], self.lags)

    def draw(self, result: Any, share: Panel, amounts: Panel) -> Any:
        t, y, h, fits = result
        end = self.last_year + 1
        share.frame("The share spent, and β_t filtered", xlim=(1957, 2012), dates="quarter")
        share.points(t, y / h, "data", "y_t / h_t")
        filtered_states(share, t[t < end], y[t < end], fits)
        share.span(end, 2012, "guide")
        share.handle(end, label="the end of the data used", to=lambda x, y: {"last_year": x - 1})
        unit = "dollars a person" if self.per_person else "billion dollars"
        amounts.frame(f"In {unit}", xlim=share, ylim=(0, None))
        amounts.line(t, h, "fourth", "income h_t")
        amounts.line(t, y, "data", "spent y_t", width=2.4)
        if not self.more:
            ml, m1 = (fits[method].params for method in ("ML", "M1"))
            return (
                f"The mean share μ is {number(ml['mean'])} by ML and {number(m1['mean'])} by M1 "
                f"and M2. Its persistence φ is {number(ml['ar1'])} and {number(m1['ar1'])}."
            )
        noise = (fits[method].params["var_obs"] for method in ROLES)
        sizes = (number(np.sqrt(var), 2) if var >= 0 else "impossible" for var in noise)
        said = "In {}, the noise's standard deviation is {} by ML, {} by M1 and {} by M2."
        return said.format(unit, *sizes), fits_table(fits)

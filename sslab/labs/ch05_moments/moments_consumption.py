"""US consumption on income: a regression whose coefficient moves."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import IntSlider, Lab, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number
from ...plots.series import times
from ._noisy import ROLES, filtered_states, fits_table, three_fits


class MomentsConsumption(Lab):
    title = "The share of income that Americans spend"
    prompt = "Here y_t is consumption and h_t is income. On which parameters do the methods agree?"
    mosaic = "abb"
    height = 380
    presets = Presets({"Per person": {"per_person": True}, "Up to 1979": {"last_year": 1979}})

    last_year = IntSlider("Last year used", 1965, 2009, 2009)
    lags = IntSlider("ℓ lags for φ", 2, 100, 60)
    per_person = Toggle("per person", False)

    def compute(self) -> Any:
        table = ss.datasets.us_macro().loc[: str(self.last_year)]
        unit = table["pop"] / 1000 if self.per_person else 1
        y, h = ((table[name] / unit).to_numpy() for name in ("realcons", "realdpi"))
        return times(table), y, h, three_fits(ss.NoisyAR(h=h), y, min(self.lags, len(y) - 1))

    def draw(self, result: Any, amounts: Panel, share: Panel) -> Any:
        t, y, h, fits = result
        unit = "Dollars a person" if self.per_person else "Billions of dollars"
        amounts.frame(unit, xlim=(1952, 2012), ylim=(0, None))
        amounts.line(t, h, "fourth", "income h_t")
        amounts.line(t, y, "data", "consumption y_t", width=2.4)
        share.frame("The share spent, and its filtered value β_t")
        share.points(t, y / h, "data", "y_t / h_t")
        filtered_states(share, t, y, fits)
        phi = {method: fit.params["ar1"] for method, fit in fits.items()}
        said = f"φ is {number(phi['ML'])} by ML and {number(phi['M1'])} by M1 and M2. "
        noise = (fits[method].params["var_obs"] for method in ROLES)
        sizes = (number(np.sqrt(var), 2) if var >= 0 else "impossible" for var in noise)
        said += "The standard deviation of the noise is {} by ML, {} by M1 and {} by M2.".format(
            *sizes
        )
        return said, fits_table(fits)

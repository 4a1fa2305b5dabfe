"""How sure the estimate of a variance is: the parabola, the profile and the likelihood ratio."""

from typing import Any

import scipy

from ...live import Lab, LogSlider, Presets, Slider, Toggle
from ...plots import Panel
from ...plots.markup import number
from ._landscape import landscape


class LikelihoodProfile(Lab):
    title = "How sure is the top?"
    prompt = "Drag the value on trial along the profile. Then raise n, and watch the hill narrow."
    mosaic = "ab"
    height = 380
    random = True
    presets = Presets(
        {
            "A hundred observations": {},
            "Too little data": {"n": 25},
            "Plenty of data": {"n": 1000, "tested": 10},
            "A level that never moves": {"tested": 0},
        }
    )

    tested = Slider("σ²_η on trial", 0, 60, 30, 0.25)
    n = LogSlider("n observations", 20, 1000, 100, whole=True)
    quadratic = Toggle("parabola", True)

    def compute(self) -> Any:
        land = landscape(None, self.n, self.seed)
        return land, max(land.fit.loglik - float(land.fit.profile("var_level", self.tested)), 0)

    def draw(self, result: Any, profile: Panel, hill: Panel) -> str:
        land, fall = result
        land.hill(hill)
        said = land.intervals(hill, profile, self.quadratic)
        profile.vline(self.tested, "alarm", "on trial", width=1.5)
        profile.points(self.tested, -fall, "alarm", size=9)
        profile.handle("tested", label="the value on trial")
        hill.hline(self.tested, "alarm", width=1.5)
        p = scipy.special.chdtrc(1, 2 * fall)
        edge = " Zero is on the edge, where this p is too large." * (self.tested == 0)
        return (
            f"{said} For σ²_η = {self.tested:g} the likelihood-ratio statistic is {2 * fall:.2f}, "
            f"so the test {'rejects' if p < 0.05 else 'keeps'} it at the 5% level "
            f"(p {'< 0.001' if p < 0.001 else '= ' + number(p, 2)}).{edge}"
        )

"""Break the model on purpose, and see which picture and which test notices."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Action, Choice, IntSlider, Lab, Presets, Slider, Toggle
from ...plots import Panel, diagnostics

CLUES = {
    "none": "With eight tests, a sound model fails at least one about a quarter of the time.",
    "outlier": "One huge error, and the observation's auxiliary residual is the larger.",
    "level shift": "A short run of huge errors, and the level's auxiliary residual is the larger.",
    "changing variance": "The moving variance steps up at one time, and stays up.",
    "noise tied to the level": "The errors are large wherever the series is high.",
    "missing trend": "The moving mean stays above zero: the filter is always behind.",
    "autocorrelated noise": "The ACF swings, and the spectrum has a peak.",
    "heavy tails": "Large errors of both signs come at scattered times, and the QQ plot bends.",
}
UNDECIDED = "not sure yet"


def _open(lab: Any) -> bool:
    return not lab.mystery


class DiagnosticsFaults(Lab):
    title = "Break the model"
    prompt = "Choose a fault and drag its strength up from zero. Which picture notices first?"
    height = 450
    random = True
    presets = Presets(
        {
            "Nothing wrong": {"fault": "none"},
            "An outlier": {"fault": "outlier"},
            "A level shift": {"fault": "level shift"},
            "Changing variance": {"fault": "changing variance"},
            "A missing trend": {"fault": "missing trend"},
            "Autocorrelated noise": {},
            "Heavy tails": {"fault": "heavy tails"},
            "Outlier or break?": {"fault": "level shift", "auxiliary": True},
            "A mystery": {"mystery": True},
        }
    )

    fault = Choice("Fault", list(CLUES), "autocorrelated noise", when=_open)
    strength = Slider("Strength of the fault", 0, 1, 0.7, 0.02, when=_open)
    guess = Choice("Your guess", [UNDECIDED, *CLUES], when=lambda lab: lab.mystery)
    case = Action("Next mystery", when=lambda lab: lab.mystery)
    n = IntSlider("n observations", 40, 500, 200, 10)
    lags = IntSlider("Lags", 3, 30, 10)
    trend = Toggle("give the model a slope")
    auxiliary = Toggle("show auxiliary residuals")
    mystery = Toggle("mystery: hide the fault")

    @property
    def mosaic(self) -> str:
        return "a;b;c" if self.auxiliary else "aabc;defg"

    def adjust(self, changed: str) -> dict[str, Any] | None:
        return {"guess": UNDECIDED} if changed in ("case", "mystery") else None

    def compute(self) -> Any:
        from ...diagnostics.faults import FAULTS, faulty_series

        if self.mystery:  # Each fault once, in a shuffled order, before any comes again.
            cycle, turn = divmod(self.case, len(FAULTS))
            fault = FAULTS[np.random.default_rng(cycle).permutation(len(FAULTS))[turn]]
            y = faulty_series(fault, 0.9, self.n, [self.seed, self.case + 1])
        else:
            fault, y = self.fault, faulty_series(self.fault, self.strength, self.n, self.seed)
        model = ss.fit_mle(ss.LocalLinearTrend() if self.trend else ss.LocalLevel(), y).model
        return fault, ss.diagnose(model, y, self.lags), ss.smooth(model, y).smoothed

    def draw(self, result: Any, series: Panel, *panels: Panel) -> Any:
        fault, found, smoothed = result
        t = np.arange(1.0, len(found.y) + 1)
        series.frame("The series and its smoothed level", "time" * (not self.auxiliary))
        series.points(t, found.y, "data", size=4)
        series.line(t, smoothed.mean[:, 0], "smoothed", width=2)
        if self.auxiliary:
            diagnostics.auxiliary(panels[0], panels[1], found, t)
        else:
            diagnostics.all_six(panels, found.residuals[0], t)
        if not self.mystery:
            said = found.verdict
        elif self.guess == UNDECIDED:
            said = "This series may have a fault. Read the pictures and the tests, then guess."
        else:
            truth = "nothing is wrong" if fault == "none" else f"the fault is “{fault}”"
            said = f"{'Yes' if self.guess == fault else 'No'}: {truth}. {CLUES[fault]}"
        return said, diagnostics.pvalue_table(found)

"""Break the model on purpose, and see which picture and which test notices."""

from functools import partial
from typing import Any

import numpy as np

import sslab as ss

from ...live import Action, Choice, IntSlider, Lab, More, Presets, Slider, Toggle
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
PICTURES = {
    "2. ACF and PACF": "acf",
    "3. Spectrum": "spectrum",
    "4. Mean, variance": "moments",
    "5. Histogram": "histogram",
    "6. Normal QQ": "qq",
}


def _open(lab: Any) -> bool:
    return not lab.mystery


def _faulty(lab: Any) -> bool:
    return _open(lab) and lab.fault != "none"


def _three(lab: Any) -> bool:
    return not (lab.more or lab.auxiliary)


class DiagnosticsFaults(Lab):
    title = "Break the model"
    prompt = "Choose a fault and drag its strength up from zero. Which picture notices first?"
    height = 370
    random = True
    presets = Presets(
        {
            "Nothing wrong": {"fault": "none"},
            "An outlier": {"fault": "outlier"},
            "A level shift": {"fault": "level shift"},
            "Changing variance": {"fault": "changing variance", "picture": "moments"},
            "A missing trend": {"fault": "missing trend", "picture": "moments"},
            "Autocorrelated noise": {},
            "Heavy tails": {"fault": "heavy tails", "picture": "qq"},
            "Outlier or break?": {"fault": "level shift", "auxiliary": True},
            "A mystery": {"mystery": True, "more": True},
        }
    )

    fault = Choice("Fault", list(CLUES), "autocorrelated noise", when=_open)
    strength = Slider("Strength of the fault", 0, 1, 0.7, 0.02, when=_faulty)
    guess = Choice("Your guess", [UNDECIDED, *CLUES], when=lambda lab: lab.mystery)
    case = Action("Next mystery", when=lambda lab: lab.mystery)
    picture = Choice("Further picture", PICTURES, when=_three)
    n = IntSlider("n observations", 40, 500, 200, 10)
    lags = IntSlider("Lags", 3, 30, 10)
    trend = Toggle("give the model a slope")
    auxiliary = Toggle("show auxiliary residuals")
    mystery = Toggle("mystery: hide the fault")
    more = More("All six pictures", when=lambda lab: not lab.auxiliary)

    @property
    def mosaic(self) -> str:
        return "ab;ac" if self.auxiliary else "abc;def" if self.more else "aa;bc"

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

    def draw(self, result: Any, *panels: Panel) -> Any:
        fault, found, smoothed = result
        t, errors = np.arange(1.0, len(found.y) + 1), found.residuals[0]
        if self.more and not self.auxiliary:
            diagnostics.all_six(panels, errors, t)
        else:
            series, second, third = panels
            series.frame("The series and its smoothed level", "time" * self.auxiliary)
            series.points(t, found.y, "data", size=4)
            series.line(t, smoothed.mean[:, 0], "smoothed", width=2)
            if self.auxiliary:
                diagnostics.auxiliary(second, third, found, t)
            else:
                diagnostics.against_time(second, errors, t)
                pictures: dict[str, Any] = {
                    "acf": diagnostics.correlogram,
                    "spectrum": diagnostics.spectrum,
                    "moments": partial(diagnostics.mean_and_variance, t=t),
                    "histogram": diagnostics.histogram,
                    "qq": diagnostics.normal_qq,
                }
                pictures[self.picture](third, errors)
        if not self.mystery:
            said = found.verdict
        elif self.guess == UNDECIDED:
            said = "This series may have a fault. Read the pictures and the tests, then guess."
        else:
            truth = "nothing is wrong" if fault == "none" else f"the fault is “{fault}”"
            said = f"{'Yes' if self.guess == fault else 'No'}: {truth}. {CLUES[fault]}"
        return said, diagnostics.pvalue_table(found)

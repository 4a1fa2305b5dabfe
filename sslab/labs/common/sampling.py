"""The sampling distribution of maximum likelihood in a structural model, beside the report's."""

from typing import Any

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Lab, Toggle
from ...plots import Panel

# G. F. Sanches (2007): the true variances, and the estimates from one sample of each length.
REPORTED: dict[tuple[float, ...], dict[int, tuple[float, ...]]] = {
    (100, 10): {100: (81.571, 12.009), 200: (93.020, 16.716), 500: (91.560, 14.551)},
    (1.5, 0.9, 2.0): {
        100: (0.253, 3.217, 1.270),
        200: (1.2e-5, 3.890, 1.064),
        500: (0.330, 3.915, 1.361),
    },
}


def sample(lab: Lab, model: Any, n: int, index: int = 0) -> Any:
    """One of the lab's samples. The first is the one that it draws against time."""
    return ss.simulate(model, n, [lab.seed, index])


def replicate(lab: Lab, model: Any, n: int, samples: int) -> Array:
    """The estimates from many samples, a row each, shown as they come in."""
    form = model.state_space()  # Built once: that costs more than a simulation does.
    estimates = np.empty((samples, len(model.params)))
    for i in range(samples):
        estimates[i] = list(ss.fit_mle(model, sample(lab, form, n, i).y).params.values())
        if i % 15 == 14:
            lab.progress(i / samples, estimates[: i + 1])
    return estimates


def reported(model: Any, n: int) -> tuple[float, ...] | None:
    """The report's estimates, if it ran this experiment."""
    return REPORTED.get(tuple(model.params.values()), {}).get(n)


def cloud(panel: Panel, lab: Any, estimates: Array, i: int, j: int) -> None:
    """The estimates of parameter j against those of parameter i, around a truth to drag."""
    names, truth = zip(*lab.model().params.items(), strict=True)
    panel.points(estimates[:, i], estimates[:, j], "first", "other samples", size=4, alpha=0.3)
    panel.points(truth[i], truth[j], "truth", "truth", size=13)
    panel.points(estimates[0, i], estimates[0, j], "first", "this sample", size=12)
    panel.handle(names[i], names[j], "the true variances")
    if lab.report and (theirs := reported(lab.model(), lab.n)):
        panel.points(theirs[i], theirs[j], "source", "Sanches", size=11)


def report_toggle() -> Toggle:
    """Offers the report's estimate, at the settings for which it has one."""
    return Toggle("Sanches's estimate", when=lambda lab: bool(reported(lab.model(), lab.n)))


def report_presets() -> dict[str, dict[str, Any]]:
    """Its three lengths of series."""
    return {f"The report's, n = {n}": {"n": n, "report": True} for n in (100, 200, 500)}


def compare_states(panel: Panel, lab: Lab, model: Any, n: int, estimates: Array, i: int) -> float:
    """Smooth state i under the true and the estimated variances. Return the ratio of the errors."""
    made, t = sample(lab, model, n), np.arange(1, n + 1)
    models = model, type(model)(*estimates[0])
    ideal, actual = (ss.smooth(m, made.y).smoothed.mean[:, i] for m in models)
    if i == 0:
        panel.points(t, made.y, "data", "data", size=3.5, alpha=0.6)
    panel.line(t, made.states[:, i], "truth", "true state", width=1.2)
    panel.line(t, ideal, "smoothed", "with true variances", width=3.6)
    panel.line(t, actual, "first", "with estimated ones", width=1.8)
    errors = [np.linalg.norm(path - made.states[:, i]) for path in (actual, ideal)]
    return float(errors[0] / errors[1])


def cost(ratio: float) -> str:
    """A ratio of errors, in words."""
    return f"{abs(ratio - 1):.1%} {'larger' if ratio >= 1 else 'smaller'} than with the true ones"

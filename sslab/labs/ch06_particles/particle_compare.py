"""The extended and importance-sampling filters on the logistic model, beside the exact filter."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Heading, Lab, Presets
from ...plots import Panel
from ...plots.markup import number
from . import _particles as shared
from ._particles import ROLES, rms

_RESAMPLING = {
    "not shown": "",
    "never resamples": "never",
    "resamples by ESS": "ess",
    "always resamples": "always",
}


class ParticleCompare(Lab):
    title = "The filters compared"
    prompt = (
        "Raise Q to push the state into the flat part of the curve, and see which filter copes."
    )
    mosaic = "aa;aa;aa;bc;bc"
    height = 500
    random = True
    presets = Presets(
        {
            "The report's experiment": {"draws": "independent", "shown": "predicted"},
            "Nearly linear": {"var_state": 0.002},
            "No inflation": {"inflation": 1},
            "Bootstrap, resampling": {"bootstrap": "ess"},
            "Bootstrap, never resampling": {"bootstrap": "never"},
        }
    )

    model = Heading("The model")
    var_state = shared.state_slider()
    var_obs = shared.obs_slider()
    sampler = Heading("The sampling")
    particles = shared.particles_slider(500, 200)
    inflation = shared.inflation_slider()
    draws = shared.draws_choice("systematic")
    bootstrap = Choice("Bootstrap filter", _RESAMPLING)
    shown = Choice("Estimate shown", ["filtered", "predicted"])

    def compute(self) -> Any:
        made = shared.experiment(self.var_obs, self.var_state, self.seed)
        given = made.model, made.y, self.particles, shared.own_seed(self.seed)
        sampled = ss.importance_filter(*given, self.draws, inflation=self.inflation, warn=False)
        runs = {"EKF": made.ekf, "importance sampling": sampled}
        if self.bootstrap:
            runs["bootstrap"] = ss.bootstrap_filter(*given, self.bootstrap, warn=False)
        return made, runs

    def draw(self, result: Any, state: Panel, error: Panel, ess: Panel) -> str:
        made, runs = result
        t, exact = np.arange(1, len(made.y) + 1), getattr(made.exact, self.shown).mean[:, 0]
        state.frame(f"The state and its {self.shown} mean", y="α")
        error.frame("Each mean less the exact one", "time")
        ess.frame("Effective sample size, % of M", "time", ylim=(0, 100))
        state.line(t, made.truth, "truth", "true state")
        state.line(t, exact, "first", "exact", width=4.5)
        error.hline(0)
        said = []
        for name, run in runs.items():
            mean, role = getattr(run, self.shown).mean[:, 0], ROLES[name]
            state.line(t, mean, role, name, width=2)
            error.line(t, mean - exact, role, width=2)
            gap = number(run.loglik - made.exact.loglik, 2)
            said.append(f"{name} {number(rms(mean - exact), 2)} and {gap}")
            if name != "EKF":
                ess.line(t, 100 * run.ess / self.particles, role, width=1.5, dashes=())
        doubts = "".join(_doubt(name, run) for name, run in runs.items())
        return f"RMS distance from the exact mean, and error in log L: {'; '.join(said)}.{doubts}"


def _doubt(name: str, run: Any) -> str:
    """A filter's warning, in short."""
    if not run.warnings:
        return ""
    if len(run.collapsed):
        return f" The {name} filter's ESS is below 4 at {len(run.collapsed)} steps."
    return " The proposal is missing a tail."

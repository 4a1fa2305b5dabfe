"""The logistic model's likelihood as each filter sees it, and the estimates that follow."""

import itertools
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Choice, Heading, Lab, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number
from . import _particles as shared
from ._particles import ROLES

N = 100
FACTORS = {"var_obs": np.geomspace(1 / 2, 2, 15), "var_state": np.geomspace(1 / 6, 6, 15)}


class Found(NamedTuple):
    """One filter's log-likelihood along each variance, its fit, and the exact height there."""

    slices: dict[str, Array]
    fit: Any
    exact_loglik: float


def explore(y: Array, through: Any, before_each: Callable[[Any], None], **settings: Any) -> Found:
    """Maximise one filter's likelihood, and cut it through a point, by default its own top."""
    from ...estimation.likelihood.mle import estimate
    from ...estimation.likelihood.nonlinear import NonlinearLikelihood

    class Watched(NonlinearLikelihood):
        def terms(self, params: Any) -> Array:
            before_each(self.settings)
            return super().terms(params)

    likelihood = Watched(ss.Logistic(), y, **settings)
    fit = estimate(likelihood)
    through = through or dict(fit.params)
    slices = {
        name: np.array([likelihood.loglik(through | {name: through[name] * k}) for k in factors])
        for name, factors in FACTORS.items()
    }
    return Found(
        slices,
        fit,
        float(NonlinearLikelihood(ss.Logistic(), y, "quadrature").loglik(dict(fit.params))),
    )


class ParticleLikelihood(Lab):
    title = "The likelihood, by each filter"
    prompt = "Hold the random numbers fixed, then make the draws systematic. What does each repair?"
    mosaic = "ab"
    height = 370
    random = True
    presets = Presets(
        {
            "Fresh random numbers": {},
            "Fixed random numbers": {"fresh": False},
            "Fixed and systematic": {"fresh": False, "draws": "systematic"},
            "With the bootstrap": {"fresh": False, "draws": "systematic", "bootstrap": True},
        }
    )

    sampler = Heading("The sampling")
    particles = shared.particles_slider(320, 100)
    fresh = Choice("Numbers", {"fresh at every point": True, "held fixed": False})
    draws = shared.draws_choice("independent")
    bootstrap = Toggle("show the bootstrap filter")
    model = Heading(f"What made the {N} observations")
    var_state = shared.state_slider()
    var_obs = shared.obs_slider()

    def compute(self) -> Any:
        y, found = _without_sampling(self.var_obs, self.var_state, self.seed)
        samplers = {"importance sampling": {"filter": "importance", "draws": self.draws}}
        samplers |= {"bootstrap": {"filter": "bootstrap"}} if self.bootstrap else {}
        jobs = {"exact": {"filter": "quadrature"}, "EKF": {"filter": "extended"}}
        seeds: Iterator[int] = itertools.count(shared.own_seed(self.seed))
        common = {"particles": self.particles, "seed": next(seeds)}
        jobs |= {name: settings | common for name, settings in samplers.items()}
        done: dict[str, Found] = {}

        def before_each(settings: Any) -> None:
            self.progress(len(done) / len(jobs), dict(done))
            if "seed" in settings and self.fresh:
                settings["seed"] = next(seeds)

        for name, settings in jobs.items():
            through = dict(done["exact"].fit.params) if done else None
            done[name] = found.get(name) or explore(y, through, before_each, **settings)
            if name not in samplers:
                found[name] = done[name]
        return done

    def draw(self, done: dict[str, Found], *panels: Panel) -> Any:
        top = done["exact"].fit if done else None
        for panel, (name, factors), symbol in zip(panels, FACTORS.items(), "HQ", strict=True):
            truth = getattr(self, name)
            x = (top.params[name] if top and top.params[name] else truth) * factors
            title = f"Along {symbol}, with {'Q' if symbol == 'H' else 'H'} at its exact estimate"
            label = "log L, less the exact maximum" * (symbol == "H")
            panel.frame(title, symbol, label, xlog=True, xlim=(x[0], x[-1]), ylim=(-14, 5))
            panel.vline(truth, "truth", "true value")
            for method, found in done.items():
                heights = found.slices[name] - done["exact"].fit.loglik
                panel.line(x, heights, ROLES[method], method, width=5 if method == "exact" else 2.2)
                panel.points(
                    found.fit.params[name],
                    4 - 0.7 * list(ROLES).index(method),
                    ROLES[method],
                    size=9,
                )
        if top is None or "importance sampling" not in done:
            return "Climbing each filter's likelihood."
        rows = [
            [
                method,
                *map(number, found.fit.params.values()),
                f"{abs(top.loglik - found.exact_loglik):.3f}",
                "yes" if found.fit.converged else "no",
            ]
            for method, found in done.items()
        ]
        gaps = [done["importance sampling"].slices[k] - done["exact"].slices[k] for k in FACTORS]
        jitter = shared.rms(np.diff(gaps, 2)) / np.sqrt(6)
        return (
            f"Importance sampling is typically {number(float(np.median(np.abs(gaps))), 2)} from "
            f"the exact log L, and jitters by {number(jitter, 2)} from point to point. The markers "
            "are the estimates.",
            ss.Table("", ["filter", "H", "Q", "exact log L given up", "search converged"], rows),
        )


@lru_cache(maxsize=8)
def _without_sampling(
    var_obs: float, var_state: float, seed: int
) -> tuple[Array, dict[str, Found]]:
    """A sample, and a place to keep the findings that do not depend on the sampling."""
    return ss.simulate(ss.Logistic(var_obs, var_state), N, seed).y, {}

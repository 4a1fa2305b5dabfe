"""The logistic model's likelihood as each filter sees it, and the estimates that follow."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import sslab as ss

from ..._checks import Array
from ...live import Choice, Lab, More, Presets, Toggle
from ...plots import Panel
from ...plots.markup import number
from . import _particles as shared
from ._particles import ROLES

LENGTH = 100
_SYMBOLS = {"var_state": "Q", "var_obs": "H"}
_WIDE = {"var_state": np.geomspace(1 / 6, 6, 16), "var_obs": np.geomspace(1 / 2, 2, 16)}
_CLOSE = np.linspace(1, 1.05, 21)


class Found(NamedTuple):
    """One filter's log-likelihood along each variance and, after a search, its fit and the exact
    log-likelihood there."""

    slices: dict[str, Array]
    through: dict[str, float]
    fit: Any = None
    exact_loglik: float = np.nan


def explore(
    y: Array, factors: Mapping[str, Array], through: Any, search: bool,
    before_each: Callable[[Any], None], **settings: Any,
) -> Found:  # fmt: skip
    """Cut one filter's likelihood through a point, or with none through the top that it finds."""
    from ...estimation.likelihood.mle import estimate
    from ...estimation.likelihood.nonlinear import NonlinearLikelihood

    class Watched(NonlinearLikelihood):
        def terms(self, params: Any) -> Array:
            before_each(self.settings)
            return super().terms(params)

    likelihood = Watched(ss.Logistic(), y, **settings)
    fit: Any = estimate(likelihood) if search else None
    through = through or dict(fit.params)
    slices = {
        name: np.array([likelihood.loglik(through | {name: through[name] * k}) for k in ks])
        for name, ks in factors.items()
    }
    if not search:
        return Found(slices, through)
    exact = NonlinearLikelihood(ss.Logistic(), y, "quadrature")
    return Found(slices, through, fit, float(exact.loglik(dict(fit.params))))


class ParticleLikelihood(Lab):
    title = "The likelihood, by each filter"
    prompt = "Hold the random numbers fixed, then make the draws systematic. What does each repair?"
    height = 370
    random = True
    presets = Presets(
        {
            "Fresh random numbers": {},
            "Fixed random numbers": {"fresh": False},
            "Fixed and systematic": {"fresh": False, "draws": "systematic"},
            "With the bootstrap": {"fresh": False, "draws": "systematic", "bootstrap": True},
            "Resampling, close up": {
                "fresh": False, "draws": "systematic", "bootstrap": True, "close": True
            },
        }
    )  # fmt: skip

    particles = shared.particles_slider(320, 100)
    fresh = Choice("Numbers", {"fresh at every point": True, "held fixed": False})
    draws = shared.draws_choice("independent")
    bootstrap = Toggle("bootstrap filter")
    close = Toggle("close up")
    var_state = shared.state_slider()
    var_obs = shared.obs_slider()
    more = More("Search for the maximum")

    @property
    def mosaic(self) -> str:
        return "ab" if self.more else "a"

    def factors(self) -> dict[str, Array]:
        """The multiples of each variance at which the likelihood is drawn."""
        names = list(_SYMBOLS)[: 1 + self.more]
        return {name: _CLOSE if self.close else _WIDE[name] for name in names}

    def compute(self) -> Any:
        y, kept = _without_sampling(self.var_obs, self.var_state, self.seed, self.more, self.close)
        samplers = {"importance sampling": {"filter": "importance", "draws": self.draws}}
        samplers |= {"bootstrap": {"filter": "bootstrap"}} if self.bootstrap else {}
        jobs = {"exact": {"filter": "quadrature"}, "EKF": {"filter": "extended"}}
        seeds: Iterator[int] = itertools.count(shared.own_seed(self.seed))
        common = {"particles": self.particles, "seed": next(seeds)}
        jobs |= {name: settings | common for name, settings in samplers.items()}
        done: dict[str, Found] = {}

        def before_each(settings: Any) -> None:
            self.progress(len(done) / len(jobs), dict(done) if done and self.more else None)
            if "seed" in settings and self.fresh:
                settings["seed"] = next(seeds)

        through = None if self.more else {"var_obs": self.var_obs, "var_state": self.var_state}
        for name, settings in jobs.items():
            done[name] = kept.get(name) or explore(
                y, self.factors(), through, self.more, before_each, **settings
            )
            through = done[name].through
            if name not in samplers:
                kept[name] = done[name]
        return done

    def draw(self, done: dict[str, Found], *panels: Panel) -> Any:
        for panel, (name, factors) in zip(panels, self.factors().items(), strict=True):
            self.cut(panel, done, name, factors)
        if "importance sampling" not in done:
            return "Climbing each filter's likelihood."
        exact, said = done["exact"], []
        for method, who in ("importance sampling",) * 2, ("bootstrap", "the bootstrap"):
            if method in done:
                gaps = [done[method].slices[name] - cut for name, cut in exact.slices.items()]
                jitter = shared.rms(np.diff(gaps, 2)) / np.sqrt(6)
                said.append(
                    f"{who.capitalize()} is typically {_size(np.median(np.abs(gaps)))} from the "
                    f"exact log L, and jitters by {_size(jitter)} from point to point."
                )
        if not self.more:
            return " ".join(said)
        rows = [
            [
                method,
                *map(number, found.fit.params.values()),
                f"{abs(exact.fit.loglik - found.exact_loglik):.3f}",
                "yes" if found.fit.converged else "no",
            ]
            for method, found in done.items()
        ]
        header = ["filter", "H", "Q", "exact log L given up", "search converged"]
        return " ".join(said), ss.Table("", header, rows)

    def cut(self, panel: Panel, done: dict[str, Found], name: str, factors: Array) -> None:
        """Every filter's log-likelihood along one variance."""
        exact, symbol, truth = done["exact"], _SYMBOLS[name], getattr(self, name)
        other = "H" if symbol == "Q" else "Q"
        title = f"Along {symbol}, with {other} at its {'estimate' if self.more else 'true value'}"
        if not exact.through[name]:
            panel.frame(title, axes=False)
            panel.note(f"The estimate of {symbol} is 0", "center center")
            return
        x = exact.through[name] * factors
        if self.close:
            panel.frame(title, symbol, "change in log L", xlim=(x[0], x[-1]))
        else:
            label = "log L, less the exact peak"
            panel.frame(title, symbol, label, xlog=True, xlim=(x[0], x[-1]), ylim=(-14, 5))
            panel.vline(truth, "truth", "truth")
        for row, (method, found) in enumerate(done.items()):
            heights = found.slices[name]
            zero = heights[0] if self.close else exact.slices[name].max()
            width = 5 if method == "exact" else 2.2
            panel.line(x, heights - zero, ROLES[method], method, width=width)
            if self.more and not self.close:
                panel.points(found.fit.params[name], 4 - 0.7 * row, ROLES[method], method, size=9)


def _size(value: float) -> str:
    return "under 0.001" if value < 0.001 else number(value, 2)


@lru_cache(maxsize=8)
def _without_sampling(
    var_obs: float, var_state: float, seed: int, *view: bool
) -> tuple[Array, dict[str, Found]]:
    """A sample, and a place to keep this view's findings that do not depend on the sampling."""
    return ss.simulate(ss.Logistic(var_obs, var_state), LENGTH, seed).y, {}

"""Maximum likelihood against the distribution-free estimators, on the same simulated samples."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _checks
from ..._checks import Array, Seed
from ..._compile import kernel
from ..._errors import InputError
from ..._results import Result, Table, freeze
from ..._threads import in_parallel
from ...models.base import Fitted, require_kind
from ...models.linalg import root
from ...models.noise import ERRORS, Noise
from ...models.noisy_ar import NoisyAR
from ..likelihood import profile_search
from ..likelihood.mle import fit_mle
from . import estimators as moments

METHODS = ("ML", "M1", "M2")


class Design(NamedTuple):
    """What to simulate. Samples come in blocks, each with a stream of random numbers of its own.

    So the samples do not depend on which core draws them, nor on how many more are asked for.
    """

    model: NoisyAR
    n: int
    errors: str
    entropy: int

    @property
    def block_size(self) -> int:
        return int(np.clip(25_000 // self.n, 1, 250))

    def samples(self, block: int) -> Array:
        """One series in each row."""
        model, p = self.model, len(self.model.ar)
        noise = Noise(np.random.default_rng([self.entropy, block]), self.errors)
        start = noise(self.block_size, p) @ root(model._form.P1[None])[0].T
        shocks = model.var_state**0.5 * noise(self.block_size, self.n)
        beta = model.mean + _autoregress(np.hstack([start, shocks]), np.array(model.ar))[:, p:]
        return model._h(self.n) * beta + model.var_obs**0.5 * noise(self.block_size, self.n)


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarlo(Result):
    """A study's results, by method and then by parameter: ``study.rmse["ML"]["ar1"]``.

    As in the paper, RMSE and bias are over each method's admissible estimates, and are NaN if it
    has none. A name ending in ``_se`` is a Monte Carlo standard error.
    """

    estimates: dict[str, dict[str, Array]]
    """One value for each replication, as computed."""
    admissible: dict[str, NDArray[np.bool_]]
    """One bool for each replication. ML is admissible when it is off the boundary."""
    _design: Design

    @property
    def replications(self) -> int:
        return len(next(iter(self.admissible.values())))

    @cached_property
    def success(self) -> dict[str, float]:
        """The share of estimates that are admissible, from 0 to 1."""
        return freeze({method: float(ok.mean()) for method, ok in self.admissible.items()})

    @cached_property
    def success_se(self) -> dict[str, float]:
        """√(s (1 − s)/R), for a share s of R replications."""
        shares = self.success.items()
        return freeze({method: (s * (1 - s) / self.replications) ** 0.5 for method, s in shares})

    @cached_property
    def bias(self) -> dict[str, dict[str, float]]:
        return self._summary(np.mean, needs=1)

    @cached_property
    def bias_se(self) -> dict[str, dict[str, float]]:
        return self._summary(_se_of_mean, needs=2)

    @cached_property
    def rmse(self) -> dict[str, dict[str, float]]:
        return self._summary(_rms, needs=1)

    @cached_property
    def rmse_se(self) -> dict[str, dict[str, float]]:
        """By the delta method: the standard error of the mean square, over twice the RMSE."""
        return self._summary(lambda errors: _se_of_mean(errors**2) / (2 * _rms(errors)), needs=2)

    def sample(self, replication: int) -> Array:
        """The series of one replication, counted from 0, drawn again."""
        _checks.count("replication", replication, at_least=0, at_most=self.replications - 1)
        block, row = divmod(replication, self._design.block_size)
        return self._design.samples(block)[row].copy()

    def _summary(self, of: Callable[[Array], float], needs: int) -> dict[str, dict[str, float]]:
        def summarise(method: str, name: str, truth: float) -> float:
            errors = self.estimates[method][name][self.admissible[method]] - truth
            return float(of(errors)) if len(errors) >= needs else np.nan

        truths = self._design.model.params.items()
        return freeze({m: {k: summarise(m, k, v) for k, v in truths} for m in self.estimates})

    def _table(self) -> Table:
        def both(value: float, se: float) -> str | None:
            return None if np.isnan(se) else f"{value:.3g} ± {se:.2g}"

        methods, design = list(self.estimates), self._design
        shares = (f"{100 * self.success[m]:.1f} ± {100 * self.success_se[m]:.1f}" for m in methods)
        rows: list[list[Any]] = [["admissible, %", *shares]]
        for label, value, se in (
            ("RMSE", self.rmse, self.rmse_se),
            ("bias", self.bias, self.bias_se),
        ):
            for name in design.model.params:
                rows += [
                    [f"{label} of {name}", *(both(value[m][name], se[m][name]) for m in methods)]
                ]
        title = f"{self.replications:,} samples of length {design.n}, {design.errors} errors"
        note = "± one Monte Carlo standard error. RMSE and bias are over admissible estimates."
        return Table(title, ["", *methods], rows, [note])


def monte_carlo(
    model: NoisyAR | Fitted,
    n: int,
    replications: int = 1000,
    seed: Seed = 0,
    *,
    errors: str = "normal",
    methods: Iterable[str] | None = None,
    lags: int | None = None,
    state_lags: int = 1,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> MonteCarlo:
    """Draw samples of length n from the model, and estimate it from each by ML, M1 and M2.

    ``errors`` is the shape of both errors, as in `simulate`; ``lags`` and ``state_lags`` are as in
    `fit_moments`. The work is spread over ``workers`` threads, by default one for each core, and
    the numbers do not depend on how many there are. ``progress(done, total)`` is called as it goes,
    and stops it by raising `Cancelled`.

    For p > 1 there is no M2, and ML is far slower: leave it out with ``methods=["M1"]``.
    """
    design = checked_design(model, n, seed, errors)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of (done, total), but it is {progress!r}.")
    for study in growing_study(design, replications, methods, lags, state_lags, workers):
        if progress is not None:
            progress(study.replications, replications)
    return study


def growing_study(
    design: Design,
    replications: int,
    methods: Iterable[str] | None = None,
    lags: int | None = None,
    state_lags: int = 1,
    workers: int | None = None,
) -> Iterator[MonteCarlo]:
    """`monte_carlo` as it fills in: the study so far, after each batch of replications."""
    model, n, p = design.model, design.n, len(design.model.ar)
    total, methods = _checks.count("replications", replications), _checked_methods(methods, p)
    lags, state_lags = moments.checked_lags(lags, state_lags, p, n)
    h = model._h(n)
    if methods != ["ML"]:
        moments.require_divisor(h)

    def work(first: int) -> list[tuple[Array, NDArray[np.bool_]]]:
        block, row = divmod(first, design.block_size)
        y, found = design.samples(block)[row : row + min(batch, total - first)], {}
        with np.errstate(all="ignore"):
            if methods != ["ML"]:
                sample = moments.Sample(y, h, max(lags, state_lags))
            for method in methods:
                if method == "ML":
                    found[method] = _maximum_likelihood(model, y, h)
                else:
                    values = sample.estimate(method, p, lags, state_lags)
                    found[method] = values, moments.is_admissible(values)
        return list(found.values())

    batch = 1 if p > 1 and "ML" in methods else design.block_size
    values = np.empty((len(methods), p + 3, total))
    ok = np.empty((len(methods), total), dtype=bool)
    firsts = range(0, total, batch)
    workers = None if workers is None else _checks.count("workers", workers, at_most=1024)
    for first, found in zip(firsts, in_parallel(work, firsts, workers), strict=True):
        done = min(first + batch, total)
        for i, (estimates, admissible) in enumerate(found):
            values[i, :, first:done], ok[i, first:done] = estimates.T, admissible
        named = [dict(zip(model.params, rows, strict=True)) for rows in values[:, :, :done]]
        flags = dict(zip(methods, ok[:, :done], strict=True))
        yield MonteCarlo(dict(zip(methods, named, strict=True)), flags, design)


def checked_design(model: NoisyAR | Fitted, n: int, seed: Seed, errors: str = "normal") -> Design:
    """The design that a user's arguments describe."""
    model = require_kind(model, NoisyAR, moments.NEEDED)
    if not (model.var_obs or (model.var_state and np.any(model._h(_checks.count("n", n))))):
        raise InputError("var_obs and var_state are both zero, so every sample would be the same.")
    n = _checks.count("n", n, at_least=len(model.ar) + 3, at_most=1_000_000)
    entropy = int(_checks.generator(seed).integers(2**63))
    return Design(model, n, _checks.choice("errors", errors, ERRORS), entropy)


def _checked_methods(methods: Any, p: int) -> list[str]:
    possible = METHODS if p == 1 else METHODS[:2]
    if methods is None:
        return list(possible)
    listed = isinstance(methods, Iterable) and not isinstance(methods, str)
    names = list(methods) if listed else [methods]
    what = f"Each of methods, for an AR({p}) state,"
    return list(dict.fromkeys(_checks.choice(what, name, possible) for name in names or [names]))


def _maximum_likelihood(model: NoisyAR, y: Array, h: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The estimates from each row of y, and whether they are off the boundary."""
    if len(model.ar) == 1:
        return profile_search.maximise(y, h)
    fits = [fit_mle(model, series) for series in y]
    interior = [not fit.on_boundary for fit in fits]
    return np.array([list(fit.params.values()) for fit in fits]), np.array(interior)


def _rms(values: Array) -> float:
    return np.sqrt(np.mean(values**2))


def _se_of_mean(values: Array) -> float:
    return values.std(ddof=1) / np.sqrt(len(values))


@kernel
def _autoregress(x: Array, ar: Array) -> Array:
    """In place, along each row: x_t ← x_t + Σ φ_j x_{t−j}, after the first p values."""
    for row in range(len(x)):
        for t in range(len(ar), x.shape[1]):
            for j in range(len(ar)):
                x[row, t] += ar[j] * x[row, t - 1 - j]
    return x


def _warm_up() -> None:
    _autoregress(np.zeros((1, 2)), np.zeros(1))

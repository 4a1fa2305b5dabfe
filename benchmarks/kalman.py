"""The filter and smoother for trends and seasons, beside statsmodels with its exact diffuse start.

Each side's model is built once, outside the timing. sslab checks the data at every call.
"""

import tracemalloc
from functools import partial

import numpy as np
from statsmodels.tsa.statespace.structural import UnobservedComponents

import sslab as ss
from sslab.filters.passes import run_filter

from .timing import Ratio, report, side_by_side

MODEL = ss.LocalLinearTrend(1.5, 0.9, 2.0)


def series(n: int, missing: float = 0.0) -> np.ndarray:
    y = ss.simulate(MODEL, n).y
    return np.where(np.random.default_rng(1).random(n) < missing, np.nan, y)


def peak_bytes(y: np.ndarray) -> int:
    tracemalloc.start()
    ss.smooth(MODEL, y)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def seasonal(period: int, n: int) -> Ratio:
    """The likelihood as a search calls it, with the matrices already built on both sides."""
    model = ss.Structural(1.5, 0.9, 0.1, period=period, var_season=0.2)
    y, params = ss.simulate(model, n).y, list(model.params.values())
    peer = UnobservedComponents(y, "local linear trend", seasonal=period, use_exact_diffuse=True)
    ours = partial(run_filter, model.state_space()._system(n), y[:, None])
    np.testing.assert_allclose(ours().terms.sum(), peer.loglike(params), rtol=1e-7)
    seconds = side_by_side(ours, partial(peer.loglike, params))
    return Ratio(f"Log-likelihood, season of {period}, n = {n}", "statsmodels", *seconds, None)


def run() -> list[Ratio]:
    ratios, params = [], list(MODEL.params.values())
    for n, missing, targets in [
        (10_000, 0.0, (10, 5)),
        (10_000, 0.1, (None, None)),
        (100_000, 0.0, (None, None)),
    ]:
        y = series(n, missing)
        peer = UnobservedComponents(y, "local linear trend", use_exact_diffuse=True)
        np.testing.assert_allclose(ss.loglik(MODEL, y), peer.loglike(params), rtol=1e-7)
        tasks = [
            ("Log-likelihood", ss.loglik, partial(peer.loglike, params)),
            ("Smoother", ss.smooth, partial(peer.smooth, params, return_ssm=True)),
        ]
        for (task, ours, theirs), target in zip(tasks, targets, strict=True):
            label = f"{task}, trend, n = {n:,}" + ", a tenth missing" * bool(missing)
            seconds = side_by_side(partial(ours, MODEL, y), theirs)
            ratios.append(Ratio(label, "statsmodels", *seconds, target))
    ratios += [seasonal(12, 144), seasonal(52, 520)]
    if peak_bytes(series(100_000)) > 10.5 * peak_bytes(series(10_000)):
        raise RuntimeError("The smoother's memory grows faster than n.")
    return ratios


if __name__ == "__main__":
    report(run())

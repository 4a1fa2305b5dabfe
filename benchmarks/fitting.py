"""A maximum-likelihood fit with its standard errors, beside statsmodels.

Both fit the same five simulated series from scratch. statsmodels keeps its defaults, which are its
quickest: one start, an approximate diffuse start, and standard errors from the scores. Before any
timing, sslab must reach at least the exact likelihood of statsmodels' estimates.

The seasonal models are fitted to the logarithm of the airline series. Then each is fitted to
simulated series of that length and of ten times it, to check that time and memory grow no faster.
"""

import tracemalloc
import warnings
from functools import partial

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

import sslab as ss

from .timing import Ratio, report, side_by_side


def ours(model, samples):
    return [(fit := ss.fit_mle(model, y), fit.stderr) for y in samples]


def theirs(name, samples):
    with warnings.catch_warnings(action="ignore"):
        return [(fit := UnobservedComponents(y, name).fit(disp=False), fit.bse) for y in samples]


SEASONAL = {
    "airline model": (
        ss.ARIMA(d=1, ma=[-0.4], var=0.0013, seasonal_d=1, seasonal_ma=[-0.56], period=12),
        partial(SARIMAX, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12)),
    ),
    "monthly structural model": (
        ss.Structural(1.3e-4, 7e-4, 1e-7, period=12, var_season=6e-5),
        partial(UnobservedComponents, level="local linear trend", seasonal=12),
    ),
}


def peak_memory(call) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def seasonal(name: str) -> list[Ratio]:
    model, build = SEASONAL[name]
    y = np.log(ss.datasets.airline().to_numpy())

    def peer():
        with warnings.catch_warnings(action="ignore"):
            return (fit := build(y).fit(disp=False)), fit.bse

    found = model.with_params(**dict(zip(model.params, peer()[0].params, strict=True)))
    if ss.fit_mle(model, y).loglik < ss.loglik(found, y) - 1e-6:
        raise RuntimeError(f"statsmodels found a higher likelihood for the {name}.")
    task = f"Fit with standard errors, {name}, n = 144"
    against_peer = Ratio(task, "statsmodels", *side_by_side(partial(ours, model, [y]), peer), 5)

    short, long = ([ss.simulate(model, n, seed).y for seed in range(3)] for n in (144, 1440))
    calls = partial(ours, model, long), partial(ours, model, short)
    slow, quick = (total / len(short) for total in side_by_side(*calls, rounds=3))
    if peak_memory(calls[0]) > 11 * peak_memory(calls[1]):
        raise RuntimeError(f"The memory that the {name} needs grows faster than n.")
    linear = Ratio("The same, n = 1,440", "ten of sslab's at n = 144", slow, 10 * quick, 0.8)
    return [against_peer, linear]


def run() -> list[Ratio]:
    ratios = []
    for name, model, n, target in [
        ("local linear trend", ss.LocalLinearTrend(1.5, 0.9, 2.0), 200, 10),
        ("local linear trend", ss.LocalLinearTrend(1.5, 0.9, 2.0), 2000, None),
        ("local level", ss.LocalLevel(100, 10), 200, None),
    ]:
        samples = [ss.simulate(model, n, seed).y.copy() for seed in range(5)]
        calls = partial(ours, model, samples), partial(theirs, name, samples)
        for y, (fit, _), (peer, _) in zip(samples, calls[0](), calls[1](), strict=True):
            if fit.loglik < ss.loglik(type(model)(*peer.params), y) - 1e-6:
                raise RuntimeError(f"statsmodels found a higher likelihood for the {name}.")
        seconds = [total / len(samples) for total in side_by_side(*calls)]
        task = f"Fit with standard errors, {name}, n = {n:,}"
        ratios.append(Ratio(task, "statsmodels", *seconds, target))
    return ratios + [ratio for name in SEASONAL for ratio in seasonal(name)]


if __name__ == "__main__":
    report(run())

"""The grid posterior against a loop over statsmodels, and Levinson against the innovations form.

The peer only evaluates its likelihood, with σ² concentrated out, at the stationary points of the
19³ grid of Muñoz i Gracia (1988). sslab also refines the grid and returns the means and s.d.
"""

import itertools
from functools import partial

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

import sslab as ss
from sslab.estimation.posterior.innovations import innovation_sums
from sslab.estimation.posterior.levinson import levinson_sums
from sslab.models import arma

from .timing import Ratio, report, side_by_side

MIDPOINTS = (np.arange(19) - 9) * 2 / 19
CUBE = np.array([*itertools.product(2 * MIDPOINTS, MIDPOINTS, MIDPOINTS)])
GRID = CUBE[arma.is_stationary(CUBE[:, :2])]
MODELS = {
    "all roots apart": ss.ARIMA(ar=[-0.4, 0.32], ma=[-0.8]),
    "a pole near the zero": ss.ARIMA(ar=[-0.3, 0.4], ma=[0.7]),
    "the poles close": ss.ARIMA(ar=[0.9, -0.2], ma=[0.8]),
}


def summarise(model: ss.ARIMA, y: np.ndarray) -> object:
    posterior = ss.grid_posterior(model, y)
    return posterior.mean, posterior.sd


def loop(peer: SARIMAX) -> list[float]:
    return [peer.loglike(point) for point in GRID]


def run() -> list[Ratio]:
    ratios = []
    for name, model in MODELS.items():
        y = ss.simulate(model, 100).y
        peer = SARIMAX(y, order=(2, 0, 1), concentrate_scale=True)
        seconds = side_by_side(partial(summarise, model, y), partial(loop, peer), rounds=9)
        task = f"ARMA(2,1) posterior, n = 100, {name}"
        ratios.append(Ratio(task, f"statsmodels at {len(GRID):,} points", *seconds, target=30))
    some = GRID[::13][:256]
    for n in (25, 100, 400, 1600):
        problem = some[:, :2], some[:, 2:], np.zeros(len(some)), ss.simulate(model, n).y
        forms = partial(innovation_sums, *problem), partial(levinson_sums, *problem)
        task = f"Innovations form at {len(some)} points, n = {n:,}"
        ratios.append(Ratio(task, "sslab's Levinson", *side_by_side(*forms, rounds=2)))
    return ratios


if __name__ == "__main__":
    report(run())

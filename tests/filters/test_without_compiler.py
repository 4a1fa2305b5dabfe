"""A debugger or a coverage tool turns numba off. The filters must then give the same results."""

import json
import os
import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose

import sslab as ss


def results():
    found = []
    for model in (ss.Structural(1, 0.1, 0.01, period=4), ss.ARIMA(ar=[0.5], d=1, ma=[0.3])):
        y = ss.simulate(model, 60).y.copy()
        y[[1, 9]] = np.nan
        run = ss.smooth(model, y)
        found += [ss.loglik(model, y), *run.smoothed.mean[0], *run.smoothed.var[0]]
    model = ss.StochasticVolatility()
    y = ss.simulate(model, 5).y
    for run in (
        ss.importance_filter(model, y, 30),
        ss.bootstrap_filter(model, y, 200),
        ss.quadrature_filter(model, y, 60, warn=False),
    ):
        found += [run.loglik, *run.filtered.mean[:, 0]]
    return found


def test_the_filters_give_the_compiled_results():
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain = subprocess.run([sys.executable, __file__], env=env, capture_output=True, text=True)
    assert plain.returncode == 0, plain.stderr
    assert_allclose(json.loads(plain.stdout), results(), rtol=1e-9, atol=1e-12)


if __name__ == "__main__":
    print(json.dumps(results()))

"""The exercise on fitting, answered by the engine and by other optimisers."""

import numpy as np
import pytest
import scipy

import sslab as ss
from sslab import exercises


@pytest.mark.parametrize("method", ["BFGS", "L-BFGS-B", "Powell"])
def test_any_sound_search_fits_the_level(method):
    def fit_level(y):
        def cost(psi):
            return -ss.kalman_filter(ss.LocalLevel(*np.exp(2 * psi)), y).loglik

        return np.exp(2 * scipy.optimize.minimize(cost, [0.1, 0.1], method=method).x)

    assert exercises.check("likelihood.fit_level", fit_level)


def test_the_solution_agrees_with_the_engine():
    def fitted(y):
        model = ss.fit_mle(ss.LocalLevel(), y).model
        return model.var_obs, model.var_level

    assert exercises.check("likelihood.fit_level", fitted)

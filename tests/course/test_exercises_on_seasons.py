"""The exercises on seasons, answered by the engine."""

import numpy as np

import sslab as ss
from sslab import exercises


def test_the_solutions_agree_with_the_engine():
    def season(**settings):
        return np.squeeze(ss.Structural(**settings).state_space().T)[1:, 1:]

    def seasonal_walk(y, period, steps):
        return ss.forecast(ss.ARIMA(seasonal_d=1, period=period), y, steps).mean

    assert exercises.check("seasons.dummy_transition", lambda s: season(period=s))
    assert exercises.check("seasons.rotation", lambda s, j: season(period=s, harmonics=j)[-2:, -2:])
    assert exercises.check("seasons.seasonal_naive", seasonal_walk)

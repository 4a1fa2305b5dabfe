"""The hold-out is one that the fit never sees."""

import numpy as np
import pytest

import sslab as ss
from sslab.diagnostics.prediction import hold_out, no_change

NILE = ss.datasets.nile().to_numpy()


def test_it_is_a_fit_to_the_early_part_scored_on_the_rest():
    y = NILE.copy()
    y[[10, 90]] = np.nan
    held = ss.diagnose(ss.LocalLevel(15099, 1469.1), y, holdout=20).holdout
    early = ss.fit_mle(ss.LocalLevel(), y[:80]).model
    assert held.model.params == pytest.approx(early.params)
    one_step = np.array([ss.forecast(early, y[:t], 1).mean[0, 0] for t in range(80, 100)])
    ahead = ss.forecast(early, y[:80], 20).mean[:, 0]
    assert held.mse == pytest.approx(np.nanmean((y[80:] - one_step) ** 2))
    assert held.mape == pytest.approx(100 * np.nanmean(abs(1 - one_step / y[80:])))
    assert held.forecast.mse == pytest.approx(np.nanmean((y[80:] - ahead) ** 2))
    assert held.training.mse == pytest.approx(ss.diagnose(early, y[:80]).mse)
    assert (held.training.count, held.one_step.count, held.forecast.count) == (78, 19, 19)
    assert np.isnan(held.forecast.pseudo_r2)  # A local level's forecast is flat.


@pytest.mark.parametrize(
    "model",
    [ss.LocalLinearTrend(), ss.ARIMA([0.1], 1, [0.1]), ss.NoisyAR(h=np.linspace(1, 1.2, 100))],
    ids=lambda model: type(model).__name__,
)
def test_nothing_leaks_from_the_hold_out(model):
    spoilt = np.append(NILE[:85], 3 * NILE[85:])
    first, second = (
        ss.diagnose(ss.fit_mle(model, y).model, y, holdout=15).holdout for y in (NILE, spoilt)
    )
    assert first.model.params == second.model.params
    np.testing.assert_array_equal(first.forecast.predicted, second.forecast.predicted)


@pytest.mark.parametrize(
    ("model", "fixed"),
    [(ss.LocalLevel(9, 500), ["var_level"]), (ss.LocalLevel(), {"var_level": 500})],
)
def test_fixed_parameters_stay_fixed(model, fixed):
    held = ss.diagnose(model, NILE, holdout=20, fixed=fixed).holdout
    assert held.model.var_level == 500
    assert held.model.var_obs > 10_000


def test_bare_matrices_are_used_as_given_and_the_table_says_so():
    model = ss.LocalLevel(15099, 1469.1).state_space()
    found = ss.diagnose(model, NILE, holdout=20)
    assert found.holdout.model is model
    assert "used as given" in repr(found)


def test_a_hold_out_that_leaves_too_little_on_either_side():
    with pytest.raises(ss.InputError, match="holdout is 99, which leaves 1"):
        ss.diagnose(ss.LocalLevel(), NILE, holdout=99)
    with pytest.raises(ss.InputError, match="all missing"):
        ss.diagnose(ss.LocalLevel(), [*NILE, np.nan], holdout=1)


@pytest.mark.parametrize("period", [1, 7])
def test_the_naive_forecasts_are_those_of_a_random_walk(period):
    y = np.array(NILE, float)[:, None]
    y[[0, 3, 40, 47, 78, 79, 85]] = np.nan
    ours = no_change(y, 20, period)
    filtered = hold_out(ours.model.state_space(), y, 20)
    for part in "training", "one_step", "forecast":
        for name in "observed", "predicted", "sd", "mse":
            pair = (getattr(getattr(held, part), name) for held in (ours, filtered))
            np.testing.assert_allclose(*pair)

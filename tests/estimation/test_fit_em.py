"""EM on the structural models: it never goes down, and it ends where maximum likelihood does."""

import numpy as np
import pytest
from support.effort import quick_first

import sslab as ss

NILE = ss.datasets.nile()
GAPPY = NILE.where((NILE.index > 1873) & (NILE.index % 7 > 1))
SERIES = {"nile": NILE, "gaps": GAPPY, "sunspots": ss.datasets.sunspots(), **ss.datasets.us_macro()}
MODELS = [ss.LocalLevel(), ss.LocalLinearTrend()]


@pytest.mark.parametrize("model", MODELS, ids=["level", "trend"])
@pytest.mark.parametrize("name", quick_first(2, SERIES))
def test_em_never_falls_and_reaches_the_maximum(model, name):
    em, best = ss.fit_em(model, SERIES[name]), ss.fit_mle(model, SERIES[name])
    assert em.converged and em.on_boundary == best.on_boundary
    assert (np.diff(em.path["loglik"]) >= 0).all()
    assert em.loglik == pytest.approx(best.loglik, abs=1e-6)
    assert em.params == pytest.approx(best.params, rel=1e-3)


def test_a_plain_step_is_the_mean_square_of_the_smoothed_disturbances():
    """Checked with a state that also holds the last level, so that η is a difference of states."""
    h, q, y = 9000.0, 4000.0, GAPPY.to_numpy()
    lagged = ss.StateSpace(
        Z=[1, 0], H=h, T=[[1, 0], [1, 0]], R=[1, 0], Q=q, P1=np.zeros((2, 2)), diffuse=[True, False]
    )
    state, w = ss.smooth(lagged, y).smoothed, np.array([1, -1])
    right = {
        "var_obs": np.nanmean((y - state.mean[:, 0]) ** 2 + state.var[:, 0]),
        "var_level": np.mean(((state.mean @ w) ** 2 + state.cov @ w @ w)[1:]),
    }
    initial = {"var_obs": h, "var_level": q}
    one = ss.fit_em(ss.LocalLevel(), y, initial=initial, accelerate=False, max_steps=1)
    assert one.params == pytest.approx(right, rel=1e-9)
    assert not one.converged and "did not converge" in repr(one)


def test_plain_em_gets_there_too_but_slowly():
    initial = {"var_obs": 60_000, "var_level": 200}
    plain = ss.fit_em(ss.LocalLevel(), NILE, initial=initial, accelerate=False)
    quick = ss.fit_em(ss.LocalLevel(), NILE, initial=initial)
    assert plain.converged and plain.loglik == pytest.approx(-633.46456364, abs=1e-7)
    assert len(plain.path["loglik"]) > 10 * len(quick.path["loglik"])


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_em_respects_fixed_values_in_any_units(unit):
    model = ss.LocalLinearTrend(var_slope=2 * unit**2)
    em, best = (fit(model, NILE * unit, "var_slope") for fit in (ss.fit_em, ss.fit_mle))
    assert em.params == pytest.approx(best.params, rel=1e-4, abs=0)
    assert em.params["var_slope"] == model.var_slope


def test_em_refuses_what_it_cannot_do():
    with pytest.raises(ss.InputError, match="never move a variance off zero"):
        ss.fit_em(ss.LocalLevel(), NILE, initial={"var_level": 0})
    with pytest.raises(ss.InputError, match="Use fit_mle"):
        ss.fit_em(lambda var=1.0: ss.LocalLevel(var, var), NILE)

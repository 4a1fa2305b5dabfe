"""What chapter 5 says in words."""

import numpy as np
import pytest
from support.labs import opened, outcome, settle

import sslab as ss
from sslab.estimation.moments import costa_alpuim


def test_noise_lifts_only_lag_zero():
    quiet, loud = (
        outcome("moments_sample", "A long series", var_obs=v)[0][3]["M1"].autocovariances
        for v in (1, 4)
    )
    assert loud[0] - quiet[0] == pytest.approx(3, abs=0.3)
    assert abs(loud - quiet)[1:13].max() < 0.3


def test_with_almost_no_noise_the_jump_is_often_negative():
    study = ss.monte_carlo(ss.NoisyAR([0.75], var_obs=0.01), 500, 2000, methods="M1")
    assert (study.estimates["M1"]["var_obs"] < 0).mean() == pytest.approx(1 / 6, abs=0.03)
    assert "no model can match" in outcome("moments_sample", "Almost no noise")[1]


def test_the_study():
    study, said = outcome("moments_study")
    assert "The paper has 85%, 100% and 98%" in said
    assert all(study.rmse["M1"][k] < study.rmse["ML"][k] for k in ("var_obs", "var_state"))
    assert study.bias["M1"]["var_state"] < -0.1
    study = outcome("moments_study", "Little noise")[0]
    assert study.success["M1"] > study.success["ML"] + 0.25
    assert study.bias["M1"]["var_obs"] > 0.1
    assert study.rmse["M1"]["var_obs"] > study.rmse["ML"]["var_obs"]
    study = outcome("moments_study", "A varying h")[0]
    assert study.rmse["ML"]["var_state"] < study.rmse["M1"]["var_state"] / 2


def test_the_papers_tables_at_n_50():
    with opened("moments_paper") as view:
        assert "18 cells of 2,000" in settle(view)
        lab, studies = view.worker.painter.drawn
        assert lab.save("csv", studies, None).count(b"\n") == 1 + 17 * 10 + 18 * 3
        view.set(view="500")
        assert "not been run" in settle(view)
    ours, theirs = np.transpose([row["ML"] for row in costa_alpuim.beside(2, studies).values()])
    gaps = ours - theirs
    assert np.round([ours[0], theirs[0], gaps.mean(), gaps.max()]).tolist() == [55, 27, 15, 37]
    assert all(study.success["M1"] > study.success["ML"] for study in studies.values())
    rows = costa_alpuim.beside(1, studies).values()
    ratios = {name: [np.divide(*row[name]) for row in rows] for name in next(iter(rows))}
    moments = np.array([r for k, r in ratios.items() if k[-1] in "12" and k != "mean_M1"])
    assert np.round([moments.min(), moments.max(), max(ratios["ar1_ML"])], 1) == pytest.approx(
        [0.8, 1.4, 1.8]
    )


def test_the_three_misprinted_entries_for_the_mean():
    cells, lag = list(costa_alpuim.published(1))[3:6], abs(np.subtract(*np.indices((50, 50))))
    exact = [(c.var_state / 0.75 * (0.5**lag).mean() + c.var_obs / 50) ** 0.5 for c in cells]
    assert exact == pytest.approx([0.313, 0.655, 0.905], abs=0.0005)
    assert [costa_alpuim.published(1)[c]["mean_M1"] for c in cells] == [0.591, 1.261, 1.611]


def test_the_advice_on_lags():
    (lags, advice, rmse, shares), _ = outcome("moments_lags")
    few, many = lags.searchsorted([5, advice])
    assert advice == 80 and shares["M1"][many] > shares["M1"][few] + 5
    assert rmse["M1"]["var_state"][many] < 0.8 * rmse["M1"]["var_state"][few]
    direct = ss.monte_carlo(ss.NoisyAR([0.75]), 100, methods="M1")
    assert rmse["M1"]["ar1"][many] == pytest.approx(direct.rmse["M1"]["ar1"])
    for preset in "Short memory, long series", "Long memory, short series", "Heavy noise":
        (lags, advice, rmse, _), _ = outcome("moments_lags", preset)
        assert rmse["state"]["var_state"][0] < 1.1 * rmse["state"]["var_state"].min()
    errors = rmse["M1"]["ar1"]
    assert (advice, lags[errors.argmin()]) == (50, 6)
    assert 0.5 < errors.min() / errors[lags == advice][0] < 0.6
    heavy = ss.monte_carlo(ss.NoisyAR([0.9], var_obs=10), 500, 200, methods="M1")
    assert heavy.bias["M1"]["ar1"] < -0.08


@pytest.mark.parametrize(
    ("preset", "improving"),
    [("Outliers", ["ML", "M1", "M2"]), ("No memory", []), ("No memory, varying h", ["ML"])],
)
def test_who_is_consistent(preset, improving):
    studies = outcome("moments_consistency", preset)[0]
    short, long = studies[100].rmse, studies[1600].rmse
    assert [m for m in long if long[m]["var_obs"] < short[m]["var_obs"] / 2] == improving


def test_errors_that_are_not_normal():
    studies = outcome("moments_errors")[0]
    normal, wild = studies["normal"].rmse, studies["contaminated"].rmse
    factors = {k: [wild[m][k] / normal[m][k] for m in normal] for k in ("ar1", "var_obs")}
    assert max(factors["ar1"]) < 1.15 < min(factors["var_obs"]) == factors["var_obs"][0]
    for rmse in normal, wild:
        assert max(rmse, key=lambda method: rmse[method]["var_obs"]) == "ML"
    worst = int(studies["student"].estimates["M1"]["var_obs"].argmax())
    assert round(abs(studies["student"].sample(worst)).max()) == 48


def test_consumption():
    (_, y, h, fits), said = outcome("moments_consumption")
    assert "0 by ML, 15 by M1 and 17 by M2" in said and round(h[-1] / h[0]) == 5
    assert all(round(fit.params["mean"], 2) == 0.9 < fit.params["ar1"] for fit in fits.values())
    assert fits["M2"].params["var_obs"] * np.mean(h**-2) < np.var(y / h) / 10
    assert np.diff(y / h)[100:].std() > np.diff(y / h)[:100].std()
    assert ss.diagnose(fits["M1"].model, y).tests["ljung_box"].pvalue < 0.05
    assert not outcome("moments_consumption", "Per person")[0][3]["ML"].on_boundary

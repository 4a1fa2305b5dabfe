"""What chapter 5 says in words."""

import numpy as np
import pytest
import scipy
from support.labs import opened, outcome, settle

import sslab as ss
from sslab.estimation.moments import costa_alpuim, estimators
from sslab.models import arma

VARIANCES = "var_obs", "var_state"
OPENING = {"var_obs": 2, "var_state": 5}  # Where the chapter opens its four studies.


def gammas(phi, var_obs, var_state):
    return var_state * arma.autocovariances([phi], (), 2) + [var_obs, 0, 0]


def squared_error(k, phi, gamma):
    """D_k from the autocovariances, which is not how the chapter derives it."""
    return (1 + phi ** (2 * k)) * gamma[0] - 2 * phi**k * gamma[k]


def test_the_worked_example():
    gamma = gammas(0.5, 1, 3)
    assert gamma == pytest.approx([5, 2, 1])
    assert [squared_error(k, 0.5, gamma) for k in (1, 2)] == pytest.approx([4.25, 4.8125])
    assert scipy.stats.t(5).stats("k") + 2 == pytest.approx(8)


def test_the_problems_for_pen_and_paper():
    assert gammas(0.6, 2, 6.4) == pytest.approx([12, 6, 3.6])
    assert gammas(0.6, -1, 6.4) == pytest.approx([9, 6, 3.6])
    for h, jump in ([1.0, 2.0], 2.5), ([0.1, 2.0], 200.5):
        assert 4 * estimators.Sample(np.eye(1, 2), np.array(h), 0).noise.mean() == pytest.approx(
            jump
        )
    for phi, error in (0.5, -0.2), (0.1, -5):
        equations = [[1 + phi**2, 1], [1 + phi**4, 1 + phi**2]]
        assert np.linalg.solve(equations, [0, 0.1])[0] == pytest.approx(error)
    assert round(np.hypot((0.27 * 0.73 / 1000) ** 0.5, (0.55 * 0.45 / 2000) ** 0.5), 3) == 0.018


def test_the_problem_on_the_nile():
    def rounded(fit):
        return round(fit.params["ar1"], 3), *(round(fit.params[k], -2) for k in VARIANCES)

    fits = outcome("moments_sample", series="Nile", more=True)[0][3]
    short = outcome("moments_sample", series="Nile", advised=False, lags=2)[0][3]["M1"]
    assert short.autocovariances.round().tolist() == [28_352, 14_131, 10_903]
    assert rounded(short) == (0.772, 10_000, 7400)
    assert (fits["M1"].lags, *rounded(fits["M1"])) == (80, 0.856, 11_800, 4400)
    assert rounded(fits["ML"]) == (0.861, 12_000, 4400)


def test_no_lab_uses_fewer_lags_than_it_shows():
    with opened("moments_sample", n=20, advised=False, lags=50) as view:
        settle(view)
        assert "lags must be from 2 to 19" in view.worker.problem
    with opened("moments_consumption", last_year=1965) as view:
        settle(view)
        assert view.settings["lags"] == view.worker.painter.drawn[1][3]["M1"].lags == 27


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


def order(study, name):
    """The methods, from the least RMSE to the greatest."""
    return sorted(study.rmse, key=lambda method: study.rmse[method][name])


def test_the_study():
    study, said = outcome("moments_study", **OPENING)
    assert "The paper has 82%, 100% and 97%" in said
    assert [order(study, name)[-1] for name in VARIANCES] == ["M1", "M1"]
    assert study.success["M1"] > 0.99 and study.bias["M1"]["var_obs"] > 0.5
    noisy = outcome("moments_study", "Much noise: a rare win for M1")[0]
    assert [order(noisy, name)[0] for name in VARIANCES] == ["M1", "M1"]
    varying = outcome("moments_study", h="rising", **OPENING)[0]
    assert order(varying, "var_state") == ["ML", "M1", "M2"]
    assert varying.rmse["ML"]["var_state"] < 0.8 * study.rmse["ML"]["var_state"]


@pytest.mark.slow
def test_who_wins_over_the_papers_settings():
    cells = [cell for cell in costa_alpuim.published(2) if cell.n == 100]
    studies = [costa_alpuim.run_cell(cell) for cell in cells]
    ranks = np.array([[order(study, name) for name in VARIANCES] for study in studies])
    best, worst = ranks[:, :, 0], ranks[:, :, -1]
    assert 11 <= (worst == "M1").all(axis=1).sum() <= 13
    assert 7 <= (best == "ML").all(axis=1).sum() <= 9
    assert (best == "M1").all(axis=1).tolist() == [c.var_obs == c.var_state for c in cells]


def test_the_papers_tables_at_n_50():
    with opened("moments_paper", replications=2000) as view:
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
    fifth = list(studies.values())[4]
    assert abs(fifth.rmse["M1"]["mean"] - 0.655) < 3 * fifth.rmse_se["M1"]["mean"]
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
    (lags, advice, rmse, shares), _ = outcome("moments_lags", **OPENING)
    few, many = lags.searchsorted([4, advice])
    assert advice == 80 and 77 < shares["M1"][few] < 83 and shares["M1"][many] > 99
    assert rmse["M1"]["var_state"][many] > 1.1 * rmse["M1"]["var_state"][few]
    assert rmse["M1"]["ar1"][many] == pytest.approx(rmse["M1"]["ar1"][few], rel=0.1)
    direct = ss.monte_carlo(ss.NoisyAR([0.75], 0, 2, 5), 100, methods="M1")
    assert rmse["M1"]["ar1"][many] == pytest.approx(direct.rmse["M1"]["ar1"])
    (lags, advice, rmse, _), said = outcome("moments_lags", "Heavy noise", more=True)
    assert said.endswith("is 1.")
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
    opening = OPENING if preset == "No memory" else {}  # The question's, or the preset's own.
    studies = outcome("moments_consistency", preset, **opening)[0]
    short, long = studies[100].rmse, studies[1600].rmse
    assert [m for m in long if long[m]["var_obs"] < short[m]["var_obs"] / 2] == improving


@pytest.mark.parametrize(
    ("preset", "name"), [("h fades to zero", "var_state"), ("h grows without limit", "var_obs")]
)
def test_consistency_needs_a_bounded_h(preset, name):
    studies = outcome("moments_consistency", preset, **OPENING)[0]
    short, long = studies[100].rmse, studies[1600].rmse
    assert all(long[method][name] > 2 * short[method][name] for method in ("M1", "M2"))
    assert long["ML"][name] < 1.2 * short["ML"][name]


def test_outliers_hurt_all_alike():
    studies = outcome("moments_errors", "Outliers", n=100, **OPENING)[0]
    normal, wild = studies["normal"].rmse, studies["contaminated"].rmse
    assert [round(wild[m]["var_obs"] / normal[m]["var_obs"], 1) for m in normal] == [1.1] * 3


def test_consumption():
    (_, y, h, fits), said = outcome("moments_consumption", more=True)
    assert "0 by ML, 15 by M1 and 17 by M2" in said and round(h[-1] / h[0]) == 5
    assert all(round(fit.params["mean"], 2) == 0.9 < fit.params["ar1"] for fit in fits.values())
    assert fits["M2"].params["var_obs"] * np.mean(h**-2) < np.var(y / h) / 10
    assert np.diff(y / h)[100:].std() > np.diff(y / h)[:100].std()
    assert ss.diagnose(fits["M1"].model, y).tests["ljung_box"].pvalue < 0.05
    assert not outcome("moments_consumption", "Per person")[0][3]["ML"].on_boundary


@pytest.mark.parametrize(("name", "rough"), [("moments_consistency", 30), ("moments_errors", 50)])
def test_a_rough_picture_says_so_and_the_finished_one_does_not(name, rough):
    with opened(name) as view:
        frames = []
        view.worker._send = lambda message, _: frames.append(message) if "text" in message else None
        view.worker.receive({"kind": "wake"})
        view.worker.wait()
    assert {frame["text"].startswith("Rough") for frame in frames if not frame["partial"]} == {
        False
    }
    early = next(frame for frame in frames if frame["partial"])
    assert early["text"].startswith(f"Rough, from {rough} samples.")

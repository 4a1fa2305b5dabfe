import numpy as np
import pytest
import scipy

import sslab as ss
from sslab.estimation.moments import costa_alpuim

H = np.linspace(0.5, 2, 60)
MODEL = ss.NoisyAR([0.6], 2.0, 0.5, 1.5, h=H)


@pytest.mark.parametrize(("model", "rows"), [(MODEL, 300), (ss.NoisyAR([0.9, -0.4], h=H), 2)])
def test_every_method_sees_the_same_samples_and_agrees_with_its_own_function(model, rows):
    study = ss.monte_carlo(model, 60, rows, errors="student", lags=20, state_lags=2)
    assert list(study.estimates) == ["ML", "M1", "M2"][: 4 - len(model.ar)]
    for i in range(rows - 1, -1, -7):
        for method, estimates in study.estimates.items():
            if method == "ML":
                fit = ss.fit_mle(model, study.sample(i))
            else:
                fit = ss.fit_moments(model, study.sample(i), method, 20, 2)
            assert {k: v[i] for k, v in estimates.items()} == pytest.approx(fit.params, rel=1e-4)
            admissible = not fit.on_boundary if method == "ML" else fit.admissible
            assert study.admissible[method][i] == admissible


def test_the_numbers_depend_on_the_seed_and_not_on_the_cores():
    one, three = (ss.monte_carlo(MODEL, 60, 600, workers=k) for k in (1, 3))
    for method, estimates in one.estimates.items():
        for name, values in estimates.items():
            assert np.array_equal(values, three.estimates[method][name])
    assert np.array_equal(ss.monte_carlo(MODEL, 60, 5).sample(4), one.sample(4))
    assert not np.array_equal(ss.monte_carlo(MODEL, 60, 5, seed=1).sample(4), one.sample(4))


@pytest.mark.parametrize("errors", ["normal", "student", "skewed", "contaminated"])
def test_samples_are_stationary_from_the_start(errors):
    model = ss.NoisyAR([0.5, 0.3], 2.0, 0.5, 1.5, h=H[::12])
    design = ss.monte_carlo(model, 5, 1, errors=errors, methods="M1")._design
    x = np.vstack([design.samples(block) for block in range(200)]) / model.h
    gamma = 1.5 * ss.ARIMA([0.5, 0.3]).autocovariances(4)
    assert x.mean(axis=0) == pytest.approx(2, abs=0.05)
    expected = scipy.linalg.toeplitz(gamma) + np.diag(0.5 / model.h**2)
    assert np.cov(x.T) == pytest.approx(expected, rel=0.08)
    assert (abs(scipy.stats.kurtosis(x[:, 0])) < 0.1) == (errors == "normal")


def test_monte_carlo_errors_match_the_spread_between_studies():
    studies = [ss.monte_carlo(MODEL, 60, 200, seed, methods=["M2"]) for seed in range(120)]
    for name in ("success", "bias", "rmse"):
        value, se = ([getattr(study, k)["M2"] for study in studies] for k in (name, name + "_se"))
        if name != "success":
            value, se = ([row["ar1"] for row in rows] for rows in (value, se))
        assert np.mean(se) == pytest.approx(np.std(value), rel=0.2)


def test_bias_and_rmse_are_over_the_admissible_estimates():
    study = ss.monte_carlo(MODEL, 60, 300)
    kept = study.estimates["M2"]["var_obs"][study.admissible["M2"]]
    assert kept.min() > 0 > study.estimates["M2"]["var_obs"].min()
    assert study.success["M2"] == len(kept) / 300
    assert study.bias["M2"]["var_obs"] == pytest.approx(kept.mean() - 0.5)
    assert study.rmse["M2"]["var_obs"] ** 2 == pytest.approx(((kept - 0.5) ** 2).mean())
    assert "RMSE of var_obs" in repr(study) and "–" in repr(ss.monte_carlo(MODEL, 60, 1))


def test_progress_and_cancelling():
    calls = []
    ss.monte_carlo(MODEL, 60, 600, progress=lambda *counts: calls.append(counts))
    assert calls == [(250, 600), (500, 600), (600, 600)]

    def stop(done, total):
        raise ss.Cancelled

    with pytest.raises(ss.Cancelled):
        ss.monte_carlo(MODEL, 60, 1_000_000, progress=stop)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 50}, "h has 60 values"),
        ({"n": 3}, "n must be at least 4"),
        ({"replications": 0}, "replications"),
        ({"errors": "cauchy"}, "errors must be one of"),
        ({"methods": []}, "methods"),
        ({"methods": ["M2"], "model": ss.NoisyAR([0.1, 0.1])}, "methods"),
        ({"lags": 60}, "lags"),
        ({"workers": 0}, "workers"),
        ({"progress": True}, "progress"),
        ({"seed": -1}, "seed"),
        ({"model": ss.LocalLevel()}, "NoisyAR"),
        ({"model": ss.NoisyAR(h=H - 0.5)}, "near zero"),
        ({"model": ss.NoisyAR(var_obs=0, var_state=0)}, "every sample"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.monte_carlo(**{"model": MODEL, "n": 60} | options)


@pytest.mark.parametrize("every", [12, pytest.param(1, marks=pytest.mark.slow)])
def test_the_m1_and_m2_columns_of_the_papers_table_2_reproduce(every):
    cells = list(costa_alpuim.published(2))[::every]
    studies = {cell: costa_alpuim.run_cell(cell, 2000, methods=("M1", "M2")) for cell in cells}
    entries = [pair for row in costa_alpuim.beside(2, studies).values() for pair in row.values()]
    assert len(entries) == 144 // every
    assert max(abs(ours - theirs) for ours, theirs in entries) < 5


def test_maximum_likelihood_is_interior_far_more_often_than_the_paper_found():
    cell = costa_alpuim.Cell(0.5, 0.05, 0.1, 50)
    study = costa_alpuim.run_cell(cell)
    ours, theirs = costa_alpuim.beside(2, {cell: study})[cell]["ML"]
    assert theirs == 27
    assert ours == pytest.approx(55, abs=4)
    assert costa_alpuim.beside(1, {cell: study})[cell]["ar1_M1"] == pytest.approx((0.182,) * 2, 0.3)

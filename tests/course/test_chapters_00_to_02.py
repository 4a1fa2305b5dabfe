"""What the prose of chapters 0 to 2 says about numbers and pictures."""

from pathlib import Path

import nbformat
import numpy as np
import pytest
from support.labs import opened, outcome, settle

import sslab as ss
from sslab import exercises
from sslab.labs.ch01_level.level_gain import steady_gain
from sslab.labs.common import sampling


def test_ten_times_the_scatter_makes_the_estimate_about_three_times_worse():
    sharp, vague = (outcome("start_hidden", var_obs=v)[0][1].sd[75, 0] for v in (1, 100))
    assert 2.5 < vague / sharp < 3.5
    assert "misses it by 0.55." in outcome("start_hidden", var_obs=1)[1]
    assert "misses it by 1.9." in outcome("start_hidden", var_obs=100)[1]


def test_the_lab_opens_at_the_nile_s_most_likely_variances():
    (data, _, run), _ = outcome("level_filter")
    assert run.loglik == pytest.approx(ss.fit_mle(ss.LocalLevel(), data.y).loglik, abs=1e-6)
    before, after = np.searchsorted(data.t, [1895, 1898])
    fall = [m.mean[before, 0] - m.mean[after, 0] for m in (run.filtered, run.smoothed)]
    assert fall[1] > 100 and fall[1] > 2 * fall[0]


def test_a_stubborn_filter_has_narrower_bands_that_miss_the_truth():
    (_, _, right), _ = outcome("level_filter", "The report's experiment")
    (_, truth, wrong), _ = outcome("level_filter", "Too stubborn")
    assert (wrong.smoothed.var < right.smoothed.var).all()
    assert np.mean(abs(wrong.smoothed.mean[:, 0] - truth) < 1.96 * wrong.smoothed.sd[:, 0]) < 0.5


def test_in_a_gap_the_filter_is_flat_and_the_smoother_straight():
    (data, _, run), _ = outcome("level_filter", gap=20)
    gap = np.isnan(data.y)
    assert np.ptp(run.filtered.mean[gap]) == 0
    assert np.diff(run.filtered.var[gap, 0]) == pytest.approx(1469)
    assert np.diff(run.smoothed.mean[gap, 0], 2) == pytest.approx(0, abs=1e-9)
    assert run.smoothed.var[gap].argmax() in (9, 10)


def test_the_steady_gain_and_its_weights():
    assert steady_gain(1) == pytest.approx(0.618, abs=5e-4)
    run, _ = outcome("level_gain", q=0.3)
    gain = steady_gain(0.3)
    assert run.filtered.mean[200:210, 0] == pytest.approx(gain * (1 - gain) ** np.arange(10))
    assert exercises._find("local_level.ratio_for_gain").solve(gain) == pytest.approx(0.3)


def test_the_nile_s_level_variance_is_poorly_known():
    fit = ss.fit_mle(ss.LocalLevel(), ss.datasets.nile())
    assert 0.8 < fit.stderr["var_level"] / fit.params["var_level"] < 1


def test_four_times_the_data_halve_the_cloud():
    short, long = (outcome("level_fit", n=n, samples=150)[0].std(axis=0) for n in (100, 400))
    assert long / short == pytest.approx(0.5, abs=0.1)


def test_a_faint_signal_is_missed_in_about_half_the_samples():
    estimates, _ = outcome("level_fit", "A faint signal")
    assert 0.4 < np.mean(estimates[:, 1] == 0) < 0.6


@pytest.mark.parametrize(
    ("lab", "n", "low", "high"),
    [
        ("level_fit", 100, 0.1, 0.9),
        ("level_fit", 500, 0.9, 1),
        ("trend_fit", 100, 0.5, 0.95),
        ("trend_fit", 200, 0.95, 1),
        ("trend_fit", 500, 0.995, 1),
    ],
)
def test_where_the_report_s_level_variance_falls_among_ours(lab, n, low, high):
    model = ss.LocalLevel(100, 10) if lab == "level_fit" else ss.LocalLinearTrend(1.5, 0.9, 2)
    estimates, _ = outcome(lab, n=n, samples=300)
    assert low <= np.mean(estimates[:, 1] < sampling.reported(model, n)[1]) <= high


def test_the_trend_s_level_variance_runs_from_zero_to_over_five_times_the_truth():
    estimates, _ = outcome("trend_fit")
    assert estimates[:, 1].min() == 0 and estimates[:, 1].max() > 5 * 0.9


def test_a_trend_without_state_noise_is_the_least_squares_line():
    (sample, run), _ = outcome("trend_states", "A straight line")
    t = np.arange(len(sample.y))
    assert run.smoothed.mean[:, 0] == pytest.approx(np.polyval(np.polyfit(t, sample.y, 1), t))


def test_the_recession_leaves_the_fan_and_changes_the_fit():
    (_, _, before, _), sentence = outcome("trend_forecast", hidden=7)
    (_, _, after, _), _ = outcome("trend_forecast")
    assert "holds 3 of 7" in sentence
    assert after.var_slope > 100 * before.var_slope


def test_other_histories_shrink_or_grow_twice_as_fast():
    with opened("trend_forecast") as view:
        view.preset("Fifty other histories")
        settle(view)
        lab, (data, n, model, run) = view.worker.painter.drawn
    paths = lab.simulated(model, run.smoothed, 0, n)
    growth = (paths[-1] - paths[0]) / (data.y[-1] - data.y[0])
    assert growth.min() < 0 and growth.max() > 2


def test_a_slice_of_the_ellipse_is_prior_times_likelihood():
    level = np.linspace(0, 25, 5001)
    for y in 13, 16:
        weights = np.exp(-((level - 10) ** 2) / 4 - (y - level) ** 2 / 2)
        mean = np.average(level, weights=weights)
        var = np.average((level - mean) ** 2, weights=weights)
        assert var == pytest.approx(2 / 3)
        assert f"mean {mean:.4g} and variance {var:.3f}." in outcome("level_bayes", y=y)[1]


def test_the_level_s_worked_numbers_and_problem_a():
    run = ss.smooth(ss.LocalLevel(1, 1), [10.0, 13.0])
    assert run.filtered.mean[:, 0] == pytest.approx([10, 12])
    assert run.smoothed.mean[:, 0] == pytest.approx([11, 12])
    assert run.smoothed.var[:, 0] == pytest.approx([2 / 3, 2 / 3])
    assert steady_gain(0.5) == pytest.approx(0.5)

    model, y = ss.LocalLevel(2, 1), [4, np.nan, 10]
    run = ss.smooth(model, y)
    assert run.filtered.mean[:, 0] == pytest.approx([4, 4, 8])
    assert run.filtered.var[:, 0] == pytest.approx([2, 3, 4 / 3])
    assert run.smoothed.mean[:, 0] == pytest.approx([6, 7, 8])
    ends = [end[1, 0] for end in ss.forecast(model, y, 2).interval()]
    assert ends == pytest.approx([3.5, 12.5], abs=0.05)


def test_the_memory_of_inflation_and_of_the_nile():
    with opened("level_filter", series="US inflation") as view:
        step, noise = view.settings["var_level"], view.settings["var_obs"]
        assert "37%" in settle(view)
    assert (step, noise) == pytest.approx((0.753, 3.37), rel=1e-3)
    assert "the last 7 observations" in outcome("level_gain", q=step / noise)[1]
    assert "the last 10 observations" in outcome("level_gain", "The Nile")[1]


def test_hindsight_lowers_1898_by_the_share_that_the_lab_states():
    (_, run), sentence = outcome("level_smoother", back=12)
    filtered, (smoothed, following) = run.filtered.mean[7, 0], run.smoothed.mean[7:9, 0]
    assert sentence.startswith("In 1898") and smoothed < filtered - 100
    assert f"goes {(smoothed - filtered) / (following - filtered):.0%}" in sentence


def test_an_outlier_is_taken_for_noise():
    flows = ss.datasets.nile().to_numpy().astype(float)
    flows[1951 - 1871] += 6 * flows.std()
    noise, step = ss.fit_mle(ss.LocalLevel(), flows).params.values()
    assert noise > 1.5 * 15099 and step < 1469
    sentence = outcome("level_filter", outlier=6)[1]
    assert f"at 1951 takes the most likely σ²_ε from 15,099 to {noise:,.0f}" in sentence


@pytest.mark.parametrize(
    ("handle", "year", "span"),
    [
        (1, 1899.6, "1900 to 1930"),
        (1, 1800, "1881 to 1930"),
        (1, 1960, "1930 to 1930"),
        (2, 1940.4, "1911 to 1940"),
        (2, 1800, "1911 to 1911"),
    ],
)
def test_dragging_one_end_of_a_gap_leaves_the_other(handle, year, span):
    with opened("level_filter", gap=20) as view:
        settle(view)
        view._step({"kind": "drag", "grab": "a", "panel": 0, "handle": handle, "x": year, "y": 0})
        view.set()
        assert settle(view).endswith(f"The gap runs from {span}.")


def test_the_variance_panel_follows_the_level_through_gap_and_forecast():
    with opened("level_filter", more=True, gap=20, ahead=20) as view:
        settle(view)
        steps = np.diff(view.worker.painter.chart.panels[1].marks[0].y)
    assert steps[39:59] == pytest.approx(1469) and steps[99:] == pytest.approx(1469)


def test_the_trend_s_worked_numbers_and_problem_a():
    (_, run), _ = outcome("trend_ellipse")
    assert run.predicted.cov[1:3].ravel() == pytest.approx([2, 1, 1, 1, 2, 1, 1, 2 / 3])
    assert run.filtered.mean[1:3].ravel() == pytest.approx([13, 2, 15, 2])
    assert 3 * run.filtered.cov[1:3].ravel() == pytest.approx([2, 1, 1, 2, 2, 1, 1, 1])


def test_the_filter_settles_into_holt_s_method_and_both_smoothers_agree():
    (sample, run), _ = outcome("trend_states")
    T, Z, P = np.array([[1, 1], [0, 1]]), np.array([1, 0]), run.predicted.cov
    K = P[-1] @ Z / (P[-1, 0, 0] + 1.5)
    assert pytest.approx([0.82, 0.49], abs=0.005) == K
    assert run.gain[-1, :, 0] == pytest.approx(T @ K)
    carried = T @ run.filtered.mean[-2]
    assert run.filtered.mean[-1] == pytest.approx(carried + K * (sample.y[-1] - carried[0]))

    r, N = np.zeros(2), np.zeros((2, 2))
    for t in 49, 48, 47:
        F, a = P[t, 0, 0] + 1.5, run.predicted.mean[t]
        onward = T @ (np.eye(2) - np.outer(P[t] @ Z / F, Z))
        r = Z * (sample.y[t] - a[0]) / F + onward.T @ r
        N = np.outer(Z, Z) / F + onward.T @ N @ onward
        assert run.smoothed.mean[t] == pytest.approx(a + P[t] @ r)
        assert run.smoothed.cov[t] == pytest.approx(P[t] - P[t] @ N @ P[t])
        J = run.filtered.cov[t - 1] @ T.T @ np.linalg.inv(P[t])
        pulled = run.filtered.mean[t - 1] + J @ (run.smoothed.mean[t] - a)
        assert run.smoothed.mean[t - 1] == pytest.approx(pulled)


def test_the_stationary_starts_and_problem_b():
    for phi, var in (0.8, 0.36), (0.9, 0.19):
        run = ss.kalman_filter(ss.StateSpace(Z=1, H=1, T=phi, Q=var), [0.0])
        assert run.predicted.var[0, 0] == pytest.approx(1)
    root = np.linalg.eigvals([[1.2, -0.5], [1, 0]])[0]
    assert (root.real, abs(root.imag), abs(root)) == pytest.approx((0.6, 0.374, 0.707), abs=1e-3)


def test_the_fan_for_unemployment_reaches_below_zero():
    (data, n, model, run), said = outcome("trend_forecast", series="US unemployment", ahead=20)
    assert model.var_obs == 0 and data.y[-1] == 9.6 and data.y.max() < 11
    assert run.filtered.mean[n - 1, 1] == pytest.approx(0.49, abs=0.005)
    assert "19.39, give or take 26.2" in said


def test_the_exports_lab_tells_a_profile_from_the_sliders_own_loss():
    (data, _, profiles), sentence = outcome("trend_exports", "A stiffer slope")
    assert "Simulated" in data.name
    assert "σ²_ζ loses 2.14. Held all at once, they lose 90.25." in sentence
    assert all(np.ptp(profiles[name][:19]) < 0.5 for name in ("var_obs", "var_level"))


def test_the_exercises_agree_with_the_engine():
    def solved(name, *arguments):
        return exercises._find(name).solve(*arguments)

    model = ss.LocalLevel(1.5, 0.9)
    y = ss.simulate(model, 30).y.copy()
    y[10:14] = np.nan
    run = ss.smooth(model, y)
    mean, var = run.filtered.mean[:, 0], run.filtered.var[:, 0]
    assert solved("local_level.filter_with_gaps", y, 1.5, 0.9) == pytest.approx(mean)
    assert solved("local_level.smooth_back", mean, var, 0.9) == pytest.approx(
        run.smoothed.mean[:, 0]
    )

    form = ss.LocalLinearTrend(1.5, 0.9, 2).state_space()
    known = ss.StateSpace(Z=form.Z, H=form.H, T=form.T, Q=form.Q, P1=np.zeros((2, 2)))
    fan = ss.forecast(known, [0.0], 6).var[:, 0]
    assert [
        solved("trend.forecast_variance", h, 1.5, 0.9, 2) for h in range(1, 7)
    ] == pytest.approx(fan)

    assert solved("trend.variances_from_autocovariances", 12.8, -6.9, 2) == pytest.approx(
        [2, -1.1, 3]
    )
    second = np.diff(ss.simulate(form, 400_000).y, 2)
    found = [np.mean(second[k:] * second[: len(second) - k]) for k in range(3)]
    assert solved("trend.variances_from_autocovariances", *found) == pytest.approx(
        [1.5, 0.9, 2], abs=0.3
    )


def test_the_map_of_the_course_has_each_chapters_title():
    chapters = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
    start = "".join(cell.source for cell in nbformat.read(chapters[0], 4).cells)
    for path in chapters[1:]:
        title = nbformat.read(path, 4).cells[0].source.splitlines()[0].removeprefix("# ")
        assert f"| [{title}]({path.name}) |" in start


def test_the_constant_in_the_niles_log_likelihood_counts_every_observation():
    y = np.asarray(ss.datasets.nile(), float)
    a, P, total = y[0], 15099, -len(y) / 2 * np.log(2 * np.pi)
    for value in y[1:]:
        P += 1469
        v, F = value - a, P + 15099
        total -= (np.log(F) + v**2 / F) / 2
        a, P = a + P / F * v, P - P**2 / F
    assert total == pytest.approx(-633.46, abs=0.005)
    assert ss.kalman_filter(ss.LocalLevel(15099, 1469), y).loglik == pytest.approx(total)

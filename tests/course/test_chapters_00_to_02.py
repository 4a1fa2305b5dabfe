"""What the prose of chapters 0 to 2 says about numbers and pictures."""

import numpy as np
import pytest
from support.labs import outcome

import sslab as ss
from sslab import exercises
from sslab.labs.ch01_level.level_gain import steady_gain
from sslab.labs.common import sampling


def test_ten_times_the_scatter_makes_the_estimate_about_three_times_worse():
    sharp, vague = (outcome("start_hidden", var_obs=v)[0][1].sd[75, 0] for v in (1, 100))
    assert 2.5 < vague / sharp < 3.5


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
    estimates, _ = outcome(lab, n=n)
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

    second = np.diff(ss.simulate(form, 400_000).y, 2)
    found = [np.mean(second[k:] * second[: len(second) - k]) for k in range(3)]
    assert solved("trend.variances_from_autocovariances", *found) == pytest.approx(
        [1.5, 0.9, 2], abs=0.3
    )

"""pandas in, pandas out: the index is kept, carried on, put in words, and checked."""

import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.tseries.holiday import USFederalHolidayCalendar

import sslab as ss
from sslab import _dates

LEVEL = ss.LocalLevel()
TRADING = pd.offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar())


def dates(freq, start="2020-03-02", n=40, **more):
    """Without a freq, as when they are read from a file."""
    return pd.DatetimeIndex(pd.date_range(start, periods=n, freq=freq, **more), freq=None)


def on(index):
    return pd.Series(np.random.default_rng(0).normal(size=len(index)).cumsum(), index)


@pytest.mark.parametrize(
    ("index", "period", "first"),
    [
        (pd.Index(list(range(1961, 2001))), None, "1961"),
        (pd.RangeIndex(1800, 2000, 5), None, "1800"),
        (pd.Index(1949 + np.arange(40) / 4), 4, "1949 Q1"),
        (pd.period_range("1961", periods=40, freq="Y"), None, "1961"),
        (pd.period_range("2020Q1", periods=40, freq="Q-MAR"), 4, "2020 Q1"),
        (pd.period_range("2020-03", periods=40, freq="M"), 12, "Mar 2020"),
        (pd.period_range("2020-03-02", periods=40, freq="W"), 52.18, "2 Mar 2020"),
        (dates("YE"), None, "2020"),
        (dates("QS"), 4, "2020 Q2"),
        (dates("QE"), 4, "2020 Q1"),
        (dates("MS"), 12, "Apr 2020"),
        (dates("MS") + pd.Timedelta(days=14), 12, "Apr 2020"),
        (dates("ME"), 12, "Mar 2020"),
        (dates("BME"), 12, "Mar 2020"),
        (dates("BMS"), 12, "Mar 2020"),
        (dates("28D"), 13.04, "2 Mar 2020"),
        (dates("W"), 52.18, "8 Mar 2020"),
        (dates("D", tz="Europe/London"), 7, "2 Mar 2020"),
        (dates("h", "2020-03-28", tz="Europe/London"), 24, "28 Mar 2020 00:00"),
        (dates("B"), 5, "2 Mar 2020"),
        (dates(TRADING, "2020-01-02", 60), 5, "2 Jan 2020"),
        (pd.date_range("2020-11-02", periods=40, freq=TRADING), 5, "2 Nov 2020"),
    ],
)
def test_an_index_is_kept_and_carried_on(index, period, first):
    y = on(index[:-8])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        frame = ss.forecast(LEVEL, y, 8).to_frame()
    pd.testing.assert_index_equal(frame.index, index[-8:], exact="equiv")
    assert list(frame) == ["mean", "sd", "lower", "upper"]
    assert ss.smooth(LEVEL, y).smoothed.to_frame().index.equals(y.index)
    assert (_dates.period_of(index), _dates.label(index, 0)) == (period, first)


def test_frames_hold_the_arrays_under_the_names_of_the_states():
    found = ss.smooth(ss.LocalLinearTrend(), ss.datasets.nile())
    slope = found.smoothed.to_frame(0.8)["slope"]
    assert_array_equal(slope["mean"], found.smoothed.mean[:, 1])
    assert_allclose(slope["upper"] - slope["mean"], 1.2815515655 * found.smoothed.sd[:, 1])
    assert "smoothed, 1871, slope" in repr(found)
    assert "Jan 1961" in repr(ss.forecast(LEVEL, ss.datasets.airline(), 3))
    assert list(ss.forecast(LEVEL, [1.0, 2.0, 3.0], 2).to_frame().index) == [3, 4]


def test_several_series_keep_their_names():
    y = ss.datasets.us_macro()[["unemp", "infl"]]
    frame = ss.forecast(ss.StateSpace([[1], [1]], np.eye(2), 1, 1), y, 1).to_frame()
    assert (frame["infl"].shape, str(frame.index[0])) == ((1, 4), "2009Q4")


FILTERS = [ss.extended_kalman, ss.importance_filter, ss.bootstrap_filter, ss.quadrature_filter]
AR = ss.ARIMA.of_order(1, 0, 0)
USES = [
    *((use, LEVEL) for use in [ss.loglik, ss.kalman_filter, ss.smooth, ss.diagnose, *FILTERS]),
    (lambda model, y: ss.forecast(model, y, 2), LEVEL),
    (lambda model, y: ss.diagnose(model, y, holdout=5), LEVEL),
    (lambda model, y: ss.plots.states(y), LEVEL),
    (ss.fit_mle, LEVEL),
    (ss.fit_mle, AR),
    (ss.fit_em, LEVEL),
    (ss.fit_css, AR),
    (ss.grid_posterior, AR),
    (ss.fit_moments, ss.NoisyAR()),
]


@pytest.mark.parametrize(("use", "model"), USES)
def test_every_function_takes_a_fit_and_warns_once_of_bad_dates(use, model):
    y = on(dates("MS")) + np.resize([1, -1, 0], 40)
    fit = ss.fit_mle(model, y)
    assert repr(use(fit, y)).split(" at 0x")[0] == repr(use(fit.model, y)).split(" at 0x")[0]
    with pytest.warns(UserWarning, match="run backwards") as caught:
        use(fit, y.set_axis(y.index[::-1]))
    assert [w.filename for w in caught if "dates" in str(w.message)] == [__file__]


@pytest.mark.parametrize("use", FILTERS)
def test_the_nonlinear_filters_keep_the_index(use):
    y = on(dates("MS")) / 10
    for model, name in (ss.Logistic(0.5, 0.1), "state"), (LEVEL, "level"):
        assert use(model, y).filtered.to_frame()[name].index.equals(y.index)


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        (pd.Index(range(2000, 1960, -1)), r"backwards \(1999 follows 2000.*sort_index"),
        (dates("MS")[[0, 2, 1, 3, 4]], "out of order"),
        (dates("MS").repeat(2), "repeat.*groupby"),
        (dates("MS").append(dates("MS")), "repeat"),
        (dates("ME").delete(3), r"skip some times \(Jul 2020 follows May 2020\).*resample\('ME'\)"),
        (dates("MS").delete(3).strftime("%Y-%m-%d"), "skip"),
        (dates("MS").delete(3).to_period("M"), "period_range"),
        (pd.Index([1990, 1991, 1993, 1994]), r"reindex\(range\(1990, 1995, 1\)\)"),
        (dates("D").delete(9), r"resample\('1D'\)"),
        (dates("B", n=90).delete(range(20, 45)), r"skip.*resample\('B'\)"),
        (dates("MS").insert(2, pd.NaT), "missing"),
    ],
)
def test_the_warning_names_the_cause_and_the_cure(index, cause):
    with pytest.warns(UserWarning, match=cause):
        ss.forecast(LEVEL, on(index), 2).to_frame()


@pytest.mark.parametrize("index", [pd.RangeIndex(9)[::-1], pd.Index([*"abc"]), dates("MS", n=1)])
def test_an_index_with_nothing_to_carry_on_gives_positions(index):
    assert _dates.problem(index) is None
    assert ss.forecast(LEVEL, on(index), 1).to_frame().index[0] == len(index)


def test_x_knows_the_holidays_to_come():
    days = dates(TRADING, "2020-11-02", 40)
    ahead = ss.forecast(ss.Structural(x=on(days) ** 2), on(days[:32]), 8)
    assert ahead.index.equals(days[32:])


def test_arrays_need_no_pandas():
    code = (
        "import sys, sslab as ss; model = ss.Structural(period=2, x=[1, 0, 0, 2, 5, 1]);"
        "print(ss.forecast(model, [1, 2, 4, 3, 7], 1)); assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_the_picture_of_the_states_has_their_names_and_dates():
    y = ss.datasets.airline()[:30]
    chart = ss.plots.states(y, ss.smooth(ss.Structural(period=12, harmonics=2), y))
    assert [panel.y.label for panel in chart.panels] == ["level", "season"]
    assert all(panel.x.dates for panel in chart.panels)

"""The workbench on a user's file: its views, and the files that it saves."""

import csv
import io
import runpy

import numpy as np
import pandas as pd
import pytest
import scipy
from support.labs import Page, opened, outcome, settle

import sslab as ss
from sslab.labs.ch10_workbench._recipes import gathered, summed
from sslab.labs.ch10_workbench.workbench import MOSAICS

NAME, H_NAME = '=1+1 <b>$x$</b> """ \\', "income'); raise SystemExit #"
FILE = "it's a $file.csv"


def sales(n=48):
    """A quarterly file, newest first, with a gap in each column and awkward names."""
    rng = np.random.default_rng(5)
    h = 50 * np.exp(np.cumsum(rng.normal(0.02, 0.03, n)))
    y = h * (2 + 0.1 * ss.simulate(ss.ARIMA([0.7]), n, seed=6).y) + rng.normal(size=n)
    rows = [[f"{2000 + t // 4}Q{t % 4 + 1}", f"{y[t]:.2f}", f"{h[t]:.2f}"] for t in range(n)]
    rows[n // 4][1] = rows[n // 2][2] = ""
    out = io.StringIO()
    csv.writer(out, delimiter=";").writerows([["quarter", NAME, H_NAME], *rows[::-1]])
    return out.getvalue().replace(".", ",").encode()


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / FILE).write_bytes(sales())
    with opened("workbench") as view:
        Page(view).upload(sales(), FILE)
        yield view


def saved(view, kind):
    settle(view)
    assert not view.worker.problem
    lab, result = view.worker.painter.drawn
    return lab.save(kind, result, view.worker.painter.chart)


def saved_rows(view):
    return list(csv.DictReader(io.StringIO(saved(view, "csv").decode("utf-8-sig"))))


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def run_script(view, folder):
    (folder / "analysis.py").write_bytes(saved(view, "py"))
    return runpy.run_path(str(folder / "analysis.py"))


@pytest.mark.parametrize(
    "settings",
    [
        {"family": "local level", "differences": "over 4 steps"},
        {"family": "local linear trend", "logs": True},
        {"family": "noisy AR", "h": H_NAME, "order": 2},
        {"family": "noisy AR", "h": H_NAME, "logs": True, "differences": "once"},
        {"family": "ARIMA", "p": 2, "q": 0, "mean": True},
        {"family": "structural", "x1": H_NAME, "logs": True},
        {"family": "structural", "x1": H_NAME, "harmonics": 1, "differences": "once"},
        {"family": "seasonal ARIMA", "logs": True},
    ],
    ids=str,
)
def test_the_script_reproduces_what_the_page_saves(bench, tmp_path, settings):
    Page(bench).edit("first", "2001Q1")
    bench.set(**settings, steps=5)
    rows, script = saved_rows(bench), run_script(bench, tmp_path)
    past, future = rows[:-5], rows[-5:]
    assert [row["time"] for row in future] == ["2012Q1", "2012Q2", "2012Q3", "2012Q4", "2013Q1"]
    assert [row["time"] for row in past] == [str(time) for time in script["y"].index]
    np.testing.assert_allclose(column(past, "y"), script["y"])
    np.testing.assert_allclose(column(future, "prediction"), script["forecast"].mean[:, 0])
    np.testing.assert_allclose(column(future, "upper 95%"), script["forecast"].interval()[1][:, 0])
    units = ", original units" * ("logs" in settings or "differences" in settings)
    for name, values in zip(
        ["prediction", "lower 95%", "upper 95%"], script["result"].T.values, strict=True
    ):
        np.testing.assert_allclose(column(future, name + units), values)
    assert [row["time"] for row in future] == [str(time) for time in script["result"].index]
    state = "smoothed level" if "smoothed level" in rows[0] else "smoothed state"
    np.testing.assert_allclose(column(past, state), script["states"].mean[:, 0])

    bench.set(view="diagnostics")
    assert settle(bench).startswith(script["diagnosis"].verdict)
    bench.set(view="hold-out comparison")
    scores = {(row["model"], row["scored"]): row["MSE"] for row in saved_rows(bench)}
    assert len(script["held_out"]) == 8
    for name, held in script["held_out"].items():
        assert float(scores[name, "held out, one step ahead"]) == pytest.approx(held.mse)


def test_a_script_needs_no_file_for_pasted_or_bundled_data(bench, tmp_path):
    (tmp_path / FILE).unlink()
    Page(bench).upload(b"3\n5\n4\n8\n", "")
    assert run_script(bench, tmp_path)["y"].tolist() == [3, 5, 4, 8]
    bench.set(series="Nile")
    assert run_script(bench, tmp_path)["fit"].params["var_obs"] == pytest.approx(15099, abs=1)


def test_names_stay_plain_text(bench):
    assert "'" + NAME in saved_rows(bench)[0]
    for view in MOSAICS:
        bench.set(view=view, family="noisy AR", h=H_NAME)
        assert saved(bench, "svg").startswith(b"<?xml")
        assert "<b>" not in bench.worker.frame.html


def test_forecasts_of_logs_come_back_in_the_original_units(bench):
    bench.set(logs=True, steps=1)
    last = saved_rows(bench)[-1]
    assert float(last["lower 95%, original units"]) == pytest.approx(
        np.exp(float(last["lower 95%"]))
    )
    assert f"forecasts {np.exp(float(last['prediction'])):.0f}" in settle(bench)


def test_a_setting_that_cannot_work_says_why_and_keeps_the_picture(bench):
    bench.set(series="Sunspots")
    before = settle(bench)
    bench.set(logs=True)
    assert settle(bench) == before
    assert "Sunspots is 0 at 1711" in bench.worker.problem


def test_the_h_menu_follows_the_series(bench):
    bench.set(family="noisy AR", h=H_NAME)
    assert "h is missing" in settle(bench)
    Page(bench).edit("column", "1")
    assert bench.settings["h"] == ""
    assert list(bench.controls["h"].options) == ["none", NAME]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("text", ["1 3", "1 3 2 7 4 6", "5 5 5 5 5 5 5 5", "1 NA 4 NA 2 NA 9 NA 3"])
def test_awkward_series_give_a_picture_or_a_reason(bench, text):
    Page(bench).upload(text.replace(" ", "\n").encode(), "")
    for family, view in zip(bench.controls["family"].options, [*MOSAICS, "forecast"], strict=True):
        for settings in {"family": family, "period": 2}, {"family": "local level", "period": 0}:
            bench.set(**settings, view=view)
            assert "nan" not in settle(bench).split()


def as_file(series):
    return series.rename("v").rename_axis("date").to_csv().encode()


def test_a_forecast_uses_the_files_future_regressors_and_says_when_it_has_none(bench, tmp_path):
    price, noise = np.random.default_rng(4).normal(size=(2, 43))
    table = pd.DataFrame({"v": 50 + 3 * price + noise / 100, "price": price}, range(1980, 2023))
    table.loc[2020:, "v"] = np.nan
    (tmp_path / "a.csv").write_text(table.rename_axis("year").to_csv())
    Page(bench).upload((tmp_path / "a.csv").read_bytes())
    bench.set(family="structural", x1="price", steps=3)
    assert "file's later values" in settle(bench) and "Warning" not in settle(bench)
    bench.set(steps=5)
    assert "after step 3. Warning" in settle(bench)
    future, used = saved_rows(bench)[-5:], price[[40, 41, 42, 42, 42]]
    np.testing.assert_allclose(column(future, "regressor price"), used)
    for found in column(future, "prediction"), run_script(bench, tmp_path)["result"]["mean"]:
        np.testing.assert_allclose(found, 50 + 3 * used, atol=0.05)


def test_a_band_that_the_latest_errors_belie_gets_a_warning(bench):
    steps = np.random.default_rng(7).normal(size=200) * np.repeat([10, 1], 100)
    Page(bench).upload(as_file(pd.Series(steps.cumsum(), range(1801, 2001))))
    assert "band is likely too wide. Try a shorter span." in settle(bench)
    Page(bench).edit("first", "1905")
    assert "Warning" not in settle(bench)


def test_an_ignored_season_is_named_with_a_model_that_then_forecasts_it(bench):
    Page(bench).upload(as_file(ss.datasets.airline()))
    for logs in False, True:
        bench.set(logs=logs)
        assert "season of 12 steps. Proposed model: seasonal ARIMA." in settle(bench)
    bench.set(family="seasonal ARIMA")
    assert "forecasts 477 for Dec 1961" in settle(bench) and "Warning" not in settle(bench)
    bench.set(view="hold-out comparison")
    naive = {row["scored"]: row for row in saved_rows(bench) if row["model"] == "seasonal naive"}
    yearly_changes = ss.datasets.airline().diff(12).iloc[-29:]
    mse = float(naive["held out, one step ahead"]["MSE"])
    assert mse == pytest.approx((yearly_changes**2).mean())
    cut = bench.worker.painter.chart.panels[0].handles[0]
    assert cut.to(1957.99, 0) == {"share": 25}


def test_the_hold_out_is_scored_in_the_original_units_whatever_the_transformation():
    def scores(**settings):
        given = {"series": "US real GDP", "view": "hold-out comparison", "family": "ARIMA"}
        return outcome("workbench", **given, period=1, q=0, mean=True, logs=True, **settings)[0][1]

    gdp, inside, outside = (
        ss.datasets.us_macro()["realgdp"],
        scores(),
        scores(differences="once", d=0),
    )
    assert outside["no change"].mse == pytest.approx((gdp.diff()[-41:] ** 2).mean())
    ahead = np.exp(ss.forecast(inside["ARIMA"].model, np.log(gdp[:-41]), 41).mean[:, 0])
    for held in inside["ARIMA"], outside["ARIMA"]:
        assert held.forecast.mse == pytest.approx(((gdp[-41:] - ahead) ** 2).mean(), rel=1e-3)
        assert held.one_step.coverage == inside["ARIMA"].one_step.coverage > 0.9


@pytest.mark.parametrize("series", ["Nile", "US real GDP", "US inflation", "US unemployment"])
def test_no_season_is_found_where_there_is_none(series):
    assert "season" not in outcome("workbench", series=series)[1]


@pytest.mark.parametrize(
    ("lags", "d", "seasonal_d"), [((1,), 1, 0), ((1, 1), 2, 0), ((1, 12), 1, 1)]
)
def test_summed_differences_are_the_arima_that_takes_them_itself(lags, d, seasonal_d):
    y, lost = np.log(ss.datasets.airline()), sum(lags)
    y.iloc[[0, 50, -3]] = np.nan
    changes = ss.ARIMA([0.5], 0, [-0.3], 0.01, 0.002)
    whole = ss.ARIMA([0.5], d, [-0.3], 0.01, 0.002, seasonal_d=seasonal_d, period=12)
    ours = ss.forecast(summed(changes.state_space(), lags, y.iloc[:lost]), y.iloc[lost:], 30)
    pd.testing.assert_frame_equal(ours.to_frame(), ss.forecast(whole, y, 30).to_frame())


def test_the_errors_of_summed_forecasts_are_correlated():
    """Under a local level, k changes share the error in the level, and each later shock to it."""
    y, model = ss.datasets.nile().astype(float), ss.LocalLevel(var_obs=900, var_level=40)
    changes, k = y.diff().iloc[1:], np.arange(1, 9)
    level = ss.kalman_filter(model, changes).filtered
    ours = ss.forecast(summed(model.state_space(), (1,), y.iloc[:1]), y.iloc[1:], 8)
    np.testing.assert_allclose(ours.mean[:, 0], y.iloc[-1] + k * level.mean[-1, 0])
    np.testing.assert_allclose(
        ours.var[:, 0], k**2 * level.var[-1, 0] + 40 * np.cumsum(k**2) + 900 * k
    )


def test_incomplete_weeks_and_months_are_never_passed_off_as_whole():
    table = pd.DataFrame({"v": 1.0}, pd.date_range("2024-01-10", "2024-06-12"))
    table.loc["2024-03-05"] = np.nan
    sums = gathered(table, "v", "M", "sum")["v"]
    assert [str(month) for month in sums.index[[0, -1]]] == ["2024-02", "2024-05"]
    np.testing.assert_array_equal(sums, [29, np.nan, 30, 31])
    assert gathered(table, "v", "M", "mean")["v"].tolist() == [1] * 4
    table[table.index.day_of_week > 4] = np.nan
    weeks = gathered(table, "v", "W", "sum")["v"]
    assert [str(day.date()) for day in weeks.index[[0, -1]]] == ["2024-01-21", "2024-06-09"]
    assert weeks.dropna().tolist() == [5] * 20 and np.isnan(weeks["2024-03-10"])


def test_daily_data_are_gathered_on_the_page_and_in_the_script(bench, tmp_path):
    days = pd.date_range("2019-03-14", "2023-08-20")
    noise = np.random.default_rng(1).normal(size=len(days))
    data = as_file(pd.Series(20 + 5 * np.sin(2 * np.pi * days.day_of_year / 365.25) + noise, days))
    (tmp_path / "a.csv").write_bytes(data)
    Page(bench).upload(data)
    bench.set(step="weekly averages")
    assert "season of 52.18 steps. Proposed model: structural." in settle(bench)
    bench.set(family="structural", steps=156)
    assert "for 16 Aug 2026" in settle(bench)
    bench.set(step="monthly sums", steps=3)
    future, result = saved_rows(bench)[-3:], run_script(bench, tmp_path)["result"]
    assert [row["time"] for row in future] == ["2023-08", "2023-09", "2023-10"]
    np.testing.assert_allclose(column(future, "upper 95%"), result["upper"])


def test_blank_weekends_are_named_and_can_be_left_out(bench):
    days = pd.date_range("2024-01-01", "2024-03-29")
    prices = pd.Series(np.random.default_rng(2).normal(size=len(days)).cumsum(), days)
    Page(bench).upload(as_file(prices.where(days.day_of_week < 5)))
    bench.set(family="structural", steps=1)
    settle(bench)
    assert "6 Jan 2024" in bench.worker.problem and "Monday to Friday" in bench.worker.problem
    bench.set(step="Monday to Friday")
    assert "(period 5)" in settle(bench) and "for 1 Apr 2024" in settle(bench)


def test_a_model_too_large_for_the_page_is_refused(bench):
    Page(bench).upload(
        as_file(pd.Series(np.arange(900.0) % 9, pd.date_range("2000", periods=900, freq="W")))
    )
    bench.set(family="seasonal ARIMA", period=52)
    settle(bench)
    assert "Choose a shorter span" in bench.worker.problem


def test_what_chapter_10_says_of_its_presets():
    (level, _), said = outcome("workbench", "GDP: a trend in logs")
    assert level.smoothed().smoothed.mean[-1, 1] < 0 and "forecasts 12,694" in said
    said = outcome("workbench", "GDP: a trend in logs", family="ARIMA", mean=True)[1]
    assert "forecasts 14," in said
    (cycle, _), _ = outcome("workbench", "Sunspots: a cycle")
    assert 2 * np.pi / np.angle(cycle.fit.model.poles).max() == pytest.approx(11, abs=0.5)
    held = outcome("workbench", "Inflation: four rivals")[0][1]
    errors = sorted(scores.mse for scores in held.values())
    assert errors[3] < 1.12 * errors[0] and errors[4] == held["no change"].mse
    from_cut = {name: scores.forecast.mse for name, scores in held.items()}
    assert held["noisy AR"].mse == errors[0] == pytest.approx(9.9, abs=0.05)
    assert from_cut["noisy AR"] == max(from_cut.values()) == pytest.approx(9.3, abs=0.05)
    assert from_cut["no change"] == pytest.approx(8.6, abs=0.05)
    assert held["noisy AR"].model.mean > np.nanmean(held["noisy AR"].forecast.observed) + 1


def test_the_law_of_chapter_10():
    law = outcome("workbench", "Road casualties: a law")[0][0].fit.effects["x1"]
    assert (law.estimate, law.stderr) == pytest.approx((-0.242, 0.055), abs=5e-4)
    falls = 100 - 100 * np.exp(law.estimate + law.stderr * np.array([1.96, 0, -1.96]))
    assert falls.round().tolist() == [13, 21, 30]
    both = outcome("workbench", "Road casualties: a law", x2="petrol_price")[0][0].fit
    assert both.effects["x1"].estimate == pytest.approx(-0.243, abs=5e-4)


def test_the_worked_numbers_of_chapter_10():
    for mean, sd, said in (6, 0.1, [332, 403, 491, 405]), (5, 0.3, [82, 148, 267, 155]):
        law = scipy.stats.lognorm(sd, scale=np.exp(mean))
        assert np.round([*law.ppf([0.025, 0.5, 0.975]), law.mean()]).tolist() == said

    def variances(steps, **model):
        return ss.forecast(ss.ARIMA(**model), np.zeros(60), steps).var[:, 0]

    changes, series = variances(2, ar=[0.5]), variances(2, ar=[0.5], d=1)
    sds = np.sqrt(series[-1]), np.sqrt(changes.sum()), np.sqrt(changes).sum()
    assert np.round(1.96 * np.array(sds), 2).tolist() == [3.53, 2.94, 4.15]
    assert variances(3, ma=[-0.5], var=4, d=1)[-1] == pytest.approx(6)
    assert variances(3, ma=[-0.5], var=4) == pytest.approx([4, 5, 5])

"""The workbench on a user's file: its views, and the files that it saves."""

import csv
import io
import runpy

import numpy as np
import pytest
from support.labs import Page, opened, outcome, settle

import sslab as ss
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
    state = "smoothed level" if "trend" in settings["family"] else "smoothed state"
    np.testing.assert_allclose(column(past, state), script["states"].mean[:, 0])

    bench.set(view="diagnostics")
    assert settle(bench) == script["diagnosis"].verdict
    bench.set(view="hold-out comparison")
    scores = {(row["model"], row["scored"]): row["MSE"] for row in saved_rows(bench)}
    assert len(script["models"]) == 4
    mse = scores[script["name"], "held out, one step ahead"]
    assert float(mse) == pytest.approx(script["held_out"].mse)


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
    for family, view in zip([*bench.controls["family"].options, "ARIMA"], MOSAICS, strict=True):
        for settings in {"family": family}, {"family": "local level"}:
            bench.set(**settings, view=view)
            assert "nan" not in settle(bench).split()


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

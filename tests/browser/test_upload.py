"""Uploads and downloads in Chromium, under Voilà and under JupyterLab."""

import csv
import io
import os
import runpy
from contextlib import ExitStack

import numpy as np
import pytest
from support.browser import (
    dashboard,
    jupyterlab,
    run_in_jupyterlab,
    visitor,
    wait_for_lab,
    write_notebook,
)

import sslab as ss

CELLS = "from sslab import labs", 'labs.show("workbench")'

pytestmark = pytest.mark.slow


def yearly(name, n, seed):
    values = np.random.default_rng(seed).normal(size=n).cumsum().round(2) + 100
    rows = (f"{1950 + i};{value:.2f}".replace(".", ",") for i, value in enumerate(values))
    return "\r\n".join([f"Ano;{name}", *rows]).encode("cp1252")


A, B = yearly("Produção", 60, 1), yearly("=<img src=x onerror=alert(1)> $x$", 45, 2)


@pytest.fixture(scope="module", params=["Voilà", "JupyterLab"])
def opened(request, browser, tmp_path_factory):
    """The workbench, and the one folder in which its server keeps anything."""
    folder = tmp_path_factory.mktemp("upload")
    write_notebook(folder / "bench.ipynb", *CELLS)
    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        page = stack.enter_context(visitor(browser, 1500, 1000))
        patch.setenv("TMPDIR", str(folder))
        if request.param == "Voilà":
            page.goto(stack.enter_context(dashboard("--notebooks", folder)).chapter("bench"))
        else:
            run_in_jupyterlab(page, stack.enter_context(jupyterlab(folder)), "bench")
        yield wait_for_lab(page), folder


def upload(lab, name, data):
    lab.get_by_role("button", name="Upload…").click()
    lab.locator("[type=file]").set_input_files({"name": name, "mimeType": "", "buffer": data})


def close_when(lab, words):
    lab.locator("dialog").get_by_text(words).first.wait_for()
    lab.get_by_role("button", name="Done").click()


def download(lab, label):
    with lab.page.expect_download() as found:
        lab.get_by_role("button", name=label, exact=True).click()
    return found.value.path().read_bytes()


def results_for(lab, name, data, last_year):
    upload(lab, name, data)
    close_when(lab, f"to {last_year}")
    return download(lab, "CSV")


def test_a_then_b_then_a_again(opened):
    lab, _ = opened
    first = results_for(lab, "a.csv", A, 2009)
    picture = download(lab, "PNG")
    second = results_for(lab, "<b>b.csv", B, 1994)
    assert lab.locator("img").count() == 1 and "<b>b.csv" in lab.inner_text()
    assert results_for(lab, "a.csv", A, 2009) == first != second
    assert download(lab, "PNG") == picture and picture.startswith(b"\x89PNG")
    for saved, given in (first, A), (second, B):
        header, *rows = csv.reader(io.StringIO(saved.decode("utf-8-sig")))
        name, *values = (line.split(";")[1] for line in given.decode("cp1252").splitlines())
        assert header[1] == "'" * name.startswith("=") + name
        assert [float(row[1]) for row in rows if row[1]] == [
            float(value.replace(",", ".")) for value in values
        ]


def test_a_bad_file_leaves_the_last_good_result(opened):
    lab, _ = opened
    good = results_for(lab, "a.csv", A, 2009)
    upload(lab, "report.pdf", b"%PDF-1.7\n" + bytes(range(256)))
    close_when(lab, "PDF")
    assert download(lab, "CSV") == good
    upload(lab, "huge.csv", b"1\n" * 10_600_000)
    close_when(lab, "above the limit")
    assert download(lab, "CSV") == good


def test_eleven_megabytes_arrive_and_never_touch_the_disk(opened):
    lab, folder = opened
    marker, rng = os.urandom(8).hex(), np.random.default_rng(3)
    table = io.StringIO()
    names = ",".join(["year", *(f"{marker} {k}" for k in range(450))])
    values = np.column_stack([np.arange(1001, 2001), rng.normal(size=(1000, 450))])
    np.savetxt(table, values, ["%d", *["%.18e"] * 450], ",", header=names, comments="")
    assert len(table.getvalue()) > 11e6
    saved = results_for(lab, "wide.csv", table.getvalue().encode(), 2000)
    rows = list(csv.reader(io.StringIO(saved.decode("utf-8-sig"))))[1:1001]
    assert [float(row[1]) for row in rows] == values[:, 1].tolist()
    sample = table.getvalue().splitlines()[500][:200].encode()
    assert not [f for f in folder.rglob("*") if f.is_file() and sample in f.read_bytes()]


def test_pasted_cells(opened):
    lab, _ = opened
    lab.get_by_role("button", name="Upload…").click()
    lab.get_by_label("Paste a table").fill("\n".join(f"{1900 + i}\t{i * i % 7}" for i in range(25)))
    lab.get_by_role("button", name="Read the text").click()
    close_when(lab, "to 1924")
    assert b"ss.fit_mle" in download(lab, "Script") and b"\n1924,2.0," in download(lab, "CSV")


def test_the_airline_file_becomes_a_dated_forecast_and_a_script(opened, tmp_path, monkeypatch):
    lab, _ = opened
    lines = (f'"{month}",{count:.0f}\n' for month, count in ss.datasets.airline().items())
    data = "".join(['"Month","Passengers"\n', *lines]).encode()
    upload(lab, "airline.csv", data)
    close_when(lab, "to 1960-12")
    sentence = lab.locator(".sslab-sentence")
    sentence.get_by_text("Proposed model: seasonal ARIMA").wait_for()
    lab.get_by_label("take logs").check()
    lab.get_by_label("Model", exact=True).select_option(label="seasonal ARIMA")
    sentence.get_by_text("forecasts 477 for Dec 1961").wait_for()

    future = list(csv.DictReader(io.StringIO(download(lab, "CSV").decode("utf-8-sig"))))[144:]
    shown = [float(row["prediction, original units"]) for row in future]
    assert [row["time"] for row in future] == [f"1961-{month:02}" for month in range(1, 13)]
    assert [round(shown[month]) for month in (0, 6, 10)] == [450, 670, 430]

    monkeypatch.chdir(tmp_path)
    (tmp_path / "airline.csv").write_bytes(data)
    (tmp_path / "analysis.py").write_bytes(download(lab, "Script"))
    result = runpy.run_path("analysis.py")["result"]
    assert [str(month) for month in result.index] == [row["time"] for row in future]
    np.testing.assert_allclose(result["median"], shown)

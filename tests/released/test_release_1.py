"""What commit 2443775 released still works: its notebooks, names, settings and results.

`notebooks-v1.tar.xz` holds its notebooks unchanged. `offered-v1.json` lists its public names with
their arguments, its exercises, and the ends or options of each lab's settings.
"""

import importlib
import inspect
import json
import tarfile
from pathlib import Path

import nbformat
import numpy as np
import pytest
from support.labs import opened
from support.notebooks import run_cells

import sslab as ss
from sslab import exercises

HERE = Path(__file__).parent
OFFERED = json.loads((HERE / "offered-v1.json").read_text("utf-8"))
with tarfile.open(HERE / "notebooks-v1.tar.xz") as archive:
    NOTEBOOKS = {Path(m.name).stem: archive.extractfile(m).read() for m in archive if m.isfile()}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_students_copy_runs(name, monkeypatch):
    cells = nbformat.reads(NOTEBOOKS[name].decode(), 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    shown = run_cells(code, name, monkeypatch)
    assert len(shown) == sum(cell.source.count("labs.show(") for cell in code)


@pytest.mark.parametrize("module", OFFERED["names"])
def test_names_keep_their_arguments_in_order(module):
    found = importlib.import_module(module)
    for name, arguments in OFFERED["names"][module].items():
        assert name in found.__all__
        if arguments:
            now = inspect.signature(getattr(found, name)).parameters.values()
            assert set(arguments) <= {p.name for p in now}, name
            ordered = [p.name for p in now if p.kind <= p.POSITIONAL_OR_KEYWORD]
            before = [argument for argument in arguments if argument in ordered]
            assert ordered[: len(before)] == before, name


@pytest.mark.parametrize("lab", OFFERED["labs"])
def test_labs_take_the_same_settings(lab):
    for name, values in OFFERED["labs"][lab].items():
        for value in values:
            value = tuple(value) if isinstance(value, list) else value
            with opened(lab, **{name: value}) as view:
                assert name in view.settings


def test_exercises_keep_their_names():
    assert set(OFFERED["exercises"]) <= set(exercises.names())


def test_a_script_gives_the_same_answers():
    nile = ss.datasets.nile()
    fit = ss.fit_mle(ss.LocalLevel(), nile)
    assert fit.params == pytest.approx({"var_obs": 15098.5, "var_level": 1469.18}, rel=1e-4)
    assert (fit.converged, fit.n_diffuse, tuple(fit.on_boundary)) == (True, 1, ())
    assert fit.interval("var_level")[0] < 1469 < fit.interval("var_level")[1]
    assert ss.fit_em(ss.LocalLevel(), nile).loglik == pytest.approx(fit.loglik, abs=1e-5)

    run = ss.smooth(fit.model, nile)
    assert isinstance(run.smoothed.mean, np.ndarray)
    assert (run.smoothed.mean.shape, run.smoothed.cov.shape) == ((100, 1), (100, 1, 1))
    assert run.predicted.var[0, 0] == np.inf
    assert run.filtered.mean[0, 0] == pytest.approx(1120)
    assert run.gain[0].item() == pytest.approx(1)
    assert run.loglik_terms.sum() == pytest.approx(ss.loglik(fit.model, nile))
    assert ss.forecast(fit.model, nile, 3).mean[:, 0] == pytest.approx(798.37, abs=0.01)
    assert ss.diagnose(fit.model, nile, 10, holdout=10).holdout.mse > 0
    assert ss.diagnose(fit.model, nile).tests["ljung_box"].df == 9

    arma = ss.ARIMA([0.5], 0, [0.3], 2.0, 1.5)
    assert arma.params == {"ar1": 0.5, "ma1": 0.3, "mean": 2.0, "var": 1.5}
    y = ss.simulate(arma.with_params(mean=0.0), 300, seed=1).y
    exact = ss.fit_mle(ss.ARIMA.of_order(1, 0, 1), y)
    for other in ss.fit_css(exact.model, y).params, ss.grid_posterior(exact.model, y).mean:
        assert other["ar1"] == pytest.approx(exact.params["ar1"], abs=0.03)
    assert ss.read_series(b"year,flow\n2001,1.5\n2002,2.5\n").tolist() == [1.5, 2.5]

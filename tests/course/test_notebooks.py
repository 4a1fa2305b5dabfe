"""Every notebook runs from top to bottom, both whole and as the dashboard runs it."""

import ast
import re
from pathlib import Path

import nbformat
import pytest
from support.notebooks import run_cells

import sslab as ss
from sslab import exercises, labs

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = {path.stem: nbformat.read(path, 4) for path in sorted(FOLDER.glob("*.ipynb"))}


def code_of(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", NOTEBOOKS)
@pytest.mark.parametrize("skipped", ["", "jupyter-only"], ids=["whole", "dashboard"])
def test_it_runs(name, skipped, monkeypatch):
    """In this process, which is quick. The browser tests run them in real kernels."""
    cells = [cell for cell in code_of(name) if skipped not in cell.metadata.get("tags", [])]
    assert run_cells(cells, name, monkeypatch, render=not skipped)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_it_is_committed_clean_and_its_links_lead_somewhere(name):
    nbformat.validate(NOTEBOOKS[name])
    assert NOTEBOOKS[name].cells[0].source.startswith(f"# {int(name[:2])}. ")
    assert not any(cell.outputs or cell.execution_count for cell in code_of(name))
    text = "\n".join(cell.source for cell in NOTEBOOKS[name].cells)
    assert set(re.findall(r"\]\(([\w-]+)\.ipynb", text)) <= set(NOTEBOOKS)
    assert name == "00-start" or text.count("exercises.check(") >= 3


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_it_uses_only_public_names(name):
    """A student's copy must keep working in later releases."""
    public = {"ss": ss, "labs": labs, "plots": ss.plots, "exercises": exercises}
    for node in (node for cell in code_of(name) for node in ast.walk(ast.parse(cell.source))):
        if isinstance(node, ast.ImportFrom):
            assert not node.module.startswith("sslab.")
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            if module := public.get(getattr(node.value, "id", None)):
                assert node.attr in module.__all__


def test_every_lab_and_exercise_is_in_a_chapter():
    code = "\n".join(cell.source for name in NOTEBOOKS for cell in code_of(name))
    assert set(re.findall(r'labs\.show\(\s*"(\w+)"', code)) == set(labs.names())
    for function in "check", "solution":
        used = re.findall(rf'exercises\.{function}\(\s*"([\w.]+)"', code)
        assert set(used) == set(exercises.names())

"""A cached kernel must be renewed whenever anything compiled into it changes, and only then."""

import importlib
import sys

import pytest

FILES = {
    "__init__": "",
    "constants": "SHIFT = 100\n",
    "unrelated": "from sslab._compile import step\n@step\ndef other(x):\n    return x\n",
    "shapes": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n",
    "far": "from sslab._compile import step\n@step\ndef scale(x):\n    return 2 * x\n",
    "near": """
from sslab._compile import shared
from .constants import SHIFT
from .far import scale
@shared
def middle(x):
    return scale(x) + SHIFT
""",
    "top": """
from sslab._compile import kernel
from . import near, unrelated
from .shapes import Pair
@kernel
def top(pair: Pair):
    return near.middle(pair.a)
""",
}


@pytest.fixture
def after_editing(tmp_path, monkeypatch):
    """Edit a small package and import it anew. Gives its answer, and whether that was cached."""
    folder = tmp_path / "toy"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def run(names="", old="", new=""):
        for file in (folder / f"{name}.py" for name in names.split()):
            file.write_text(file.read_text().replace(old, new))
        forget()
        module = importlib.import_module("toy.top")
        pair = module.top.py_func.__annotations__["pair"](a=1, b=5)
        return module.top(pair), bool(module.top.stats.cache_hits)

    yield run
    forget()


def test_a_kernel_is_compiled_again_when_what_it_reaches_changes(after_editing):
    assert after_editing() == (102, False)
    assert after_editing() == (102, True)
    assert after_editing("unrelated", "return x", "return -x") == (102, True)
    assert after_editing("far", "2 * x", "3 * x") == (103, False)
    assert after_editing("constants", "100", "200") == (203, False)
    assert after_editing("shapes", "a: int\n    b: int", "b: int\n    a: int") == (203, False)
    assert after_editing("shapes top", "Pair", "Couple") == (203, False)
    assert after_editing() == (203, True)

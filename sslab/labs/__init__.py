"""The course's labs. Each is one file in its chapter's folder, and is known by that file's name::

from sslab import labs

labs.show("level_filter", series="Nile")
"""

import importlib
from pathlib import Path
from typing import Any

from .. import _checks
from ..live import Lab, cells
from ..live.view import View

__all__ = ["names", "show"]


def names() -> list[str]:
    """The names of all the labs."""
    return sorted(_folders())


def show(lab: str | type[Lab], /, **settings: Any) -> None:
    """Display a lab, given by name or as a subclass of `Lab`, opened at the given settings."""
    cells.show(_view(lab, **settings))


def _view(lab: str | type[Lab], /, **settings: Any) -> View:
    if isinstance(lab, type) and issubclass(lab, Lab):
        return View(lab, lab.__name__, settings)
    return View(_find(lab), lab, settings)


def _folders() -> dict[str, str]:
    return {file.stem: file.parent.name for file in Path(__file__).parent.glob("ch*/[!_]*.py")}


def _find(name: str) -> type[Lab]:
    folder = _folders()[_checks.choice("lab", name, names())]
    module = importlib.import_module(f"{__name__}.{folder}.{name}")
    (kind,) = (
        found
        for found in vars(module).values()
        if isinstance(found, type)
        and issubclass(found, Lab)
        and found.__module__ == module.__name__
    )
    return kind

"""The course's labs. Each is one file in its chapter's folder, and is known by that file's name::

from sslab import labs

labs.show("level_filter", series="Nile")
"""

import importlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from .. import _checks
from .._errors import InputError
from ..live import Lab, cells
from ..live.questions import Question, ask, ask_number
from ..live.settings import Settings
from ..live.view import View

__all__ = ["Question", "ask", "ask_number", "names", "show"]


def names() -> list[str]:
    """The names of all the labs."""
    return sorted(_folders())


def show(lab: str | type[Lab], /, *questions: Question, **settings: Any) -> None:
    """Display a lab, given by name or as a subclass of `Lab`, opened at the given settings.

    It puts the questions, which `ask` and `ask_number` make, one after another.
    """
    cells.show(_view(lab, *questions, **settings))


def _view(lab: str | type[Lab], /, *questions: Question, **settings: Any) -> View:
    if not all(isinstance(question, Question) for question in questions):
        raise InputError("Give each setting by name, and make each question with labs.ask.")
    if isinstance(lab, type) and issubclass(lab, Lab):
        return View(lab, lab.__name__, settings, questions)
    return View(_find(lab), lab, settings, questions)


def _revive(name: str, opening: str) -> str:
    """Make a lab for a page whose kernel was restarted, from JSON, and give its widget's id."""
    lab = json.loads(name)
    opened = Settings(_find(lab), {})
    opened.restore(json.loads(opening))
    return _view(lab, **opened.arguments()).widget.model_id


@cache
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

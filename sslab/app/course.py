"""The chapters of the course, read from a folder of notebooks."""

import ast
import json
import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._ids import question_id

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the notebooks inside the package, and a clone beside it.
NOTEBOOKS = (PACKAGE if (PACKAGE / "notebooks").is_dir() else PACKAGE.parent) / "notebooks"


@dataclass(frozen=True)
class Cell:
    """Prose or code. A live cell shows widgets, so it must run in each visitor's own kernel."""

    source: str
    code: bool
    live: bool = False
    attachments: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def gives_answers(self) -> bool:
        """Whether it is code that holds a question's answer, or fetches an exercise's solution."""
        return self.code and bool(re.search(r"\b(ask|ask_number|solution)\(", self.source))


@dataclass(frozen=True)
class Chapter:
    """A notebook, less the cells tagged ``jupyter-only``."""

    path: Path
    title: str
    cells: tuple[Cell, ...]

    @property
    def code(self) -> dict[int, str]:
        """Every code cell, by its position."""
        return {i: cell.source for i, cell in enumerate(self.cells) if cell.code}

    @cached_property
    def plain_labs(self) -> dict[int, str]:
        """The cells that show a lab and need no other cell, by position."""
        return {i: s for i, s in self.code.items() if "labs.show(" in s and _stands_alone(s)}

    @property
    def only_labs(self) -> bool:
        """Whether it can show no widget but the course's own labs."""
        return all(i in self.plain_labs for i, cell in enumerate(self.cells) if cell.live)

    @cached_property
    def questions(self) -> list[str]:
        """The ids of the questions that its labs ask."""
        calls = (n for cell in self.cells if cell.live for n in _nodes(cell.source) or ())
        return [
            question_id(str(call.args[0].value))
            for call in calls
            if isinstance(call, ast.Call)
            and getattr(call.func, "attr", "") in ("ask", "ask_number")
            and call.args
            and isinstance(call.args[0], ast.Constant)
        ]

    @cached_property
    def live_code(self) -> dict[int, str]:
        """What a visitor's kernel runs: the live cells, and earlier ones if they are needed."""
        live = [i for i, cell in enumerate(self.cells) if cell.live]
        needed = max((i for i in live if not _stands_alone(self.cells[i].source)), default=-1)
        return {
            i: source if i <= needed else f"from sslab import labs\n{source}"
            for i, source in self.code.items()
            if i <= needed or i in live
        }


def chapters(folder: Path) -> list[Chapter]:
    """The notebooks in a folder, in the order of their names."""
    paths = sorted(path for path in folder.glob("*.ipynb") if not path.name.startswith("."))
    if not paths:
        raise InputError(f"There are no notebooks in {folder}. Name the folder that holds them.")
    return [_read(path, path.read_bytes()) for path in paths]


@lru_cache(maxsize=64)
def _read(path: Path, content: bytes) -> Chapter:
    try:
        stored = json.loads(content)["cells"]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a readable notebook. Mend it or move it away.") from error
    cells = []
    for cell in stored:
        source, tags = "".join(cell["source"]), cell["metadata"].get("tags", [])
        if source.strip() and cell["cell_type"] != "raw" and "jupyter-only" not in tags:
            code = cell["cell_type"] == "code"
            live = code and ("labs.show(" in source or "live" in tags)
            cells.append(Cell(source, code, live, cell.get("attachments", {})))
    prose = "\n".join(cell.source for cell in cells if not cell.code)
    heading = re.search(r"^# (.+)", prose, re.MULTILINE)
    return Chapter(path, heading[1].strip() if heading else path.stem, tuple(cells))


def _stands_alone(source: str) -> bool:
    """Whether code uses no name but ``labs``, so that no other cell need run before it."""
    nodes = _nodes(source)
    return nodes is not None and all(n.id == "labs" for n in nodes if isinstance(n, ast.Name))


@lru_cache(maxsize=512)
def _nodes(source: str) -> list[ast.AST] | None:
    try:
        return list(ast.walk(ast.parse(source)))
    except SyntaxError:  # IPython's own syntax, perhaps.
        return None

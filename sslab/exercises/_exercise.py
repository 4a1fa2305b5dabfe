"""An exercise is a solution, some cases to try, and the mistakes that students tend to make."""

import ast
import base64
import html
import inspect
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pygments
from pygments.formatters.html import HtmlFormatter
from pygments.lexers.python import PythonLexer

from . import _code, _slips
from ._pictures import Picture, Sitting
from ._results import Result, Unreadable, read
from ._trial import Function, Trial, call, hushed

Cases = Callable[[], Sequence[tuple[Any, ...]]]


@dataclass(frozen=True, repr=False)
class Verdict:
    """What a check found. ``correct`` is None while the exercise is unanswered.

    ``picture`` is a PNG of the answer over the right one, for the exercises that have one.
    """

    correct: bool | None
    message: str
    picture: bytes | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return bool(self.correct)

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        colour = {True: "#009E73", False: "#D55E00", None: "#9AA1A9"}[self.correct]
        style = f"border-left: 4px solid {colour}; padding: 0.3em 0.8em; white-space: pre-line"
        body = re.sub("`(.+?)`", r"<code>\1</code>", html.escape(self.message))
        if self.picture:
            width = int.from_bytes(self.picture[16:20], "big") // 2  # It has double resolution.
            source = f"data:image/png;base64,{base64.b64encode(self.picture).decode()}"
            body += f'\n<img alt="Your result over the right one" width="{width}" src="{source}">'
        return f'<div class="mathjax_ignore" style="{style}">{body}</div>'


@dataclass(frozen=True, repr=False)
class Solution:
    """The source code of a solution."""

    source: str

    def __repr__(self) -> str:
        return self.source

    def _repr_html_(self) -> str:
        formatter = HtmlFormatter(noclasses=True, nobackground=True, cssclass="mathjax_ignore")
        code = pygments.highlight(self.source, PythonLexer(), formatter)
        return f'<details class="sslab-solution"><summary>Solution</summary>{code}</details>'


@dataclass
class Exercise:
    """Made by the decorator `exercise`."""

    solve: Function
    cases: Cases
    tolerance: float
    returns: Sequence[str]
    picture: Picture | None
    mistakes: list[tuple[Function, str]] = field(default_factory=list)
    readings: list[tuple[Function, str]] = field(default_factory=list)

    def mistake(self, message: str) -> Callable[[Function], Function]:
        """Decorate a wrong answer with what to tell a student who gives it."""
        return _adding_to(self.mistakes, message)

    def reading(self, message: str) -> Callable[[Function], Function]:
        """Decorate another right answer with how it differs from the solution."""
        return _adding_to(self.readings, message)

    def check(self, answer: Function) -> Verdict:
        """Try an answer on every case, and say what is wrong with it, if anything."""
        if not callable(answer):
            return Verdict(False, "Pass the function itself, without brackets after its name.")
        names = list(inspect.signature(self.solve).parameters)
        cases = [dict(zip(names, case, strict=True)) for case in self.cases()]
        trial = Trial(self.solve, cases, self.returns, self.tolerance)
        given = _attempt(trial, answer)
        if isinstance(given, Verdict):
            return given
        correct, message = self._judge(trial, answer, given)
        if self.picture is None:
            return Verdict(correct, message)
        at = trial.first_wrong(given)
        with hushed():
            chart = self.picture(Sitting(trial, answer, cases[-1 if at is None else at]))
        return Verdict(correct, message, chart.save("png"))

    def _judge(self, trial: Trial, answer: Function, given: list[Result]) -> tuple[bool, str]:
        praise, at = f"Correct, on all {len(given)} test cases.", trial.first_wrong(given)
        if at is None:
            return True, praise
        for other, message in self.readings:
            if trial.gives(other, given):
                return True, f"{praise} {message}"
        for wrong, message in self.mistakes:
            if trial.gives(wrong, given):
                return False, f"Not quite. {message}"
        found = _code.wrong_order(trial, answer) or _lines(
            _slips.slip(trial, given), _code.one_change(trial, answer)
        )
        evidence = f"{_slips.first_difference(trial, given, at)} {_slips.when_right(trial, given)}"
        return False, f"Not {'quite' if found else 'yet'}. {_lines(found, evidence.strip())}"

    def solution(self) -> Solution:
        """The solution as a student would write it: no decorator, and no annotations."""
        source = textwrap.dedent(inspect.getsource(self.solve))
        (function,) = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
        for argument in function.args.args:
            argument.annotation = None
        header_end = (function.returns or function).end_lineno
        body = "\n".join(source.splitlines()[header_end:])
        return Solution(f"def {function.name}({ast.unparse(function.args)}):\n{body}\n")


def exercise(
    cases: Cases,
    returns: Sequence[str] = ("the result",),
    tolerance: float = 1e-6,
    picture: Picture | None = None,
) -> Callable[[Function], Exercise]:
    """Decorate a solution. ``cases()`` lists tuples of arguments; the tolerance is relative.

    A solution that returns several things names each of them in ``returns``.
    """
    return lambda solve: Exercise(solve, cases, tolerance, returns, picture)


def _attempt(trial: Trial, answer: Function) -> list[Result] | Verdict:
    """The answer's result in each case, or why there is none. It may print as it goes."""
    values = []
    for case in trial.cases:
        try:
            values.append(call(answer, case))
        except NotImplementedError:
            values.append(None)
        except Exception as error:
            raised = f"Your function raised {type(error).__name__}: {error}"
            where = _code.failure(error, answer)
            mend = _code.wrong_order(trial, answer) or _code.one_change(trial, answer)
            return Verdict(
                False, _lines(raised, where, mend, f"The call was {trial.quoted(case)}.")
            )
    if all(value is None or value is ... for value in values):
        advice = " End it with a return: printing is not enough." * _code.has_a_body(answer)
        return Verdict(None, f"Not answered yet: the function returns nothing.{advice}")
    results = []
    for case, value in zip(trial.cases, values, strict=True):
        try:
            results.append(read(value, trial.names))
        except Unreadable as fault:
            return Verdict(False, f"Not yet. In {trial.quoted(case)}, your function {fault}")
    return results


def _adding_to(known: list[tuple[Function, str]], message: str) -> Callable[[Function], Function]:
    def remember(function: Function) -> Function:
        known.append((function, message))
        return function

    return remember


def _lines(*lines: str) -> str:
    return "\n".join(filter(None, lines))

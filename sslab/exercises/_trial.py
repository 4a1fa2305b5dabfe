"""A student's function, tried on an exercise's cases."""

import copy
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._results import Result, brief, close, read

Function = Callable[..., Any]
Case = dict[str, Any]  # The arguments, by name and in order.


@dataclass
class Trial:
    """The cases and their right results, against which any function can be tried."""

    solve: Function
    cases: Sequence[Case]
    names: Sequence[str]
    tolerance: float

    @cached_property
    def right(self) -> list[Result]:
        """The solution's result in each case."""
        return [self.result(self.solve, case) for case in self.cases]

    def result(self, function: Function, case: Case) -> Result:
        """What a function gives. Whatever it prints or warns of is dropped."""
        with hushed():
            return read(call(function, case), self.names)

    def same(self, given: Result, right: Result) -> bool:
        """Whether two results agree in every part."""
        return all(close(g, r, self.tolerance) for g, r in zip(given, right, strict=True))

    def gives(self, function: Function, results: Sequence[Result]) -> bool:
        """Whether a function has these results, one for each case. One that fails has not."""
        try:
            pairs = zip(self.cases, results, strict=True)
            return all(self.same(self.result(function, case), result) for case, result in pairs)
        except Exception:
            return False

    def first_wrong(self, given: Sequence[Result]) -> int | None:
        """The first case whose result is wrong."""
        return next((i for i, g in enumerate(given) if not self.same(g, self.right[i])), None)

    def quoted(self, case: Case) -> str:
        """A case as a call."""
        arguments = ", ".join(f"{name}={brief(value)}" for name, value in case.items())
        return f"`{self.solve.__name__}({arguments})`"


def call(function: Function, case: Case) -> Any:
    """Call a function on a copy of the arguments, which it is free to change."""
    with np.errstate(all="ignore"):
        value = function(*copy.deepcopy(tuple(case.values())))
        return list(value) if isinstance(value, Iterator) else value


@contextmanager
def hushed() -> Iterator[None]:
    """Drop whatever is printed or warned of."""
    with redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield

"""What every result has in common: it cannot be changed, and it prints as a table."""

import html
import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np


def cell(value: Any) -> str:
    """A value as it appears in a table: six significant digits, and a dash for none."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "–"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return f"{value:.6g}"
    return str(value)


def _element(tag: str, value: Any, left: bool = False) -> str:
    """A value in HTML, with a true minus sign on a negative number, alone or in a sentence."""
    style = ' style="text-align: left"' if left else ""
    text = re.sub(r"^-(?=[\d.]+(e[+-]\d+)?$)|(?<= )-(?=\d)", "−", cell(value))
    return f"<{tag}{style}>{html.escape(text)}</{tag}>"


@dataclass(frozen=True, repr=False)
class Table:
    """A small table that reads well both in a terminal and in a notebook."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        grid = [[cell(value) for value in row] for row in (self.header, *self.rows) if len(row)]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        return "\n".join([self.title, *lines, *self.notes]).strip("\n")

    def _repr_html_(self) -> str:
        sentences = {j for row in self.rows for j, value in enumerate(row) if len(cell(value)) > 28}

        def line(tag: str, row: Iterable[Any]) -> str:
            cells = (_element(tag, value, left=j in sentences) for j, value in enumerate(row))
            return f"<tr>{''.join(cells)}</tr>"

        caption = _element("caption", self.title) if self.title else ""
        body = "".join(line("td", row) for row in self.rows)
        notes = "".join(_element("p", note) for note in self.notes)
        # The two `ignore` classes keep MathJax away from a dollar sign in a user's column name.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f'<table class="sslab-table">{caption}<thead>{line("th", self.header)}</thead>'
            f"<tbody>{body}</tbody></table>{notes}</div>"
        )


def first_and_last(n: int, keep: int = 3) -> list[int | None]:
    """The rows of a long table worth printing, with None where some are left out."""
    return [*range(n)] if n <= 2 * keep + 1 else [*range(keep), None, *range(n - keep, n)]


class FrozenDict(dict[Any, Any]):
    """A dict that refuses to change."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A result cannot be changed. Make a copy with dict(...) and change that.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def freeze(value: Any) -> Any:
    """Arrays made read-only, in place, and dicts replaced by frozen ones."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif type(value) is dict:
        return FrozenDict({key: freeze(item) for key, item in value.items()})
    return value


class Result:
    """Base of results. Each is a ``@dataclass(frozen=True, eq=False, repr=False)``."""

    def __post_init__(self) -> None:
        vars(self).update({name: freeze(value) for name, value in vars(self).items()})

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()

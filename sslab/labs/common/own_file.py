"""A file of the user's own: an attempt to read it, and the series and span chosen from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ..._errors import InputError
from ...reader.reading import read
from ...reader.settings import Idle, Settings
from ...reader.timeline import when
from ...reader.unpack import load
from . import reading_form as form


class OwnFile:
    """One reading of a file, which has either a `table` or a `problem`. Pasted text has no name."""

    def __init__(self, name: str, data: bytes, options: Mapping[str, Any]) -> None:
        self.name, self.data, self.settings = name, data, Settings(options)
        self.title = name or "Pasted text"
        self.table, self.problem, self._blamed, self._idle = pd.DataFrame(), "", "", False
        try:
            self.table = read(load(data), self.settings)[0]
        except InputError as error:
            self.problem, self._blamed = f"{self.title}: {error}", getattr(error, "setting", "")
            self._idle = isinstance(error, Idle)

    def corrected(self, setting: str, text: str) -> "OwnFile":
        """The file read again, with what was entered in one field of the form."""
        change = {setting: form.parsed(setting, text, self.settings)}
        kept = {} if setting == "sheet" else self.settings.given  # they describe another table
        file = OwnFile(self.name, self.data, kept | change)
        while file._idle and file._blamed != setting:  # an earlier entry that this one outdates
            file = OwnFile(self.name, self.data, file.settings.given | {file._blamed: None})
        return file

    @cached_property
    def shown(self) -> dict[str, Any]:
        """What the upload widget shows of this reading."""
        raw = form.first_lines(self.settings)
        fields = form.fields(self.settings, self._blamed) if raw or self._blamed else []
        shown: dict[str, Any] = {"raw": raw, "fields": fields}
        if self.problem:
            return shown
        (n, width), index = self.table.shape, self.table.index
        summary = (
            f"{width:,} series read, at {n:,} times from {when(index[0])} to {when(index[-1])}"
        )
        return shown | {
            "summary": summary,
            "table": form.table_rows(self.table),
            "notes": self.settings.notes,
        }


@dataclass(frozen=True, eq=False)
class Selection:
    """A column of a file, between two times as they were typed. An empty one is no limit."""

    file: OwnFile
    column: str
    first: str = ""
    last: str = ""

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every column, from the chosen one's first value in the span to its last."""
        whole = self.file.table
        try:
            ends = [self._time(text) if text else None for text in (self.first, self.last)]
            span = whole.loc[ends[0] : ends[1]]
        except (ValueError, TypeError, KeyError, OverflowError):
            typed = " to ".join(repr(text) for text in (self.first, self.last) if text)
            raise InputError(
                f"The span cannot be {typed}. Write times like {when(whole.index[0])}."
            ) from None
        seen = span[self.column].dropna().index
        if len(seen) < min(2, whole[self.column].count()):
            seen = whole[self.column].dropna().index
            raise InputError(
                f"That span holds too few values of {self.column}, which runs from "
                f"{when(seen[0])} to {when(seen[-1])}."
            )
        return span.loc[seen[0] : seen[-1]]

    def _time(self, text: str) -> Any:
        kind = self.file.table.index.dtype.kind
        return int(text) if kind == "i" else float(text) if kind == "f" else text

    @property
    def code(self) -> str:
        """Python that makes `table` and `series` again. Every name in it is a quoted literal."""
        file, index = self.file, self.table.index
        source = repr(file.name or file.data)
        options = "".join(f", {name}={value!r}" for name, value in file.settings.given.items())
        first, last = (
            self._time(str(time) if index.dtype.kind == "M" else when(time))
            for time in index[[0, -1]]
        )
        return (
            f"table = ss.read_table({source}{options}).loc[{first!r}:{last!r}]\n"
            f"series = table[{self.column!r}]"
        )

    @property
    def shown(self) -> dict[str, Any]:
        """What the upload widget shows of this choice."""
        columns, values = list(self.file.table.columns), self.table[self.column]
        gaps = f", {values.isna().sum():,} missing" if values.hasnans else ""
        return {
            "columns": columns,
            "column": columns.index(self.column),
            "first": when(values.index[0]),
            "last": when(values.index[-1]),
            "said": f"{values.count():,} values{gaps}.",
            "sketch": form.sketch(values),
        }

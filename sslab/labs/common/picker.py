"""The control with which every lab offers a real series: one of the course's, or the user's own."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np

import sslab as ss

from ... import _checks
from ..._checks import Array
from ..._errors import InputError
from ...live.controls import Control, When
from ...live.parts import Parts
from ...live.upload import Upload
from ...plots.series import times
from ...reader.settings import MAX_BYTES

if TYPE_CHECKING:
    from .own_file import OwnFile, Selection

SIMULATED = "Simulated"
_OWN = "own"  # The menu's value for the user's file, whatever that is called.


@dataclass(frozen=True, eq=False)
class Series:
    """A series ready to draw: its name, times and values, of which NaN is missing.

    One from a picker also has `table`, a DataFrame of it and its fellow columns over the same span,
    and `code`, Python that makes that ``table`` and the pandas ``series`` with ``ss`` and ``np``.
    """

    name: str
    t: Array
    y: Array
    table: Any = None
    code: str = ""


_GDP = 'ss.datasets.us_macro()["realgdp"]'

# Each is an expression, so that a downloaded script can say where its series came from.
BUNDLED = {
    "Nile": "ss.datasets.nile()",
    "Sunspots": "ss.datasets.sunspots()",
    "US real GDP": _GDP,
    "US real GDP, 100 × log": f"100 * np.log({_GDP})",
    "US GDP growth": f"100 * np.log({_GDP}).diff().iloc[1:]",
    "US inflation": 'ss.datasets.us_macro()["infl"].iloc[1:]',
    "US unemployment": 'ss.datasets.us_macro()["unemp"]',
}


@cache
def bundled(name: str) -> Series:
    """One of the series that come with the course."""
    data = eval(BUNDLED[name], {"ss": ss, "np": np})
    code = f"series = {BUNDLED[name]}\ntable = series.to_frame({name!r})"
    return Series(name, times(data), data.to_numpy(), data.to_frame(name), code)


class SeriesPicker(Control[Series | None]):
    """A menu of the named series, the first by default, and a way to upload or paste another.

    Its value is None for `SIMULATED`. A setting gives a series by name, or a file by its `Path`.
    With `keep`, the user's own series stays chosen through presets and Reset.
    """

    def __init__(
        self, *names: str, label: str = "Series", keep: bool = False, when: When = None
    ) -> None:
        super().__init__(label, None, when)
        self.names, self.keep = names, keep
        self._file: OwnFile | None = None  # the last one given, which may have been refused
        self._selection: Selection | None = None  # from the last one that could be read
        self._own: Series | None = None
        self._choosing = False

    def connect(self, parts: Parts, changed: Callable[[], None]) -> Any:
        self._changed = changed
        menu = self._labelled(
            parts, self._chose, ipywidgets.Dropdown, "sslab-choice", options=self.names
        )
        self.upload = parts.make(Upload, limit=MAX_BYTES)
        self.upload.listen(self.receive, self.edit)
        return parts.box("sslab-picker", menu, self.upload)

    def get(self) -> Series | None:
        if self.widget.value == _OWN:
            return self._own
        return None if self.widget.value == SIMULATED else bundled(self.widget.value)

    def put(self, value: Any) -> None:
        if not isinstance(value, Path):
            self.widget.value = _checks.choice(self.name, value, self.names)
            return
        from ...reader.unpack import load

        self.receive(str(value), load(value))
        if self._file and self._file.problem:
            raise InputError(self._file.problem)

    def reset(self) -> None:
        if not (self.keep and self.widget.value == _OWN):
            self.put(self.names[0])

    def extremes(self) -> Sequence[Any]:
        return self.names

    def receive(self, name: str, data: bytes) -> None:
        """Read a file, or pasted text if it has no name. A bad one leaves the lab as it was."""
        from .own_file import OwnFile

        self._take(OwnFile(name, data, {}), span=("", ""))

    def edit(self, field: str, text: str) -> None:
        """Act on a field of the upload widget: the column, an end of the span, or a setting."""
        chosen = self._selection
        try:
            if field == "dismiss":
                self._file = chosen.file if chosen else None
                self._show()
            elif chosen and field == "column":
                self._select_nearest(replace(chosen, column=chosen.file.table.columns[int(text)]))
            elif chosen and field in ("first", "last"):
                self._select(replace(chosen, **{field: text.strip()}))  # type: ignore[arg-type]
            elif self._file:
                same = chosen and chosen.file.data is self._file.data
                span = (chosen.first, chosen.last) if chosen and same else ("", "")
                self._take(self._file.corrected(field, text), span)
        except InputError as error:
            self._show(str(error))

    def _take(self, file: "OwnFile", span: tuple[str, str]) -> None:
        from .own_file import Selection

        self._file = file
        if file.problem:
            self._show(file.problem)
            return
        before = self._selection and self._selection.column
        column = before if before and before in file.table else file.table.columns[0]
        self._select_nearest(Selection(file, column, *span))

    def _select_nearest(self, selection: "Selection") -> None:
        """The selection or, if its span no longer makes sense, the whole of its column."""
        with suppress(InputError):
            return self._select(selection)
        return self._select(replace(selection, first="", last=""))

    def _select(self, selection: "Selection") -> None:
        values = selection.table[selection.column]
        self._own = Series(
            selection.column, times(values), values.to_numpy(), selection.table, selection.code
        )
        self._selection, self._file = selection, selection.file
        self._choosing = True  # New options send the menu back to its first, which is no choice.
        try:
            self.widget.options = [
                *zip(self.names, self.names, strict=True),
                (f"↑ {selection.file.title}", _OWN),
            ]
            self.widget.value = _OWN
        finally:
            self._choosing = False
        self._chose()

    def _chose(self) -> None:
        if not self._choosing:
            self._show()
            self._changed()

    def _show(self, problem: str = "") -> None:
        chosen = self._selection if self.widget.value == _OWN else None
        about_file = self._file.shown if self._file else {}
        self.upload.shown = about_file | {"problem": problem, "choice": chosen and chosen.shown}

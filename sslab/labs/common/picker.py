"""The control with which every lab offers a real series: one of the course's, or the user's own."""

import json
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import sslab as ss

from ... import _checks, _dates
from ..._checks import Array
from ..._errors import InputError
from ...live.controls import When
from ...live.files import FileControl, Files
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
    after: Any = None
    """The rows of a file that follow `table`, where other columns may have future values."""

    @property
    def index(self) -> Any:
        """The dates or years, for ``frame(dates=...)``. With no table, the times as numbers."""
        if self.table is not None:
            return self.table.index
        import pandas as pd

        return pd.Index(self.t)

    def when(self, row: int) -> str:
        """What to call one row's time in a sentence, such as "1899" or "Mar 2020"."""
        return _dates.labels(self.index, [row])[0]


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
    "Airline passengers": "ss.datasets.airline()",
    "Mauna Loa CO₂": "ss.datasets.co2()",
    "UK road casualties": 'ss.datasets.road_casualties()["drivers"]',
}
_FELLOWS = {"UK road casualties": 'ss.datasets.road_casualties()[["law", "petrol_price"]]'}


@cache
def bundled(name: str) -> Series:
    """One of the series that come with the course."""
    data = eval(BUNDLED[name], {"ss": ss, "np": np})
    code = f"series = {BUNDLED[name]}\ntable = series.to_frame({name!r})"
    table = data.to_frame(name)
    if fellows := _FELLOWS.get(name):
        table, code = table.join(eval(fellows, {"ss": ss})), f"{code}.join({fellows})"
    return Series(name, times(data), data.to_numpy(), table, code)


class SeriesPicker(FileControl[Series | None]):
    """A menu of the named series, the first by default, and a way to upload or paste another.

    Its value is None for `SIMULATED`. A setting gives a series by name, or a file by its `Path`,
    or a dict of ``file`` and any of ``column``, ``first``, ``last`` and the reader's settings.
    With `keep`, the user's own series stays chosen through presets and Reset.
    """

    kind = "picker"

    def __init__(
        self, *names: str, label: str = "Series", keep: bool = False, when: When = None
    ) -> None:
        super().__init__(label, None, when)
        self.names, self.keep = names, keep
        self._chosen, self._problem = names[0], ""
        self._file: OwnFile | None = None  # the last one given, which may have been refused
        self._selection: Selection | None = None  # from the last one that could be read
        self._own: Series | None = None
        self._ids = "", ""  # by which the page knows those two files

    def get(self) -> Series | None:
        if self._chosen == _OWN:
            return self._own
        return None if self._chosen == SIMULATED else bundled(self._chosen)

    def put(self, value: Any) -> None:
        if isinstance(value, Path | dict):
            self._open(**value if isinstance(value, dict) else {"file": value})
        elif isinstance(value, str) and value == _OWN and self._own:
            self._chosen = _OWN
        else:
            self._chosen = _checks.choice(self.name, value, self.names)
        self._problem = ""

    def reset(self) -> None:
        if not (self.keep and self._chosen == _OWN):
            self.put(self.names[0])

    def extremes(self) -> Sequence[Any]:
        return self.names

    def receive(self, name: str, data: bytes, file_id: str = "") -> bool:
        """Read a file, or pasted text if it has no name. A bad one leaves the lab as it was."""
        from .own_file import OwnFile

        self._ids = file_id or secrets.token_hex(8), self._ids[1]
        return self._take(OwnFile(name, data, {}), span=("", ""))

    def edit(self, field: str, text: str, files: Files) -> bool:
        """Act on a field of the upload form, and say whether the series has changed."""
        chosen, self._problem = self._selection, ""
        try:
            if field == "file":
                return self.receive(*files[text], text)
            if field == "dismiss":
                self._file, self._ids = chosen.file if chosen else None, (self._ids[1],) * 2
            elif chosen and field == "column":
                column = chosen.file.table.columns[int(text)]
                return self._select_nearest(replace(chosen, column=column))
            elif chosen and field in ("first", "last"):
                return self._select(replace(chosen, **{field: text.strip()}))  # type: ignore[arg-type]
            elif self._file:
                same = chosen and chosen.file.data is self._file.data
                span = (chosen.first, chosen.last) if chosen and same else ("", "")
                return self._take(self._file.corrected(field, text), span)
        except InputError as error:
            self._problem = str(error)
        return False

    def fetch(self, written: Any, files: Files) -> list[str]:
        """Read again the file that a page's settings describe, as it was read before."""
        if not isinstance(written, dict) or (own := written["own"]) == self._described():
            return []
        try:
            self._load(*files[own["file"]], **own)
        except InputError as error:
            return [str(error)]
        return []

    def _open(
        self, file: str | Path | bytes, column: str = "", first: str = "", last: str = "",
        **given: Any,
    ) -> None:  # fmt: skip
        from ...reader.unpack import load

        name = "" if isinstance(file, bytes) else str(file)
        self._load(name, load(file), secrets.token_hex(8), given, column, first, last)

    def _load(
        self, name: str, data: bytes, file: str, given: dict[str, Any], column: str,
        first: str, last: str,
    ) -> None:  # fmt: skip
        from .own_file import OwnFile, Selection

        read = OwnFile(name, data, given)
        if read.problem:
            raise InputError(read.problem)
        column = _checks.choice("column", column or read.table.attrs["main"], read.table.columns)
        self._file, self._ids = read, (file, file)
        self._select(Selection(read, column, first, last))

    def _take(self, file: "OwnFile", span: tuple[str, str]) -> bool:
        from .own_file import Selection

        self._file, self._problem = file, file.problem
        if file.problem:
            return False
        before = self._selection and self._selection.column
        column = before if before and before in file.table else file.table.attrs["main"]
        return self._select_nearest(Selection(file, column, *span))

    def _select_nearest(self, selection: "Selection") -> bool:
        """The selection or, if its span no longer makes sense, the whole of its column."""
        with suppress(InputError):
            return self._select(selection)
        return self._select(replace(selection, first="", last=""))

    def _select(self, selection: "Selection") -> bool:
        values = selection.table[selection.column]
        after = selection.file.table.loc[values.index[-1] :].iloc[1:]
        self._own = Series(
            selection.column, times(values), values.to_numpy(), selection.table, selection.code,
            after,
        )  # fmt: skip
        self._ids = (self._ids[selection.file is not self._file],) * 2
        self._selection, self._file, self._chosen = selection, selection.file, _OWN
        return True

    def _described(self) -> dict[str, Any] | None:
        """All that is needed, besides its bytes, to make the user's series again."""
        if (chosen := self._selection) is None:
            return None
        given = json.loads(json.dumps(chosen.file.settings.given))  # as it comes back from a page
        span = {"first": chosen.first, "last": chosen.last}
        return {"file": self._ids[1], "given": given, "column": chosen.column, **span}

    def _written(self) -> Any:
        """The choice in the menu. Once there is a file, the page keeps its description too."""
        return {"choice": self._chosen, "own": self._described()} if self._own else self._chosen

    def _read(self, written: Any) -> Any:
        choice = written.get("choice") if isinstance(written, dict) else written
        if choice == _OWN and not self._own:
            raise InputError("These settings were made with an upload, which no link carries.")
        return _checks.choice(self.name, choice, [*self.names, *[_OWN] * bool(self._own)])

    def _argument(self) -> Any:
        if self._chosen != _OWN or (chosen := self._selection) is None:
            return self._chosen
        file, span = chosen.file, {"first": chosen.first, "last": chosen.last}
        parts = {"file": file.name or file.data, "column": chosen.column}
        return parts | {end: text for end, text in span.items() if text} | file.settings.given

    def _declared(self) -> dict[str, Any]:
        return super()._declared() | {"limit": MAX_BYTES}

    def _shape(self) -> dict[str, Any]:
        options = [(name, name) for name in self.names]
        options += [(f"↑ {self._selection.file.title}", _OWN)] if self._selection else []
        chosen = self._selection if self._chosen == _OWN else None
        about = {"problem": self._problem, "choice": chosen and chosen.shown}
        return {"options": options, "upload": (self._file.shown if self._file else {}) | about}

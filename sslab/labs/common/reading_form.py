"""The reader's settings as the fields of a form, and a file's cells as rows to show."""

import re
from typing import Any

import pandas as pd

from ..._errors import InputError
from ..._results import first_and_last
from ...reader.numerals import Grid, text_of
from ...reader.settings import CHOICES, Settings
from ...reader.timeline import when

# A menu's words are in the order of CHOICES. A field with none is typed.
_FIELDS: dict[str, tuple[str, tuple[str, ...] | None]] = {
    "sheet": ("Sheet", ()),
    "encoding": ("Encoding", None),
    "separator": ("Separator", ("tab", "semicolon", "bar", "comma", "spaces", "one column")),
    "layout": ("Time runs", ("down the rows", "across the columns")),
    "header": ("Header row", None),
    "rows": ("Rows of data", None),
    "time": ("Columns of times", None),
    "dayfirst": ("Order of dates", ("day first", "month first")),
    "century": ("Two-digit years start in", ("the 1700s", "the 1800s", "the 1900s", "the 2000s")),
    "frequency": ("One step is a", (*CHOICES["frequency"][:-1], "date listed")),
    "decimal": ("Decimal mark", ("point: 1,234.5", "comma: 1.234,5")),
    "missing": ("Also missing (a; b)", None),
    "by": ("Series named in columns", None),
    "repeated": ("Of a repeated date, keep", ("the first", "the last", "the mean")),
    "empty_rows": ("Empty rows are", ("skipped", "gaps")),
    "calendar": ("Months or quarters", ("joined in one series", "kept as columns")),
}
_ALWAYS = ("layout", "header", "rows", "missing")
_COLUMNS_SHOWN = 7


def fields(settings: Settings, blamed: str) -> list[dict[str, Any]]:
    """Each setting with its guess, which is empty for a setting that has no bearing on the file."""
    relevant = {*settings.given, *settings.guesses, *_ALWAYS, blamed}
    relevant |= {"by"} if settings["layout"] == "down" else set()
    relevant |= {"frequency", "by", "time"} if blamed == "repeated" else set()
    relevant -= {"sheet"} if len(settings.sheets) < 2 else set()
    listed = []
    for name, (label, menu) in _FIELDS.items():
        words = settings.sheets if name == "sheet" else menu
        values = CHOICES.get(name, settings.sheets)
        guess, given = settings.guesses.get(name), settings.given.get(name)
        if guess is not None:
            guess = f"{words[values.index(guess)] if words else _written(name, guess)} (guess)"
        value = "" if given is None else values.index(given) if words else _written(name, given)
        guess = (guess or "automatic") if name in relevant else ""
        listed.append(
            {"name": name, "label": label, "options": words, "guess": guess, "value": value,
             "blamed": name == blamed}
        )  # fmt: skip
    return listed


def _written(name: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        return {"rows": " to ", "missing": "; "}.get(name, ", ").join(map(str, value)) or "none"
    return str(value or "none")


def parsed(name: str, text: str, settings: Settings) -> Any:
    """The option that a field's text stands for, or None to leave it to a guess."""
    text = text.strip()
    if not text:
        return None
    if _FIELDS[name][1] is not None:
        return (settings.sheets if name == "sheet" else CHOICES[name])[int(text)]
    if name == "encoding":
        return text
    if text.lower() in ("none", "0") and (name, text) != ("missing", "0"):
        return False if name == "header" else []
    if name in ("missing", "time", "by"):
        items = [item.strip() for item in text.split(";" if name == "missing" else ",")]
        return [int(item) if item.isdecimal() and name != "missing" else item for item in items]
    numbers = re.fullmatch(r"(\d{1,9})\D+(\d{1,9})" if name == "rows" else r"(\d{1,9})", text)
    if not numbers:
        example = "5 to 90" if name == "rows" else "4, or none"
        raise InputError(f"{_FIELDS[name][0]} should be like {example}, but it is {text!r}.")
    return tuple(map(int, numbers.groups())) if name == "rows" else int(text)


def raw_rows(grid: Grid) -> list[list[str]]:
    """The top left corner of the file, with its rows and columns numbered."""
    top = [[text_of(cell)[:80] for cell in row[:_COLUMNS_SHOWN]] for row in grid[:8]]
    width = max(map(len, top), default=0)
    rows = ([str(i), *row, *[""] * (width - len(row))] for i, row in enumerate(top, 1))
    return [["", *map(str, range(1, width + 1))], *rows]


def table_rows(table: pd.DataFrame) -> list[list[str]]:
    """The first and last rows of what was read."""
    table = table.iloc[:, :_COLUMNS_SHOWN].dropna(how="all")
    rows = [[str(table.index.name), *table.columns]]
    for i in first_and_last(len(table)):
        if i is None:
            rows.append(["⋮", *[""] * table.shape[1]])
        else:
            values = (f"{value:.10g}".replace("nan", "–") for value in table.iloc[i])
            rows.append([when(table.index[i]), *values])
    return rows

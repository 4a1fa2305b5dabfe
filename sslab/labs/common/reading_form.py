"""The reader's settings as the fields of a form, and a file and its series as things to show."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._results import first_and_last
from ...reader.settings import CHOICES, Settings
from ...reader.timeline import when

# A menu's words are in the order of CHOICES. A field with none is typed.
_FIELDS: dict[str, tuple[str, tuple[str, ...] | None]] = {
    "sheet": ("Sheet", ()),
    "encoding": ("Encoding", None),
    "separator": ("Separator", ("tab", "semicolon", "bar", "comma", "spaces", "one column")),
    "layout": ("Time runs", ("down the rows", "across the columns", "wrapped over the lines")),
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
    "calendar": ("Months, quarters or days", ("joined in one series", "kept as columns")),
}
_ALWAYS = ("layout", "header", "rows", "missing")
_COLUMNS_SHOWN = 7
_SKETCH_STEPS = 400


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


def first_lines(settings: Settings) -> list[list[str]]:
    """The file's own first lines, numbered. After a long preamble they skip to the data."""
    lines = settings.start
    while lines and not lines[-1].strip():
        lines = lines[:-1]
    data = min((settings["rows"] or (1,))[0], len(lines)) - 1
    wanted = range(9) if data < 7 else [0, 1, None, *range(data - 3, data + 3)]
    rows = [
        ["⋮", ""] if i is None else [str(i + 1), lines[i][:200].replace("\t", " ⇥ ")]
        for i in wanted
        if i is None or i < len(lines)
    ]
    return [["", "line"], *rows] if rows else []


def sketch(series: pd.Series) -> dict[str, Any]:
    """A small picture of a series: an SVG path in a box 100 wide and high, and its labels."""
    values = series.to_numpy()
    low, high = np.nanmin(values), np.nanmax(values)
    heights = (high / 2 - values / 2) / (high / 2 - low / 2) if high > low else values * 0 + 0.5
    path, pen = [], "M"
    for part in np.array_split(np.arange(len(values)), min(len(values), _SKETCH_STEPS)):
        if np.isnan(heights[part]).all():
            pen = "M"
            continue
        # Both extremes of each stretch, so that no spike is lost. "h0" makes a lone value a dot.
        for i in sorted({part[np.nanargmin(heights[part])], part[np.nanargmax(heights[part])]}):
            path.append(f"{pen}{100 * i / max(len(values) - 1, 1):.2f} {100 * heights[i]:.1f}h0")
            pen = "L"
    first, last = (f"{when(series.index[i])}: {values[i]:.10g}" for i in (0, -1))
    title = f"{series.name}, between {low:.6g} and {high:.6g}"
    return {"path": "".join(path), "title": title, "first": first, "last": last}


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

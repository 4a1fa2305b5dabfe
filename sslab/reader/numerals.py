"""Numbers as people write them. One decimal mark holds for the whole file."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .._checks import Array
from .codes import blank_codes, usual_codes
from .settings import Settings, Unsettled, quoted

Cell: TypeAlias = str | float  # a float only where a workbook stores one
Grid: TypeAlias = list[list[Cell]]

_MISSING = re.compile(
    r"[-–—−.…*?_]+|:( ?[a-z@]{1,3})?|x|\(x\)|\[[a-z]\]|n[./]? ?[ad]\.?|s[./]? ?[di]\.?"
    r"|-?nan|nat|<na>|null|none|nil|missing|sem dados?|sin datos?"
    r"|#[\w/¡¿ ]+[!?]|#n/[ad]( n/a)?|#na|#+",
    re.IGNORECASE,
)
_CURRENCY = r"(?:[A-Z]{0,3}\$|Cr\$|[€£¥₹]|EUR|USD|BRL|GBP)"
_FLAG = r"(?:\*+|#|(?!bn)[bcdefnprsuz]{1,3}|[(\[](?:[A-Za-z]{1,2}|\d|\*)[)\]])"
_NUMBER = re.compile(
    rf"(?P<before>[-+(]? ?(?:{_CURRENCY} ?[-+(]? ?)?)"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|[.,]\d+)"
    r"(?P<power>[eE][-+]?\d+)?"
    rf"(?P<after> ?(?:%|‰|{_CURRENCY})?[-)]?)(?P<flag> ?{_FLAG})?"
)
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?"),
}
_SIGNS = str.maketrans("−–‒‐’", "----'")


def text_of(cell: Cell) -> str:
    """A cell as text: a workbook's 1974.0 is 1974."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or bool(_MISSING.fullmatch(cell)))


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_PLAIN.fullmatch(cell) or _match(cell))


def is_text(cell: Cell) -> bool:
    return not (is_number(cell) or is_missing(cell))


def is_comment(cell: Cell) -> bool:
    return (
        isinstance(cell, str) and cell.startswith(("#", "//")) and not re.match(r"#\w+[/!?]", cell)
    )


def _match(text: str) -> re.Match[str] | None:
    if len(text) > 400:
        return None
    if not text.isascii():
        text = re.sub("[¹²³⁴-⁹]+$", "*", text)  # a footnote's mark is not a digit
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    match = _NUMBER.fullmatch(text)
    if not match or ("(" in match["before"]) != (")" in match["after"]):
        return None
    return match if any(form.fullmatch(match["digits"]) for form in _WELL_FORMED.values()) else None


def to_numbers(
    columns: dict[int, Sequence[Cell]], place: Callable[[int, int], str], settings: Settings
) -> dict[int, Array]:
    """Stage 4: columns of cells as floats. `place(i, j)` says where cell i of column j is."""
    own = set(settings["missing"] or ())
    distinct = dict.fromkeys(cell for column in columns.values() for cell in column)
    absent = [cell for cell in distinct if is_missing(cell) or (own and text_of(cell) in own)]
    values: dict[Cell, float] = dict.fromkeys(absent, math.nan)
    texts = [cell for cell in distinct if isinstance(cell, str) and cell not in values]

    def located(text: str) -> str:
        j = next(j for j, column in columns.items() if text in column)
        return f"{quoted([text])} ({place(columns[j].index(text), j)})"

    decimal = "."
    if any("." in text or "," in text for text in texts):
        decimal = settings.settle("decimal", lambda: _guess_decimal(texts, located, settings))
    flagged, wrong = [], []
    for text in texts:
        if decimal == "." and _PLAIN.fullmatch(text):
            values[text] = float(text)
        elif match := _match(text):
            if not _WELL_FORMED[decimal].fullmatch(match["digits"]):
                raise Unsettled(
                    f"{located(text)} is not a number if {decimal!r} marks decimals. Correct the "
                    f"cell or, if {_other(decimal)!r} does, set decimal={_other(decimal)!r}.",
                    "decimal",
                )
            digits = re.sub(rf"[^\d{decimal}]", "", match["digits"]).replace(",", ".")
            negative = re.search("[-(]", match["before"] + match["after"])
            values[text] = float(("-" if negative else "") + digits + (match["power"] or ""))
            flagged += [text] if match["flag"] else []
        if math.isinf(values.get(text, math.inf)):
            wrong.append(text)
    values |= dict.fromkeys(wrong, math.nan)
    arrays = {
        j: np.array([values.get(cell, cell) for cell in column], dtype=float)
        for j, column in columns.items()
    }
    if wrong:  # a list takes the place of the codes that are found unasked, so it must name them
        codes = [] if "missing" in settings.given else usual_codes(arrays.values())
        marks = [*(settings["missing"] or ()), *wrong, *codes]
        cure = f"set missing={marks}" if len(str(marks)) < 300 else "list each in missing"
        others = f", nor are {len(wrong) - 1:,} other cells" if len(wrong) > 2 else ""
        raise Unsettled(
            f"{located(wrong[0])} is not a number{others}. Correct the file or, for a gap in place "
            f"of what is not a number, {cure}.",
            "missing",
        )
    if written := [cell for cell in absent if cell != ""]:
        settings.notes.append(f"Read as missing: {quoted(written)}.")
    if flagged:
        settings.notes.append(f"Flags after numbers were dropped, as in {quoted(flagged[:1])}.")
    if any("%" in text for text in texts):
        settings.notes.append("Percentages keep their written size: 5% is read as 5.")
    blank_codes(arrays.values(), settings)
    return arrays


def _guess_decimal(texts: list[str], located: Callable[[str], str], settings: Settings) -> str:
    """The mark that some number proves to be the decimal one, since 1.234 alone proves nothing."""
    proof: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    whole_lengths = set()
    for text in texts:
        match = None if _PLAIN.fullmatch(text) else _match(text)
        digits = match["digits"] if match else text.lstrip("-") if is_number(text) else ""
        if _EITHER_WAY.fullmatch(digits) and not (match and match["power"]):
            doubtful.setdefault(digits[-4], text)
        elif "." in digits or "," in digits:
            last = max(".,", key=digits.rfind)
            proof.setdefault(last if digits.count(last) == 1 else _other(last), text)
        else:
            whole_lengths.add(len(digits))
    if len(proof) == 2:
        raise Unsettled(
            f"The file mixes decimal marks: {located(proof['.'])} needs a point and "
            f"{located(proof[','])} a comma. Correct one of them, or list it in missing.",
            "missing",
        )
    if proof or not doubtful:
        return next(iter(proof), ".")
    mark, example = next(iter(doubtful.items()))
    if len(doubtful) == 1:
        customary = (mark, settings["separator"]) in ((".", ","), (".", " "), (",", ";"))
        if customary and 3 not in whole_lengths:
            return mark
        if not customary and max(whole_lengths, default=0) == 3:  # 987 beside 1.012
            return _other(mark)
    raise Unsettled(
        f"In {located(example)} the {mark!r} could mark decimals or thousands, and no other number "
        f"settles it. Set decimal={mark!r} if it marks decimals, "
        f"or decimal={_other(mark)!r} if it marks thousands.",
        "decimal",
    )


def _other(mark: str) -> str:
    return "," if mark == "." else "."

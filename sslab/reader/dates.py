"""What one label says about time, in English, Portuguese, Spanish or Catalan."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from .numerals import Cell, text_of

_MONTH_NAMES = (
    "january janeiro enero gener",
    "february fevereiro febrero febrer",
    "march marco marzo marc",
    "april abril",
    "may maio mayo maig",
    "june junho junio juny",
    "july julho julio juliol",
    "august agosto agost ag",
    "september setembro septiembre setiembre setembre",
    "october outubro octubre",
    "november novembro noviembre novembre",
    "december dezembro diciembre desembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, None)
}
_ORDINALS = {
    word: number
    for number, words in enumerate(
        ("i first primeiro primer", "ii second segundo segon", "iii third terceiro tercer",
         "iv fourth quarto cuarto quart"), 1)
    for word in words.split()
}  # fmt: skip
_UNITS = (
    dict.fromkeys(("q", "qtr", "quarter", "t", "tri", "trim", "trimestre"), "Q")
    | dict.fromkeys(("s", "h", "sem", "semestre", "semester", "half"), "H")
    | {"m": "M", "w": "W"}
)
_FILLERS = {"de", "del", "d", "of", "o", "a", "er", "r", "n", "st", "nd", "rd", "th"}
_FILLERS |= {"mon", "tue", "wed", "thu", "fri", "sat", "sun"}
_FILLERS |= {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
_CLOCK = re.compile(
    r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|([-+]\d\d):?(\d\d)?)?$"
)
# A date in figures, then a clock without colons: 2300, 22.00.00 or 22h30. Or both run together.
_BARE_CLOCK = re.compile(r"(\d+[-/.]\d+[-/.]\d+)[ t]+(\d\d?)[.h]?(\d\d)(?:\.?(\d\d))?(?: ?utc)?")
_RUN_TOGETHER = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?"
)
# What can surround a label: a sorting code before it, a footnote or "provisional" after it.
_TRIMMINGS = re.compile(
    r"^\d+#|^(?:x|yr?|fy)(?=\d{4})| ?(?:\*+|\(\w{1,12}\.?\)|\[\w+\]|(?<=\d{4}) ?[pre])$"
)
_ISO_DAY = re.compile(r"([12]\d{3})-(\d\d)-(\d\d)")
_CODE = re.compile(r"(1[5-9]|2[01])\d\d([.,]\d+|(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?)?")
_SHORT_DAY = re.compile(r"\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")

MONTHS_IN = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}


class Stamp(NamedTuple):
    """A label taken apart. Its year may have two digits, and its day and month be swapped."""

    kind: str  # a key of MONTHS_IN, "week", "day", or "either" if the day could be first or second
    year: int
    month: int = 1
    day: int = 1  # for a week, its number
    seconds: float = 0
    offset: int = 0  # seconds ahead of UTC


def fold(text: str) -> str:
    """Text in lower case, without accents."""
    if not text.isascii():
        text = re.sub("[¹²³⁴-⁹]+$", "", text).replace("–", "-").replace("−", "-")
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return text.lower().strip()


def is_code(cell: Cell) -> bool:
    """Whether a number could be a time: 1974, 1974.25, 1974.10, 197410 or 19741031."""
    return bool(_CODE.fullmatch(text_of(cell)))


def are_short_days(cells: Sequence[Cell]) -> bool:
    """Whether numbers such as 580329 are days with two-digit years, which only a run can show."""
    days = [text_of(cell) for cell in cells]
    return (
        len(set(days)) > 9 and all(map(_SHORT_DAY.fullmatch, days)) and not all(map(is_code, days))
    )


def are_clocks(cells: Sequence[Cell], after_dates: bool) -> bool:
    """Whether labels such as 10.11.00 are times of day, as they are with an 00 before the end."""
    texts = [text_of(cell) for cell in cells]
    dotted = all(re.fullmatch(r"([01]?\d|2[0-4])\.[0-5]\d\.[0-5]\d", text) for text in texts)
    return dotted and (after_dates or any("00." in text for text in texts))


def is_time(cell: Cell) -> bool:
    return is_code(cell) or stamp(cell) is not None


def stamp(cell: Cell) -> Stamp | None:
    """The time that a label names, if it names one without help from its neighbours."""
    text = text_of(cell)
    if iso := _ISO_DAY.fullmatch(text):
        return Stamp("day", int(iso[1]), int(iso[2]), int(iso[3]))
    if dotted := re.fullmatch(r"(0[1-9]|1[0-2])\.((?:19|20)\d\d)", text):
        return Stamp("month", int(dotted[2]), int(dotted[1]))
    if not 4 <= len(text) <= 50 or re.fullmatch(r"[-+]?\d*[.,]\d*|-\d+", text):
        return None
    text = _TRIMMINGS.sub("", fold(text))
    if bare := _BARE_CLOCK.fullmatch(text):
        text = "{} {}:{}:{}".format(*bare.groups("00"))
    elif run := _RUN_TOGETHER.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*run.groups("00"))
    clock = _CLOCK.search(text)
    found = _date(text[: clock.start()] if clock else text)
    if not (found and clock):
        return found
    hour, minute, second, half, ahead, minutes_ahead = clock.groups()
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    offset = 3600 * int(ahead) + 60 * int(ahead[0] + (minutes_ahead or "0")) if ahead else 0
    return found._replace(
        seconds=3600 * hours + 60 * int(minute) + float(second or 0), offset=offset
    )


def part_of_year(cell: Cell) -> Stamp | None:
    """A month, quarter or half named without its year, such as Jan, M01, T1 or 1º trimestre."""
    text = text_of(cell)
    found = stamp(f"2000 {text}") if re.search("[a-zA-Z]", text) else None
    return found if found and found.kind in MONTHS_IN and found.kind != "year" else None


def _date(text: str) -> Stamp | None:
    if re.search(r"[^a-z\d\s/.,:'’°_-]", text):
        return None
    shape, numbers = _shape(text)
    if not re.search("[a-z]", text) and ("," in text or (" " in text and "/" not in text)):
        return None
    if shape.startswith(("bbb", "bb")):  # a moving quarter is dated by its last month
        shape, numbers = shape[-2:], numbers[-2:]
    part = dict(zip(shape, numbers, strict=True))
    if shape == "Y":
        return Stamp("year", part["Y"]) if is_code(text) else None
    season = shape in ("YY", "Yn") and numbers[1] in (numbers[0] + 1, (numbers[0] + 1) % 100)
    if season and not 1 <= numbers[1] <= 12:  # such as 2019/20
        return Stamp("year", numbers[0])
    if shape in ("Yn", "nY", "Yb", "bY", "YM") and 1 <= numbers[shape[0] == "Y"] <= 12:
        return Stamp("month", part["Y"], numbers[shape[0] == "Y"])
    if shape in ("bn", "nb"):
        return Stamp("month", part["n"], part["b"])
    if re.fullmatch("[Yn][QH]|[QH][Yn]|Yi|iY", shape):
        kind = "half-year" if "H" in shape else "quarter"
        month = MONTHS_IN[kind] * (part.get("H", part.get("Q", part.get("i", 0))) - 1) + 1
        return Stamp(kind, part.get("Y", part.get("n", 0)), month) if 1 <= month <= 12 else None
    if shape == "YW":
        return Stamp("week", part["Y"], 1, part["W"])
    if shape in ("Ynn", "Ybn", "YMn"):
        return Stamp("day", numbers[0], numbers[1], numbers[2])
    if shape in ("nbY", "nbn"):
        return Stamp("day", numbers[2], numbers[1], numbers[0])
    if shape in ("bnY", "bnn"):
        return Stamp("day", numbers[2], numbers[0], numbers[1])
    if shape in ("nnY", "nnn") and ":" not in text and re.search(r"\d\d$", text):
        return Stamp("either", numbers[2], numbers[1], numbers[0])
    return None


def _shape(text: str) -> tuple[str, list[int]]:
    """A letter and a number for each part of a label.

    Y is a year, n a number of one or two digits, b a month's name and i an ordinal. Q, H, M and W
    are a quarter, half, month or week together with its number. Anything else is a question mark.
    """
    parts: list[tuple[str, int]] = []
    text = re.sub(r"(?<=\d)([tq])(?=i)", r"\1 ", text.replace("4t trim", "4 trim"))
    for word in re.findall(r"\d+|[a-z]+", text):
        if word.isdecimal():
            year = len(word) == 4 and 1000 <= int(word) < 2200
            parts.append(("Y" if year else "n" if len(word) <= 2 else "?", int(word)))
        elif word not in _FILLERS:
            letter = "b" if word in _MONTHS else "i" if word in _ORDINALS else _UNITS.get(word, "?")
            parts.append((letter, _MONTHS.get(word) or _ORDINALS.get(word, 0)))
    shape, numbers = "".join(letter for letter, _ in parts), [number for _, number in parts]
    if unit := re.search("[QHMW]", shape):
        at = unit.start()  # 1T20 and 20Q1 both mean the first quarter of 2020
        before = at > 0 and shape[at - 1] in "ni" and numbers[at - 1] <= 4
        if before and not (shape == "n" + unit[0] + "n" and re.search(r"^\d\d\D+\d$", text)):
            shape, numbers = shape[: at - 1] + shape[at:], numbers[:at] + numbers[at + 1 :]
        elif shape[at + 1 : at + 2] in ("n", "i"):
            shape, numbers = shape[: at + 1] + shape[at + 2 :], numbers[:at] + numbers[at + 1 :]
    return shape, numbers

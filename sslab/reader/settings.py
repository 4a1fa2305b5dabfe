"""What a user can tell the reader, the record of what it guessed instead, and its limits."""

import codecs
import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from .._checks import choice, count
from .._errors import InputError

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000
MAX_ROWS = 1_000_000
MAX_OBSERVATIONS = 100_000

IN_ORDER = "time=False to take the rows in the order of the file"

CHOICES: dict[str, tuple[Any, ...]] = {
    "separator": ("\t", ";", "|", ",", " ", ""),
    "layout": ("down", "across", "wrapped"),
    "empty_rows": ("skip", "gap"),
    "decimal": (".", ","),
    "dayfirst": (True, False),
    "century": (1700, 1800, 1900, 2000),
    "frequency": ("year", "half-year", "quarter", "month", "week", "day", "hour", "listed"),
    "repeated": ("first", "last", "mean"),
    "calendar": (True, False),
}


class Options(TypedDict, total=False):
    """The settings of `read_table`, in the order in which the reader comes to them."""

    sheet: str | int | None
    encoding: str | None
    separator: str | None
    layout: str | None
    rows: tuple[int, int] | None
    header: int | Literal[False] | None
    time: str | int | Sequence[str | int] | Literal[False] | None
    empty_rows: str | None
    missing: str | Sequence[str | float] | None
    decimal: str | None
    dayfirst: bool | None
    century: int | None
    frequency: str | None
    by: str | int | Sequence[str | int] | None
    repeated: str | None
    calendar: bool | None


class Unsettled(InputError):
    """The file cannot be read as things stand, and `setting` is the one to change."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


class Idle(Unsettled):
    """A setting was given that can do nothing to this file."""


def no_effect(setting: str, value: Any, reason: str) -> str:
    return f"{setting}={value!r} has no effect: {reason}. Leave it out."


def idle(setting: str, value: Any, reason: str) -> Idle:
    return Idle(no_effect(setting, value, reason), setting)


class Settings:
    """The options given for one reading, and all that the reader decided without them."""

    def __init__(self, options: Mapping[str, Any], **rival: Any) -> None:
        self.given = {
            name: _checked(name, value) for name, value in options.items() if value is not None
        }
        self.guesses: dict[str, Any] = {}
        self.notes: list[str] = []
        self.sheets: list[str] = []
        self.used: set[str] = set()
        self.needless: list[str] = []  # a sentence on each setting that changed nothing
        self.rival = rival  # guesses to try in place of the first ones
        self.separators: list[str] = []  # those that came close to the one guessed
        self.start: list[str] = []  # the file's first lines, as they are written

    def settle(self, name: str, guess: Callable[[], Any]) -> Any:
        """The value given for a setting or, failing that, a guess, which goes on record."""
        self.used.add(name)
        if name in self.given:
            return self.given[name]
        self.guesses[name] = self.rival[name] if name in self.rival else guess()
        return self.guesses[name]

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name, self.guesses.get(name))


def within(size: int, limit: int, what: str) -> None:
    """Refuse anything beyond a limit. `what` has a {} where the size goes."""
    if size > limit:
        raise InputError(
            f"{what.format(f'{size:,}')}, above the limit of {limit:,}. "
            "Save just the series and the span that you need, and read that."
        )


def quoted(values: Iterable[Any], most: int = 5) -> str:
    """The first few of some values, cut short enough for a message."""
    texts = [str(value) for value in values]
    shown = ", ".join(repr(text if len(text) <= 60 else text[:57] + "...") for text in texts[:most])
    return shown + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def _checked(name: str, value: Any) -> Any:
    if name not in Options.__annotations__:
        names = list(Options.__annotations__)
        close = difflib.get_close_matches(name, names) or names
        raise InputError(f"The reader has no setting {name!r}. Try {', '.join(close)}.")
    if name in CHOICES:
        return choice(name, value, CHOICES[name])
    if name == "encoding":
        try:
            "".encode(value)
            return codecs.lookup(value).name
        except (LookupError, TypeError, UnicodeError):
            message = f"encoding must be a name such as 'utf-8' or 'cp1252', but it is {value!r}."
            raise Unsettled(message, name) from None
    if name == "header":
        return value is not False and count(name, value, at_least=0)
    if name == "sheet":
        return value if isinstance(value, str) else count(name, value)
    if name == "time" and value is False:
        return []
    several = list(value) if isinstance(value, list | tuple) else [value]
    if name == "missing":
        return [str(mark) for mark in several]
    if name == "rows":
        if len(several) != 2:
            raise InputError(
                f"rows must be a first and a last row, such as (5, 90), not {value!r}."
            )
        first = count("The first of rows", several[0])
        return first, count("The last of rows", several[1], at_least=first)
    return [item if isinstance(item, str) else count(name, item) for item in several]

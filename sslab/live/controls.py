"""What a control is, and those that are not sliders.

A control is declared in the body of a lab's class, and reads as its value on the lab itself. Each
lab on the page holds its own copy, with its own value, so two labs share nothing.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

from .. import _checks
from .._errors import InputError
from ..plots.markup import for_page

T = TypeVar("T")
# A label may open with a symbol, such as n, φ₁ or σ²_ε, and that is set apart from its words.
_SYMBOL = re.compile(r"(?!A )[^\W\d_][²₀-₉]*(_\w)?(?= )")
When = Callable[[Any], bool] | None


class Control(Generic[T]):
    """Base of controls. ``when`` is a function of the lab that says whether to show this one."""

    kind: ClassVar[str]  # which of the controls in page/controls.js shows it
    slides = False  # The axes keep still under a control that slides.

    def __init__(self, label: str, default: T, when: When = None) -> None:
        self.label, self.default, self.when = label, default, when
        self._value = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, lab: None, owner: type) -> Self: ...
    @overload
    def __get__(self, lab: object, owner: type) -> T: ...
    def __get__(self, lab: Any, owner: type) -> Any:
        return self if lab is None else lab._read(self.name)

    def get(self) -> T:
        """The value that the control has now."""
        return self._value

    def put(self, value: Any) -> None:
        """Take a value, or raise `InputError`."""
        raise NotImplementedError

    def reset(self) -> None:
        """Go back to how the control was declared."""
        self.put(self.default)

    def extremes(self) -> Sequence[Any]:
        """The values most likely to break a lab."""
        return ()

    def _written(self) -> Any:
        """The value as the page and the address hold it."""
        return self._value

    def _read(self, written: Any) -> Any:
        """The value that the page means. It may be anything, so it is still to be checked."""
        return written

    def _allows(self, value: Any) -> None:
        """Refuse a value that code may `put` but that a hand could not reach."""

    def _nearest(self, value: Any) -> Any:
        """What a hand could reach that is closest to this value."""
        return value

    def _argument(self) -> Any:
        """The value as an argument of ``labs.show``."""
        return self._value

    def _declared(self) -> dict[str, Any]:
        """What the page needs to build the control."""
        label = for_page(self.label)
        if symbol := _SYMBOL.match(self.label):
            label = f"<strong>{for_page(symbol[0])}</strong>{label[label.index(' ') :]}"
        return {"name": self.name, "kind": self.kind, "label": label}

    def _shape(self) -> dict[str, Any]:
        """What the page shows besides the value, and that may change: ends, stops or options."""
        return {}


class Choice(Control[T]):
    """One of a few options: a list of them, or a dict from label to value. The first by default."""

    kind = "choice"

    def __init__(
        self, label: str, options: Mapping[str, T] | Sequence[T], value: T | None = None,
        *, when: When = None,
    ) -> None:  # fmt: skip
        named = options if isinstance(options, Mapping) else {str(o): o for o in options}
        self.options: dict[str, T] = dict(named)
        super().__init__(label, next(iter(named.values())) if value is None else value, when)

    def put(self, value: Any) -> None:
        _checks.choice(self.name, value, self.options.values())
        self._value = next(option for option in self.options.values() if option == value)

    def extremes(self) -> Sequence[Any]:
        return list(self.options.values())

    def _keys(self) -> list[str]:
        """An option is known by its value where it can be, so a link outlives a reworded label."""
        return [
            str(value) if isinstance(value, str | int | float) else label
            for label, value in self.options.items()
        ]

    def _written(self) -> str:
        return self._keys()[list(self.options.values()).index(self._value)]

    def _read(self, written: Any) -> T:
        keys = self._keys()
        return list(self.options.values())[keys.index(_checks.choice(self.name, written, keys))]

    def _shape(self) -> dict[str, Any]:
        return {"options": list(zip(self.options, self._keys(), strict=True))}


class Toggle(Control[bool]):
    """A tick box. Short ones share a row."""

    kind = "toggle"

    def __init__(self, label: str, value: bool = False, *, when: When = None) -> None:
        super().__init__(label, value, when)

    def put(self, value: Any) -> None:
        self._value = bool(_checks.choice(self.name, value, self.extremes()))

    def extremes(self) -> Sequence[Any]:
        return False, True

    def _read(self, written: Any) -> Any:
        return written == "true" if written in ("true", "false") else written


class More(Toggle):
    """The tick box behind which a lab keeps its further panels and controls."""

    kind = "more"

    def __init__(self, label: str = "More", *, when: When = None) -> None:
        super().__init__(label, when=when)


class Action(Control[int]):
    """A button. Its value is the number of times it has been pressed."""

    kind = "action"

    def __init__(self, label: str, *, when: When = None) -> None:
        super().__init__(label, 0, when)

    def put(self, value: Any) -> None:
        self._value = _checks.count(self.name, value, at_least=0)

    def extremes(self) -> Sequence[Any]:
        return (1,)

    def _read(self, written: Any) -> Any:
        return read_number(self.name, written)


class Heading(Control[None]):
    """Words above a group of controls."""

    kind = "heading"

    def __init__(self, label: str, *, when: When = None) -> None:
        super().__init__(label, None, when)

    def put(self, value: Any) -> None:
        """There is nothing to set."""


class Presets(dict[str, Mapping[str, Any]]):
    """Settings by name. Each lists what differs from the lab's defaults."""


def read_number(name: str, written: Any) -> float:
    """A number from the page, or from an address, where it is text. A whole one is an int."""
    try:
        value = float(written)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, but it is {written!r:.40}.") from None
    if isinstance(written, str) and written.isascii() and written.isdigit() and value < 1e19:
        return int(written[-19:])  # A seed may have more digits than a float keeps.
    return int(value) if value.is_integer() and abs(value) < 2**53 else value

"""The settings of one lab, and every way in which they change. It knows nothing of widgets."""

import copy
import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from .. import _checks
from .._errors import InputError
from .controls import Control, Heading, read_number
from .files import FileControl
from .lab import Lab

_log = logging.getLogger("sslab")


class Seed(Control[int]):
    """Which sample a lab shows. It has no row of its own, but is a setting like the others."""

    name = "seed"

    def put(self, value: Any) -> None:
        self._value = _checks.count("seed", value, at_least=0, at_most=2**63)

    def _written(self) -> str:
        return str(self._value)  # The page's numbers have only 53 bits.

    def _read(self, written: Any) -> Any:
        return read_number("seed", written)


class Settings:
    """A lab's own copy of each control. ``opening`` is what it starts from and resets to."""

    def __init__(self, kind: type[Lab], opening: Mapping[str, Any]) -> None:
        self.kind, self.opening = kind, opening
        self.controls: dict[str, Control[Any]] = {"seed": Seed("", 0)}
        self.controls |= {name: copy.copy(control) for name, control in kind._controls.items()}
        self.preset_name = ""
        self.set(opening)
        self._opened = {name: copy.copy(control) for name, control in self.controls.items()}

    @property
    def values(self) -> dict[str, Any]:
        """Each control's value, and the seed."""
        return {name: control.get() for name, control in self.controls.items()}

    @property
    def written(self) -> dict[str, Any]:
        """The same, as the page holds them."""
        return {name: self.controls[name]._written() for name in self._names}

    @property
    def hidden(self) -> list[str]:
        """The controls that do not apply just now."""
        lab = self.kind(**self.values)
        return [name for name, c in self.controls.items() if c.when and not c.when(lab)]

    def set(self, values: Mapping[str, Any]) -> None:
        """Move controls in the order given, as a hand would, except that no value given is lost."""
        for name in values:
            _checks.choice("a setting", name, self._names)
        if refused := self._move(values, lambda control, value: control.put(value)):
            raise next(iter(refused.values()))

    def drag(self, values: Mapping[str, Any]) -> None:
        """As `set`, for a handle. It may go where a slider cannot, which then stops at its end."""
        for name in values:
            _checks.choice("a setting", name, self._names)
        self.set({name: self.controls[name]._nearest(value) for name, value in values.items()})

    def restart(self, values: Mapping[str, Any], preset: str = "") -> None:
        """Go to the lab's defaults and then to these values, keeping the sample."""
        for name, control in self.controls.items():
            if name != "seed":
                control.reset()
        self.set(values)
        self.preset_name = preset

    def reset(self) -> None:
        """Go back to the opening settings and the first sample."""
        self.controls["seed"].reset()
        self.restart(self.opening)

    def new_sample(self) -> None:
        """Keep the settings and change the random draws."""
        self.controls["seed"].put(self.controls["seed"].get() + 1)
        if self.kind._adjusts_to_seed:
            self.follow("seed")

    def take(self, written: Mapping[str, Any]) -> list[str]:
        """As `set`, for values from the page. Returns a sentence for each one that was refused."""
        known = {name: value for name, value in written.items() if name in self._names}
        unknown = [f"There is no setting {name!r:.40}." for name in written if name not in known]
        return unknown + [str(error)[:200] for error in self._move(known, self._put).values()]

    def restore(self, written: Mapping[str, Any]) -> list[str]:
        """Take settings from an address or a page. What they leave out is as the lab opened."""
        self.reset()
        opened = self.written
        changed = {name: written[name] for name in opened if name in written}
        changed = {name: value for name, value in changed.items() if value != opened[name]}
        refused = self.take(changed | {k: v for k, v in written.items() if k not in opened})
        for name, value in self.written.items():
            if name not in changed and value != opened[name]:  # It only followed another control.
                with suppress(InputError):
                    self.controls[name].put(self._opened[name].get())
        return refused

    def follow(self, changed: str) -> None:
        """Make the changes that the lab wants to follow from a change to one control."""
        try:
            for name, value in (self.kind(**self.values).adjust(changed) or {}).items():
                self.controls[name].put(value)
        except InputError:
            raise
        except Exception as error:
            _log.debug("The lab could not follow %s", changed, exc_info=error)
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"The other controls could not follow {changed} ({cause}).") from error

    def arguments(self) -> dict[str, Any]:
        """What to give ``labs.show`` for it to open with these settings."""
        fresh, now = Settings(self.kind, {}), self.written
        needed = {name for name, value in fresh.written.items() if value != now[name]}
        for name in needed:  # An upload is not to be read again.
            if isinstance(self.controls[name], FileControl):
                fresh.controls[name] = copy.copy(self.controls[name])
        for _ in range(2):  # Some settings are needed only to undo what others bring with them.
            fresh._move({name: now[name] for name in now if name in needed}, fresh._put)
            needed |= {name for name, value in fresh.written.items() if value != now[name]}
        return {name: self.controls[name]._argument() for name in now if name in needed}

    @property
    def _names(self) -> list[str]:
        return [name for name, c in self.controls.items() if not isinstance(c, Heading)]

    def _put(self, control: Control[Any], written: Any) -> None:
        value = control._read(written)
        offered = [self.opening, *self.kind.presets.values()]
        if not control.slides or all(other.get(control.name) != value for other in offered):
            control._allows(value)
        control.put(value)

    def _move(
        self, values: Mapping[str, Any], put: Callable[[Control[Any], Any], None]
    ) -> dict[str, InputError]:
        """Put each value and let the lab follow it. Then put back any that a later one moved."""
        refused: dict[str, InputError] = {}
        left_at: dict[str, Any] = {}
        for name, value in values.items():
            try:
                put(self.controls[name], value)
                left_at[name] = self.controls[name]._written()
                self.preset_name = ""
                if name != "seed" or self.kind._adjusts_to_seed:
                    self.follow(name)
            except InputError as error:
                refused[name] = error
        for name, value in values.items() if len(values) > 1 else ():
            if name not in left_at or left_at[name] != self.controls[name]._written():
                with suppress(InputError):  # It may fit now, between ends that a later one set.
                    put(self.controls[name], value)
                    if name not in left_at:
                        del refused[name]
        return refused

"""The results that a lab has computed lately, so that going back to a setting costs nothing."""

from collections.abc import Mapping
from typing import Any

from .lab import Lab
from .priority import giving_way


def agree(settings: Mapping[str, Any], needed: Mapping[str, Any]) -> bool:
    """Whether the settings still have the values that some work depends on."""
    return all(settings[name] is value or settings[name] == value for name, value in needed.items())


class Memory:
    """Each result is kept with the settings that `compute` read, newest first."""

    def __init__(self) -> None:
        self._kept: list[tuple[dict[str, Any], Any]] = []

    def compute(self, lab: Lab) -> Any:
        """The lab's result: an earlier one, if the settings that it read are the same."""
        for i, (needed, _) in enumerate(self._kept):
            if agree(lab._values, needed):
                found = self._kept.pop(i)
                break
        else:
            result = giving_way(lab.compute)
            found = {name: lab._values[name] for name in lab._used}, result
        self._kept = [found, *self._kept][: lab._remembers]
        return found[1]

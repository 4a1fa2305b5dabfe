"""Reading what a student's function returned, comparing it, and quoting it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._checks import Array

Result = list[Array]  # One array for each thing that the exercise asks for.


class Unreadable(Exception):
    """A result that has not the form asked for. The text follows the words "your function"."""


def read(value: Any, names: Sequence[str]) -> Result:
    """The named results, from whatever holds them, with the axes of length 1 taken out."""
    if value is None:
        raise Unreadable("returns nothing. Does every path through it end in a return?")
    if len(names) == 1:
        return [_numbers(value)]
    items = _items(value)
    if len(items) != len(names):
        wanted = f"{', '.join(names[:-1])} and {names[-1]}"
        raise Unreadable(f"returns {counted(len(items), 'result')}. It should return {wanted}.")
    return [_numbers(item) for item in items]


def _items(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.values())
    if hasattr(value, "__array__"):
        value = np.squeeze(np.asarray(value))
    return list(value) if np.iterable(value) and not isinstance(value, str) else [value]


def _numbers(value: Any) -> Array:
    try:
        if isinstance(value, list | tuple | Iterator):
            return np.squeeze(np.array([_numbers(item) for item in value]))
        if np.ma.isMaskedArray(value):
            value = np.ma.filled(value.astype(float), np.nan)
        if hasattr(value, "to_numpy"):
            value = value.astype(float)  # Which makes pandas's NA a NaN.
        numbers = np.real_if_close(np.asarray(value), tol=1e-12)
        if value is not None and numbers.dtype.kind != "c":
            return np.squeeze(numbers.astype(float))
    except (TypeError, ValueError, OverflowError):
        pass
    raise Unreadable(f"returns {brief(value)} where a real number or an array of them belongs.")


def agree(given: Array, right: Array, tolerance: float) -> Any:
    """Which entries agree. One that is nearly zero is judged on the scale of the rest."""
    largest = np.max(abs(right), initial=0, where=np.isfinite(right))
    return np.isclose(given, right, tolerance, max(1e-12, tolerance * largest / 100), True)


def close(given: Array, right: Array, tolerance: float) -> bool:
    """Whether two arrays have one shape, and agree throughout."""
    return np.shape(given) == np.shape(right) and bool(np.all(agree(given, right, tolerance)))


def counted(count: int, noun: str) -> str:
    """A count with its noun."""
    return f"{count} {noun}{'s' * (count != 1)}"


def size(array: Array) -> str:
    """An array's shape, in words."""
    if array.ndim > 1:
        return f"an array of {' × '.join(map(str, array.shape))}"
    return counted(array.size, "value") if array.ndim else "one number"


def brief(value: Any) -> str:
    """A value, short enough for a sentence."""
    if isinstance(value, tuple):
        return f"({', '.join(map(brief, value))})"
    if isinstance(value, np.ndarray) and value.size > 4:
        shape = " × ".join(map(str, value.shape))
        return f"[{', '.join(map(brief, value.ravel()[:2]))}, … {shape} values]"
    if isinstance(value, list | np.ndarray) and np.iterable(value):
        return f"[{', '.join(map(brief, value[:4]))}{', …' * (len(value) > 4)}]"
    if isinstance(value, np.ndarray):
        value = value.item()
    text = f"{value:.6g}" if isinstance(value, float | np.number) else repr(value)
    return text if len(text) <= 80 else text[:79] + "…"


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Two different numbers, to as many digits as it takes to show it."""
    pairs = ((f"{first:.{digits}g}", f"{second:.{digits}g}") for digits in range(6, 18))
    return next(pair for pair in pairs if pair[0] != pair[1])

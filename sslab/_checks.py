"""Validation, done once at each public function so that the kernels see only clean arrays."""

import math
import numbers
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _dates
from ._errors import InputError

Array: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None
T = TypeVar("T")


def number(
    name: str, value: Any, *, at_least: float = -math.inf, at_most: float = math.inf
) -> float:
    """A finite real number within the given bounds."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, but it is {_brief(value)}.")
    if float(value) < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, but it is {value}.")
    if float(value) > at_most:
        raise InputError(f"{name} must be at most {at_most:g}, but it is {value}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """A finite number above zero."""
    if number(name, value) <= 0:
        raise InputError(f"{name} must be positive, but it is {value}.")
    return float(value)


def variance(name: str, value: Any) -> float:
    """A finite number that is zero or more."""
    if number(name, value) < 0:
        raise InputError(f"{name} is a variance and cannot be negative, but it is {value}.")
    return float(value)


def probability(name: str, value: Any) -> float:
    """A number strictly between 0 and 1."""
    if not 0 < number(name, value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as 0.95, but it is {value}.")
    return float(value)


def count(name: str, value: Any, *, at_least: int = 1, at_most: int = 10_000_000) -> int:
    """A whole number within the given bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, but it is {_brief(value)}.")
    if int(value) < at_least:
        raise InputError(f"{name} must be at least {at_least:,}, but it is {value:,}.")
    if int(value) > at_most:
        raise InputError(f"{name} is {value:,}, above the limit of {at_most:,}.")
    return int(value)


def period(name: str, value: Any) -> float:
    """The number of steps in a season, as an int if it is whole."""
    if number(name, value) < 2:
        raise InputError(
            f"{name} is the number of steps in one season, such as 12 for monthly data. It must "
            f"be at least 2, but it is {value}. For no season, leave it out."
        )
    return float(value) if value % 1 else int(value)


def choice(name: str, value: T, options: Collection[T]) -> T:
    """One of a few named options."""
    if not any(isinstance(value, type(option)) and value == option for option in options):
        listed = ", ".join(map(repr, options))
        raise InputError(f"{name} must be one of {listed}, but it is {_brief(value)}.")
    return value


def by_name(name: str, value: Any, names: Collection[str], example: object) -> dict[str, Any]:
    """A dict, or None for an empty one, whose keys are among these names."""
    if not isinstance(value, Mapping | None):
        raise InputError(f"{name} must be a dict such as {example}, but it is {_brief(value)}.")
    return {choice(f"A name in {name}", key, names): item for key, item in (value or {}).items()}


def generator(seed: Any) -> np.random.Generator:
    """A private source of random numbers. Global random state is never touched."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        message = f"seed must be a whole number from 0 up, but it is {_brief(seed)}."
        raise InputError(message) from None


def floats(name: str, value: Any) -> Array:
    """A fresh float array, with NaN for whatever the input marks as missing."""
    try:
        kinds = _kinds(value)
        if kinds & set("cmM"):
            raise TypeError("it holds complex numbers, dates or durations")
        if hasattr(value, "isna"):  # pandas, whose nullable types have a missing value of their own
            value = value.to_numpy(dtype=float, na_value=np.nan)
        elif isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        elif "O" in kinds:
            import pandas as pd

            value = np.where(pd.isna(np.asarray(value)), np.nan, value)
        return np.array(value, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def _kinds(value: Any) -> set[str]:
    """NumPy's one-letter codes for the types in an array, a list or a pandas object."""
    if hasattr(value, "columns"):
        return {dtype.kind for dtype in value.dtypes}
    return {(value if hasattr(value, "dtype") else np.asarray(value)).dtype.kind}


def finite(name: str, value: Any) -> Array:
    """A fresh float array with nothing missing or infinite."""
    array = floats(name, value)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but it holds {array[~np.isfinite(array)][0]}.")
    return array


def observations(y: Any, width: int = 1) -> Array:
    """The data as a fresh (n, width) array, in which NaN is missing. Uneven dates get a warning."""
    array = floats("y", y)
    if array.size == 0:
        raise InputError("y is empty. Pass a series with at least one observation.")
    if array.ndim == 0:
        raise InputError(f"y must be a series, such as a list of numbers, but it is {_brief(y)}.")
    if array.ndim == 1 and width == 1:
        array = array[:, None]
    if array.shape[1:] != (width,):
        raise InputError(
            f"y has shape {array.shape}, but the model needs shape (n, {width}): "
            "one row for each time and one column for each observed series."
        )
    if not np.isfinite(array).all():
        if np.isinf(array).any():
            position = np.argwhere(np.isinf(array))[0, 0]
            raise InputError(f"y is infinite at position {position}. Use NaN for a missing value.")
        if np.isnan(array).all():
            raise InputError(f"Every one of the {array.size} values of y is missing.")
    _dates.warn_if_uneven(_dates.index_of(y, len(array)))
    return array


def series(y: Any) -> Array:
    """One series as a fresh (n,) array, in which NaN is missing."""
    return observations(y).ravel()


def _brief(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."

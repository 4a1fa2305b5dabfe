"""The checks on what is passed to `grid_posterior`."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ... import _checks
from ..._errors import InputError
from ...models.arima import ARIMA
from ...models.base import require_kind
from .grid_target import METHODS, PRIORS, Target, default_bounds

_MAX_FREE = 4
_MAX_GRID = 20_000_000
_MAX_AXIS = 10_000
_MAX_LEVINSON = 2_000


def checked_target(model: Any, y: Any, fixed: Any, prior: str, bounds: Any, method: str) -> Target:
    """The density to explore."""
    model = require_kind(model, ARIMA, "an ARIMA for a grid posterior")
    if any(model.seasonal_order[:3]):
        raise InputError("A grid posterior cannot take seasonal terms. Use fit_mle.")
    _checks.choice("prior", prior, PRIORS)
    _checks.choice("method", method, METHODS)
    if isinstance(fixed, Mapping):
        model = model.with_params(**{str(name): value for name, value in fixed.items()})
    free, y = _free(model, fixed), _checks.series(y)
    if len(y) <= model.d:
        raise InputError(f"y has {len(y)} values, but d = {model.d} needs at least {model.d + 1}.")
    if (gaps := np.isnan(y).sum()) and model.d:
        raise InputError(
            f"y has {gaps} missing values, and differencing would lose what is known across them. "
            "Use fit_mle, or accept the loss and pass the differences with d = 0."
        )
    if method == "levinson" and (gaps or len(y) > _MAX_LEVINSON):
        raise InputError(
            f"method='levinson' needs at most {_MAX_LEVINSON:,} values and none missing, but y has "
            f"{len(y):,} with {gaps} missing. Use method='innovations'."
        )
    w = np.diff(y, model.d)
    return Target(model, w, default_bounds(model, w, free) | _bounds(bounds, free), prior, method)


def checked_points(points: Any, axes: int) -> int | None:
    """The cells on each axis of a fixed grid."""
    if points is None:
        return None
    most = min(int(_MAX_GRID ** (1 / axes)), _MAX_AXIS)
    points = _checks.count("points", points, at_least=2, at_most=2**63)
    if points > most:
        raise InputError(
            f"points = {points:,} makes a grid of {points**axes:,} cells. The limit is "
            f"{_MAX_GRID:,} in all and {_MAX_AXIS:,} on an axis. Use points={most} or fewer, or "
            "leave points out for the moving grid."
        )
    return points


def _free(model: ARIMA, fixed: Any) -> list[str]:
    names = [fixed] if isinstance(fixed, str) else fixed
    if not isinstance(names, Iterable):
        raise InputError(
            f"fixed must list names, such as ['var'], but it is {fixed!r}. "
            "The values come from the model."
        )
    names = [_checks.choice("Each name in fixed", name, model.params) for name in names]
    free = [name for name in model.params if name not in names]
    if not free:
        raise InputError(f"fixed names every parameter, {names}. Leave at least one free.")
    if len(free) > _MAX_FREE:
        raise InputError(
            f"The model has {len(free)} free parameters ({', '.join(free)}), above a grid's limit "
            f"of {_MAX_FREE}. Name some in fixed, or use fit_mle."
        )
    return free


def _bounds(bounds: Any, free: list[str]) -> dict[str, tuple[float, float]]:
    checked = {}
    for name, pair in _checks.by_name("bounds", bounds, free, {"var": (0, 10)}).items():
        ends = _checks.finite(f"bounds[{name!r}]", pair)
        if ends.shape != (2,) or ends[0] >= ends[1] or (name == "var" and ends[0] < 0):
            raise InputError(
                f"bounds[{name!r}] must be (low, high), with low below high and no variance "
                f"negative, but it is {pair!r}."
            )
        checked[name] = (float(ends[0]), float(ends[1]))
    return checked

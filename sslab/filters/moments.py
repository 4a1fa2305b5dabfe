"""The mean and variance of something at each time step."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy

from .. import _checks, _dates
from .._checks import Array
from .._results import Result, Table, first_and_last

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["mean", "sd", "lower", "upper"]
_PRINTED = 4  # states side by side
_MINOR = ("season lag ", "harmonic ")
_MINOR_IF_MANY = ("y lag ", "difference ", "seasonal difference", "arma ")


class Gaussian(NamedTuple):
    """Means, (n, m), and covariances, (n, m, m), while a filter still works on them."""

    mean: Array
    cov: Array


@dataclass(frozen=True, eq=False, repr=False)
class Moments(Result):
    """Means, (n, m), and covariances, (n, m, m). A variance that is still diffuse is ``inf``."""

    mean: Array
    cov: Array
    index: _dates.Times = range(0)
    """The time of each row: y's own index, carried on for a forecast, or else positions."""
    _parts: Mapping[str, tuple[int, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        n, m = self.mean.shape
        if not len(self.index):
            vars(self)["index"] = range(n)
        if m > 1 and not self._parts:
            vars(self)["_parts"] = {str(i): (i,) for i in range(m)}
        super().__post_init__()

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each column of `mean`. A lone observed series has none."""
        return tuple(self._parts)[: self.mean.shape[1]]

    @property
    def var(self) -> Array:
        """The variances, (n, m)."""
        return self.cov.diagonal(0, 1, 2)

    @property
    def sd(self) -> Array:
        """The standard deviations, (n, m)."""
        return np.sqrt(self.var)

    def interval(self, level: float = 0.95) -> tuple[Array, Array]:
        """The lower and upper ends, each (n, m), of the central normal interval."""
        z = scipy.special.ndtri((1 + _checks.probability("level", level)) / 2)
        return self.mean - z * self.sd, self.mean + z * self.sd

    def of(self, name: str) -> "Moments":
        """One state by its name. For a season made of harmonics, "season" is their sum."""
        at = list(self._parts[_checks.choice("name", name, self._parts)])
        cov = self.cov[:, at][:, :, at]
        var = np.where(np.isinf(cov), np.inf, cov).sum(axis=(1, 2), keepdims=True)
        return Moments(self.mean[:, at].sum(axis=1, keepdims=True), var.clip(0), self.index)

    def to_frame(self, level: float = 0.95) -> "pd.DataFrame":
        """The columns mean, sd, lower and upper, on `index`.

        States, or several series, have those four under each name: ``frame["level"]["mean"]``.
        """
        import pandas as pd

        if self._parts:
            return pd.concat({name: self.of(name).to_frame(level) for name in self._parts}, axis=1)
        values = np.hstack([self.mean, self.sd, *self.interval(level)])
        return pd.DataFrame(values, self.index, _COLUMNS)

    def _when(self, row: int) -> str:
        """The time of the first row, 0, or of the last, −1, in words."""
        if isinstance(self.index, range):
            return "last step" if row else "first step"
        return _dates.label(self.index, row)

    def _main(self, most: int) -> dict[str, tuple[int, ...]]:
        """The parts worth showing, in order: without the season's lags and single harmonics."""
        minor = _MINOR + _MINOR_IF_MANY * (len(self._parts) > _PRINTED)
        parts = [part for part in self._parts.items() if not part[0].startswith(minor)]
        return dict(sorted(parts, key=lambda part: part[1])[:most])

    def _table(self) -> Table:
        n, m = self.mean.shape
        shown = {f"{name} ": self.of(name) for name in self._main(_PRINTED)} if m > 1 else {}
        shown = shown or {"": self}
        header = [name + word for name in shown for word in ("mean", "variance")]
        pairs = np.hstack([a[:, :1] for one in shown.values() for a in (one.mean, one.var)])
        times = first_and_last(n)
        labels = iter(_dates.labels(self.index, [t for t in times if t is not None]))
        dots = ["…"] * (1 + len(header))
        rows = [dots if t is None else [next(labels), *pairs[t]] for t in times]
        when = "position" if isinstance(self.index, range) else str(self.index.name or "time")
        notes = [f".to_frame() has all {m} states."] * (len(shown) < m)
        return Table("", [when, *header], rows, notes)


def labelled(
    fields: Mapping[str, Any], y: object, states: Mapping[str, tuple[int, ...]]
) -> dict[str, Any]:
    """The fields of a filter's result, with each `Gaussian` as `Moments` on y's index."""
    columns = {str(name): (i,) for i, name in enumerate(getattr(y, "columns", ()))}
    done = dict(fields)
    for name, value in fields.items():
        if isinstance(value, Gaussian):
            (n, m), parts = value.mean.shape, states
            if name == "predicted_y":
                parts = columns if len(columns) == m > 1 else {}
            done[name] = Moments(*value, _dates.index_of(y, n), parts)
    return done

"""Chapter 10: from a file to a series, and from a forecast back to the original units."""

import numpy as np

import sslab as ss

from .._checks import Array
from ._exercise import exercise

_FILES = [
    (b"ano;vendas\n2021;1.512,0\n2020;1.440,0\n2018;1.250,5\n2017;1.000,0\n",),
    (b"year,price\n2001,8\n2002,10\n2003,9.5\n",),
]


@exercise(lambda: _FILES)
def growth(file: bytes) -> Array:
    y = ss.read_series(file).to_numpy()
    return 100 * np.diff(np.log(y))


@growth.mistake("Closing up a gap passes two years' growth off as one. Keep the NaN.")
def _(file: bytes) -> Array:
    return 100 * np.diff(np.log(ss.read_series(file).dropna()))


@growth.mistake("That is the ordinary percentage change. Take differences of logs.")
def _(file: bytes) -> Array:
    return 100 * np.expm1(growth.solve(file) / 100)


@growth.mistake("The first year has no growth to show. Return one value fewer than y has.")
def _(file: bytes) -> Array:
    return np.append(np.nan, growth.solve(file))


@exercise(
    lambda: [(5.0, 0.04), (0.0, 0.25), (-1.5, 2.0)],
    tolerance=1e-3,
    returns=("the lower end", "the upper end"),
)
def undo_logs(mean: float, var: float) -> tuple[float, float]:
    half = 1.96 * np.sqrt(var)
    return np.exp(mean - half), np.exp(mean + half)


@undo_logs.mistake("The interval is not symmetric. Make it in logs, and then take exp of each end.")
def _(mean: float, var: float) -> tuple[float, float]:
    half = 1.96 * np.sqrt(var)
    return np.exp(mean) - np.exp(half), np.exp(mean) + np.exp(half)


@undo_logs.mistake("The half-width is 1.96 standard deviations, not 1.96 variances.")
def _(mean: float, var: float) -> tuple[float, float]:
    return undo_logs.solve(mean, var**2)


@exercise(lambda: [(100.0, np.array([2.0, 1.5, -1.0])), (-3.0, np.array([0.5, 0.5, 0.25, 0.0]))])
def undo_differences(last: float, changes: Array) -> Array:
    return last + np.cumsum(changes)


@undo_differences.mistake("Each change starts from the forecast before it, so they add up.")
def _(last: float, changes: Array) -> Array:
    return last + changes


@exercise(lambda: [(ss.datasets.nile().to_numpy()[:n], 8) for n in (35, 100)], tolerance=1e-4)
def rolling_mse(y: Array, steps: int) -> float:
    errors = []
    for t in range(len(y) - steps, len(y)):
        fit = ss.fit_mle(ss.LocalLevel(), y[:t])
        errors.append(y[t] - ss.forecast(fit.model, y[:t], 1).mean[0, 0])
    return float(np.mean(np.square(errors)))


@rolling_mse.mistake("That fits once, at the cut. Fit again before every prediction.")
def _(y: Array, steps: int) -> float:
    run = ss.kalman_filter(ss.fit_mle(ss.LocalLevel(), y[:-steps]).model, y)
    return float(np.mean(run.innovations[-steps:] ** 2))


@rolling_mse.mistake("Each fit has seen the value that it predicts. Fit to y[:t], not y[:t + 1].")
def _(y: Array, steps: int) -> float:
    seen = [y[: t + 1] for t in range(len(y) - steps, len(y))]
    runs = [ss.kalman_filter(ss.fit_mle(ss.LocalLevel(), part).model, part) for part in seen]
    return float(np.mean([run.innovations[-1] ** 2 for run in runs]))

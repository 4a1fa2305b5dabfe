"""What the workbench saves: its results as rows, and a script that finds them again."""

from contextlib import suppress
from typing import Any

import numpy as np

import sslab as ss

from ._analysis import ARIMA, LEVEL, NO_CHANGE, NOISY, TREND, Analysis, time_label


def result_rows(a: Analysis, steps: int) -> list[Any]:
    """A header, and a row for each time: those observed, and then those forecast."""
    run, n, blank = a.smoothed(steps), len(a.y), np.full(steps, np.nan)
    low, high = (end[:, 0] for end in run.predicted_y.interval())
    mean = np.where(np.isfinite(low), run.predicted_y.mean[:, 0], np.nan)
    predictions = {"prediction": mean, "lower 95%": low, "upper 95%": high}
    columns = {"steps ahead": np.append(np.full(n, np.nan), np.arange(1, steps + 1))}
    columns |= {"y": np.append(a.y, blank), **predictions, "standardised error": run.standardised}
    for i, name in enumerate(["level", "slope"] if a.family == TREND else ["state"]):
        known = np.isfinite(run.filtered.var[:, i])
        columns[f"filtered {name}"] = np.where(known, run.filtered.mean[:, i], np.nan)
        columns[f"smoothed {name}"] = run.smoothed.mean[:, i]
        columns[f"smoothed {name} s.d."] = run.smoothed.sd[:, i]
    if a.logs and not a.differences:
        with np.errstate(over="ignore"):
            for name, values in predictions.items():
                columns[f"{name}, original units"] = np.exp(values + 0 * mean)
    original = np.append(a.source.y[sum(a.differences) :], blank)
    table = np.column_stack([original, *columns.values()])
    table[np.isinf(table)] = np.nan
    times = [*map(time_label, a.y.index), *_later_labels(a.y.index, steps)]
    rows = ([time, *row] for time, row in zip(times, table.tolist(), strict=True))
    return [["time", a.source.name, *columns], *rows]


def _later_labels(index: Any, steps: int) -> list[str]:
    """The times that follow, or blanks if the dates keep to no rule."""
    import pandas as pd

    if not isinstance(index, pd.DatetimeIndex):
        return [time_label(index[-1] + (index[-1] - index[-2]) * k) for k in range(1, steps + 1)]
    if len(index) > 2 and (rule := pd.infer_freq(index)):
        return [*map(time_label, pd.date_range(index[-1], periods=steps + 1, freq=rule)[1:])]
    return [""] * steps


def comparison_rows(a: Analysis, held: dict[str, Any]) -> list[Any]:
    """A header, and a row for each model and each way of scoring it."""
    rows: list[Any] = [["model", "scored", "count", "MAPE %", "MSE", "pseudo-R²", "coverage"]]
    for family, h in held.items():
        parts = {"in sample": h.training, "held out, one step ahead": h.one_step}
        for how, s in (parts | {"held out, from the cut": h.forecast}).items():
            coverage = "" if family == NO_CHANGE else s.coverage
            rows.append([a.title(family), how, s.count, s.mape, s.mse, s.pseudo_r2, coverage])
    return rows


def script(a: Analysis, steps: int, lags: int, share: int) -> str:
    """Python that repeats the analysis. A name from the user's file is only ever a literal."""
    p, d, q = a.arima_order
    models = {
        LEVEL: "ss.LocalLevel()",
        TREND: "ss.LocalLinearTrend()",
        NOISY: f"ss.NoisyAR(ar={[0.0] * a.noisy_order}{', h=h' * (a.h is not None)})",
        ARIMA: f"ss.ARIMA.of_order({p}, {d}, {q}, mean={a.arima_mean})",
    }
    lines = [
        '"""An analysis from the sslab workbench. Run it in the folder that holds your file."""',
        "\nimport numpy as np\n\nimport sslab as ss\n",
        a.source.code,
        f"y = {_transformed(a, 'series')}",
    ]
    future = "fit.model"
    if a.h is not None:
        lines += [
            f"h = {_transformed(a, f'table[{a.h_column!r}]')}.replace(0, np.nan)",
            "y, h = y.where(h.notna()), h.ffill().bfill()  # Without h, a step counts as missing.",
        ]
        future += f'.with_params(h=np.pad(h, (0, {steps}), "edge"))'
    lines += [
        f"\nfit = ss.fit_mle({models[a.family]}, y)",
        "states = ss.smooth(fit.model, y).smoothed",
        f"forecast = ss.forecast({future}, y, {steps})",
        'print(fit, "Smoothed states", states, "Forecast", forecast, sep="\\n\\n")',
    ]
    if a.logs and not a.differences:
        lines += ['print("In the original units:", np.exp(forecast.mean[:, 0]))']
    with suppress(ss.InputError):  # A series can be long enough to fit, and too short to check.
        ss.diagnose(a.fit.model, a.y, a.lags(lags))
        lines += [f"\ndiagnosis = ss.diagnose(fit.model, y, lags={a.lags(lags)})"]
        lines += ['print("", diagnosis, sep="\\n")']
        rivals = [name for name in a.compare(share, lambda done: None) if name != NO_CHANGE]
        lines += [
            "\nmodels = {",
            *(f'    "{a.title(name)}": {models[name]},' for name in rivals),
            "}",
            "for name, model in models.items():",
            f"    held_out = ss.diagnose(model, y, lags=1, holdout={a.held_out(share)}).holdout",
            '    print("", name, held_out, sep="\\n")',
        ]
    return "\n".join(lines) + "\n"


def _transformed(a: Analysis, values: str) -> str:
    logged = f"np.log({values})" if a.logs else values
    return logged + "".join(f".diff({lag}).iloc[{lag}:]" for lag in a.differences)

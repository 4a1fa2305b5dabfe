"""What the workbench saves: its results as rows, and a script that finds them again."""

import inspect
from contextlib import suppress
from typing import Any

import numpy as np

import sslab as ss

from ._analysis import BENCHMARKS, NO_CHANGE, SEASONAL_NAIVE, Analysis, time_label
from ._models import STRUCTURAL, TREND

_PREDICTIONS = "prediction", "lower 95%", "upper 95%"
_MOST_CELLS = (
    20_000_000  # A script's seasonal naive forecast is an ARIMA, with a state for each lag.
)


def result_rows(a: Analysis, steps: int) -> list[Any]:
    """A header, and a row for each time: those observed, and then those forecast."""
    run, n, blank = a.smoothed(steps), len(a.y), np.full(steps, np.nan)
    columns = {"steps ahead": np.append(np.full(n, np.nan), np.arange(1, steps + 1))}
    columns |= {"y": np.append(a.y, blank)}
    columns |= dict(zip(_PREDICTIONS, a.predictions(steps, original=False), strict=True))
    columns |= {"standardised error": run.standardised}
    for name, state in _states(a, run.smoothed.names[0]).items():
        filtered, smoothed = run.filtered.of(state), run.smoothed.of(state)
        columns[f"filtered {name}"] = np.where(np.isfinite(filtered.var), filtered.mean, np.nan)
        columns[f"smoothed {name}"] = np.where(np.isfinite(smoothed.var), smoothed.mean, np.nan)
        columns[f"smoothed {name} s.d."] = smoothed.sd
    if a.logs or a.differences:
        for name, values in zip(_PREDICTIONS, a.predictions(steps, original=True), strict=True):
            columns[f"{name}, original units"] = values
    for name in a.models.x_columns:
        columns[f"regressor {name}"] = a.plain_x(steps)[name].iloc[sum(a.differences) :]
    original = np.append(a.source.y[sum(a.differences) :], blank)
    table = np.column_stack([original, *columns.values()])
    table[np.isinf(table)] = np.nan
    future = a.future(steps)[1]
    times = map(time_label, [*a.y.index, *([""] * steps if future is None else future)])
    rows = ([time, *row] for time, row in zip(times, table.tolist(), strict=True))
    return [["time", a.name, *columns], *rows]


def _states(a: Analysis, first: str) -> dict[str, str]:
    """The states worth a column, by their headings."""
    if a.family not in (TREND, STRUCTURAL):
        return {"state": first}
    has = {"level": True, "slope": a.family == TREND or a.models.slope}
    has["season"] = a.family == STRUCTURAL and bool(a.models.period)
    return {name: name for name in has if has[name]}


def comparison_rows(a: Analysis, held: dict[str, Any]) -> list[Any]:
    """A header, and a row for each model and each way of scoring it."""
    rows: list[Any] = [["model", "scored", "count", "MAPE %", "MSE", "pseudo-R²", "coverage"]]
    for name, h in held.items():
        parts = {"in sample": h.training, "held out, one step ahead": h.one_step}
        for how, s in (parts | {"held out, from the cut": h.forecast}).items():
            coverage = "" if name in BENCHMARKS else s.coverage
            rows.append([a.models.title(name), how, s.count, s.mape, s.mse, s.pseudo_r2, coverage])
    return rows


def script(a: Analysis, steps: int, lags: int, share: int) -> str:
    """Python that repeats the analysis. A name from the user's file is only ever a literal."""
    from ._recipes import gathered, summed

    recipes: list[Any] = [gathered] * bool(a.step) + [summed] * bool(a.differences)
    lines = [
        '"""An analysis from the sslab workbench. Run it in the folder that holds your file."""',
        "\nimport numpy as np\nimport pandas as pd\n\nimport sslab as ss\n",
        *(f"\n{inspect.getsource(recipe)}\n" for recipe in recipes),
        a.source.code,
        *_preparing(a, steps),
        f"\nfit = ss.fit_mle({a.models.code(a.family)}, y)",
        "states = ss.smooth(fit, y).smoothed",
        'print(fit, "Smoothed states", states, sep="\\n\\n")',
        *_forecasting(a, steps),
    ]
    with suppress(ss.InputError):  # A series can be long enough to fit, and too short to check.
        ss.diagnose(a.fit, a.y.to_numpy(), a.lags(lags))
        lines += [f"\ndiagnosis = ss.diagnose(fit, y, lags={a.lags(lags)})"]
        lines += ['print("", diagnosis, sep="\\n")']
        lines += _comparing(a, share)
    return "\n".join(lines) + "\n"


def _preparing(a: Analysis, steps: int) -> list[str]:
    """The lines that make y, and h or x."""
    lines = [f"y = {_logged(a, 'series')}{_differenced(a)}"]
    if a.h is not None:
        h = _logged(a, f"table[{a.models.h_column!r}]")
        lines += [
            f"h = {h}{_differenced(a)}.replace(0, np.nan)",
            "usable, h = h.notna(), h.ffill().bfill().to_numpy()",
            "y = y.where(usable)  # Without h, a step counts as missing.",
        ]
    if a.models.x_columns:
        lines += [
            f"x = table[{list(a.models.x_columns)!r}]  # The fit calls these x1, x2 and so on.",
            f"usable = x{_differenced(a)}.notna().all(axis=1)",
            "y = y.where(usable)  # Without x, a step counts as missing.",
            "# A row for each step ahead. After these x keeps its last values, so add your own.",
            f"future_x = {a.future_x(steps)}",
            "x = np.vstack([x.ffill().bfill(), *future_x])",
            f'x = pd.DataFrame(np.pad(x, ((0, {steps}), (0, 0)), "edge"))',
            f"x = x{_differenced(a)}.to_numpy()",
        ]
    return lines


def _forecasting(a: Analysis, steps: int) -> list[str]:
    """The lines that make `forecast`, of y, and `result`, a dated table in the original units."""
    held = f'.with_params(h=np.pad(h, (0, {steps}), "edge"))' * (a.h is not None)
    lines = [f"\nmodel = fit.model{held}", f"forecast = ss.forecast(model, y, {steps})"]
    result = "forecast"
    if lost := sum(a.differences):
        whole, result = _logged(a, "series"), "undone"
        usable = ".where(usable)" * (a.h is not None or bool(a.models.x_columns))
        lines += [
            f"first, rest = {whole}.iloc[:{lost}], {whole}.iloc[{lost}:]{usable}",
            f"whole = summed(model.state_space(), {a.differences}, first)",
            f"undone = ss.forecast(whole, rest, {steps})",
        ]
    result += '.to_frame()[["mean", "lower", "upper"]]'
    if a.logs:
        result = f'np.exp({result}).rename(columns={{"mean": "median"}})'
    said = "Forecast in the original units, with a 95% interval"
    return [*lines, f"result = {result}", f'print("", "{said}", result.to_string(), sep="\\n")']


def _comparing(a: Analysis, share: int) -> list[str]:
    held, lag = a.compare(share, lambda done: None), round(a.models.period or 1)
    codes = {name: a.models.code(name) for name in held if name not in BENCHMARKS}
    codes[NO_CHANGE] = "ss.ARIMA(d=1)"
    if SEASONAL_NAIVE in held and len(a.y) * lag**2 < _MOST_CELLS:
        codes[SEASONAL_NAIVE] = f"ss.ARIMA(seasonal_d=1, period={lag})"
    tried = f"lags=1, holdout={a.held_out(share)}).holdout"
    lines = [f"held = ss.diagnose(rival, y, {tried}"]
    if a.differences:
        lines = [
            f"if name not in {BENCHMARKS}:  # These two predict the series, and not its changes.",
            f"    rival = ss.diagnose(rival, y, {tried}.model",
            f"    rival = summed(rival.state_space(), {a.differences}, first)",
            f"held = ss.diagnose(rival, rest, {tried}",
        ]
    return [
        "\nmodels = {",
        *(f'    "{a.models.title(name)}": {code},' for name, code in codes.items()),
        "}",
        "held_out = {}  # The scores are in the original units.",
        "for name, rival in models.items():",
        *(f"    {line}" for line in lines),
        f"    held_out[name] = held{'.exp()' * a.logs}",
        '    print("", name, held_out[name], sep="\\n")',
    ]


def _logged(a: Analysis, values: str) -> str:
    return f"np.log({values})" if a.logs else values


def _differenced(a: Analysis) -> str:
    return "".join(f".diff({lag}).iloc[{lag}:]" for lag in a.differences)

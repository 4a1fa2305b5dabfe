"""All 72 cells of Costa and Alpuim's study, run afresh and set beside their two tables."""

from typing import Any

import numpy as np

from ...live import Action, Choice, Lab
from ...plots import Panel, numbers
from ...plots.markup import number
from ._noisy import ROLES, SYMBOLS, methods_for

_VIEWS = (
    {f"Table 2, n = {n}": str(n) for n in (50, 100, 200, 500)}
    | {"Table 1, mean": "mean", "Table 1, φ": "ar1"}
    | {"Table 1, noise variance": "var_obs", "Table 1, state variance": "var_state"}
    | {"Both tables at a glance": "all"}
)


class MomentsPaper(Lab):
    title = "The paper's tables, run again"
    prompt = "This is a quick run of the cells with n = 50. The text's figures need 2,000 samples."
    height = 430
    random = True

    run_all = Action("Run all of the paper's cells")
    view = Choice("Show", _VIEWS)
    replications = Choice("Samples a cell", [250, 1000, 2000])

    @property
    def mosaic(self) -> str:
        return {"all": "ab", "mean": "aaaabbb", "ar1": "aaaabbb"}.get(self.view, "aaabbcc")

    def compute(self) -> Any:
        from ...estimation.moments.costa_alpuim import published, run_cell

        cells = [cell for cell in published(2) if self.run_all or cell.n == 50]
        studies: dict[Any, Any] = {}

        def report(done: int, total: int) -> None:
            self.progress((len(studies) + done / total) / len(cells), dict(studies) or None)

        for cell in sorted(cells, key=lambda cell: cell.n):
            studies[cell] = run_cell(cell, self.replications, self.seed, progress=report)
        return studies

    def draw(self, studies: Any, *panels: Panel) -> str:
        from ...estimation.moments.costa_alpuim import beside

        rmse, shares = beside(1, studies), beside(2, studies)
        if self.view == "all":
            _at_a_glance(rmse, shares, *panels)
        elif self.view in SYMBOLS:
            for panel, method in zip(panels, methods_for(self.view), strict=True):
                column = {cell: row[f"{self.view}_{method}"] for cell, row in rmse.items()}
                title = f"{method}: RMSE of {SYMBOLS[self.view]}"
                _column(panel, title, method, column, panel is panels[0], is_share=False)
        else:
            shares = {cell: row for cell, row in shares.items() if cell.n == int(self.view)}
            for panel, method in zip(panels, ROLES, strict=True):
                column = {cell: row[method] for cell, row in shares.items()}
                _column(panel, f"{method}: % admissible", method, column, panel is panels[0], True)
        return _verdict(rmse if self.view in SYMBOLS else shares, self.view, studies)

    def save(self, kind: str, result: Any, chart: Any) -> bytes:
        from ...estimation.moments.costa_alpuim import beside

        if kind != "csv":
            return super().save(kind, result, chart)
        rows = [
            [table, *cell, column, *pair]
            for table in (1, 2)
            for cell, row in beside(table, result).items()
            for column, pair in row.items()
        ]
        header = ["table", "ar1", "var_obs", "var_state", "n", "column", "ours", "paper"]
        return numbers.as_csv([header, *rows])


def _column(
    panel: Panel, title: str, method: str, pairs: Any, labelled: bool, is_share: bool
) -> None:
    """One column of a table: each entry as two markers and as figures."""
    ours, theirs = np.reshape(list(pairs.values()), (-1, 2)).T
    rows, digits = -np.arange(len(pairs)), "{:.0f} ({:.0f})" if is_share else "{:.3f} ({:.3f})"
    names = {-i: "{:g}, {:g}, {:g}".format(*cell) * labelled for i, cell in enumerate(pairs)}
    right, ticks = (190, (0, 50, 100)) if is_share else (5.5, (0, 1, 2))
    panel.frame(
        title,
        "ours (the paper's)" if is_share else "ratio    ours (the paper's)",
        "φ, σ²_ε, σ²_η" * labelled,
        xlim=(0, right),
        ylim=(-17.7, 0.7),
        xticks={at: str(at) for at in ticks},
        yticks=names,
    )
    at, source = (ours, theirs) if is_share else (ours / theirs, np.ones(len(rows)))
    panel.segments(at, rows, source, rows, "guide", width=2)
    panel.points(source, rows, "source", "the paper")
    panel.points(at, rows, ROLES[method], f"our {method}", size=7)
    for row, pair in zip(rows.tolist(), pairs.values(), strict=True):
        panel.text(0.99 * right, row, digits.format(*pair), align="right", size=14)


def _at_a_glance(rmse: Any, shares: Any, left: Panel, right: Panel) -> None:
    axes = "the paper's", "ours"
    left.frame("Table 1: RMSE", *axes, xlim=(0.015, 7), ylim=(0.015, 7), xlog=True, ylog=True)
    right.frame("Table 2: % admissible", *axes, xlim=(10, 103), ylim=(10, 103))
    for panel, table in (left, rmse), (right, shares):
        panel.line([0.01, 110], [0.01, 110], "source", "the same as the paper", width=1.5)
        for method, role in ROLES.items():
            ours, theirs = _entries(table, method)
            panel.points(theirs, ours, role, method)


def _entries(table: Any, *endings: str) -> Any:
    """Our entries and the paper's, from the columns whose names have one of these endings."""
    pairs = [pair for row in table.values() for name, pair in row.items() if name.endswith(endings)]
    return np.reshape(pairs, (-1, 2)).T


def _verdict(table: Any, view: str, studies: Any) -> str:
    if not table:
        return "These cells have not been run yet. The button runs them all."
    count = next(iter(studies.values())).replications
    said = f"{len(table)} cells of {count:,} samples. "
    if view in SYMBOLS:
        ratios = np.divide(*_entries(table, *(f"{view}_{method}" for method in ROLES)))
        low, middle, high = (number(q, 2) for q in np.quantile(ratios, [0, 0.5, 1]))
        return said + f"Our RMSE is {low} to {high} times the paper's, with a median of {middle}."
    moments, ml = np.subtract(*_entries(table, "M1", "M2")), np.subtract(*_entries(table, "ML"))
    return said + (
        f"Our shares for M1 and M2 are on average {abs(moments).mean():.1f} points from the "
        f"paper's, and those for ML {abs(ml).mean():.1f}. Chance alone can move one of ours by "
        f"up to {100 / count**0.5:.0f} points."
    )

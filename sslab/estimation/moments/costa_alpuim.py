"""Costa and Alpuim's simulation study run again, to set beside their tables."""

from typing import Any

from ...datasets.costa_alpuim import Cell, published
from ...models.noisy_ar import NoisyAR
from .monte_carlo import MonteCarlo, monte_carlo


def run_cell(cell: Cell, replications: int = 2000, seed: int = 0, **options: Any) -> MonteCarlo:
    """One of the 72 cells, with samples of its own. The options are those of `monte_carlo`."""
    model = NoisyAR([cell.ar1], 0.0, cell.var_obs, cell.var_state)
    position = list(published(2)).index(cell)
    return monte_carlo(model, cell.n, replications, [seed, position], **options)


def beside(table: int, studies: dict[Cell, MonteCarlo]) -> dict[Cell, dict[str, tuple[float, ...]]]:
    """(ours, the paper's) for each entry of a table whose cell has been run."""

    def ours(study: MonteCarlo, column: str) -> float:
        name, _, method = column.rpartition("_")
        return study.rmse[method][name] if name else 100 * study.success[method]

    return {
        cell: {
            column: (ours(studies[cell], column), theirs)
            for column, theirs in row.items()
            if column[-2:] in studies[cell].success
        }
        for cell, row in published(table).items()
        if cell in studies
    }

"""The simulation study of Costa and Alpuim: their two published tables.

M. Costa and T. Alpuim, "Estimação dos parâmetros de modelos em espaço de estado com coeficientes
variáveis". Each cell of the study has p = 1, h = 1, μ = 0, normal errors and a stationary start.
"""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from .._results import freeze


class Cell(NamedTuple):
    """One setting of the study."""

    ar1: float
    var_obs: float
    var_state: float
    n: int = 50


Figures: TypeAlias = dict[Cell, dict[str, float]]


@cache
def published(table: int) -> Figures:
    """Table 1, the RMSE at n = 50 in columns such as "ar1_M1", or table 2, the admissible %."""
    path = Path(__file__).parent / f"costa_alpuim_table{table}.csv"
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    figures = {}
    for text in csv.DictReader(lines):
        row = {name: float(value) for name, value in text.items()}
        cell = Cell(row.pop("ar1"), row.pop("var_obs"), row.pop("var_state"), int(row.pop("n", 50)))
        figures[cell] = row
    return freeze(figures)

"""The published results of Muñoz i Gracia (1988). Their file gives the full credit."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .._results import FrozenDict


class Row(NamedTuple):
    """One series of the thesis, and its (estimate, s.d.) for each parameter that it reports."""

    truth: tuple[float, ...]
    n: int
    method: str
    var_known: bool
    estimates: dict[str, tuple[float, float]]


@cache
def published() -> tuple[Row, ...]:
    """Every row of tables 1 to 7. ``truth`` is (a, c) or (a_1, a_2, c)."""
    text = Path(__file__).with_name("munoz_tables.csv").read_text(encoding="utf-8")
    names = "ar1", "ar2", "ma1", "var"
    return tuple(
        Row(
            tuple(float(row[f"true_{k}"]) for k in names[:3] if row[f"true_{k}"]),
            int(row["n"]),
            row["method"],
            row["var_known"] == "yes",
            FrozenDict({k: (float(row[k]), float(row[f"{k}_sd"])) for k in names if row[k]}),
        )
        for row in csv.DictReader(line for line in text.splitlines() if line[0] != "#")
    )

"""Costa and Alpuim's whole study beside their two tables: ``python -m benchmarks.costa_alpuim``.

It prints Markdown, and fails if an M1 or M2 entry of table 2 is out by more than 5 points.
"""

import argparse
import sys
import time

import numpy as np

from sslab.estimation.moments import costa_alpuim
from sslab.estimation.moments.monte_carlo import METHODS

TOLERANCE = 5


def print_table(title: str, entries: dict, digits: int) -> None:
    columns = list(next(iter(entries.values())))
    print(f"\n{title}. Ours, then the paper's in brackets.\n")
    print("| φ | var_obs | var_state | n |", " | ".join(columns), "|")
    print("|--:" * (4 + len(columns)) + "|")
    for cell, row in entries.items():
        pairs = (f"{ours:.{digits}f} ({theirs:g})" for ours, theirs in row.values())
        print("|", " | ".join([*(f"{value:g}" for value in cell), *pairs]), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    options, start = parser.parse_args(), time.perf_counter()
    cells = costa_alpuim.published(2)
    studies = {c: costa_alpuim.run_cell(c, options.replications, options.seed) for c in cells}
    seconds = time.perf_counter() - start
    rmse, shares = costa_alpuim.beside(1, studies), costa_alpuim.beside(2, studies)
    print_table("Table 1: RMSE over the admissible estimates", rmse, 3)
    print_table("Table 2: percentage admissible", shares, 1)

    print(f"\n{len(studies)} cells of {options.replications:,} replications in {seconds:.0f} s.\n")
    print("| Table 1, ours ÷ the paper's | Least | Median | Greatest |\n|---|--:|--:|--:|")
    for column in next(iter(rmse.values())):
        ratios = [np.divide(*row[column]) for row in rmse.values()]
        print(f"| {column} |", *(f"{q:.2f} |" for q in np.quantile(ratios, [0, 0.5, 1])))
    print("\n| Table 2, ours − the paper's | Least | Mean | Greatest |\n|---|--:|--:|--:|")
    gaps = {m: np.array([np.subtract(*row[m]) for row in shares.values()]) for m in METHODS}
    lengths = np.array([cell.n for cell in shares])
    by_length = {f"ML, n = {n}": gaps["ML"][lengths == n] for n in np.unique(lengths)}
    for label, gap in (gaps | by_length).items():
        print(f"| {label} | {gap.min():+.1f} | {gap.mean():+.1f} | {gap.max():+.1f} |")
    if (worst := abs(np.append(gaps["M1"], gaps["M2"])).max()) > TOLERANCE:
        sys.exit(f"An M1 or M2 entry of table 2 is out by {worst:.1f} points.")


if __name__ == "__main__":
    main()

"""Every benchmark, as one table: ``python -m benchmarks``. It fails if a target is missed."""

import sys

from . import crowd, fitting, frames, importance, kalman, monte_carlo, pages, posterior
from .timing import report

ratios = []
for module in kalman, fitting, monte_carlo, importance, posterior, pages, crowd, frames:
    print(f"Running {module.__name__}", file=sys.stderr, flush=True)
    ratios += module.run()
report(ratios)
sys.exit(any(ratio.missed for ratio in ratios))

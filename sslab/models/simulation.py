"""Drawing a series from a model."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array, Seed
from .._results import Result, Table, first_and_last
from .base import Fitted, Model, require_model
from .noise import ERRORS, Noise


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """A series, (n,) or (n, p), and the states that made it, (n, m)."""

    y: Array
    states: Array

    def _table(self) -> Table:
        n, m = self.states.shape
        y = self.y.reshape(n, -1)
        series = ["y"] if self.y.ndim == 1 else [f"y {i}" for i in range(y.shape[1])]
        header = ["position", *series, *(f"state {i}" for i in range(m))]
        rows = [
            ["…"] * len(header) if t is None else [t, *y[t], *self.states[t]]
            for t in first_and_last(n)
        ]
        return Table(f"A simulated series of {n} steps", header, rows)


def simulate(
    model: Model | Fitted,
    n: int,
    seed: Seed = 0,
    *,
    errors: str = "normal",
    first_state: ArrayLike | None = None,
) -> Simulation:
    """Draw n steps from a model.

    The same seed gives the same standardised errors whatever the parameters and however long the
    series, so the sample changes smoothly under a slider. A diffuse state starts at its ``a1``,
    which is zero in the named models, unless ``first_state`` gives the whole of α_1.

    ``errors`` is "normal", "student", "skewed" or "contaminated". The variances stay the same.
    """
    noise = Noise(_checks.generator(seed), _checks.choice("errors", errors, ERRORS))
    start = None if first_state is None else _checks.finite("first_state", first_state)
    y, states = require_model(model)._simulate(_checks.count("n", n), noise, start)
    return Simulation(y[:, 0].copy() if y.shape[1] == 1 else y, states)

"""Normal beliefs about a level, drawn on their sides, and the sums that join them."""

import numpy as np

from ...plots import Panel


def belief(
    panel: Panel, ends: tuple[float, float], mean: float, var: float, role: str, label: str
) -> None:
    """A normal density, with the level running up the panel between the two ends."""
    level = np.linspace(*ends, 300)
    density = np.exp(-0.5 * (level - mean) ** 2 / var) / np.sqrt(2 * np.pi * var)
    panel.shape([0, *density, 0], [ends[0], *level, ends[1]], role)
    panel.line(density, level, role, label, width=2.4)

"""Two jointly normal variables, as the ellipse that holds 95% of their probability."""

from typing import Any

import numpy as np

from ...plots import Panel

_ANGLES = np.linspace(0, 2 * np.pi, 121)
_CIRCLE = np.sqrt(-2 * np.log(0.05)) * np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def ellipse(panel: Panel, mean: Any, cov: Any, role: str, label: str) -> None:
    """Draw it, with a dot at the mean. The first variable runs across."""
    variances, axes = np.linalg.eigh(cov)
    x, y = np.reshape(mean, (2, 1)) + axes * np.sqrt(variances.clip(0)) @ _CIRCLE
    panel.shape(x, y, role, alpha=0.1)
    panel.line(x, y, role, label)
    panel.points(mean[0], mean[1], role, size=9)

"""Pictures of a grid posterior, and of the normal approximation that maximum likelihood offers."""

from typing import TYPE_CHECKING

import numpy as np

from .._checks import Array
from .panel import Panel

SHARES = (0.99, 0.95, 0.8, 0.5)

if TYPE_CHECKING:
    from .. import ARIMA, Fit, Marginal, Posterior


def density(
    panel: Panel, posterior: "Posterior", name: str, role: str = "first", label: str = "posterior"
) -> None:
    """One parameter's marginal density, shaded."""
    marginal = posterior.marginal(name)
    (x,), (edges,) = marginal.points, marginal.edges
    panel.area([edges[0], *x, edges[-1]], np.pad(marginal.density, 1, "edge"), role, label)


def joint_posterior(
    panel: Panel, posterior: "Posterior", across: str, up: str, *, fit: "Fit[ARIMA] | None" = None
) -> None:
    """The smallest regions that hold 50%, 80%, 95% and 99% of two parameters' posterior.

    With a ``fit`` by maximum likelihood, its estimate and 95% ellipse are laid over them.
    """
    panel.surface(*_regions(posterior.marginal(across, up), SHARES))
    if fit is not None:
        _normal_ellipse(panel, fit, across, up)


def outline(
    panel: Panel, posterior: "Posterior", across: str, up: str, role: str, label: str
) -> None:
    """The edge of the smallest region that holds 95%."""
    panel.contours(*_regions(posterior.marginal(across, up), (0.95,)), role, label)


def _regions(marginal: "Marginal", shares: tuple[float, ...]) -> tuple[Array, Array, Array, Array]:
    """Axes that reach the outer edges, log density, and the levels that enclose these shares."""
    height = marginal.density
    order = np.argsort(height, axis=None)[::-1]
    enclosed = marginal.mass.ravel()[order].cumsum()
    levels = height.ravel()[order[np.searchsorted(enclosed, shares)]]
    x, y = (
        np.concatenate([edges[:1], points, edges[-1:]])
        for edges, points in zip(marginal.edges, marginal.points, strict=True)
    )
    return x, y, np.log(np.pad(height, 1, "edge").clip(min=levels.min() / 20)), np.log(levels)


def normal_curve(panel: Panel, fit: "Fit[ARIMA]", name: str, x: Array, label: str = "ML") -> None:
    """An estimate, and over x the normal density that its standard error implies, if it has one."""
    centre, sd = fit.params[name], fit.stderr.get(name, np.inf)
    panel.points(centre, 0, "second", label, size=9, fit=False)
    if np.isfinite(sd):
        x = np.union1d(x, (centre + sd * np.linspace(-4, 4, 61)).clip(x[0], x[-1]))
        curve = np.exp(-(((x - centre) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
        panel.line(x, curve, "second", f"{label}'s normal approximation", fit=False)
        panel.include(y=min(curve.max(), 10 / np.ptp(x)))  # A spike must not flatten the rest.


def _normal_ellipse(panel: Panel, fit: "Fit[ARIMA]", across: str, up: str) -> None:
    """Two estimates, and their 95% confidence ellipse if both have standard errors."""
    centre = np.array([[fit.params[across]], [fit.params[up]]])
    panel.points(centre[0], centre[1], "second", "ML", size=9, fit=False)
    if all(np.isfinite(fit.stderr.get(name, np.inf)) for name in (across, up)):
        pair = [list(fit.stderr).index(name) for name in (across, up)]
        variances, directions = np.linalg.eigh(fit.cov[np.ix_(pair, pair)])
        angle = np.linspace(0, 2 * np.pi, 121)
        radii = np.sqrt(-2 * np.log(0.05) * variances.clip(min=0))
        x, y = centre + directions * radii @ [np.cos(angle), np.sin(angle)]
        panel.line(x, y, "second", "ML's normal approximation", fit=False)

"""The ACF and the PACF, of a sample and of a model, and their pictures."""

import numpy as np

import sslab as ss

from ..._checks import Array
from ...diagnostics.residuals import autocovariances
from ...plots import Panel

LAGS = np.arange(1, 16)


def sample_acf(u: Array) -> Array:
    """ρ_k at each of `LAGS`. A missing value keeps its place, and adds nothing to the sums."""
    seen = u[np.isfinite(u)]
    if len(seen) < 3 or np.ptp(seen) <= 1e-12 * abs(seen).max():
        raise ss.InputError("Autocorrelations need at least three values that are not all equal.")
    gamma = autocovariances(np.nan_to_num(u - seen.mean()), len(LAGS))
    return gamma[1:] / gamma[0]


def model_acf(model: ss.ARIMA) -> Array:
    """The same for a stationary model."""
    gamma = model.autocovariances(len(LAGS))
    return gamma[1:] / gamma[0]


def pacf(acf: Array) -> Array:
    """φ_kk: the last coefficient of the best regression on k lags, for each k."""
    among = np.append(1, acf)[abs(LAGS[:, None] - LAGS)]
    return np.array([np.linalg.solve(among[:k, :k], acf[:k])[-1] for k in LAGS])


def chance(u: Array) -> float:
    """The size that an autocorrelation of white noise, as long as u, exceeds once in twenty."""
    return float(1.96 / np.sqrt(np.isfinite(u).sum()))


def beyond(values: Array, limit: float) -> str:
    """The lags at which the values pass a limit, as in "lags 1 to 3, 9"."""
    lags = LAGS[abs(values) > limit]
    if not len(lags):
        return "no lag"
    runs = np.split(lags, np.flatnonzero(np.diff(lags) > 1) + 1)
    words = (f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs)
    return f"lag{'s' * (len(lags) > 1)} {', '.join(words)}"


def correlogram(
    panel: Panel, title: str, values: Array, limit: float = 0, label: str = "", reach: float = 1.05
) -> None:
    """A bar for each lag, over the band of chance if there is a ``limit``."""
    ends = 0, len(LAGS) + 1
    panel.frame(title, "lag", xlim=ends, xticks={k: str(k) for k in (1, 5, 10, 15)})
    panel.include(y=[-reach, reach])
    if limit:
        panel.band(ends, -limit, limit, "guide", "chance alone")
    panel.bars(LAGS, values, "first", label, breadth=0.5)

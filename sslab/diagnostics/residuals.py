"""The standardised innovations, and the numbers behind the six pictures of them.

If the model is right, e_t = F_t^(−1/2) v_t is independent N(0, 1) noise, wherever there is a value.
Gaps keep their place, so lag 12 is twelve steps back, and a correlation rests on the pairs that are
that far apart. Each band holds 95% of such noise, point by point.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from .._checks import Array
from .._results import Result, Table

Z_95 = 1.959963984540054


class Curve(NamedTuple):
    """Values over x, and the band within which white noise would keep them."""

    x: Array
    values: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, eq=False, repr=False)
class Residuals(Result):
    """The standardised innovations of one series, without the diffuse and missing steps."""

    values: Array
    positions: NDArray[np.intp]
    """The row of y to which each value belongs."""
    lags: int

    def path(self) -> Curve:
        """Picture 1: the values against their positions."""
        return _normal_band(self.positions, self.values, 1)

    def acf(self) -> Curve:
        """Picture 2: the autocorrelations at lags 1 to ``lags``.

        A gap adds nothing to a sum of products. So each sum is scaled up by the pairs that it has
        lost, and its band is wider to match. A lag with no pair at all has NaN.
        """
        n, k = len(self.values), np.arange(1, self.lags + 1)
        gamma = autocovariances(self._in_place(self.values - self.values.mean()), self.lags)
        share = np.where(self._pairs > 0, self._pairs / (n - k), np.nan)
        return _normal_band(k, (gamma[1:] / gamma[0] / share).clip(-1, 1), n * share)

    def pacf(self) -> Curve:
        """Picture 2: the last coefficient of the Yule–Walker autoregression of each order."""
        acf = self.acf()
        phi, partial, rho = np.empty(0), np.empty(self.lags), np.nan_to_num(acf.values)
        if np.ptp(self.positions) >= len(self.values):
            # Correlations from different pairs can contradict each other. Shrink them till not.
            least = np.linalg.eigvalsh(scipy.linalg.toeplitz(np.append(1, rho)))[0]
            rho = rho * 0.95 / max(1 - least, 0.95)
        for k in range(self.lags):
            partial[k] = (rho[k] - phi @ rho[:k][::-1]) / (1 - phi @ rho[:k])
            phi = np.append(phi - partial[k] * phi[::-1], partial[k])
        return acf._replace(values=np.where(np.isnan(acf.values), np.nan, partial))

    def spectrum(self) -> Curve:
        """Picture 3: the periodogram, averaged over about √n neighbours, in cycles per step.

        It is scaled so that white noise of any variance has height 1.
        """
        e = self._in_place(self.values - self.values.mean())
        n, inside = len(e), np.arange(1, (len(e) + 1) // 2)
        periodogram = abs(np.fft.rfft(e)[inside]) ** 2 / (e @ e)
        smoothed, count = moving_average(periodogram, math.isqrt(n) // 2)
        # Gaps tie neighbouring frequencies together, by the spectrum of the pattern of gaps.
        ties = abs(np.fft.fft(self._in_place(1))[: int(count.max())] / len(self.values)) ** 2
        ties = np.cumsum(2 * ties.cumsum() - 1)[count.astype(int) - 1]
        return _chi_square_band(inside / n, smoothed, 2 * count**2 / ties)

    def moving_mean(self) -> Curve:
        """Picture 4: the mean of e over a window of about a fifth of the series."""
        return _normal_band(self.positions, *moving_average(self.values, self._reach))

    def moving_variance(self) -> Curve:
        """Picture 4: the mean of e² over the same window."""
        return _chi_square_band(self.positions, *moving_average(self.values**2, self._reach))

    def histogram(self) -> tuple[Array, Array]:
        """Picture 5: densities and the edges of their bins, which cover at least −4 to 4."""
        reach = max(4.0, float(np.ceil(abs(self.values).max())))
        bins = min(4 * reach, 80)
        return np.histogram(self.values, int(bins), (-reach, reach), density=True)

    def qq(self) -> Curve:
        """Picture 6: the sorted values against the quantiles of N(0, 1).

        The i-th smallest of n uniform draws is Beta(i, n + 1 − i), which gives the band.
        """
        n = len(self.values)
        rank = np.arange(1, n + 1)
        lower = scipy.special.ndtri(scipy.special.betaincinv(rank, n + 1 - rank, 0.025))
        quantiles = scipy.special.ndtri((rank - 0.5) / n)
        return Curve(quantiles, np.sort(self.values), lower, -lower[::-1])

    def _in_place(self, x: Array | float) -> Array:
        """From the first value to the last, with x at each one's place and zero in the gaps."""
        spread = np.zeros(np.ptp(self.positions) + 1)
        spread[self.positions - self.positions[0]] = x
        return spread

    @property
    def _pairs(self) -> Array:
        """How many pairs of values lie 1 to ``lags`` steps apart."""
        seen = self._in_place(1)
        return np.correlate(np.append(seen, np.zeros(self.lags)), seen)[1:]

    @property
    def _reach(self) -> int:
        return max(2, len(self.values) // 10)

    def _table(self) -> Table:
        e = self.values
        row = [len(e), e.mean(), e.var(), e.min(), e.max()]
        return Table("Standardised innovations", ["count", "mean", "variance", "min", "max"], [row])


def autocovariances(x: Array, lags: int) -> Array:
    """γ_k = Σ (x_t − x̄)(x_{t+k} − x̄) / n, for k = 0 to lags."""
    centred = x - x.mean()
    return np.correlate(np.append(centred, np.zeros(lags)), centred) / len(x)


def is_constant(x: Array) -> bool:
    """Whether the values differ by no more than round-off."""
    low, high = x.min(), x.max()
    return bool(high - low <= 1e-14 * max(high, -low))


def moving_average(x: Array, reach: int) -> tuple[Array, Array]:
    """The mean of the values within ``reach`` places of each one, and how many those are."""
    place, totals = np.arange(len(x)), np.append(0, x.cumsum())
    first, last = np.maximum(place - reach, 0), np.minimum(place + reach + 1, len(x))
    return (totals[last] - totals[first]) / (last - first), last - first


def _normal_band(x: NDArray, values: Array, count: Array | int) -> Curve:
    """The band for a mean of ``count`` values that are N(0, 1)."""
    half = np.full(len(x), Z_95) / np.sqrt(count)
    return Curve(x.astype(float), values, -half, half)


def _chi_square_band(x: NDArray, values: Array, df: Array) -> Curve:
    """The band for χ²(df) / df."""
    distinct, which = np.unique(df, return_inverse=True)
    lower, upper = scipy.special.chdtri(distinct, [[0.975], [0.025]])[:, which] / df
    return Curve(x.astype(float), values, lower, upper)

"""Eight tests of whether the standardised innovations e are independent N(0, 1) noise.

They come in pairs, and the order matters, because each pair takes for granted what those before it
test: a steady variance, no autocorrelation, mean 0 and variance 1, and last of all normality.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from .._checks import Array
from .._results import Result, Table
from .residuals import Residuals, autocovariances, is_constant

LEVEL = 0.05


class _Words(NamedTuple):
    name: str
    passed: str
    failed: str
    failed_low: str = ""  # For a z statistic below zero.


_WORDS = {
    "white": _Words(
        "White",
        "No sign that the size of the errors depends on the prediction.",
        "The errors vary in size with the prediction.",
    ),
    "arch_lm": _Words(
        "ARCH LM",
        "No sign that large errors come in spells.",
        "Large errors come in spells.",
    ),
    "ljung_box": _Words(
        "Ljung–Box",
        "No sign of autocorrelation.",
        "The errors are autocorrelated: the model misses some of the dynamics.",
    ),
    "breusch_godfrey": _Words(
        "Breusch–Godfrey",
        "No sign that past errors predict the next one.",
        "Past errors predict the next one, so a better model exists.",
    ),
    "mean": _Words(
        "Mean 0",
        "No sign of bias in the predictions.",
        "The predictions are too low on average. A trend or a mean may be missing.",
        "The predictions are too high on average. A trend or a mean may be missing.",
    ),
    "variance": _Words(
        "Variance 1",
        "No sign that the errors are larger or smaller than the model expects.",
        "The errors are larger than the model expects: its intervals are too narrow.",
        "The errors are smaller than the model expects: its intervals are too wide.",
    ),
    "jarque_bera": _Words(
        "Jarque–Bera",
        "No sign of skewness or of unusual tails.",
        "The skewness or the tails are not those of a normal law. Look for outliers.",
    ),
    "anderson_darling": _Words(
        "Anderson–Darling",
        "No sign of a departure from the normal shape.",
        "The errors do not have the normal shape.",
    ),
}


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Result):
    """What one test found. Where the test cannot be made, ``pvalue`` is NaN."""

    name: str
    statistic: float
    pvalue: float
    df: int | None
    """The degrees of freedom of a χ² test, and None for the others."""
    verdict: str

    @property
    def rejected(self) -> bool:
        """Whether the test rejects the model at the 5% level."""
        return self.pvalue < LEVEL

    def _table(self) -> Table:
        return outcome_table("", [self])


def outcome_table(title: str, outcomes: list[Outcome], *notes: str) -> Table:
    """One row for each test."""
    rows = [
        [
            test.name,
            _decimals(test.statistic),
            test.df,
            pvalue_text(test.pvalue),
            "✗ " * test.rejected + test.verdict,
        ]
        for test in outcomes
    ]
    return Table(title, ["test", "statistic", "df", "p", "verdict"], rows, notes)


def _decimals(statistic: float) -> str | None:
    return None if math.isnan(statistic) else f"{statistic:z.3f}"


def pvalue_text(pvalue: float) -> str:
    """A p-value with no more digits than it deserves."""
    return "–" if math.isnan(pvalue) else "<0.001" if pvalue < 0.001 else f"{pvalue:.3f}"


class _Found(NamedTuple):
    statistic: float
    pvalue: float
    df: int | None = None
    obstacle: str = ""  # Why there is no p-value.


def run_tests(residuals: Residuals, predicted: Array, fitted: int) -> dict[str, Outcome]:
    """The eight tests, in order. ``fitted`` is what Ljung–Box loses in degrees of freedom."""
    e = residuals.values
    z = (e - e.mean()) / e.std()
    found = {
        "white": _white(z, predicted),
        "arch_lm": _arch_lm(residuals),
        "ljung_box": _ljung_box(residuals, fitted),
        "breusch_godfrey": _breusch_godfrey(residuals, z),
        "mean": _has_mean(e, 0),
        "variance": _has_mean(e**2, 1),
        "jarque_bera": _jarque_bera(z),
        "anderson_darling": _anderson_darling(z),
    }
    return {key: _put_in_words(test, _WORDS[key]) for key, test in found.items()}


def combine(by_series: list[dict[str, Outcome]]) -> dict[str, Outcome]:
    """For each test, the series that does worst, with a p-value that allows for having chosen it.

    Under the model the k series of e are independent, so that p-value is 1 − (1 − p)^k.
    """
    if len(by_series) == 1:
        return by_series[0]
    combined = {}
    for key, words in _WORDS.items():
        pvalues = np.array([tests[key].pvalue for tests in by_series])
        worst = int(np.nan_to_num(pvalues, nan=2).argmin())
        test, k = by_series[worst][key], np.isfinite(pvalues).sum()
        if k:
            pvalue = float(scipy.special.betainc(1, k, test.pvalue))
            verdict = f"Series {worst}: {test.verdict}" if pvalue < LEVEL else words.passed
            test = replace(test, pvalue=pvalue, verdict=verdict)
        combined[key] = test
    return combined


def _put_in_words(test: _Found, words: _Words) -> Outcome:
    if test.obstacle:
        verdict = f"Not tested: {test.obstacle}."
    elif test.pvalue >= LEVEL:
        verdict = words.passed
    else:
        verdict = words.failed if test.statistic > 0 else words.failed_low
    return Outcome(words.name, float(test.statistic), float(test.pvalue), test.df, verdict)


def _white(z: Array, predicted: Array) -> _Found:
    """n R² of (e − ē)² on ŷ and ŷ²."""
    if is_constant(predicted):
        return _untested("the prediction never changes")
    centred = predicted - predicted.mean()  # The same R² in any units and from any origin.
    centred /= abs(centred).max()
    return _regression(z**2, np.column_stack([centred, centred**2]))


def _arch_lm(residuals: Residuals) -> _Found:
    """(n − lags) R² of e² on its own past, which in a gap is taken to be the mean of e²."""
    squares, late = residuals.values**2, slice(residuals.lags, None)
    return _regression(squares[late], _past(residuals, squares - squares.mean())[late])


def _ljung_box(residuals: Residuals, fitted: int) -> _Found:
    """n (n + 2) Σ r_k² / (n − k), with r_k the autocorrelation at lag k.

    With gaps, each term shrinks with the share of the n − k pairs that is left.
    """
    n, (k, r, *_), pairs = len(residuals.values), residuals.acf(), residuals._pairs
    statistic, df = n * (n + 2) * np.nansum(pairs * (r / (n - k)) ** 2), int((pairs > 0).sum())
    if df <= fitted:
        obstacle = f"fitting used up every degree of freedom, so raise lags above {fitted}"
        return _Found(statistic, math.nan, df - fitted, obstacle)
    return _chi_square(statistic, df - fitted)


def _breusch_godfrey(residuals: Residuals, z: Array) -> _Found:
    """n R² of e − ē on its own past, which is taken to be zero in a gap and before the start."""
    return _regression(z, _past(residuals, z))


def _past(residuals: Residuals, x: Array) -> Array:
    """A row for each value of x: those ``lags`` to 1 steps before it, and zero for any missing."""
    lags, t = residuals.lags, residuals.positions
    return sliding_window_view(np.append(np.zeros(lags), residuals._in_place(x)), lags)[t - t[0]]


def _has_mean(x: Array, expected: float) -> _Found:
    """(x̄ − expected) / √(S/n), where S = γ_0 + 2 Σ (1 − k/(b + 1)) γ_k over k = 1 to b."""
    if is_constant(x):
        return _untested("the errors are all of one size")
    n = len(x)
    b = int(4 * (n / 100) ** (2 / 9))
    gamma = autocovariances(x, b)
    long_run = gamma[0] + 2 * gamma[1:] @ (1 - np.arange(1, b + 1) / (b + 1))
    statistic = (x.mean() - expected) / np.sqrt(long_run / n)
    return _Found(statistic, 2 * scipy.special.ndtr(-abs(statistic)))


def _jarque_bera(z: Array) -> _Found:
    """n (skewness² / 6 + (kurtosis − 3)² / 24)."""
    n, squares = len(z), z**2
    skewness, kurtosis = squares @ z / n, squares @ squares / n
    return _chi_square(n * float(skewness**2 / 6 + (kurtosis - 3) ** 2 / 24), 2)


def _anderson_darling(z: Array) -> _Found:
    """A² = −n − Σ (2i − 1) [log Φ(z_(i)) + log Φ(−z_(n+1−i))] / n, over the sorted values.

    The p-value, for an estimated mean and variance, is the approximation of D'Agostino and
    Stephens (1986), *Goodness-of-Fit Techniques*.
    """
    n = len(z)
    ordered = np.sort(z) * math.sqrt((n - 1) / n)
    logs = scipy.special.log_ndtr(ordered) + scipy.special.log_ndtr(-ordered[::-1])
    statistic = -n - np.arange(1, 2 * n, 2) @ logs / n
    a = min(statistic * (1 + 0.75 / n + 2.25 / n**2), 10)  # The last curve turns upwards far out.
    if a < 0.2:
        pvalue = 1 - math.exp(-13.436 + 101.14 * a - 223.73 * a**2)
    elif a < 0.34:
        pvalue = 1 - math.exp(-8.318 + 42.796 * a - 59.938 * a**2)
    elif a < 0.6:
        pvalue = math.exp(0.9177 - 4.279 * a - 1.38 * a**2)
    else:
        pvalue = math.exp(1.2937 - 5.709 * a + 0.0186 * a**2)
    return _Found(statistic, pvalue)


def _regression(target: Array, regressors: Array) -> _Found:
    """n R² from least squares with an intercept, against χ² with one df for each regressor."""
    n, k = regressors.shape
    if n <= k + 1:
        return _untested("the series is too short for so many lags")
    if is_constant(target):
        return _untested("the errors are all of one size")
    target, regressors = target - target.mean(), regressors - regressors.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(regressors, target, rcond=1e-10)
    if rank == 0:
        return _untested("the errors are all of one size")
    explained = regressors @ slopes
    return _chi_square(n * (explained @ explained) / (target @ target), int(rank))


def _chi_square(statistic: float, df: int) -> _Found:
    return _Found(statistic, scipy.special.chdtrc(df, statistic), df)


def _untested(obstacle: str) -> _Found:
    return _Found(math.nan, math.nan, None, obstacle)

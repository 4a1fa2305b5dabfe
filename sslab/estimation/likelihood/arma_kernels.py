"""The two ARIMA objectives, compiled so that a fit keeps up with a slider.

Both objectives come from prediction errors v_t with variances σ² F_t:

    −2 log L = N log 2πσ² + Σ log F_t + S/σ²        S = Σ v_t²/F_t

Least squares has F_t = 1, and the exact likelihood takes v_t and F_t from the Kalman filter. The
errors are linear in the data, so the best mean is a regression coefficient, and the best σ² is S/N.
Only the coefficients are left to search over. A seasonal model is an ordinary one whose polynomials
are the products φ(B) Φ(Bˢ) and θ(B) Θ(Bˢ).

A gap can be passed over by the filter. Or it can be filled with any number and given a spike: a
regressor that is one at that time alone, and whose coefficient is diffuse. The likelihood is the
same, and with few gaps the second way is much the quicker.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._checks import Array
from ..._compile import kernel, shared, step
from ...filters.loops import inner
from ...models.arma import multiply
from . import bfgs

_LARGEST = 1e9  # Of γ_0/σ². Nearer than this to a unit root, round-off swamps the likelihood.
_LARGE = 1e4  # Beyond this, only the ordinary filter is accurate: it forgets its round-off.


class Problem(NamedTuple):
    """One series and one shape of model."""

    data: Array  # Rows: any gaps' spikes, then the series, then what a unit of mean adds to it
    delta: Array  # y_t = Σ δ_i y_{t−i} + w_t; empty if the series is already differenced
    held: Array  # φ, θ, Φ, Θ, mean and σ², with NaN for each that is free
    orders: tuple[int, int, int, int]  # p, q, P and Q
    period: int
    conditional: bool  # Least squares, and not the exact likelihood.
    gaps: bool  # Whether the series still has some, to be passed over.


@kernel
def recover_errors(w: Array, ar: Array, ma: Array, errors: Array) -> None:
    """ε_t = w_t − Σ φ_i w_{t−i} − Σ θ_j ε_{t−j}, with the first p errors set to zero."""
    for t in range(len(w)):
        error = 0.0
        if t >= len(ar):
            error = w[t]
            for i in range(len(ar)):
                error -= ar[i] * w[t - 1 - i]
            for j in range(min(len(ma), t)):
                error -= ma[j] * errors[t - 1 - j]
        errors[t] = error if abs(error) > 1e-200 else 0.0  # Subnormal numbers are slow.


@shared
def quick_filter(data: Array, ar: Array, gamma: Array, errors: Array) -> float:
    """Fill in v_t/√F_t for each row of data, which has no gaps, and return Σ log F_t.

    The state a holds the forecasts of w_t … w_{t+m−1}. From a stationary start, P_t falls at each
    step by L L'/F for a vector L, so P itself is never needed (Morf, Sidhu and Kailath, 1974):

        a ← T a + K v/F       k = L_1/F       K, L ← K − k T L, T L − k K       F ← F (1 − k²)

    starting from the autocovariances: F = γ_0 and K = L = (γ_1, …, γ_m).
    """
    m, F, K, L = len(gamma) - 1, gamma[0], gamma[1:].copy(), gamma[1:].copy()
    a = np.zeros((len(data), m))
    logs, product, size, weight = 0.0, 1.0, 1.0, 0.0
    for t in range(data.shape[1]):
        if size > 1e-9:
            weight = 1 / np.sqrt(F)
        for row in range(len(data)):
            errors[row, t] = error = (data[row, t] - a[row, 0]) * weight
            _shift_forecasts(a[row], ar)
            for i in range(m):
                a[row, i] += K[i] * weight * error
        product *= F
        if not 1e-200 < product < 1e200:
            logs, product = logs + np.log(product), 1.0
        if size > 1e-9:  # Once L has died away, K and F stay as they are.
            k, size = L[0] / F, abs(L[0])
            _shift_forecasts(L, ar)
            for i in range(m):
                K[i], L[i] = K[i] - k * L[i], L[i] - k * K[i]
                size += abs(L[i])
            F *= 1 - k * k
    return logs + np.log(product)


@step
def _shift_forecasts(a: Array, ar: Array) -> None:
    """a ← T a: each forecast moves up, and the autoregression supplies the farthest."""
    m, farthest = len(a), 0.0
    for i in range(len(ar)):
        farthest += ar[i] * a[m - 1 - i]
    for i in range(m - 1):
        a[i] = a[i + 1]
    a[m - 1] = farthest


@kernel
def _ordinary_filter(
    data: Array, delta: Array, ar: Array, ma: Array, pure: Array, errors: Array
) -> float:
    """As `quick_filter`, but gaps are allowed. It is given the first d values.

    The state is the last r values of the pure autoregression x, then y_{t−1} … y_{t−d}.
    """
    r, d = max(len(ar), len(ma) + 1), len(delta)
    m = r + d
    z, M, a, P = np.zeros(m), np.empty(m), np.zeros((len(data), m)), np.zeros((m, m))
    for i in range(r):
        z[i] = 1.0 if i == 0 else ma[i - 1] if i <= len(ma) else 0.0
        for j in range(r):
            P[i, j] = pure[abs(i - j)]
    for i in range(d):
        z[r + i] = delta[i]
        for row in range(len(data)):
            a[row, r + i] = data[row, d - 1 - i]
    logs = 0.0
    for t in range(d, data.shape[1]):
        if not math.isnan(data[-2, t]):
            for i in range(m):
                M[i] = inner(z, P[i])
            F = inner(z, M)
            logs += np.log(F)
            for row in range(len(data)):
                v = data[row, t] - inner(z, a[row])
                errors[row, t] = v / np.sqrt(F)
                for i in range(m):
                    a[row, i] += M[i] * (v / F)
            for i in range(m):
                for j in range(m):
                    P[i, j] -= M[i] * M[j] * (1 / F)
        for row in range(len(data)):
            _shift_lags(a[row], ar, z, r)
        for i in range(m):
            _shift_lags(P[i], ar, z, r)
        for i in range(m):
            _shift_lags(P[:, i], ar, z, r)
        P[0, 0] += 1
    return logs


@step
def _shift_lags(a: Array, ar: Array, z: Array, r: int) -> None:
    """a ← T a: every value ages by a step, and the new x and y come in."""
    x, y = inner(ar, a), inner(z, a)
    for i in range(len(a) - 1, 0, -1):
        a[i] = y if i == r else a[i - 1]
    a[0] = x


@shared
def regress_out(errors: Array, count: int) -> float:
    """Clear the other rows of the first ``count``, X, by Gram and Schmidt. Returns log det X X'.

    That is what diffuse coefficients on those rows add to Σ log F_t.
    """
    logs = 0.0
    for row in range(count):
        squares = inner(errors[row], errors[row])
        logs += np.log(squares)
        for later in range(row + 1, len(errors)):
            slope = inner(errors[row], errors[later]) / squares
            for t in range(errors.shape[1]):
                errors[later, t] -= slope * errors[row, t]
    return logs


@step
def _autocovariance(pure: Array, ma: Array, k: int) -> float:
    """γ_k = Σ_i Σ_j θ_i θ_j γ^x_{k+i−j}, with θ_0 = 1."""
    total = 0.0
    for i in range(len(ma) + 1):
        if theta := ma[i - 1] if i else 1.0:  # Most of a seasonal model's are zero.
            for j in range(len(ma) + 1):
                total += theta * (ma[j - 1] if j else 1.0) * pure[abs(k + i - j)]
    return total


@kernel
def _ar_autocovariances(ar: Array, sign: float, lags: int) -> Array:
    """γ^x_0 … γ^x_lags for the coefficients sign × ar, with γ^x_0 infinite if not stationary."""
    p, gamma = len(ar), np.zeros(lags + 1)
    orders = np.empty((p + 1, p))  # Row k is the best autoregression of order k.
    for j in range(p):
        orders[p, j] = sign * ar[j]
    gamma[0] = 1.0
    for k in range(p, 0, -1):
        r = orders[k, k - 1]
        gamma[0] /= max(1 - r * r, 0.0)
        for j in range(k - 1):
            orders[k - 1, j] = (orders[k, j] + r * orders[k, k - 2 - j]) / (1 - r * r)
    for k in range(1, lags + 1):
        for j in range(min(k, p)):
            gamma[k] += orders[min(k, p), j] * gamma[k - 1 - j]
    return gamma


@kernel
def evaluate(problem: Problem, point: Array) -> float:
    """log L at (φ, θ, Φ, Θ, mean, σ²). A mean or σ² that is NaN is replaced by the best."""
    data, delta, _, (p, q, P, _), period, conditional, gaps = problem
    ar = multiply(point[:p], point[p + q : p + q + P], period, -1.0)
    ma = multiply(point[p : p + q], point[p + q + P : -2], period, 1.0)
    errors = np.zeros(data.shape)
    n, logs = data.shape[1] - (len(ar) if conditional else len(delta)), 0.0
    if conditional:
        for row in range(len(data)):
            recover_errors(data[row], ar, ma, errors[row])
    else:
        pure = _ar_autocovariances(ar, 1.0, len(ar) + 2 * len(ma) + 1)
        if not pure[0] < _LARGEST:
            return -math.inf
        if gaps or pure[0] > _LARGE:
            logs = _ordinary_filter(data, delta, ar, ma, pure, errors)
            for value in data[-2]:
                n -= math.isnan(value)
        else:
            gamma = np.empty(max(len(ar), len(ma) + 1) + 1)
            for k in range(len(gamma)):
                gamma[k] = _autocovariance(pure, ma, k)
            logs = quick_filter(data, ar, gamma, errors)
    n, logs = n - (len(data) - 2), logs + regress_out(errors, len(data) - 2)
    if math.isnan(point[-2]):
        point[-2] = inner(errors[-2], errors[-1]) / (inner(errors[-1], errors[-1]) + 1e-300)
    S, mean = 0.0, point[-2]
    for t in range(data.shape[1]):
        S += (errors[-2, t] - mean * errors[-1, t]) ** 2
    if math.isnan(point[-1]):
        point[-1] = S / n + 1e-300
    total = -0.5 * (n * np.log(2 * math.pi * point[-1]) + logs + S / point[-1])
    return total if math.isfinite(total) else -math.inf


@kernel
def locate(problem: Problem, x: Array) -> tuple[float, Array]:
    """log L, and the point, at the coordinates x of the free coefficients.

    A polynomial that is wholly free has the partial autocorrelations sin x, which reach the edge
    of its region and never cross it. Otherwise, and for the φ of least squares, which may lie
    anywhere, x holds the coefficients themselves.
    """
    point, first, used, inside = problem.held.copy(), 0, 0, True
    for number, order in enumerate(problem.orders):
        block, sign, free = point[first : first + order], -1.0 if number % 2 else 1.0, 0
        for i in range(order):
            if math.isnan(block[i]):
                block[i], free = x[used + free], free + 1
        first, used = first + order, used + free
        if free == 0 or (sign > 0 and problem.conditional):
            continue
        if free == order:
            _from_angles(block, sign)
        else:
            inside &= _ar_autocovariances(block, sign, 0)[0] < math.inf
    return evaluate(problem, point) if inside else -math.inf, point


@step
def _from_angles(block: Array, sign: float) -> None:
    for k in range(len(block)):
        r = math.sin(block[k])
        for j in range((k + 1) // 2):
            near, far = block[j], block[k - 1 - j]
            block[j], block[k - 1 - j] = near - r * far, far - r * near
        block[k] = sign * r


@shared
def _height(problem: Problem, x: Array) -> float:
    return locate(problem, x)[0]


@kernel
def climb(problem: Problem, x: Array, pace: bfgs.Pace) -> tuple[float, bool, Array]:
    """`bfgs.climb` from x. An observation carries about one unit of information on each angle."""
    H = np.zeros((len(x), len(x)))
    for i in range(len(x)):
        H[i, i] = 1 / problem.data.shape[1]
    return bfgs.climb(_height, problem, x, H, pace)


def _warm_up() -> None:
    data = np.array([[1.0, -1.0, 2.0], [1.0, 1.0, 1.0]])
    problem = Problem(data, np.zeros(0), np.full(3, np.nan), (1, 0, 0, 0), 1, False, False)
    climb(problem, np.zeros(1), bfgs.Pace(1.0, 1e-6, False, 1.0))

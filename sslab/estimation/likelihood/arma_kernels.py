"""The two ARIMA objectives, and a climb on either, compiled so that a fit keeps up with a slider.

Both objectives come from prediction errors v_t with variances σ² F_t:

    −2 log L = N log 2πσ² + Σ log F_t + S/σ²        S = Σ v_t²/F_t

Least squares has F_t = 1, and the exact likelihood takes v_t and F_t from the Kalman filter. The
errors are linear in the data, so the best mean is a regression coefficient, and the best σ² is S/N.
Only φ and θ are left to search over.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._checks import Array
from ..._compile import kernel, step

_LARGEST = 1e9  # Of γ_0/σ². Nearer than this to a unit root, round-off swamps the likelihood.
_LARGE = 1e4  # Beyond this, only the ordinary filter is accurate: it forgets its round-off.
_STEPS = 400


class Problem(NamedTuple):
    """One series and one shape of model."""

    data: Array  # (2, n): the series, and what a unit of mean adds to it
    delta: Array  # y_t = Σ δ_i y_{t−i} + w_t; empty if the series is already differenced
    held: Array  # φ, θ, mean and σ², with NaN for each that is free
    p: int
    conditional: bool  # Least squares, and not the exact likelihood.
    gaps: bool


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


@kernel
def _quick_filter(data: Array, ar: Array, ma: Array, pure: Array, errors: Array) -> float:
    """Fill in v_t/√F_t for a series without gaps, and return Σ log F_t.

    The state a holds the forecasts of w_t … w_{t+m−1}. From a stationary start, P_t falls at each
    step by L L'/F for a vector L, so P itself is never needed (Morf, Sidhu and Kailath, 1974):

        a ← T a + K v/F       k = L_1/F       K, L ← K − k T L, T L − k K       F ← F (1 − k²)

    starting from F = γ_0 and K = L = (γ_1, …, γ_m).
    """
    m = max(len(ar), len(ma) + 1)
    a, b, K, L = np.zeros(m), np.zeros(m), np.empty(m), np.empty(m)
    for i in range(m):
        K[i] = L[i] = _autocovariance(pure, ma, i + 1)
    F = _autocovariance(pure, ma, 0)
    logs, product, size, weight = 0.0, 1.0, 1.0, 0.0
    for t in range(data.shape[1]):
        v, u = data[0, t] - a[0], data[1, t] - b[0]
        _shift_forecasts(a, ar)
        _shift_forecasts(b, ar)
        if size > 1e-9:
            weight = 1 / math.sqrt(F)
        errors[0, t], errors[1, t] = v * weight, u * weight
        for i in range(m):
            a[i] += K[i] * weight**2 * v
            b[i] += K[i] * weight**2 * u
        product *= F
        if product > 1e200:
            logs, product = logs + math.log(product), 1.0
        if size > 1e-9:  # Once L has died away, K and F stay as they are.
            k, size = L[0] / F, abs(L[0])
            _shift_forecasts(L, ar)
            for i in range(m):
                K[i], L[i] = K[i] - k * L[i], L[i] - k * K[i]
                size += abs(L[i])
            F *= 1 - k * k
    return logs + math.log(product)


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
    """As `_quick_filter`, but gaps are allowed. It is given the first d values.

    The state is the last r values of the pure autoregression x, then y_{t−1} … y_{t−d}.
    """
    r, d = max(len(ar), len(ma) + 1), len(delta)
    m = r + d
    z, M, a, P = np.zeros(m), np.empty(m), np.zeros((2, m)), np.zeros((m, m))
    for i in range(r):
        z[i] = 1.0 if i == 0 else ma[i - 1] if i <= len(ma) else 0.0
        for j in range(r):
            P[i, j] = pure[abs(i - j)]
    for i in range(d):
        z[r + i], a[0, r + i], a[1, r + i] = delta[i], data[0, d - 1 - i], data[1, d - 1 - i]
    logs = 0.0
    for t in range(d, data.shape[1]):
        if not math.isnan(data[0, t]):
            for i in range(m):
                M[i] = _dot(z, P[i])
            F = _dot(z, M)
            logs += math.log(F)
            for row in range(2):
                v = data[row, t] - _dot(z, a[row])
                errors[row, t] = v / math.sqrt(F)
                for i in range(m):
                    a[row, i] += M[i] * (v / F)
            for i in range(m):
                for j in range(m):
                    P[i, j] -= M[i] * M[j] * (1 / F)
        for row in range(2):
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
    x, y = _dot(ar, a), _dot(z, a)
    for i in range(len(a) - 1, 0, -1):
        a[i] = y if i == r else a[i - 1]
    a[0] = x


@step
def _dot(short: Array, long: Array) -> float:
    total = 0.0
    for i in range(len(short)):
        total += short[i] * long[i]
    return total


@step
def _autocovariance(pure: Array, ma: Array, k: int) -> float:
    """γ_k = Σ_i Σ_j θ_i θ_j γ^x_{k+i−j}, with θ_0 = 1."""
    total = 0.0
    for i in range(len(ma) + 1):
        for j in range(len(ma) + 1):
            total += (ma[i - 1] if i else 1.0) * (ma[j - 1] if j else 1.0) * pure[abs(k + i - j)]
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
    """log L at the point (φ, θ, mean, σ²). A mean or σ² that is NaN is replaced by the best."""
    data, delta, _, p, conditional, gaps = problem
    ar, ma, errors = point[:p], point[p:-2], np.zeros(data.shape)
    n, logs = data.shape[1] - (p if conditional else len(delta)), 0.0
    if conditional:
        for row in range(2):
            recover_errors(data[row], ar, ma, errors[row])
    else:
        pure = _ar_autocovariances(ar, 1.0, p + 2 * len(ma) + 1)
        if not pure[0] < _LARGEST:
            return -math.inf
        if gaps or pure[0] > _LARGE:
            logs = _ordinary_filter(data, delta, ar, ma, pure, errors)
            for value in data[0]:
                n -= math.isnan(value)
        else:
            logs = _quick_filter(data, ar, ma, pure, errors)
    if math.isnan(point[-2]):
        point[-2] = _dot(errors[0], errors[1]) / (_dot(errors[1], errors[1]) + 1e-300)
    S, mean = 0.0, point[-2]
    for t in range(data.shape[1]):
        S += (errors[0, t] - mean * errors[1, t]) ** 2
    if math.isnan(point[-1]):
        point[-1] = S / n + 1e-300
    total = -0.5 * (n * math.log(2 * math.pi * point[-1]) + logs + S / point[-1])
    return total if math.isfinite(total) else -math.inf


@kernel
def height(problem: Problem, x: Array, point: Array) -> float:
    """log L at the coordinates x of the free coefficients, whose point is written to ``point``.

    A polynomial that is wholly free has the partial autocorrelations sin x, which reach the edge
    of its region and never cross it. Otherwise, and for the φ of least squares, which may lie
    anywhere, x holds the coefficients themselves.
    """
    held, p, used = problem.held, problem.p, 0
    point[-2], point[-1] = held[-2], held[-1]
    for first, last, sign in ((0, p, 1.0), (p, len(held) - 2, -1.0)):
        block, free = point[first:last], 0
        for i in range(first, last):
            point[i] = x[used + free] if math.isnan(held[i]) else held[i]
            free += math.isnan(held[i])
        used += free
        if free == 0 or (sign > 0 and problem.conditional):
            continue
        if free == len(block):
            _from_angles(block, sign)
        elif not _ar_autocovariances(block, sign, 0)[0] < math.inf:
            return -math.inf
    return evaluate(problem, point)


@step
def _from_angles(block: Array, sign: float) -> None:
    for k in range(len(block)):
        r = math.sin(block[k])
        for j in range((k + 1) // 2):
            near, far = block[j], block[k - 1 - j]
            block[j], block[k - 1 - j] = near - r * far, far - r * near
        block[k] = sign * r


@kernel
def climb(problem: Problem, x: Array, tolerance: float, central: bool) -> tuple[float, bool, Array]:
    """Move x uphill by BFGS, until less than ``tolerance`` of log L is left to gain.

    Returns log L, whether that is a summit, and the points passed. scipy's BFGS spends as long
    on one step as this does on a whole climb.
    """
    k, n = len(x), problem.data.shape[1]
    path, point = np.empty((_STEPS + 1, len(problem.held))), np.empty(len(problem.held))
    H, slope, before = np.zeros((k, k)), np.zeros(k), np.zeros(k)
    move, trial, Hy = np.zeros(k), np.empty(k), np.empty(k)
    top = height(problem, x, path[0])
    if top == -math.inf:
        return top, False, path[:1]
    for i in range(k):
        H[i, i] = 1 / n  # An observation carries about one unit of information on each angle.
    calm = 0
    for steps in range(_STEPS):
        for i in range(k):
            here, h = x[i], 1e-6 if central else 1e-7
            x[i] = here + h
            ahead = height(problem, x, point)
            x[i] = here - h
            behind = height(problem, x, point) if central or ahead == -math.inf else -math.inf
            x[i] = here
            if min(ahead, behind) > -math.inf:
                new = (ahead - behind) / (2 * h)
            else:
                new = (ahead - top) / h if ahead > behind else (top - behind) / h
            before[i], slope[i] = slope[i] - new, new

        curvature = _dot(move, before)
        if curvature > 0:
            for i in range(k):
                Hy[i] = _dot(H[i], before)
            stretch = 1 + _dot(Hy, before) / curvature
            for i in range(k):
                for j in range(k):
                    H[i, j] += (move[i] * (stretch * move[j] - Hy[j]) - Hy[i] * move[j]) / curvature
        for i in range(k):
            if steps and curvature <= 0:  # The ground curves upwards, so stride out.
                for j in range(k):
                    H[i, j] *= 2
            move[i] = _dot(H[i], slope)
        gain = _dot(move, slope)
        calm = calm + 1 if gain < tolerance else 0
        if calm == 3 or not 1e-13 < gain < math.inf:
            return top, gain < 1e-4, path[: steps + 1]

        length = min(1.0, 0.5 / math.sqrt(_dot(move, move)))
        while True:
            for i in range(k):
                trial[i] = x[i] + length * move[i]
            reached = height(problem, trial, path[steps + 1])
            if reached > top + 1e-4 * length * gain:
                break
            length *= 0.3
            if not length * gain > 1e-13:
                return top, gain < 1e-4, path[: steps + 1]
        top = reached
        for i in range(k):
            move[i], x[i] = length * move[i], trial[i]
    return top, False, path


def _warm_up() -> None:
    data = np.array([[1.0, -1.0, 2.0], [1.0, 1.0, 1.0]])
    climb(Problem(data, np.zeros(0), np.full(3, np.nan), 1, False, False), np.zeros(1), 1.0, False)

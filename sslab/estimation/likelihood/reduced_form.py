"""A structural model's likelihood by way of its differences, which is far quicker to search.

Let δ(B) be the characteristic polynomial of T: with a slope and a dummy season, (1 − B)(1 − Bˢ).
It wipes out the first state, and leaves δ(B) y_t a moving average of the shocks (Harvey's reduced
form). Its autocovariances are linear in the variances, and are all that the ARMA filter needs.

A regressor is differenced and filtered as y is, and then regressed out. So is a gap's spike, as
in `arma_kernels`. Up to a constant, what comes out is the exact diffuse likelihood. But
differencing loses digits when δ has roots close together, as with slow harmonics, so the caller
must check the result against the Kalman filter.
"""

import numpy as np

from ..._checks import Array
from ..._compile import kernel
from ...filters.loops import inner
from .arma_kernels import quick_filter, regress_out


def reduce(z: Array, T: Array, shocks: Array, columns: Array) -> tuple[Array, Array]:
    """The columns differenced, as rows, and the autocovariances that each variance contributes.

    ``shocks`` has a row for each variance after that of the observations, with a one for each
    state that it moves. δ comes from the Cayley–Hamilton theorem, z δ(T) = 0.
    """
    m, responses = len(z), [z]
    for _ in range(m):
        responses.append(responses[-1] @ T)  # What a shock to each state does to y, step by step.
    delta = np.append(1, -np.linalg.lstsq(np.transpose(responses[-2::-1]), responses[-1])[0])
    weights = [delta, *(np.convolve(delta, response)[:m] for response in np.transpose(responses))]
    gamma = np.array([np.correlate(np.append(w, np.zeros(m)), w) for w in weights])
    data = np.array([np.convolve(column, delta, "valid") for column in columns.T])
    return data, np.vstack([gamma[0], shocks @ gamma[1:]])


@kernel
def reduced_loglik(data: Array, parts: Array, variances: Array) -> float:
    """log L less a constant, where the last row of data is y and the others are regressors."""
    gamma, errors = np.zeros(parts.shape[1]), np.empty(data.shape)
    for j, k in np.ndindex(parts.shape):
        gamma[k] += variances[j] * parts[j, k]
    scale, (rows, n) = gamma[0], data.shape
    total = quick_filter(data, gamma[:0], gamma / scale, errors)
    total += regress_out(errors, rows - 1) + (n - rows + 1) * np.log(scale)
    total += inner(errors[-1], errors[-1]) / scale
    return -total / 2 if np.isfinite(total) else -np.inf


def _warm_up() -> None:
    reduced_loglik(np.ones((1, 2)), np.eye(2), np.ones(2))

"""An oracle for hard designs: the textbook filter and smoother, in decimals of 700 digits.

A diffuse state starts with variance 10²⁰⁰. With so many digits to spend, that is the exact limit.
"""

from decimal import Decimal, localcontext
from types import SimpleNamespace

import numpy as np

KAPPA, INFINITE = Decimal(10) ** 200, 1e100
_decimals = np.frompyfunc(Decimal, 1, 1)


def precise(model, y):
    """What `smooth` returns, as arrays, and the smoother's r and N. Infinite variances are inf."""
    form = model.state_space()
    y = np.asarray(y, float).reshape(len(y), -1)
    with localcontext(prec=700):
        steps = _smooth(_filter(form, y))
    found = {name: np.array([step[name] for step in steps], float) for name in _RESULTS}
    for name in ("P", "P_filtered", "V", "F"):
        found[name][abs(found[name]) > INFINITE] *= np.inf
    return SimpleNamespace(**found, loglik=found["term"].sum())


_RESULTS = ["a", "P", "a_filtered", "P_filtered", "F", "gain", "term", "alpha", "V", "r", "N"]


def _filter(form, y):
    a, P = _decimals(form.a1), _decimals(form.P1) + np.diag(form.diffuse * KAPPA)
    steps = []
    for t, seen in enumerate(~np.isnan(y)):
        Z, H, T, R, Q, d, c = (
            _decimals(getattr(form, name)[t if name in form._time_axes else ...])
            for name in "ZHTRQdc"
        )
        F, v = Z @ P @ Z.T + H, _decimals(np.nan_to_num(y[t])) - d - Z @ a
        inverse, log_det = _invert(F, seen)
        K = P @ Z.T @ inverse
        term = -(seen.sum() * np.log(2 * np.pi) + log_det + float(v @ inverse @ v)) / 2
        step = {"a": a, "P": P, "F": F, "gain": T @ K, "term": term}
        a, P = a + K @ v, P - K @ (Z @ P)
        step |= {"a_filtered": a, "P_filtered": P, "L": T - T @ K @ Z}
        steps.append(step | {"score": Z.T @ inverse @ v, "information": Z.T @ inverse @ Z})
        a, P = c + T @ a, T @ P @ T.T + R @ Q @ R.T
    return steps


def _smooth(steps):
    r, N = 0 * steps[0]["a"], 0 * steps[0]["P"]
    for step in reversed(steps):
        step |= {"r": r, "N": N}
        L, P = step["L"], step["P"]
        r, N = step["score"] + L.T @ r, step["information"] + L.T @ N @ L
        step |= {"alpha": step["a"] + P @ r, "V": P - P @ N @ P}
    return steps


def _invert(F, seen):
    """F⁻¹ over the seen elements, and log |F| without its powers of κ, by elimination."""
    inverse, log_det = 0 * F, 0.0
    for i in np.flatnonzero(seen):
        w = -(inverse @ F[i])
        w[i] = Decimal(1)
        pivot = w @ F @ w
        inverse = inverse + np.outer(w, w) / pivot
        log_det += np.log(float(pivot / KAPPA if pivot > INFINITE else pivot))
    return inverse, log_det

"""Maximum likelihood, for every model of the course and for models of your own."""

import importlib
import inspect
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from ... import _checks
from ..._errors import InputError
from ...models.base import require_model
from ...models.state_space import LinearModel
from .family import Likelihood, Params
from .fit import Fit
from .search import maximise

# The module whose `Family`, a `Likelihood`, fits each kind of model. The nearest class decides.
_FAMILIES = {
    "LocalLevel": "structural",
    "LocalLinearTrend": "structural",
    "NoisyAR": "noisy_ar",
    "ARIMA": "arima",
    "LinearModel": "custom",
    "Model": "nonlinear",
}


def fit_mle(
    model: Any,
    y: Any,
    fixed: Iterable[str] | Mapping[str, float] = (),
    *,
    initial: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Estimate a model's parameters by maximum likelihood.

    The model gives the shape, and the values of the parameters named in ``fixed``, which may also
    be a dict of values. The search starts from several points chosen from the data, unless
    ``initial`` names the one point to start from. Linear models take ``start`` and ``kappa`` as
    `loglik` does, and nonlinear models take ``filter`` and its settings.

    For a model of your own, pass a function that returns a `StateSpace`. Its arguments are the
    parameters and their defaults a first guess. One whose name begins with ``var`` is a variance,
    and ``bounds`` limits any other::

        def noisy_ar(phi=0.5, var_obs=1.0, var_state=1.0):
            return ss.StateSpace(Z=1, H=var_obs, T=phi, Q=var_state)

        ss.fit_mle(noisy_ar, y, bounds={"phi": (-1, 1)})
    """
    return estimate(likelihood_of(model, y, **options), fixed, initial)


def estimate(likelihood: Likelihood, fixed: Any = (), initial: Any = None) -> Fit:
    """Maximise any likelihood."""
    held = held_values(likelihood, fixed)
    return Fit._at(likelihood, held, maximise(likelihood, held, starts_at(likelihood, initial)))


def likelihood_of(model: Any, y: Any, **options: Any) -> Likelihood:
    """The likelihood of y under the family to which the model belongs."""
    is_function = callable(model) and not isinstance(model, type)
    kind: type = LinearModel if is_function else type(model := require_model(model))
    family, known = _family(kind)
    for name in options:
        if known is not None and name not in known:
            raise InputError(
                f"{name!r} is not a setting for fitting this model. Its settings are "
                f"{', '.join(['fixed', 'initial', *known])}."
            )
    return family(model, y, **options)


@cache
def _family(kind: type) -> tuple[type[Likelihood], list[str] | None]:
    """A family, and the names of its settings unless it checks them itself."""
    module = next(_FAMILIES[base.__name__] for base in kind.__mro__ if base.__name__ in _FAMILIES)
    family = importlib.import_module(f".{module}", __package__).Family
    signature = inspect.getfullargspec(family.__init__)
    return family, None if signature.varkw else signature.args[3:] + signature.kwonlyargs


def held_values(likelihood: Likelihood, fixed: Any) -> Params:
    """The fixed parameters with their values, once it is clear that the rest can be estimated."""
    if not isinstance(fixed, Mapping):
        names = fixed if isinstance(fixed, Iterable) and not isinstance(fixed, str) else [fixed]
        given = likelihood.given
        fixed = {name: given[_checks.choice("A name in fixed", name, given)] for name in names}
    held = _values(likelihood, "fixed", fixed)
    likelihood.check(held)
    return held


def starts_at(likelihood: Likelihood, initial: Any) -> Sequence[Params] | None:
    """The user's one start, if there is one, completed from the model."""
    if initial is None:
        return None
    if not isinstance(initial, Mapping):
        raise InputError(f"initial must be a dict such as {likelihood.given}, not {initial!r}.")
    return [likelihood.given | _values(likelihood, "initial", initial)]


def _values(likelihood: Likelihood, argument: str, values: Mapping[str, Any]) -> Params:
    checked = {}
    for name, value in values.items():
        _checks.choice(f"A name in {argument}", name, likelihood.given)
        lower, upper = likelihood.ranges[name][:2]
        checked[name] = _checks.number(f"{argument} {name}", value, at_least=lower, at_most=upper)
    return checked

"""Maximum likelihood, for every model of the course and for models of your own."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from ... import _checks
from ..._errors import InputError
from ...models.arima import ARIMA
from ...models.base import Model, require_model
from ...models.noisy_ar import NoisyAR
from ...models.state_space import LinearModel
from ...models.structural import LocalLevel, LocalLinearTrend, Structural
from .arima import ARIMALikelihood
from .custom import CustomLikelihood
from .family import Likelihood, Params
from .fit import Fit
from .noisy_ar import NoisyARLikelihood
from .search import maximise
from .structural import StructuralLikelihood
from .trend import TrendLikelihood

M = TypeVar("M", bound=Model)


def fit_mle(
    model: M | Fit[M] | Callable[..., M],
    y: ArrayLike,
    fixed: Iterable[str] | Mapping[str, float] = (),
    *,
    initial: Mapping[str, float] | None = None,
    **options: object,
) -> Fit[M]:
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


def likelihood_of(model: object, y: ArrayLike, **options: Any) -> Likelihood:
    """The likelihood of y under the family to which the model belongs."""
    if not callable(model) or isinstance(model, type):
        model = require_model(model)
    family = family_of(model)
    known = _settings(family)
    for name in options:
        if known is not None and name not in known:
            raise InputError(
                f"{name!r} is not a setting for fitting this model. Its settings are "
                f"{', '.join(['fixed', 'initial', *known])}."
            )
    return family(model, y, **options)


def family_of(model: object) -> Callable[..., Likelihood]:
    """The kind of `Likelihood` that fits this model, or this function that builds one."""
    match model:
        case LocalLevel() | LocalLinearTrend():
            return TrendLikelihood
        case Structural():
            return StructuralLikelihood
        case NoisyAR():
            return NoisyARLikelihood
        case ARIMA():
            return ARIMALikelihood
        case Model() if not isinstance(model, LinearModel):
            from .nonlinear import NonlinearLikelihood  # It brings four filters with it.

            return NonlinearLikelihood
        case _:
            return CustomLikelihood


@cache
def _settings(family: Callable[..., Likelihood]) -> list[str] | None:
    """The names of a family's settings, unless it checks them itself."""
    signature = inspect.getfullargspec(family)
    return None if signature.varkw else signature.args[3:] + signature.kwonlyargs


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
    return [likelihood.given | _values(likelihood, "initial", initial)]


def _values(likelihood: Likelihood, argument: str, values: object) -> Params:
    checked, given = {}, likelihood.given
    for name, value in _checks.by_name(argument, values, given, given).items():
        lower, upper = likelihood.ranges[name][:2]
        checked[name] = _checks.number(f"{argument} {name}", value, at_least=lower, at_most=upper)
    return checked

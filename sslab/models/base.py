"""What all models share."""

import dataclasses
from collections.abc import Callable
from typing import Any, ClassVar, Protocol, Self, TypeVar

from .._checks import Array
from .._dates import Times
from .._errors import InputError
from .._results import Result
from .noise import Noise

M = TypeVar("M", bound="Model")


class Model:
    """Base of models. Each is a frozen dataclass that validates itself on construction."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def with_params(self, **changes: float) -> Self:
        """The same model with some parameters changed."""
        self._require_params(*changes)
        return dataclasses.replace(self, **changes)

    def _require_params(self, *names: str) -> None:
        known = self.params
        for name in names:
            if name not in known:
                raise InputError(
                    f"{type(self).__name__} has no parameter {name!r}. "
                    f"Its parameters are {', '.join(known)}."
                )

    def _validate(self, **checks: Callable[[str, Any], Any]) -> None:
        """Replace each named field by what its check returns."""
        for name, check in checks.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    def _over(self, index: Times, y: Array | None = None, steps: int = 0) -> Self:
        """The model for exactly these times and ``steps`` more, checked against y, (n, p)."""
        return self

    def _simulate(self, n: int, noise: Noise, first_state: Array | None) -> tuple[Array, Array]:
        """Observations, (n, p), and states, (n, m)."""
        raise NotImplementedError

    def _equations(self) -> list[str]:
        """Lines of LaTeX, aligned at their ampersands."""
        return []

    def _repr_latex_(self) -> str | None:
        lines = r" \\ ".join(self._equations())
        return rf"$$\begin{{aligned}} {lines} \end{{aligned}}$$" if lines else None


class Fitted(Protocol):
    """What an estimator returns. It serves wherever its model would."""

    @property
    def model(self) -> Model | None:
        """The model at the estimates."""


def require_model(model: object) -> Model:
    """The argument itself if it is a model, and the fitted model if it is a fit."""
    if isinstance(model, Model):
        return model
    if isinstance(model, Result) and isinstance(fitted := getattr(model, "model", None), Model):
        return fitted
    if isinstance(model, type) and issubclass(model, Model):
        raise InputError(f"model is a class, not a model. Add brackets: {model.__name__}().")
    raise InputError(
        f"model must be a model such as LocalLevel(), but it is of type {type(model).__name__}. "
        "The model comes first and the data second."
    )


def require_kind(model: object, kind: type[M], needed: str) -> M:
    """As `require_model`, for an estimator that takes only one kind."""
    if not isinstance(model := require_model(model), kind):
        raise InputError(
            f"model must be {needed}, but it is a {type(model).__name__}. For other models, use "
            "fit_mle."
        )
    return model


def latex(value: float) -> str:
    """A number for an equation."""
    mantissa, _, exponent = f"{value:.6g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa

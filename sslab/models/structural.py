"""Structural models: a series as a moving level, and perhaps a moving slope, seen through noise."""

from dataclasses import dataclass

from .._checks import variance
from .base import latex
from .state_space import LinearModel, StateSpace


@dataclass(frozen=True)
class LocalLevel(LinearModel):
    """A random walk seen through noise. The one state, the level, starts diffuse.

    y_t = α_t + ε_t and α_{t+1} = α_t + η_t, with var ε = ``var_obs`` and var η = ``var_level``.
    """

    var_obs: float = 1.0
    var_level: float = 1.0

    def __post_init__(self) -> None:
        self._validate(var_obs=variance, var_level=variance)

    def state_space(self) -> StateSpace:
        """The same model as matrices."""
        return StateSpace(Z=1.0, H=self.var_obs, T=1.0, Q=self.var_level, diffuse=[True])

    def _equations(self) -> list[str]:
        return [
            _equation("y_t", r"\alpha_t", r"\varepsilon_t", self.var_obs),
            _equation(r"\alpha_{t+1}", r"\alpha_t", r"\eta_t", self.var_level),
        ]


@dataclass(frozen=True)
class LocalLinearTrend(LinearModel):
    """A level that moves along a slope, which itself drifts. Both states start diffuse.

    y_t = μ_t + ε_t, μ_{t+1} = μ_t + ν_t + ξ_t and ν_{t+1} = ν_t + ζ_t. The variances of ε, ξ and ζ
    are ``var_obs``, ``var_level`` and ``var_slope``.
    """

    var_obs: float = 1.0
    var_level: float = 1.0
    var_slope: float = 1.0

    def __post_init__(self) -> None:
        self._validate(var_obs=variance, var_level=variance, var_slope=variance)

    def state_space(self) -> StateSpace:
        """The same model as matrices, with the state (level, slope)."""
        return StateSpace(
            Z=[1.0, 0.0],
            H=self.var_obs,
            T=[[1.0, 1.0], [0.0, 1.0]],
            Q=[[self.var_level, 0.0], [0.0, self.var_slope]],
            diffuse=[True, True],
        )

    def _equations(self) -> list[str]:
        return [
            _equation("y_t", r"\mu_t", r"\varepsilon_t", self.var_obs),
            _equation(r"\mu_{t+1}", r"\mu_t + \nu_t", r"\xi_t", self.var_level),
            _equation(r"\nu_{t+1}", r"\nu_t", r"\zeta_t", self.var_slope),
        ]


def _equation(left: str, right: str, error: str, var: float) -> str:
    return rf"{left} &= {right} + {error}, & {error} &\sim N(0, {latex(var)})"

"""Structural models: a series as a level, a slope, a season and regressors, seen through noise."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array, variance
from .._dates import Times, label, spacing
from .._errors import InputError
from .base import latex
from .regressors import Regressors
from .state_space import LinearModel, StateSpace

_MAX_STATES = 366  # for the season, and for the regressors


@dataclass(frozen=True)
class LocalLevel(LinearModel):
    """A random walk seen through noise. The one state, the level, starts diffuse.

    y_t = α_t + ε_t and α_{t+1} = α_t + η_t, with var ε = ``var_obs`` and var η = ``var_level``.
    """

    var_obs: float = 1.0
    var_level: float = 1.0

    def __post_init__(self) -> None:
        self._validate(var_obs=variance, var_level=variance)

    @property
    def state_names(self) -> tuple[str, ...]:
        """The level alone."""
        return ("level",)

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

    @property
    def state_names(self) -> tuple[str, ...]:
        """The level and the slope."""
        return "level", "slope"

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


@dataclass(frozen=True)
class Structural(LinearModel):
    """y_t = μ_t + γ_t + x_t'β + ε_t: a level, a season and the effects of regressors.

    The level μ moves as in `LocalLevel`, or, if ``var_slope`` is given, as in `LocalLinearTrend`.
    There is a season γ if ``period``, s, is given. Its shocks have variance ``var_season``.

    - With ``harmonics=None`` it is the dummy seasonal, γ_{t+1} = −(γ_t + … + γ_{t−s+2}) + ω_t.
    - With ``harmonics=K`` it is a sum of K waves, and s need not be whole. Wave j is a pair of
      states that turns by 2πj/s at each step. At j = s/2 the pair is one state.

    ``x`` has a column for each regressor, and may run past y, for forecasts. If both have dates,
    their rows are matched by date. Each coefficient is a state that never moves, so `smooth` gives
    its estimate and standard error. The states are the level, the slope, the season and the
    coefficients, in that order, and all start diffuse.
    """

    var_obs: float = 1.0
    var_level: float = 1.0
    var_slope: float | None = None
    period: float | None = None
    var_season: float = 1.0
    harmonics: int | None = None
    x: "ArrayLike | Mapping[str, ArrayLike] | None" = None

    @property
    def _x(self) -> Regressors | None:
        """x, which construction has checked and named."""
        return cast("Regressors | None", self.x)

    def __post_init__(self) -> None:
        self._validate(**dict.fromkeys(["var_season", *self.params], variance))
        if self.period is not None:
            self._validate(period=_checks.period)
            self._check_season(self.period)
        elif self.harmonics is not None:
            raise InputError("harmonics needs a period, such as period=12 for monthly data.")
        self._validate(x=lambda _, x: None if x is None else Regressors.of(x))
        if self._x is not None:
            names = [*self.state_names, *["season"] * (self.harmonics is not None)]
            if len(self._x.names) > min(len(self._x), _MAX_STATES):
                raise InputError(
                    f"x has shape {self._x.values.shape}, which is too many columns. It needs one "
                    "row for each time and one column for each regressor."
                )
            if twice := [name for name in self._x.names if names.count(name) > 1]:
                raise InputError(f"Two states would be called {twice[0]!r}. Rename that column.")
            self._check_regressors(self._x, np.arange(len(self._x)), "")

    def _check_season(self, period: float) -> None:
        if self.harmonics is not None:
            self._validate(harmonics=_checks.count)
        if self.harmonics is None and period % 1:
            raise InputError(
                f"period is {period}, but the dummy seasonal needs a whole number. For any other "
                "period, build the season from waves: add harmonics=3, say."
            )
        if self.harmonics is not None and self.harmonics > period / 2:
            raise InputError(
                f"harmonics is {self.harmonics}, but a period of {period} has at most "
                f"{int(period / 2)}: a faster wave cannot be told from a slower one."
            )
        if (2 * self.harmonics if self.harmonics else period) > _MAX_STATES:
            raise InputError(
                f"With period={period}, the season would need more than {_MAX_STATES} states. "
                "Build it from a few waves: harmonics=3, say."
            )

    @property
    def params(self) -> dict[str, float]:
        """The variances of the parts that the model has."""
        names = ["var_obs", "var_level"]
        names += ["var_slope"] * (self.var_slope is not None)
        names += ["var_season"] * (self.period is not None)
        return {name: getattr(self, name) for name in names}

    def with_params(self, **changes: float) -> Self:
        """The same model with some variances changed."""
        self._require_params(*changes)
        return self._with(**{name: variance(name, value) for name, value in changes.items()})

    def _with(self, **checked: Any) -> Self:
        model = copy.copy(self)
        vars(model).update(checked)
        return model

    @property
    def state_names(self) -> tuple[str, ...]:
        """level, slope; season, season lag 1, … or harmonic 1, harmonic 1*, …; the columns of x."""
        season = []
        if self.period and self.harmonics:
            waves = range(1, self.harmonics + 1)
            season = [f"harmonic {j}{star}" for j in waves for star in ("", "*")]
            season = season[: len(season) - (2 * self.harmonics == self.period)]
        elif self.period:
            season = ["season", *(f"season lag {j}" for j in range(1, int(self.period) - 1))]
        trend = ["level", "slope"][: self._n_trend]
        return (*trend, *season, *(() if self._x is None else self._x.names))

    @property
    def _parts(self) -> dict[str, tuple[int, ...]]:
        if not self.harmonics:
            return super()._parts
        waves = range(self._n_trend, self._n_trend + 2 * self.harmonics, 2)
        return super()._parts | {"season": tuple(waves)}

    @property
    def _n_trend(self) -> int:
        return 1 if self.var_slope is None else 2

    def state_space(self) -> StateSpace:
        """The same model as matrices. With regressors, Z has a row for each row of x."""
        m, k = len(self.state_names), 0 if self._x is None else len(self._x.names)
        first, end = self._n_trend, m - k  # The season's states.
        Z, T, q = np.zeros(m), np.eye(m), np.zeros(m)
        Z[0], q[0] = 1, self.var_level
        if self.var_slope is not None:
            T[0, 1], q[1] = 1, self.var_slope
        if self.period and self.harmonics:
            Z[first:end:2], q[first:end] = 1, self.var_season
            for j, i in enumerate(range(first, end, 2), 1):
                angle, size = 2 * np.pi * j / self.period, min(2, end - i)
                turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
                turn[abs(turn) < 1e-15] = 0
                T[i : i + size, i : i + size] = turn[:size, :size]
        elif self.period:
            T[first:end, first:end] = np.eye(end - first, k=-1)
            Z[first], T[first, first:end], q[first] = 1, -1, self.var_season
        if self._x is not None:
            Z = np.tile(Z, (len(self._x), 1, 1))
            Z[:, 0, end:] = self._x.values
        return StateSpace(Z=Z, H=self.var_obs, T=T, Q=np.diag(q), diffuse=np.ones(m))

    def _over(self, index: Times, y: Array | None = None, steps: int = 0) -> Self:
        model = self if self._x is None else self._with(x=self._x.over(index, steps))
        if y is not None:
            seen, m = np.flatnonzero(~np.isnan(y[:, 0])), len(self.state_names)
            if self.period and len(seen) < m:
                raise InputError(
                    f"y is too short for a season of period {self.period}: it has {len(seen)} "
                    f"observed values, and the model needs {m} just to start. Use a series with "
                    "more cycles, or fewer harmonics."
                )
            self._check_cycle(index, seen)
            if model._x is not None:
                model._check_regressors(model._x, seen, " at the times when y is observed")
        return model

    def _check_cycle(self, index: Times, seen: Any) -> None:
        """Refuse gaps that recur with the season, if they leave it mixed up with the level."""
        if not self.period or self.period % 1:
            return
        period = int(self.period)
        known = np.bincount(seen % period, minlength=period) > 0
        if known.sum() < min(2 * (self.harmonics or period) + 1, period):
            cure = "Leave those times out, and shorten the period"
            if period == 7 and known.sum() == 5:
                cure = "For blank weekends, use y[y.index.day_of_week < 5] and period=5"
            raise InputError(
                f"y is missing at {label(index, int(known.argmin()))}, and every {period} steps "
                f"after it, so the season cannot be told from the level. {cure}."
            )

    def _following(self, index: Times, steps: int) -> Times:
        if self._x is not None:
            found = spacing(self._x.index), spacing(index)
            if all(each and each.unit == "trading day" for each in found):
                return self._x.index[-steps:]  # x knows the holidays to come.
        return super()._following(index, steps)

    def _check_regressors(self, x: Regressors, t: Any, when: str) -> None:
        """Refuse a column that the level, slope, season and earlier columns could imitate."""
        rivals = {"the level": np.ones((len(t), 1))}
        if self.var_slope is not None:
            rivals["the slope"] = (t - t.mean())[:, None] / len(x)
        if self.period:
            waves = np.arange(1, (self.harmonics or self.period // 2) + 1)
            angles = 2 * np.pi * np.outer(t, waves) / self.period
            rivals["the season"] = np.hstack([np.cos(angles), np.sin(angles)])
        if len(t) < len(self.state_names):
            return
        for name, column in zip(x.names, x.values[t].T, strict=True):
            if np.ptp(column) <= 1e-13 * abs(column).max():
                raise InputError(
                    f"The regressor {name!r} is constant{when}, so it is collinear with the level "
                    "and its effect cannot be estimated. Leave it out."
                )
            column = (column - column.mean()) / column.std()
            design = np.hstack(list(rivals.values()))
            weights = np.linalg.lstsq(design, column, rcond=1e-10)[0]
            if (column - design @ weights).std() < 1e-7:
                owners = np.repeat(list(rivals), [len(part.T) for part in rivals.values()])
                used = dict.fromkeys(owners[abs(weights) > 1e-6].tolist())
                raise InputError(
                    f"The regressor {name!r} is collinear with {' and '.join(used)}{when}, so "
                    "their effects cannot be told apart. Leave it out."
                )
            rivals[repr(name)] = column[:, None]

    def _equations(self) -> list[str]:
        signal = r"\mu_t" + r" + \gamma_t" * bool(self.period)
        signal += r" + x_t'\beta" * (self._x is not None)
        level = r"\mu_t" + r" + \nu_t" * (self.var_slope is not None)
        lines = [
            _equation("y_t", signal, r"\varepsilon_t", self.var_obs),
            _equation(r"\mu_{t+1}", level, r"\xi_t", self.var_level),
        ]
        if self.var_slope is not None:
            lines.append(_equation(r"\nu_{t+1}", r"\nu_t", r"\zeta_t", self.var_slope))
        if self.period and self.harmonics:
            angle = rf"\tfrac{{2 \pi j}}{{{latex(self.period)}}}"
            cos, sin, wave, twin = rf"\cos {angle}", rf"\sin {angle}", r"\gamma", r"\gamma^*"
            lines.append(rf"\gamma_t &= \textstyle\sum_{{j=1}}^{{{self.harmonics}}} \gamma_{{j,t}}")
            for one, sign, other, shock in (wave, "+", twin, ""), (twin, "-", wave, "^*"):
                turned = f"{one}_{{j,t}} {cos} {sign} {other}_{{j,t}} {sin}"
                error = rf"\omega{shock}_{{j,t}}"
                lines.append(_equation(f"{one}_{{j,t+1}}", turned, error, self.var_season))
        elif self.period:
            total = rf"-\textstyle\sum_{{j=0}}^{{{self.period - 2}}} \gamma_{{t-j}}"
            lines.append(_equation(r"\gamma_{t+1}", total, r"\omega_t", self.var_season))
        return lines


def _equation(left: str, right: str, error: str, var: float) -> str:
    return rf"{left} &= {right} + {error}, & {error} &\sim N(0, {latex(var)})"

"""The posterior of an ARMA(2,1), set by its coefficients or by its poles and zero."""

from functools import partial
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Heading, Lab, More, Presets, Slider, Stepper, Toggle
from ...plots import Panel
from ...plots.arma import pole_zero, triangle
from ...plots.posterior import density, joint_posterior
from ..common.thesis import LIMITS, PRESETS21, SYMBOLS, in_triangle, plus_minus, sample


def _by(*ways: str) -> Any:
    return lambda lab: lab.by in ways


_REAL, _COMPLEX, _COEFFICIENTS = "real poles", "complex poles", "coefficients"
_OFF_AXIS = 0.1


class PosteriorArma21(Lab):
    title = "Three coefficients, seen from three sides"
    prompt = "Drag the truth, a pole or the zero. The shades hold 50, 80, 95 and 99% of the belief."
    height = 400
    random = True
    presets = Presets(
        PRESETS21 | {"A cycle": {"by": _COMPLEX, "radius": 0.9, "angle": 60, "c": 0.5}}
    )

    n = Stepper("n observations", 5, 300, 100, 5, interval=0.25)
    made = Heading("What made the data, with σ² = 1")
    by = Choice("Set it by", [_COEFFICIENTS, _REAL, _COMPLEX])
    a1 = Slider("φ₁ first lag", -1.95, 1.95, -0.4, 0.01, when=_by(_COEFFICIENTS))
    a2 = Slider("φ₂ second lag", -0.95, 0.95, 0.32, 0.01, when=_by(_COEFFICIENTS))
    c = Slider("θ moving average", -0.95, 0.95, -0.8, 0.01, when=_by(_COEFFICIENTS))
    pole1 = Slider("p₁ first pole", -0.95, 0.95, 0.4, 0.01, when=_by(_REAL))
    pole2 = Slider("p₂ second pole", -0.95, 0.95, -0.8, 0.01, when=_by(_REAL))
    radius = Slider("r the poles' modulus", 0, 0.95, 0.8, 0.01, when=_by(_COMPLEX))
    angle = Slider("ω their angle, degrees", 0, 180, 60, 1, when=_by(_COMPLEX))
    zero = Slider("z the zero, −θ", -0.95, 0.95, 0.8, 0.01, when=_by(_REAL, _COMPLEX))
    known = Toggle("σ² known", True)
    more = More("The other two sides")

    @property
    def mosaic(self) -> str:
        return "aaabbb;ccddee" if self.more else "ab"

    def adjust(self, changed: str) -> dict[str, Any] | None:
        """Keep the hidden sliders as near to the model as they can come."""
        if changed in ("c", "zero"):
            return {"zero": -self.c} if changed == "c" else {"c": -self.zero}
        if changed in ("n", "known", "more"):
            return None
        a1, a2 = (self.a1, self.a2) if changed in ("a1", "a2") else self.ar()
        poles = np.roots([1, -a1, -a2]).astype(complex)
        low, high = np.sort(poles.real).clip(-0.95, 0.95)
        ways: dict[str, dict[str, Any]] = {
            _COEFFICIENTS: {"a1": a1, "a2": a2},
            _REAL: {"pole1": high, "pole2": low},
        }
        if poles.imag.any():
            angle = abs(np.angle(poles[0], deg=True))
            ways[_COMPLEX] = {"radius": min(abs(poles[0]), 0.95), "angle": angle}
        return {k: v for way, values in ways.items() if way != self.by for k, v in values.items()}

    def ar(self) -> tuple[float, float]:
        if self.by == _REAL:
            return self.pole1 + self.pole2, -self.pole1 * self.pole2
        if self.by == _COMPLEX:
            return 2 * self.radius * np.cos(np.radians(self.angle)), -(self.radius**2)
        return self.a1, self.a2

    def compute(self) -> Any:
        model, y = sample((*self.ar(), self.c), self.n, self.seed)
        return model, ss.grid_posterior(model, y, ["var"] if self.known else [])

    def draw(self, result: Any, region: Panel, roots: Panel, *more: Panel) -> str:
        model, posterior = result
        pairs = ("ar1", "ar2"), ("ar1", "ma1"), ("ar2", "ma1")
        for panel, (x, y) in zip((region, *more), pairs, strict=False):
            title = f"{SYMBOLS[x]} and {SYMBOLS[y]}"
            panel.frame(title, SYMBOLS[x], SYMBOLS[y], xlim=LIMITS[x], ylim=LIMITS[y])
            joint_posterior(panel, posterior, x, y)
            panel.points(model.params[x], model.params[y], "truth", "truth", marker="P", size=11)
        triangle(region)
        region.handle(
            *self.ar(), "the truth", to=lambda x, y: {"by": _COEFFICIENTS} | in_triangle(x, y)
        )
        pole_zero(roots, model, title="The true poles and zero")
        self._hold(roots, model.poles)
        if more:
            more[2].frame("Densities", xlim=(-2, 2), ylim=(0, None), yticks={})
            for name, role in zip(LIMITS, ("first", "third", "fourth"), strict=True):
                density(more[2], posterior, name, role, SYMBOLS[name])
                more[2].vline(model.params[name], role, width=1.5, dashes=(4, 2))
        says = [f"{SYMBOLS[k]} = {plus_minus(posterior.mean[k], posterior.sd[k])}" for k in LIMITS]
        gap = abs(model.poles + self.c).min()
        return f"At n = {self.n}: {', '.join(says)}. The nearer pole is {gap:.2f} from the zero."

    def _hold(self, roots: Panel, poles: Any) -> None:
        """Handles for the zero and the poles. A pole pulled off the axis makes a complex pair."""
        pair = [self.pole1, self.pole2] if self.by == _REAL else np.sort_complex(poles)[::-1]

        def moved(i: int, x: float, y: float) -> dict[str, Any]:
            if abs(y) > _OFF_AXIS:
                angle = abs(np.degrees(np.arctan2(y, x)))
                return {"by": _COMPLEX, "radius": np.hypot(x, y), "angle": angle}
            other = pair[1 - i]
            return {"by": _REAL, f"pole{i + 1}": x, f"pole{2 - i}": x if other.imag else other.real}

        for i, pole in enumerate(pair):
            roots.handle(pole.real, pole.imag, f"pole {i + 1}", to=partial(moved, i))
        roots.handle(-self.c, 0.0, "the zero", along="x", to=lambda x, y: {"c": -x})

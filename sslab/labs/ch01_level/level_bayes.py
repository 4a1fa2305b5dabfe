"""Conditioning one normal variable on another, which is Bayes' rule and the filter's update."""

import numpy as np

from ..._checks import Array
from ...live import Lab, LogSlider, Presets, Slider
from ...plots import Panel
from ...plots.markup import number
from ..common.ellipse import ellipse
from ._beliefs import belief

_MEAN, _ENDS = 10.0, (2.0, 19.0)


class LevelBayes(Lab):
    title = "A slice through an ellipse"
    prompt = "Each dot is a level and its reading. Drag the upright line to the reading you saw."
    mosaic = "aaabb"
    height = 400
    presets = Presets(
        {
            "A sharp reading": {"var_obs": 0.1},
            "A vague reading": {"var_obs": 8},
            "A firm prior": {"var_prior": 0.2},
        }
    )

    y = Slider("y the reading", 4, 16, 13, 0.05)
    var_prior = LogSlider("P prior variance", 0.1, 8, 2)
    var_obs = LogSlider("σ²_ε noise in the reading", 0.1, 8, 1)

    def compute(self) -> tuple[Array, Array]:
        """Levels that the prior finds plausible, and a reading of each."""
        doubt, noise = np.random.default_rng(0).standard_normal((2, 600))
        levels = _MEAN + np.sqrt(self.var_prior) * doubt
        return levels, levels + np.sqrt(self.var_obs) * noise

    def draw(self, result: tuple[Array, Array], joint: Panel, beliefs: Panel) -> str:
        levels, readings = result
        P, F = self.var_prior, self.var_prior + self.var_obs
        gain = P / F
        mean, var = _MEAN + gain * (self.y - _MEAN), (1 - gain) * P

        joint.frame("What might have been", "reading y", "level α", xlim=(0, 20), ylim=_ENDS)
        joint.points(readings, levels, "data", size=3, alpha=0.45)
        ellipse(joint, [_MEAN, _MEAN], [[F, P], [P, P]], "predicted", "95% of pairs")
        across = np.array([0.0, 20.0])
        joint.line(across, _MEAN + gain * (across - _MEAN), "first", "regression", width=1.5)
        joint.vline(self.y)
        low, high = mean + 1.96 * np.sqrt(var) * np.array([-1, 1])
        joint.segments(self.y, low, self.y, high, "filtered", "95% of the slice", width=5)
        joint.points(self.y, mean, "filtered", size=11)
        joint.handle("y", _ENDS[0] + 2, "the reading")  # At the foot, so as not to hide the slice.

        beliefs.frame("The level, given y", "density", xlim=(0, None), ylim=joint, xticks={})
        belief(beliefs, _ENDS, _MEAN, P, "predicted", "prior")
        belief(beliefs, _ENDS, self.y, self.var_obs, "data", "likelihood")
        belief(beliefs, _ENDS, mean, var, "filtered", "posterior")
        return (
            f"The prior has mean 10 and variance {number(P)}, and the regression's slope is "
            f"{number(gain)}. Given y = {number(self.y, 4)}, the level has mean {number(mean, 4)} "
            f"and variance {number(var)}."
        )

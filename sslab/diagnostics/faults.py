"""A local level series with one thing wrong, for seeing what each diagnostic can notice.

The same seed gives the same draws whatever the fault, and at strength 0 every fault vanishes.
"""

import numpy as np
import scipy

from .. import _checks
from .._checks import Array
from ..models.structural import LocalLevel

SOUND = LocalLevel(var_obs=1.0, var_level=0.1)
FAULTS = (
    "none",
    "outlier",
    "level shift",
    "changing variance",
    "noise tied to the level",
    "missing trend",
    "autocorrelated noise",
    "heavy tails",
)


def faulty_series(fault: str, strength: float, n: int, seed: _checks.Seed = 0) -> Array:
    """n steps of LocalLevel(1, 0.1), spoilt by one of `FAULTS` at a strength from 0 to 1."""
    _checks.choice("fault", fault, FAULTS)
    strength = _checks.number("strength", strength, at_least=0, at_most=1)
    n, rng = _checks.count("n", n, at_least=2, at_most=100_000), _checks.generator(seed)
    when = int(n * rng.uniform(0.25, 0.75))
    noise, steps = rng.standard_normal((n, 2)).T
    level, t = 20 + np.sqrt(SOUND.var_level) * steps.cumsum(), np.arange(n)
    match fault:
        case "outlier":
            noise[when] += 12 * strength
        case "level shift":
            level[when:] += 12 * strength
        case "changing variance":
            noise[when:] *= 1 + 3 * strength
        case "noise tied to the level":
            noise *= np.exp(0.8 * strength * (level - level.mean()) / level.std())
        case "missing trend":
            level += 0.3 * strength * t
        case "autocorrelated noise":  # An AR(2) that swings with a period of six steps.
            weights = (0.9 * strength) ** t * np.sin((t + 1) * np.pi / 3)
            noise = np.convolve(noise, weights / np.linalg.norm(weights))[:n]
        case "heavy tails" if strength > 0:  # Student's t, down to 2 degrees of freedom.
            noise = scipy.special.stdtrit(2 / strength, scipy.special.ndtr(noise))
    return level + noise

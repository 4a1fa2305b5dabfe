"""How the error of M1 and M2 depends on the number of lags that they use."""

from typing import Any

import numpy as np

from ...live import Choice, LogSlider, Presets
from ...plots import Panel
from ...plots.markup import number
from ._noisy import SYMBOLS, NoisyLab, curve

_SAMPLES = 1000
_STATE_LAGS = range(1, 11)


class MomentsLags(NoisyLab):
    title = "How many lags?"
    prompt = "Each point is 1,000 samples. Drag φ and n, and see whether the best ℓ stays put."
    mosaic = "ab;cd"
    presets = Presets(
        {
            "Short memory, long series": {"ar1": 0.5, "n": 500},
            "Long memory, short series": {"ar1": 0.9, "n": 50},
            "Heavy noise": {"ar1": 0.9, "var_obs": 10, "n": 500},
        }
    )

    n = LogSlider("n length", 20, 500, 100, whole=True, per_decade=10)
    variance = Choice("Variance shown", {"the state's": "var_state", "the noise's": "var_obs"})

    def compute(self) -> Any:
        from ...estimation.moments import estimators as moments
        from ...estimation.moments.monte_carlo import checked_design

        n = self.n
        model, advice = self.model(n), moments.advised_lags(n)
        design, truth = checked_design(model, n, self.seed), list(model.params.values())
        lags = np.union1d(np.geomspace(2, min(n - 1, 150), 12).round().astype(int), advice)
        runs = {method: [(method, 1, k, 1) for k in lags] for method in ("M1", "M2")}
        runs["state"] = [("M1", 1, advice, k) for k in _STATE_LAGS]
        kept = {key: np.zeros(len(settings)) for key, settings in runs.items()}
        squares = {key: np.zeros((4, len(settings))) for key, settings in runs.items()}
        for block, first in enumerate(range(0, _SAMPLES, design.block_size)):
            y = design.samples(block)[: _SAMPLES - first]
            sample, done = moments.Sample(y, model._h(n), lags[-1]), first + len(y)
            with np.errstate(all="ignore"):
                for key, settings in runs.items():
                    for i, setting in enumerate(settings):
                        values = sample.estimate(*setting)
                        ok = moments.is_admissible(values)
                        kept[key][i] += ok.sum()
                        squares[key][:, i] += ((values[ok] - truth) ** 2).sum(axis=0)
                rmse = {
                    k: dict(zip(SYMBOLS, (squares[k] / kept[k]) ** 0.5, strict=True)) for k in runs
                }
            result = lags, advice, rmse, {key: 100 * kept[key] / done for key in runs}
            self.progress(done / _SAMPLES, result)
        return result

    def draw(self, result: Any, phi: Panel, share: Panel, by_lags: Panel, by_state: Panel) -> str:
        lags, advice, rmse, shares = result
        name, symbol = self.variance, SYMBOLS[self.variance]
        axis: dict[str, Any] = {"x": "ℓ", "xlog": True, "xlim": (1.8, 170)}
        phi.frame("RMSE of φ", ylim=(0, None), **axis)
        share.frame("Admissible, %", ylim=(0, 105), **axis)
        by_lags.frame(f"RMSE of {symbol}", ylim=(0, None), **axis)
        by_state.frame(
            f"RMSE of {symbol}, at the advised ℓ", "ℓ_ε", xlim=(0.5, 10.5), ylim=(0, None)
        )
        for method in "M1", "M2":
            curve(phi, lags, rmse[method]["ar1"], method)
            curve(share, lags, shares[method], method)
            curve(by_lags, lags, rmse[method][name], method)
        curve(by_state, _STATE_LAGS, rmse["state"][name], "M1")
        for panel, at in (phi, advice), (share, advice), (by_lags, advice), (by_state, 1):
            panel.vline(at, "source", "the paper's choice")
        errors, states = (
            np.nan_to_num(e, nan=np.inf) for e in (rmse["M1"]["ar1"], rmse["state"][name])
        )
        return (
            f"At the advised ℓ = {advice}, M1's RMSE for φ is {number(errors[lags == advice][0])}. "
            f"The least is {number(errors.min())}, at ℓ = {lags[errors.argmin()]}. "
            f"For {symbol}, the best ℓ_ε is {_STATE_LAGS[states.argmin()]}."
        )

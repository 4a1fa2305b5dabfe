"""How the error of M1 and M2 depends on the number of lags that they use."""

from typing import Any

import numpy as np

from ...live import Choice, LogSlider, More, Presets
from ...plots import Panel
from ...plots.markup import number
from ._noisy import SYMBOLS, NoisyLab, curve, two_or_four

_SAMPLES = 1000
_STATE_LAGS = range(1, 11)


class MomentsLags(NoisyLab):
    title = "How many lags?"
    prompt = "Each point is 1,000 samples. Move φ and n, and see whether the best ℓ stays put."
    mosaic = property(two_or_four)
    height = 400
    presets = Presets(
        {
            "Short memory, long series": {"ar1": 0.5, "n": 500},
            "Long memory, short series": {"ar1": 0.9, "n": 50},
            "Heavy noise": {"ar1": 0.9, "var_obs": 10, "n": 500},
        }
    )

    n = LogSlider("n length", 20, 500, 100, whole=True, per_decade=10)
    variance = Choice("Variance shown", {"the state's": "var_state", "the noise's": "var_obs"})
    more = More("Admissible shares, and ℓ_η")

    def compute(self) -> Any:
        from ...estimation.moments import estimators as moments
        from ...estimation.moments.monte_carlo import checked_design

        n = self.n
        model, advice = self.model(n), moments.advised_lags(n)
        design, truth = checked_design(model, n, self.seed), list(model.params.values())
        lags = np.union1d(np.geomspace(2, min(n - 1, 150), 12).round().astype(int), advice)
        runs = {method: [(method, 1, k, 1) for k in lags] for method in ("M1", "M2")}
        if self.more:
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

    def draw(self, result: Any, *panels: Panel) -> str:
        lags, advice, rmse, shares = result
        name, symbol = self.variance, SYMBOLS[self.variance]
        views = {
            "RMSE of φ": {method: errors["ar1"] for method, errors in rmse.items()},
            f"RMSE of {symbol}": {method: errors[name] for method, errors in rmse.items()},
            "Admissible, %": shares,
        }
        for panel, (title, values) in zip(panels, views.items(), strict=False):
            panel.frame(title, "ℓ lags", xlog=True, xlim=(1.8, 170), ylim=(0, None))
            for method in "M1", "M2":
                curve(panel, lags, values[method], method)
            panel.vline(advice, "source", "the paper's choice")
        errors = np.nan_to_num(rmse["M1"]["ar1"], nan=np.inf)
        said = (
            f"At the advised ℓ = {advice}, M1's RMSE for φ is {number(errors[lags == advice][0])}. "
            f"The least is {number(errors.min())}, at ℓ = {lags[errors.argmin()]}."
        )
        if not self.more:
            return said
        errors, panel = rmse["state"][name], panels[3]
        panel.frame(f"RMSE of {symbol}, at the advised ℓ", "ℓ_η", xlim=(0.5, 10.5), ylim=(0, None))
        curve(panel, _STATE_LAGS, errors, "M1")
        panel.vline(1, "source", "the paper's choice")
        best = _STATE_LAGS[np.nan_to_num(errors, nan=np.inf).argmin()]
        return f"{said} For {symbol}, the best ℓ_η is {best}."

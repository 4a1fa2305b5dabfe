"""The thesis's tables, each entry beside the same experiment repeated on fresh series."""

from functools import lru_cache
from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider, More
from ...plots import Panel
from ..common.thesis import ARMA11, ARMA21, SYMBOLS, VAR_RANGE, sample

_MODELS = {
    f"({len(truth) - 1},1) {name.lower()}": truth for name, truth in (ARMA11 | ARMA21).items()
}
_SHORTER = {  # To fit the closed menu.
    "(1,1) pole and zero apart": "(1,1) pole, zero apart",
    "(1,1) pole and zero close": "(1,1) pole, zero close",
    "(2,1) a pole near the zero": "(2,1) pole, zero close",
}
_TENTHS = {k / 10: f"{k / 10:g}" for k in range(10)}


@lru_cache(maxsize=4096)
def _replicate(truth: tuple[float, ...], n: int, var_known: bool, seed: Any) -> list[list[float]]:
    """Each parameter's posterior mean and s.d. One seed gives the start of one series at any n."""
    options: Any = {"fixed": "var"} if var_known else {"bounds": VAR_RANGE}
    found = ss.grid_posterior(*sample(truth, n, seed), **options)
    return [[found.mean[name], found.sd[name]] for name in found.names]


class PosteriorTables(Lab):
    title = "The thesis's tables, and our replications"
    prompt = "Each dot is one simulated series. Could the diamond be one of them?"
    height = 400
    random = True

    replications = LogSlider("Replications", 10, 500, 25, whole=True, per_decade=10)
    model = Choice("ARMA", {_SHORTER.get(name, name): name for name in _MODELS})
    more = More("Every n in the tables")

    @property
    def mosaic(self) -> str:
        return "abc;def" if self.more else "abc"

    def compute(self) -> Any:
        from ...datasets.munoz import published

        truth = _MODELS[self.model]
        rows = [row for row in published() if row.truth == truth and row.method == "grid"]
        rows = [row for row in rows if self.more or row.n == 100]
        rows.sort(key=lambda row: (row.n, not row.var_known))
        ours = np.full((self.replications, len(rows), 3, 2), np.nan)  # Means and s.d.
        model = sample(truth, 1, 0)[0]
        for r in range(self.replications):
            for i, row in enumerate(rows):
                found = _replicate(truth, row.n, row.var_known, (self.seed, r))
                ours[r, i, : len(found)] = found
            self.progress((r + 1) / self.replications, (model, rows, ours[: r + 1]))
        return model, rows, ours

    def draw(self, result: Any, *panels: Panel) -> str:
        model, rows, ours = result
        inside = []
        for j, name in enumerate(list(model.params)[:3]):
            symbol = "φ" if len(model.ar) == 1 and name == "ar1" else SYMBOLS[name]
            theirs = np.array([row.estimates.get(name, (np.nan, np.nan)) for row in rows])
            if self.more:
                _by_length(panels[j], panels[j + 3], symbol, rows, ours[:, :, j], theirs)
                panels[j].hline(model.params[name], "truth", "truth")
            else:
                panel = panels[j]
                panel.frame(
                    f"{symbol} at n = 100", "posterior mean", "s.d.", ylim=(0, None), yticks=_TENTHS
                )
                panel.include(x=theirs[0, 0] + np.array([-0.05, 0.05]))
                panel.points(ours[:, 0, j, 0], ours[:, 0, j, 1], "first", "ours", size=6, alpha=0.5)
                panel.points(theirs[:, 0], theirs[:, 1], "source", "the thesis", size=11, alpha=1)
                panel.vline(model.params[name], "truth", "truth")
            low, high = np.quantile(ours[..., j, 1], [0.025, 0.975], axis=0)
            printed = np.isfinite(theirs[:, 1])
            inside += [*((low <= theirs[:, 1]) & (theirs[:, 1] <= high))[printed]]
        return (
            f"Of the thesis's {len(inside)} standard deviations shown, {sum(inside)} lie within "
            f"the middle 95% of our {len(ours)} replications."
        )


def _by_length(means: Panel, sds: Panel, symbol: str, rows: Any, ours: Any, theirs: Any) -> None:
    """One parameter's posterior mean and s.d., for each row of the tables."""
    mixed = len({row.var_known for row in rows}) > 1
    ticks = {i: f"{row.n}{'*' * (row.var_known and mixed)}" for i, row in enumerate(rows)}
    axis: Any = {"xlim": (-0.6, len(rows) - 0.4), "xticks": ticks}
    means.frame(f"Posterior mean of {symbol}", **axis)
    across = "n (* σ² known)" if mixed else "n"
    sds.frame(f"Posterior s.d. of {symbol}", across, ylim=(0, None), **axis)
    x, scatter = np.arange(len(rows)), 0.5 * (np.arange(len(ours)) * 0.618 % 1 - 0.5)
    for k, panel in enumerate((means, sds)):
        panel.points(x + scatter[:, None], ours[..., k], "first", "ours", size=4, alpha=0.45)
        panel.points(x, theirs[:, k], "source", "the thesis", size=11, alpha=1)

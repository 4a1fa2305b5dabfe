"""The thesis's tables, each entry beside the same experiment repeated on fresh series."""

from typing import Any

import numpy as np

import sslab as ss

from ...live import Choice, Lab, LogSlider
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


class PosteriorTables(Lab):
    title = "The thesis's tables, and our replications"
    prompt = "Each dot is one simulated series. Could the diamond be one of them?"
    mosaic = "abc;def"
    random = True

    replications = LogSlider("Replications", 10, 500, 40, whole=True, per_decade=10)
    model = Choice("ARMA", {_SHORTER.get(name, name): name for name in _MODELS})

    def compute(self) -> Any:
        from ...datasets.munoz import published

        truth = _MODELS[self.model]
        rows = [row for row in published() if row.truth == truth and row.method == "grid"]
        rows.sort(key=lambda row: (row.n, not row.var_known))
        ours = np.full((self.replications, len(rows), 3, 2), np.nan)  # Means and s.d.
        for r in range(self.replications):
            model, y = sample(truth, rows[-1].n, (self.seed, r))
            for i, row in enumerate(rows):
                options: Any = {"fixed": "var"} if row.var_known else {"bounds": VAR_RANGE}
                found = ss.grid_posterior(model, y[: row.n], **options)
                ours[r, i, : len(found.names)] = [[found.mean[k], found.sd[k]] for k in found.names]
            self.progress((r + 1) / self.replications, (model, rows, ours[: r + 1]))
        return model, rows, ours

    def draw(self, result: Any, *panels: Panel) -> str:
        model, rows, ours = result
        first_order = len(model.ar) == 1
        ticks = {i: f"{row.n}{'*' * (row.var_known and first_order)}" for i, row in enumerate(rows)}
        across = "n (* σ² known)" if first_order else "n"
        scatter = 0.5 * (np.arange(len(ours)) * 0.618 % 1 - 0.5)
        inside = []
        for j, name in enumerate(list(model.params)[:3]):
            symbol = "a" if first_order and name == "ar1" else SYMBOLS[name]
            means, sds = panels[j], panels[j + 3]
            limits = (-0.6, len(rows) - 0.4)
            means.frame(f"Posterior mean of {symbol}", xlim=limits, xticks=ticks)
            sds.frame(
                f"Posterior s.d. of {symbol}", across, xlim=limits, ylim=(0, None), xticks=ticks
            )
            means.hline(model.params[name], "truth", "truth")
            theirs = np.array([row.estimates.get(name, (np.nan, np.nan)) for row in rows])
            x = np.arange(len(rows))
            for k, panel in enumerate((means, sds)):
                panel.points(
                    x + scatter[:, None], ours[..., j, k], "first", "ours", size=4, alpha=0.45
                )
                panel.points(x, theirs[:, k], "source", "the thesis", size=11, alpha=1)
            low, high = np.quantile(ours[..., j, 1], [0.025, 0.975], axis=0)
            printed = np.isfinite(theirs[:, 1])
            inside += [*((low <= theirs[:, 1]) & (theirs[:, 1] <= high))[printed]]
        return (
            f"Of the thesis's {len(inside)} standard deviations for this model, {sum(inside)} lie "
            f"within the middle 95% of our {len(ours)} replications."
        )

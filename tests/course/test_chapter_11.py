"""What chapter 11 says in words."""

import re

import nbformat
import numpy as np
import pytest
from support.labs import outcome

import sslab as ss
from sslab.app.course import NOTEBOOKS
from sslab.labs.ch11_seasons.season_harmonics import _waves

ROADS = ss.datasets.road_casualties()
PASSENGERS, DRIVERS = np.log(ss.datasets.airline()), np.log(ROADS["drivers"])
X = ROADS[["law"]].assign(petrol=np.log(ROADS["petrol_price"]))
AIRLINE = ss.ARIMA.of_order(0, 1, 1, seasonal=(0, 1, 1, 12))


def test_the_opening():
    drivers = ROADS["drivers"]
    assert drivers["1983-02"] / drivers["1982-12"] == pytest.approx(0.5, abs=0.02)
    months = drivers.groupby(drivers.index.month).mean().sort_values().index
    assert months[-1] == 12 and 2 in months[:3]


def test_a_restless_season_takes_the_noise_and_predicts_worse():
    fixed, best, restless = (
        outcome("season_parts", f"{preset} season")[0]
        for preset in ("A fixed", "The likeliest", "A restless")
    )
    assert restless[2].params["var_obs"] == 0 < fixed[2].params["var_obs"]
    assert restless[2].loglik < fixed[2].loglik < best[2].loglik
    assert best[2].loglik == pytest.approx(217.4204, abs=1e-3)  # as in statsmodels
    assert round(best[3].of("season").mean[138, 0], 2) == 0.23
    assert "0.0 below" in outcome("season_parts", "Road casualties")[1]


def test_six_waves_are_the_twelve_effects():
    effects, said = outcome("season_harmonics", "CO₂, two waves")
    assert _waves(effects, np.arange(12)).sum(axis=1) == pytest.approx(effects)
    assert effects.argmax() == 4 and "99.8" in said  # The peak is in May.
    assert "88.8" in outcome("season_harmonics", "Road casualties, two waves")[1]


def test_the_law_and_its_placebos():
    (_, _, scan), said = outcome("season_law", "Every date")
    assert "Feb 1983 has β = −0.238 ± 0.046" in said
    assert np.round(scan[156]).tolist() == [-21, -28, -14] and abs(scan[:, 0]).argmax() == 156
    clear = scan[:, 1] * scan[:, 2] > 0
    assert clear[:153].sum() == 7 and not clear[156 - 12]
    said = outcome("season_law", shift=-99)[1]
    assert "Nov 1974" in said and "fall by 13.0%" in said and "leaves out zero" in said


def mapes(hidden, **settings):
    forecasts = outcome("season_contest", hidden=hidden, **settings)[0][:, 0]
    return 100 * abs(forecasts / ss.datasets.airline().to_numpy()[-hidden:][:12] - 1).mean(axis=1)


def test_the_naive_forecast_wins_only_the_recession():
    scores = np.array([mapes(hidden) for hidden in range(12, 97, 12)])
    assert (scores.argmin(axis=1) == 2).tolist() == [False, False, True] + [False] * 5
    assert round(scores[0, 1]) == 3 and round(mapes(12, logs=False)[1]) == 16
    naive = outcome("season_contest")[0][2, 0]
    assert naive == pytest.approx(ss.datasets.airline()["1959"].to_numpy())


def test_harmonics_catch_what_the_dummy_seasonal_misses():
    shapes = (ss.Structural(var_slope=1, period=12, harmonics=count) for count in (None, 6))
    dummy, waves = (ss.diagnose(ss.fit_mle(m, PASSENGERS), PASSENGERS).cause for m in shapes)
    assert dummy == "missed season" != waves


@pytest.mark.filterwarnings("ignore")
def test_the_statsmodels_snippet_gives_our_fits():
    cells = nbformat.read(NOTEBOOKS / "11-seasons.ipynb", 4).cells
    (snippet,) = re.findall(r"(?s)```python\n(.*?)```", "".join(cell.source for cell in cells))
    theirs = {"passengers": PASSENGERS, "drivers": DRIVERS, "x": X}
    exec(snippet, theirs)
    airline = ss.fit_mle(AIRLINE, PASSENGERS)
    ours = [*airline.params.values()]
    assert np.round(ours[:2], 2).tolist() == [-0.4, -0.56]
    assert theirs["airline"].params.to_numpy() == pytest.approx(ours, rel=0.01)
    future = ss.forecast(airline, PASSENGERS, 12).mean[:, 0]
    assert theirs["airline"].forecast(12).to_numpy() == pytest.approx(future, abs=1e-3)
    effects = ss.fit_mle(ss.Structural(period=12, x=X), DRIVERS).effects
    ours = [effect.estimate for effect in effects.values()]
    assert np.round(ours, 2).tolist() == [-0.24, -0.28]
    assert theirs["belts"].filtered_state[-2:, -1] == pytest.approx(ours, abs=2e-3)


def test_the_problems():
    quarters = ss.Structural(0, 0, period=4, var_season=0)
    assert ss.simulate(quarters, 6, first_state=[50, 6, -1, -8]).y[1:] == pytest.approx(
        [53, 42, 49, 56, 53]
    )
    gamma = ss.ARIMA(ma=[-0.4], seasonal_ma=[-0.6], period=12).autocovariances(15)
    rho = {k: round(g / gamma[0], 3) for k, g in enumerate(gamma) if k and abs(g) > 1e-12}
    assert rho == {1: -0.345, 11: 0.152, 12: -0.441, 13: 0.152}

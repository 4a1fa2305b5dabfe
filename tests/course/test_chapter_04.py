"""What chapter 4 says about its labs is what they show."""

import numpy as np
import pytest
from support.labs import opened, outcome, settle

import sslab as ss
from sslab import plots
from sslab.diagnostics.faults import FAULTS


def broken(preset, **settings):
    return outcome("diagnostics_faults", preset, **settings)[0][1]


def failed(found):
    return [key for key, test in found.tests.items() if test.rejected]


def test_autocorrelated_noise_peaks_at_a_sixth_and_needs_data_to_be_seen():
    strong = broken("Autocorrelated noise", strength=1.0)
    spectrum = strong.residuals[0].spectrum()
    assert spectrum.x[spectrum.values.argmax()] == pytest.approx(1 / 6, abs=0.04)
    assert strong.model.var_obs < 0.1 * strong.model.var_level
    assert failed(broken("Autocorrelated noise", strength=0.3)) == []
    longer = broken("Autocorrelated noise", strength=0.3, n=500)
    assert failed(longer) == ["ljung_box", "breusch_godfrey"]


def test_a_slope_cures_the_missing_trend():
    assert failed(broken("A missing trend")) == ["mean"]
    assert failed(broken("A missing trend", trend=True)) == []


@pytest.mark.parametrize(("preset", "is_outlier"), [("An outlier", True), ("A level shift", False)])
def test_only_the_auxiliary_residuals_tell_an_outlier_from_a_shift(preset, is_outlier):
    found = broken(preset)
    assert {"arch_lm", "jarque_bera"} <= set(failed(found))
    assert found.cause == ("outlier" if is_outlier else "level shift")
    stems = found.auxiliary
    assert (np.nanmax(abs(stems.observation)) > np.nanmax(abs(stems.state))) == is_outlier


def test_a_mystery_is_kept_until_the_guess_and_every_fault_gets_its_turn():
    seen = []
    with opened("diagnostics_faults", mystery=True) as view:
        for case in range(len(FAULTS)):
            view.set(case=case)
            assert settle(view).startswith("This series may have a fault")
            seen.append(view.worker.painter.drawn[1][0])
            view.set(guess="outlier")
            assert settle(view).startswith("Yes" if seen[-1] == "outlier" else "No")
    assert sorted(seen) == sorted(FAULTS)


def scores(preset, **settings):
    return outcome("diagnostics_holdout", preset, **settings)[0][1:]


def test_pseudo_r2_flatters_a_trend():
    nile, rival = scores("The Nile")
    assert nile.mse / rival.mse == pytest.approx(0.69, abs=0.005)
    assert nile.pseudo_r2 < 0.001
    level, rival = scores("A flattering pseudo-R²")
    trend, _ = scores("A flattering pseudo-R²", family="local linear trend")
    assert level.mse == pytest.approx(rival.mse)
    assert trend.mse / level.mse == pytest.approx(0.5, abs=0.05)
    assert [level.pseudo_r2, trend.pseudo_r2] == pytest.approx([0.997, 0.997], abs=0.001)


def test_overfitting_and_the_recession():
    (many, _), (one, _) = scores("Too many parameters"), scores("Too many parameters", order=1)
    found = [many.training.mse, one.training.mse, many.mse, one.mse]
    assert found == pytest.approx([0.68, 0.75, 0.96, 0.82], abs=0.005)
    assert many.mape > 200
    ahead = scores("Caught by a recession")[0].forecast
    assert (ahead.count, ahead.coverage) == (8, 3 / 8)


def test_the_nile_points_at_1899():
    said = outcome("diagnostics_breaks", "The Nile")[1]
    assert "at 1913 for an outlier" in said and "at 1899 for a break" in said and "1,469" in said
    (_, _, size, gain, found), _ = outcome("diagnostics_breaks", "A jump in 1899")
    nile = ss.datasets.nile()
    assert size == pytest.approx(nile.loc[1899:].mean() - nile.loc[:1898].mean(), abs=0.05)
    assert (round(size), round(gain, 1), found.model.var_level) == (-248, 10.2, 0)


def test_six_plots_draws_in_order_and_checks_its_input():
    found = ss.diagnose(ss.LocalLevel(15099, 1469.1), ss.datasets.nile())
    assert [panel.title[0] for panel in plots.six_plots(found).panels] == list("123456")
    with pytest.raises(ss.InputError, match="one time for each"):
        plots.six_plots(found, [1, 2])
    with pytest.raises(ss.InputError, match="diagnose"):
        plots.six_plots(found.y)

"""`diagnose` against R's answers, statsmodels, and calculations that use no recursion."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats
from statsmodels.api import OLS
from statsmodels.stats import diagnostic
from statsmodels.tsa import stattools, tsatools
from support.dense import dense, random_problem
from support.reference import reference

import sslab as ss

NILE = ss.LocalLevel(15099, 1469.1)


def test_the_nile_matches_r_and_the_tests_come_in_order():
    found, expected = ss.diagnose(NILE, ss.datasets.nile()), reference("diagnostics")
    assert list(found.tests) == [
        *("white", "arch_lm", "ljung_box", "breusch_godfrey"),
        *("mean", "variance", "jarque_bera", "anderson_darling"),
    ]
    for key, answer in expected["tests"].items():
        assert found.tests[key].statistic == pytest.approx(answer["statistic"], rel=1e-8)
        assert found.tests[key].pvalue == pytest.approx(answer["pvalue"], rel=1e-8)
    for measure in ("mape", "mse", "pseudo_r2"):
        assert getattr(found, measure) == pytest.approx(expected[measure], rel=1e-9)


def gappy_trend(seed, errors="normal", inside=(20, 21, 22)):
    model = ss.LocalLinearTrend(2, 0.5, 0.01)
    y = ss.simulate(model, 60 + 40 * seed, seed, errors=errors).y.copy()
    y[[0, 2, *inside, -1]] = np.nan
    return model, y


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("errors", ["normal", "student", "skewed"])
@pytest.mark.parametrize("seed", range(4))
def test_every_test_matches_statsmodels(seed, errors):
    model, y = gappy_trend(seed, errors, inside=[])
    run, found = ss.kalman_filter(model, y), ss.diagnose(model, y, lags=7)
    kept = ~np.isnan(y) & (np.arange(len(y)) >= 4)
    assert found.residuals[0].positions.tolist() == np.flatnonzero(kept).tolist()
    e = run.innovations[kept, 0] / run.predicted_y.sd[kept, 0]
    predicted, ones = run.predicted_y.mean[kept, 0], np.ones(len(e))

    def z_test(x):
        bandwidth = {"maxlags": int(4 * (len(x) / 100) ** (2 / 9))}
        fit = OLS(x, ones).fit(cov_type="HAC", cov_kwds=bandwidth)
        return fit.tvalues[0], fit.pvalues[0]

    expected = {
        "white": diagnostic.het_white(e - e.mean(), np.c_[ones, predicted])[:2],
        "arch_lm": diagnostic.het_arch(e, nlags=7)[:2],
        "ljung_box": diagnostic.acorr_ljungbox(e, [7], model_df=2).iloc[0],
        "breusch_godfrey": diagnostic.acorr_breusch_godfrey(OLS(e, ones).fit(), nlags=7)[:2],
        "mean": z_test(e),
        "variance": z_test(e**2 - 1),
        "jarque_bera": stats.jarque_bera(e),
        "anderson_darling": diagnostic.normal_ad(e),
    }
    for key, (statistic, pvalue) in expected.items():
        assert found.tests[key].statistic == pytest.approx(statistic, rel=1e-7), key
        assert found.tests[key].pvalue == pytest.approx(pvalue, rel=1e-6, abs=1e-20), key
    assert found.mse == pytest.approx(np.mean((y[kept] - predicted) ** 2))


def test_the_numbers_behind_the_pictures():
    residuals = ss.diagnose(*gappy_trend(1, inside=[]), lags=12).residuals[0]
    e, n = residuals.values, len(residuals.values)
    assert_allclose(residuals.acf().values, stattools.acf(e, nlags=12)[1:])
    assert_allclose(residuals.pacf().values, stattools.pacf(e, 12, method="ywm")[1:])
    frequency, power = signal.periodogram(e / e.std(), return_onesided=False)
    spectrum = residuals.spectrum()
    assert spectrum.x[19] == pytest.approx(frequency[20])
    assert spectrum.values[19] == pytest.approx(power[16:25].mean())
    assert spectrum.upper[19] == pytest.approx(stats.chi2.ppf(0.975, 18) / 18)
    assert residuals.moving_mean().values[30] == pytest.approx(e[21:40].mean())
    assert residuals.moving_variance().values[0] == pytest.approx(np.mean(e[:10] ** 2))
    density, edges = residuals.histogram()
    assert density @ np.diff(edges) == pytest.approx(1)
    assert residuals.qq().upper[0] == pytest.approx(stats.norm.ppf(1 - 0.025 ** (1 / n)))


def test_gaps_keep_their_place():
    y = ss.simulate(ss.ARIMA(seasonal_ar=[0.7], period=12), 600, seed=1).y.copy()
    y[1:-1][np.random.default_rng(2).random(598) < 0.2] = np.nan
    found, seen = ss.diagnose(ss.ARIMA(), y, lags=24), ~np.isnan(y)
    acf, n, k = found.residuals[0].acf(), seen.sum(), np.arange(1, 25)
    pairs = np.array([np.sum(seen[lag:] & seen[:-lag]) for lag in k])
    sums = stattools.acf(y, nlags=24, missing="conservative")[1:]
    assert_allclose(acf.values, sums * (n - k) / pairs)
    assert acf.values[11] == pytest.approx(0.7, abs=0.1) and abs(acf.values[:11]).max() < 0.25
    assert found.residuals[0].pacf().values[11] == pytest.approx(0.7, abs=0.1)
    assert found.tests["ljung_box"].statistic == pytest.approx(n * (n + 2) * sum(sums**2 / pairs))
    centred = np.nan_to_num(y - np.nanmean(y))
    past = tsatools.lagmat(centred, 24)[seen]
    r2 = OLS(centred[seen], np.c_[np.ones(n), past]).fit().rsquared
    assert found.tests["breusch_godfrey"].statistic == pytest.approx(n * r2)


def test_many_gaps_and_a_strong_season_leave_a_pacf_at_every_lag():
    y = np.log(ss.datasets.airline()).mask(np.random.default_rng(0).random(144) < 0.25)
    assert (abs(ss.diagnose(ss.LocalLevel(1e-9, 0.01), y).residuals[0].pacf().values) < 1).all()


def test_with_gaps_the_bands_hold_95_per_cent_of_noise():
    y = np.random.default_rng(3).normal(size=(60, 400))
    y[:, np.random.default_rng(4).random(400) < 0.3] = y[:, 100:220] = np.nan
    found = [ss.diagnose(ss.ARIMA(), row, lags=30).residuals[0] for row in y]
    for curves in [r.acf() for r in found], [r.spectrum() for r in found]:
        inside = [(c.lower < c.values) & (c.values < c.upper) for c in curves]
        assert np.mean(inside) == pytest.approx(0.95, abs=0.02)


@pytest.mark.filterwarnings("error")
def test_a_lag_with_no_pairs_is_not_tested():
    y = np.where(np.arange(200) % 2, np.nan, ss.simulate(ss.ARIMA(), 200).y)
    found = ss.diagnose(ss.ARIMA(), y)
    assert np.isnan(found.residuals[0].acf().values[::2]).all()
    assert found.tests["ljung_box"].df == found.tests["breusch_godfrey"].df == 5


def dummy_t_statistic(model, y, *, Z=0, R=None, when):
    """The t statistic of an intervention, which is one more diffuse state, by dense algebra."""
    n, m, p = len(y), model.n_states, model.n_series

    def grown(part, rows, columns):
        part = np.broadcast_to(part, (n, *part.shape[-2:]))
        return np.pad(part, [(0, 0), (0, rows), (0, columns)])

    design, T = grown(model.Z, 0, 1), grown(model.T, 1, 1)
    design[when, :, m], T[:, m, m] = Z, 1
    if R is not None:
        T[when, :m, m] = R
    larger = ss.StateSpace(
        Z=design, H=model.H, T=T, Q=model.Q, R=grown(model.R, 1, 0), d=model.d,
        c=np.pad(np.broadcast_to(model.c, (n, m)), [(0, 0), (0, 1)]), a1=[*model.a1, 0],
        P1=np.pad(model.P1, (0, 1)), diffuse=[*model.diffuse, True],
    )  # fmt: skip
    answer = dense(larger, y.reshape(n, p))
    return answer.mean[0, m] / np.sqrt(answer.cov[0, m, m])


@pytest.mark.parametrize("variances", [(2, 0.5, 0.01), (0, 0.5, 0.01), (2, 0, 0)])
def test_an_auxiliary_residual_is_the_t_statistic_of_an_intervention(variances):
    model, y = ss.LocalLinearTrend(*variances).state_space(), gappy_trend(0)[1]
    found = ss.diagnose(model, y).auxiliary
    for t in (1, 3, 19, 40):
        outlier = dummy_t_statistic(model, y, Z=1, when=t)
        assert found.observation[t, 0] == pytest.approx(outlier, rel=1e-6)
        for i in range(2 if t > 1 else 1):
            jump = dummy_t_statistic(model, y, R=np.eye(2)[i], when=t)
            assert found.state[t, i] == pytest.approx(jump, rel=1e-6)
    assert np.isnan(found.observation[np.isnan(y)]).all()
    assert np.isnan(found.state[[0, -2, -1]]).all()  # The data lie all on one side of these.


@pytest.mark.parametrize("seed", range(6))
def test_auxiliary_residuals_with_correlated_errors(seed):
    model, y = random_problem(seed, n=30)
    found = ss.diagnose(model, y, lags=2).auxiliary
    t = 10 + np.flatnonzero(~np.isnan(y[10:, 0]))[0]
    H, R, Q = (part[t] if part.ndim == 3 else part for part in (model.H, model.R, model.Q))
    assert found.observation[t, 0] == pytest.approx(dummy_t_statistic(model, y, Z=H[0], when=t))
    assert found.state[t, 0] == pytest.approx(dummy_t_statistic(model, y, R=R @ Q[0], when=t))


def test_the_nile_drops_in_1899_and_1913_is_an_outlier():
    nile = ss.datasets.nile()
    found = ss.diagnose(NILE, nile).auxiliary
    assert nile.index[np.nanargmin(found.state) + 1] == 1899
    assert nile.index[np.nanargmin(found.observation)] == 1913


def test_several_series_report_the_worst_with_an_adjusted_p_value():
    pair = ss.StateSpace(Z=np.eye(2), H=np.eye(2), T=np.eye(2), Q=np.eye(2))
    single = ss.LocalLevel().state_space()
    y = ss.simulate(pair, 150, seed=1).y.copy()
    y[70, 1] += 9
    y[30:40, 0] = np.nan
    joint, apart = ss.diagnose(pair, y), [ss.diagnose(single, column) for column in y.T]
    for key, test in joint.tests.items():
        smallest = min(one.tests[key].pvalue for one in apart)
        assert test.pvalue == pytest.approx(1 - (1 - smallest) ** 2)
    assert joint.tests["jarque_bera"].verdict.startswith("Series 1:")
    assert_allclose(joint.mse, [one.mse for one in apart])
    assert "series 1" in repr(joint)

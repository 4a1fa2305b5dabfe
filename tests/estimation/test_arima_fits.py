"""ARIMA estimates against R, statsmodels, closed forms and exhaustive search."""

import numpy as np
import pytest
import scipy
from statsmodels.tsa.arima.model import ARIMA as TheirARIMA
from support.effort import quick_first
from support.reference import reference

import sslab as ss
from sslab.estimation.likelihood.least_squares import conditional_errors
from sslab.estimation.likelihood.mle import likelihood_of

R = reference("arima")
MACRO = ss.datasets.us_macro()
SERIES = {
    "nile": ss.datasets.nile().to_numpy(),
    "sunspots_1700_2008": ss.datasets.sunspots().to_numpy(),
    **{name: MACRO[name].to_numpy() for name in ("realgdp", "cpi", "unemp", "infl")},
}
NILE = SERIES["nile"]
HALF_LOG_2PI = np.log(2 * np.pi) / 2
both_methods = pytest.mark.parametrize("estimator", [ss.fit_mle, ss.fit_css])
shape = ss.ARIMA.of_order


@pytest.mark.parametrize("sums", [0, 1])
@pytest.mark.parametrize("method", ["ML", "CSS"])
@pytest.mark.parametrize("name", ["nile", "sunspots_1700_2008"])
def test_agreement_with_r(name, method, sums):
    """Summing a series and differencing it again changes nothing, so R's answers cover d = 2."""
    (p, d, q), right, y = R[name]["order"], R[name][method], SERIES[name]
    n = len(y) - d
    y, d = (np.append(0, y.cumsum()), d + 1) if sums else (y, d)
    estimator = ss.fit_mle if method == "ML" else ss.fit_css
    fit = estimator(shape(p, d, q, mean="mean" in right["coef"]), y)
    assert fit.converged and not fit.notes
    assert fit.params == pytest.approx(right["coef"] | {"var": right["var"]}, rel=5e-5)
    # For least squares, R counts n terms in the information where the sum has n − p.
    factor = 1 if method == "ML" else np.sqrt((n - p) / n)
    errors = {name: factor * fit.stderr[name] for name in right["stderr"]}
    assert errors == pytest.approx(right["stderr"], rel=1e-3)
    if method == "ML":
        assert fit.loglik + d * HALF_LOG_2PI == pytest.approx(right["loglik"], abs=1e-4)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("p", "q"), [(0, 2), (1, 1), (3, 2)])
@pytest.mark.parametrize(
    ("name", "d"),
    quick_first(2, [("nile", 0), ("nile", 2), ("sunspots_1700_2008", 1), ("cpi", 2), ("unemp", 0)]),
)
def test_never_below_statsmodels(name, d, p, q):
    y = SERIES[name]
    fit = ss.fit_mle(shape(p, d, q, mean=d == 0), y)
    theirs = TheirARIMA(np.diff(y, d), order=(p, 0, q), trend="n" if d else "c")
    assert fit.loglik + d * HALF_LOG_2PI > theirs.fit(cov_type="none").llf - 1e-5
    assert fit.loglik + d * HALF_LOG_2PI == pytest.approx(theirs.loglike([*_their_order(fit)]))
    assert fit.loglik == pytest.approx(ss.loglik(fit.model, y), abs=1e-6)


def _their_order(fit):
    return (fit.params[name] for name in sorted(fit.params, key=lambda name: name != "mean"))


@both_methods
def test_the_highest_of_several_summits_is_found(estimator):
    """White noise gives an ARMA(1,1) several. No point of a grid may beat the estimate."""
    model, grid, missed = shape(1, 0, 1), np.sin(np.linspace(-1.5, 1.5, 31)), 0
    for seed in range(12):
        y = ss.simulate(ss.ARIMA(), 60, seed).y
        fit = estimator(model, y)
        height = fit._likelihood.loglik
        best = max(height(fit.params | {"ar1": a, "ma1": c}) for a in grid for c in grid)
        assert fit.loglik >= best - 1e-6
        missed += estimator(model, y, initial={"ar1": 0, "ma1": 0}).loglik < fit.loglik - 0.01
    assert missed  # One start would not have done.


@pytest.mark.parametrize("y", [NILE - 900, SERIES["realgdp"]], ids=["stationary", "explosive"])
def test_least_squares_for_an_ar1_is_the_closed_form(y):
    fit = ss.fit_css(shape(1, 0, 0), y)
    phi = y[1:] @ y[:-1] / (y[:-1] @ y[:-1])
    assert fit.params == pytest.approx({"ar1": phi, "var": np.mean((y[1:] - phi * y[:-1]) ** 2)})
    assert ("outside the unit circle" in str(fit)) == (phi > 1)


def test_least_squares_with_a_mean_is_a_regression_with_an_intercept():
    y = SERIES["sunspots_1700_2008"]
    X = np.column_stack([np.ones(len(y) - 2), y[1:-1], y[:-2]])
    model = ss.fit_css(shape(2, 0, 0, mean=True), y).model
    assert [model.intercept, *model.ar] == pytest.approx(np.linalg.lstsq(X, y[2:])[0], rel=1e-6)


def test_recovered_errors():
    w = np.diff(NILE)
    theirs = scipy.signal.lfilter([1], [1, 0.4, 0.2], w[1:] - 0.5 * w[:-1])
    assert conditional_errors(w, [0.5], [0.4, 0.2]) == pytest.approx([0, *theirs])


def test_standard_errors_beside_a_unit_root():
    """The right values are from the closed-form AR(2) likelihood in 50-digit arithmetic."""
    fit = ss.fit_mle(shape(2, 0, 0, mean=True), SERIES["realgdp"])
    right = {"ar1": 0.052936, "ar2": 0.052964, "mean": 4974.5, "var": 349.09}
    assert fit.stderr == pytest.approx(right, rel=0.01)


@pytest.mark.parametrize("missing", [[0, 1, 99], [1, 40], [*range(30, 50), 52], range(3, 99, 3)])
@pytest.mark.parametrize("d", [0, 1, 2])
def test_gaps(d, missing):
    y = ss.simulate(ss.ARIMA([0.6], d, [0.3], mean=1), 100, seed=d).y.copy()
    y[missing] = np.nan
    fit = ss.fit_mle(shape(1, d, 1, mean=True), y)
    assert fit.converged
    assert fit.loglik == pytest.approx(ss.loglik(fit.model, y), abs=1e-7)
    for name in fit.stderr:
        for step in (-1e-3, 1e-3):
            assert (
                ss.loglik(fit.model.with_params(**{name: fit.params[name] + step}), y) < fit.loglik
            )


def test_the_compiled_likelihood_is_the_kalman_filters():
    y = SERIES["unemp"]
    for ar, ma in [((), ()), ((0.99999,), (-0.9,)), ((0, 0, 0.5), (0, 1)), ((0.3,), (2, 0.5, 1))]:
        model = ss.ARIMA(ar, 1, ma, mean=0.1, var=0.2)
        assert likelihood_of(model, y).loglik(model.params) == pytest.approx(ss.loglik(model, y))


@both_methods
@pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e12, 0), (1, 1e8)])
def test_units_do_not_matter(estimator, scale, shift):
    plain, moved = (estimator(shape(1, 0, 1, mean=True), y) for y in (NILE, NILE * scale + shift))
    assert moved.model.ar + moved.model.ma == pytest.approx(plain.model.ar + plain.model.ma, 1e-5)
    assert (moved.params["mean"] - shift) / scale == pytest.approx(plain.params["mean"], 1e-5)
    assert moved.stderr["mean"] / scale == pytest.approx(plain.stderr["mean"], 1e-3)


@both_methods
@pytest.mark.parametrize("fixed", [["ar2"], ["ma1"], ["ma2", "mean"], ["var"], ["ar1", "ar2"]])
def test_fixing_parameters_at_their_estimates_changes_nothing(estimator, fixed):
    y = SERIES["sunspots_1700_2008"]
    free = estimator(shape(2, 0, 2, mean=True), y)
    assert estimator(free.model, y, fixed).params == pytest.approx(free.params, rel=1e-4)


def test_fixing_a_coefficient_at_zero_gives_the_smaller_model():
    small = ss.fit_mle(shape(1, 1, 1), NILE)
    large = ss.fit_mle(shape(2, 1, 2), NILE, ["ar2", "ma2"])
    assert large.params == pytest.approx(small.params | {"ar2": 0, "ma2": 0}, rel=1e-5)
    for end in small.interval("ar1"):
        held = ss.fit_mle(shape(1, 1, 1), NILE, {"ar1": end})
        assert 2 * (small.loglik - held.loglik) == pytest.approx(3.8415, abs=1e-3)


def test_other_starts_of_the_filter():
    fit = ss.fit_mle(shape(0, 1, 1), NILE, start="conditional", kappa=1e12)
    exact = ss.fit_mle(shape(0, 1, 1), NILE)
    assert fit.params == pytest.approx(exact.params, rel=1e-4)
    assert fit.loglik == pytest.approx(exact.loglik + HALF_LOG_2PI, abs=1e-4)


def test_a_zero_on_the_circle_is_reported():
    fit = ss.fit_mle(shape(0, 2, 1), NILE)
    assert fit.params["ma1"] == -1 and fit.on_boundary == ("ma1",)
    assert "on the unit circle" in str(fit) and "differenced once too often" in str(fit)


def test_a_pole_near_the_circle_is_reported():
    assert "try raising d" in str(ss.fit_mle(shape(1, 0, 0, mean=True), SERIES["cpi"]))


@both_methods
@pytest.mark.slow
def test_cancelling_roots_are_reported_for_white_noise_and_not_for_a_clear_model(estimator):
    def warned(model):
        fits = (estimator(shape(1, 0, 1), ss.simulate(model, 200, seed).y) for seed in range(50))
        return sum("nearly cancel" in " ".join(fit.notes) for fit in fits)

    assert warned(ss.ARIMA()) >= 45
    assert warned(ss.ARIMA([0.5], 0, [0.3])) == 0


def test_least_squares_refuses_gaps_but_not_missing_ends():
    y = np.r_[np.nan, NILE, np.nan]
    assert ss.fit_css(shape(1, 1, 1), y).params == ss.fit_css(shape(1, 1, 1), NILE).params
    y[40] = np.nan
    with pytest.raises(ss.InputError, match=r"position 40.*fit_mle"):
        ss.fit_css(shape(1, 1, 1), y)


@both_methods
@pytest.mark.parametrize(
    ("model", "y", "words"),
    [
        (shape(1, 0, 1), [1.0, 2.0], "too short"),
        (shape(0, 2, 0), [1.0, 2.0], "too short"),
        (shape(1, 0, 0), np.full(20, 3.0), "constant"),
        (shape(1, 1, 0, mean=True), np.arange(20), "linear"),
        (shape(0, 2, 1, mean=True), np.arange(20) ** 2, "without error"),
        (shape(3, 0, 2), np.sin(np.arange(30)), "without error"),
        (shape(2, 0, 1), (-1.0) ** np.arange(30), "without error"),
        (shape(1, 0, 0), NILE * 1e200, "Change its units"),
    ],
)
def test_series_that_cannot_be_fitted(estimator, model, y, words):
    with pytest.raises(ss.InputError, match=words):
        estimator(model, y)


def test_least_squares_is_for_arima_alone():
    with pytest.raises(ss.InputError, match="fit_mle"):
        ss.fit_css(ss.LocalLevel(), NILE)


def test_a_summary_says_what_the_first_values_were_spent_on():
    model, y = ss.ARIMA(ar=[0.5], d=1), ss.datasets.nile()
    least_squares, exact = ss.fit_css(model, y), ss.fit_mle(model, y)
    assert "Taken as given: 2." in repr(least_squares) and "Diffuse states: 1." in repr(exact)
    assert f"Log-likelihood −{-exact.loglik:.4f}," in exact._repr_html_()

"""The estimators beside maximum likelihood."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.signal import lfilter
from statsmodels.tsa.arima.estimators.hannan_rissanen import hannan_rissanen
from support import reference, series_with_acf

import tsestimators as ts
from tsestimators import datasets
from tsestimators.arima import ArmaProcess

R, BOOK = reference("r_diagnostics"), reference("textbook")
HURON, AIRLINE = datasets.load_lake_huron(), datasets.load_airline()
DIRECT = ["yule_walker", "burg", "least_squares", "hannan_rissanen", "moments"]


@pytest.mark.parametrize("method", ["yule_walker", "burg", "least_squares"])
def test_autoregressions_against_r(method):
    *ar, mean, sigma2 = ts.ARIMA((3, 0, 0), method=method).fit(HURON).params_
    expected = R[f"{method}_lake_huron"]
    assert_allclose(ar, expected["ar"])
    shift = expected["intercept"] / (1 - sum(ar)) if method == "least_squares" else 0
    assert mean == pytest.approx(expected["mean"] + shift, rel=1e-10)
    rescaled = 98 / 94 if method == "yule_walker" else 1  # by R, for the degrees of freedom
    assert sigma2 * rescaled == pytest.approx(expected["sigma2"])


def test_hannan_rissanen_against_statsmodels():
    model = ts.ARIMA((1, 0, 2), method="hannan_rissanen").fit(HURON)
    expected, _ = hannan_rissanen(HURON.to_numpy(), 1, 2, unbiased=False)
    assert_allclose(model.params_.drop("mean"), expected.params)
    assert model.stderr_.isna().all()


def test_stiers_least_squares_fits():
    model = ts.ARIMA((1, 0, 0), seasonal_order=(0, 1, 0), constant=True, method="least_squares")
    ar, drift, _ = model.fit(AIRLINE).params_
    assert [ar, 12 * drift * (1 - ar)] == pytest.approx([0.747, 8.236], abs=1e-3)

    changes = np.log(AIRLINE[:108]).diff()
    months = pd.get_dummies(pd.Series(changes.index.month, changes.index), dtype=float).loc[:, :11]
    model = ts.ARIMA((1, 0, 0), method="least_squares").fit(changes, months)
    ar, means = model.params_["ar1"], model.params_["mean"] + np.r_[model.params_.iloc[2:13], 0]
    constants = means - ar * np.roll(means, 1)  # Franses's model has intercepts, not means
    found = [ar, constants[11], *(constants[[0, 1, 10]] - constants[11])]
    assert found == pytest.approx([-0.273, 0.097, -0.038, -0.092, -0.263], abs=1e-3)


def test_iterated_least_squares_is_a_fixed_point_of_its_regression():
    x = ArmaProcess([0.6], [0.4, 0.3]).simulate(300, random_state=0)
    model = ts.ARIMA((1, 0, 2), constant=False, method="least_squares").fit(x)
    ar, *ma, _ = model.params_
    shocks = np.r_[0, 0, lfilter([1], [1, *ma], x[1:] - ar * x[:-1])]
    regressors = np.c_[x[:-1], shocks[1:-1], shocks[:-2]]
    assert_allclose(np.linalg.lstsq(regressors, x[1:], rcond=None)[0], [ar, *ma], atol=1e-7)
    assert_allclose(model.residuals_[50:], shocks[51:], atol=1e-6)


def test_hansmanns_moment_iteration_ends_at_our_estimates():
    case = BOOK["ma2-moment-iteration"]
    covariances, a1, a2, rounds = np.array(case["inputs"]["autocovariances"]), 0, 0, []
    for _ in range(200):
        variance = covariances[0] / (1 + a1**2 + a2**2)
        a2 = -covariances[2] / variance
        a1 = -covariances[1] / variance + a1 * a2
        rounds.append([variance, a1, a2])
    for number in (1, 2, 10):
        key = f"iteration{number}"
        assert_allclose(
            rounds[number - 1], case["printed"][key], atol=case["tolerance"]["abs"][key]
        )
    x = np.sqrt(2.6) * series_with_acf(covariances[1:] / 2.6, 50)
    ma1, ma2, _, sigma2 = ts.ARIMA((0, 0, 2), method="moments").fit(x).params_
    assert_allclose([sigma2, -ma1, -ma2], rounds[-1])
    assert_allclose([sigma2, -ma1, -ma2], case["printed"]["iteration10"], atol=0.0005)


def test_hansmanns_start_values():
    case = BOOK["yule-walker-arma22-start"]
    x = series_with_acf(case["recomputed"]["acf"], 50)
    ar = ts.ARIMA((2, 0, 0), method="yule_walker").fit(x).params_[:2]
    assert_allclose(ar, case["recomputed"]["ar"])
    assert_allclose(ar, case["printed"]["ar"], atol=0.0003)

    case = BOOK["ma1-gauss-newton"]
    x = series_with_acf([case["inputs"]["r1"]], 50)
    ma = ts.ARIMA((0, 0, 1), method="moments").fit(x).params_["ma1"]
    assert -ma == pytest.approx(case["recomputed"]["start"])
    # His given shock before the sample is a first value whose square adds a constant.
    x = [case["parameters"]["u0"], *case["inputs"]["x"]]
    ma = ts.ARIMA((0, 0, 1), constant=False, method="css").fit(x).params_["ma1"]
    assert -ma == pytest.approx(case["printed"]["next_iterate"][-1], abs=0.0005)


def test_backcasting_against_the_recursion_of_box_and_jenkins():
    x = (HURON - 579).to_numpy()

    def squares(point):
        left, right, shocks = [1, -point[0]], [1, point[1]], np.zeros(0)
        extended = np.r_[np.zeros(200), x, np.zeros(200)]
        for _ in range(6):  # forecast the far end, turn the series round, and again
            shocks = lfilter(left, right, extended[:-200])
            extended = lfilter(right, left, np.r_[shocks, np.zeros(200)])[::-1]
        return shocks @ shocks

    expected = minimize(squares, [0.7, 0.3], method="Nelder-Mead", tol=1e-9)
    model = ts.ARIMA((1, 0, 1), constant=False, method="backcast").fit(x)
    assert_allclose(model.params_, [*expected.x, expected.fun / len(x)], atol=1e-5)


def test_backcasting_gives_the_published_airline_model():
    model = ts.ARIMA((0, 1, 1), seasonal_order=(0, 1, 1), method="backcast").fit(np.log(AIRLINE))
    assert model.params_.tolist()[:2] == pytest.approx([-0.396, -0.614], abs=1e-3)
    assert model.params_["sigma2"] == pytest.approx(1.34e-3, abs=5e-6)


@pytest.mark.parametrize("method", [*DIRECT, "backcast"])
def test_recovery_with_a_drift_and_a_regressor(method):
    ma = [] if method in ("yule_walker", "burg") else [0.4]
    X = np.random.default_rng(0).standard_normal((20_000, 1))
    y = ArmaProcess([0.5, -0.3], ma, d=1, sigma2=4).simulate(20_000, random_state=1)
    y += 0.7 * np.arange(20_000) + 3 * X[:, 0]
    model = ts.ARIMA((2, 1, len(ma)), constant=True, method=method).fit(y, X)
    assert_allclose(model.params_, [0.5, -0.3, *ma, 0.7, 3, 4], rtol=0.03, atol=0.04)
    assert model.converged_


@pytest.mark.parametrize(
    "method", ["yule_walker", "burg", "hannan_rissanen", "moments", "backcast"]
)
def test_the_likelihood_is_the_exact_one_at_the_estimates(method):
    model = ts.ARIMA((2, 0, 0), method=method).fit(HURON)
    held, best = (ts.ARIMA((2, 0, 0), fixed=f).fit(HURON) for f in (model.params_, None))
    assert model.loglik_ == pytest.approx(held.loglik_)
    assert best.loglik_ - 0.3 < model.loglik_ < best.loglik_
    assert_allclose(model.predict_interval(5), held.predict_interval(5))
    assert_allclose(model.stderr_, best.stderr_, rtol=0.15)


def test_yule_walker_standard_errors_on_a_persistent_series():
    model = ts.ARIMA((2, 0, 0), method="yule_walker").fit(datasets.load_bj_sales()["sales"])
    assert_allclose(model.stderr_[:2], np.sqrt((1 - model.params_["ar2"] ** 2) / 150))


@pytest.mark.parametrize("method", ["least_squares", "hannan_rissanen"])
def test_subset_lags(method):
    x = ArmaProcess([0.5, 0, -0.3], [0, 0.4]).simulate(20_000, random_state=0)
    model = ts.ARIMA(([1, 3], 0, [2]), method=method).fit(x)
    assert_allclose(model.params_[["ar1", "ar3", "ma2"]], [0.5, -0.3, 0.4], atol=0.03)


@pytest.mark.parametrize(
    ("arguments", "y", "message"),
    [
        ({"order": (1, 0, 1), "method": "burg"}, HURON, "MA terms"),
        ({"order": ([2], 0, 0), "method": "yule_walker"}, HURON, "subset"),
        ({"seasonal_order": (1, 0, 0), "method": "moments"}, AIRLINE, "seasonal"),
        ({"fixed": {"ar1": 0.5}, "method": "burg"}, HURON, "fixed"),
        ({"method": "burg"}, datasets.load_presidents(), "time 1948Q3: .* consecutive"),
        ({"order": (0, 0, 1), "method": "moments"}, HURON, r"No MA\(1\) part"),
        ({"method": "least_squares"}, 1.1 ** np.arange(30) + np.arange(30) % 2, "not stationary"),
        ({"order": (0, 3, 1), "method": "least_squares"}, np.r_[0, 0, 0, [1, 0, 0] * 9], "settle"),
        ({"order": (2, 0, 2), "method": "hannan_rissanen"}, HURON[:9], "rows for 4"),
        ({"order": (3, 0, 0), "method": "least_squares"}, np.arange(30) % 2, "collinear"),
    ],
)
def test_what_a_method_cannot_do(arguments, y, message):
    with pytest.raises(ValueError, match=message):
        ts.ARIMA(**arguments).fit(y)


@pytest.mark.parametrize("method", [*DIRECT, "backcast"])
def test_units_constants_panels_and_summaries(method):
    model = ts.ARIMA((2, 0, 0), method=method)
    expected = model.fit(HURON).predict(3).to_numpy()
    assert "by " in str(model.summary())
    panel = model.fit(np.c_[HURON * 1e-8, HURON + 1e9, np.full(98, 7)]).predict(3)
    assert_allclose(panel * [1e8, 1, 1] - [0, 1e9, 0], np.c_[expected, expected, [7] * 3])
    noise = ts.ARIMA((0, 1, 0), method=method).fit(HURON)
    assert_allclose(noise.predict(2), HURON.iloc[-1])

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import reference

import tsestimators as ts
from tsestimators import datasets

STATS, MORE = reference("r_stats"), reference("r_forecast")
FH = range(1, 13)


def years():
    return pd.DataFrame({"year": np.arange(1875, 1985) - 1920.0}, np.arange(1875, 1985))


@pytest.mark.parametrize(
    ("case", "y", "model", "X"),
    [
        (
            "airline_model",
            np.log(datasets.load_airline()),
            ts.ARIMA((0, 1, 1), seasonal_order=(0, 1, 1)),
            None,
        ),
        (
            "nottingham_sarima",
            datasets.load_nottingham(),
            ts.ARIMA((1, 0, 0), seasonal_order=(2, 1, 0, 12)),
            None,
        ),
        ("missing_values_ar3", datasets.load_presidents(), ts.ARIMA((3, 0, 0)), None),
        ("regression_ar2_errors", datasets.load_lake_huron(), ts.ARIMA((2, 0, 0)), years()),
    ],
)
def test_published_fits(case, y, model, X):
    expected = STATS[case]
    model.fit(y, X)
    errors = np.array(list(expected["stderr"].values()))
    # R stops its search within a few thousandths of a standard error of the maximum.
    assert_allclose(
        (model.params_.iloc[:-1] - list(expected["coef"].values())) / errors, 0, atol=2e-3
    )
    assert_allclose(model.stderr_.iloc[:-1], errors, rtol=1e-3)
    assert_allclose(model.params_["sigma2"], expected["sigma2"], rtol=1e-4)
    # R starts a differenced model from a large finite variance, which moves its likelihood.
    loglik = 244.6965 if case == "airline_model" else expected["loglik"]
    assert model.loglik_ == pytest.approx(loglik, abs=1e-4)
    assert model.aic_ == pytest.approx(
        expected["aic"] - 2 * (loglik - expected["loglik"]), abs=2e-4
    )
    assert_allclose(model.predict(FH, X), expected["forecast"], rtol=1e-4)
    assert_allclose(np.sqrt(model.predict_var(FH, X)).squeeze(), expected["forecast_se"], rtol=1e-4)
    assert model.converged_


def airline_with_gaps():
    y = np.log(datasets.load_airline())
    y.iloc[[2, 13, 14, 59, 60, 61, 99, 143]] = np.nan
    return y


@pytest.mark.parametrize(
    ("case", "y", "model"),
    [
        (
            "css",
            np.log(datasets.load_airline()),
            ts.ARIMA((1, 1, 1), seasonal_order=(1, 1, 0), method="css"),
        ),
        ("css_mean", datasets.load_lake_huron(), ts.ARIMA((1, 0, 1), method="css")),
        ("subset", np.log10(datasets.load_lynx()), ts.ARIMA(([1, 2, 4], 0, 0))),
        ("subset", np.log10(datasets.load_lynx()), ts.ARIMA((4, 0, 0), fixed={"ar3": 0})),
        ("fixed", datasets.load_lake_huron(), ts.ARIMA((2, 0, 1), fixed={"ar1": 1.2, "mean": 579})),
        ("drift", datasets.load_bj_sales()["sales"], ts.ARIMA((1, 1, 1), constant=True)),
        ("gaps", airline_with_gaps(), ts.ARIMA((0, 1, 1), seasonal_order=(0, 1, 1))),
    ],
)
def test_options(case, y, model):
    expected = MORE[case]
    model.fit(y)
    coefficients = pd.Series(expected["coef"]).rename({"intercept": "mean"})
    assert_allclose(
        model.params_.reindex(coefficients.index, fill_value=0), coefficients, atol=2e-4
    )
    assert_allclose(model.params_["sigma2"], expected["sigma2"], rtol=1e-5)
    assert_allclose(model.predict(FH), expected["forecast"], rtol=1e-4)
    assert_allclose(np.sqrt(model.predict_var(FH)).squeeze(), expected["forecast_se"], rtol=2e-4)
    if model.method == "ml":  # R scales a conditional likelihood up to all differences
        assert model.loglik_ == pytest.approx(expected["loglik"], abs=1e-4)

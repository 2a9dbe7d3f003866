import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import uneven_panel

import tsestimators as ts
from tsestimators.datasets import load_bj_sales

SALES = load_bj_sales()["sales"]


def test_an_autoregression_in_closed_form():
    decomposition = ts.BeveridgeNelson((1, 1, 0))
    parts = decomposition.fit_transform(SALES)
    ar, drift, _, persistence = decomposition.params_
    assert_allclose(parts["cycle"][1:], -ar / (1 - ar) * (SALES.diff()[1:] - drift), atol=1e-9)
    assert_allclose(parts.sum(axis=1), SALES)
    assert persistence == pytest.approx(1 / (1 - ar))
    assert decomposition.converged_


def test_the_trend_is_the_long_run_forecast_even_across_gaps():
    y = SALES.copy()
    y.iloc[[0, 5, 6, 40]] = np.nan
    decomposition = ts.BeveridgeNelson((2, 1, 1), output="trend")
    trend, fixed = decomposition.fit_transform(y), decomposition.params_.drop("persistence")
    assert trend.isna().tolist() == [True] + [False] * 149
    for stop in (3, 6, 8, 41, 150):
        model = ts.ARIMA((2, 1, 1), constant=True, fixed=fixed).fit(y[:stop])
        far = model.predict([2000]).iloc[0] - 2000 * fixed["drift"]
        assert trend.iloc[stop - 1] == pytest.approx(far)


def test_the_trend_is_a_random_walk_in_the_models_shocks():
    decomposition = ts.BeveridgeNelson((1, 1, 1), output="trend").fit(SALES)
    shocks = ts.ARIMA((1, 1, 1), constant=True).fit(SALES).residuals_
    drift, persistence = decomposition.params_[["drift", "persistence"]]
    steps = decomposition.transform(SALES).diff()
    assert_allclose(steps[40:], drift + persistence * shocks[40:], atol=1e-9)


def test_columns_and_parameters_of_a_panel():
    _, panel = uneven_panel()
    decomposition = ts.BeveridgeNelson().fit(panel.assign(cost=panel["sales"] * 2))
    assert list(decomposition.get_feature_names_out()[1:3]) == ["sales__cycle", "cost__trend"]
    drifts = decomposition.params_["drift"].unstack()
    assert_allclose(drifts["cost"], 2 * drifts["sales"], rtol=1e-5)


@pytest.mark.parametrize("order", [(1, 0, 0), (0, 2, 1)])
def test_it_takes_one_difference(order):
    with pytest.raises(ValueError, match="exactly one difference"):
        ts.BeveridgeNelson(order).fit(SALES)

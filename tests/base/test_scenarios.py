"""Forecasts for several paths of X in one call."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import outlook, with_regressors

import tsestimators as ts


def test_each_column_is_the_forecast_for_its_path(regression_forecaster):
    y, X = with_regressors()
    model = regression_forecaster.fit(y[:100], X)
    paths = {"as planned": X, "dearer": X[100:].assign(price=2.0).to_numpy()}
    table, bounds = (model.predict_scenarios(8, paths, coverage=c) for c in (None, 0.9))
    assert list(table.columns) == list(paths)
    for name, path in paths.items():
        pd.testing.assert_series_equal(table[name], model.predict(8, path), check_names=False)
        assert list(bounds[name].columns) == ["forecast", "lower", "upper"]
        assert_allclose(bounds[name], outlook(model, 8, path))


def test_panels_with_several_columns():
    y, X = with_regressors()
    frame = pd.DataFrame({"sales": y, "profit": y / 10})
    model = ts.ARIMA().fit(pd.concat({"a": frame[:100], "b": frame[:90]}), X)
    table = model.predict_scenarios([1, 4], {"base": X, "calm": 0 * X})
    pd.testing.assert_frame_equal(table["calm"], model.predict([1, 4], 0 * X))


def test_errors_name_the_scenario():
    y, X = with_regressors()
    model = ts.ARIMA().fit(y[:100], X)
    with pytest.raises(ValueError, match=r"In scenario 'short': .*no values for 2009-08"):
        model.predict_scenarios(4, {"base": X, "short": X[:103]})
    with pytest.raises(ValueError, match="must be a dict"):
        model.predict_scenarios(4, [X])
    with pytest.raises(ValueError, match="no regressors"):
        model.fit(y).predict_scenarios(4, {"base": X})

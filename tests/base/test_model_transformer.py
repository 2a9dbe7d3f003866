import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import Pipeline
from sktime.forecasting.naive import NaiveForecaster
from support import monthly

import tsestimators as ts

Y = monthly()


def test_each_output():
    model = ts.ETS("mul", trend="add", seasonal="mul")
    fitted = model.clone().fit(Y[:70]).update(Y[70:], update_params=False)
    deviations = np.sqrt(fitted.predict_var(range(-95, 1))["sales"])
    expected = {
        "fitted": fitted.fitted_values_,
        "residuals": fitted.residuals_,
        "standardized": fitted.residuals_ / deviations,
        "volatility": deviations,
        "components": fitted.components_,
    }
    for output, values in expected.items():
        transformer = model.as_transformer(output=output).fit(Y[:70])
        assert type(transformer.transform(Y)) is type(values)
        assert_allclose(transformer.transform(Y), values)
    assert not model.is_fitted


def test_a_gap_after_training_counts_as_missing_until_it_is_filled():
    transformer = ts.HoltWinters().as_transformer("fitted").fit(Y[:70])
    assert transformer.transform(Y[75:]).iloc[0] == transformer.forecaster_.predict([6]).iloc[0]
    expected = transformer.transform(Y)[75:]
    assert_allclose(transformer.update(Y[70:75], update_params=False).transform(Y[75:]), expected)


def test_an_array_that_repeats_the_start_of_the_training_data_is_the_past():
    transformer = ts.Holt().as_transformer().fit(Y.to_numpy())
    assert_allclose(
        transformer.transform(Y.to_numpy()[:50]), transformer.forecaster_.residuals_[:50]
    )


def test_names_and_set_output_survive_cloning_and_setting_parameters():
    transformer = ts.Holt().as_transformer("components").set_output(transform="pandas")
    for twin in (
        clone(transformer),
        transformer.clone(),
        transformer.set_params(forecaster__alpha=0.5),
    ):
        table = twin.fit_transform(np.column_stack([Y, Y]))
        assert list(table.columns) == ["x0__level", "x0__slope", "x1__level", "x1__slope"]
    assert list(twin.get_feature_names_out(["a", "b"]))[::2] == ["a__level", "b__level"]
    assert twin.n_features_in_ == 2
    assert not hasattr(twin, "feature_names_in_")


def test_columns_are_matched_by_name():
    X = pd.DataFrame({"a": Y, "b": monthly(seed=1)})
    transformer = ts.Holt().as_transformer().fit(X)
    pd.testing.assert_frame_equal(transformer.transform(X[["b", "a"]]), transformer.transform(X))
    with pytest.raises(ValueError, match="lacks the column 'b'"):
        transformer.transform(X[["a"]])


def test_a_weight_can_be_searched_in_a_scikit_learn_pipeline():
    X = Y.to_frame()
    target = ts.SimpleExponentialSmoothing(0.2).fit(Y).fitted_values_
    smoother = ts.SimpleExponentialSmoothing().as_transformer("fitted")
    pipeline = Pipeline([("smooth", smoother), ("line", LinearRegression())])
    grid = {"smooth__forecaster__alpha": [0.05, 0.2, 0.8]}
    search = GridSearchCV(pipeline, grid, cv=TimeSeriesSplit(2), n_jobs=2, error_score="raise")
    assert search.fit(X, target).best_params_ == {"smooth__forecaster__alpha": 0.2}


def test_bad_arguments():
    with pytest.raises(ValueError, match="'fitted', 'residuals'"):
        ts.Holt().as_transformer("trend").fit(Y)
    with pytest.raises(TypeError, match="NaiveForecaster"):
        ts.ModelTransformer(NaiveForecaster()).fit(Y)
    with pytest.raises(ValueError, match="before the first time"):
        ts.Holt().as_transformer().fit(Y[10:]).transform(Y)

"""Panels, pipelines, searches, saving and documentation, for every estimator."""

import copy
import inspect
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.exceptions import FitFailedWarning
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.model_selection import (
    GridSearchCV,
    TimeSeriesSplit,
    cross_val_predict,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline
from sktime.base import load
from sktime.forecasting.compose import TransformedTargetForecaster
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.split import ExpandingWindowSplitter
from sktime.transformations.boxcox import LogTransformer
from support import PUBLIC, ROOT, looks_ahead, monthly, outlook, uneven_panel, with_regressors


@pytest.mark.parametrize("n_jobs", [None, 2])
@pytest.mark.costly
def test_a_panel_is_its_series_one_by_one(forecaster, n_jobs):
    series, panel = uneven_panel()
    whole = forecaster.clone().set_params(n_jobs=n_jobs).fit(panel)
    fh = [-1, 1, 2, 13]
    for name, y in series.items():
        forecaster.fit(y.rename_axis("month"))
        pd.testing.assert_series_equal(whole.predict(fh).loc[name, "sales"], forecaster.predict(fh))
        pd.testing.assert_frame_equal(
            whole.predict_interval(fh).loc[name], forecaster.predict_interval(fh)
        )
        assert_array_equal(whole.params_.loc[name, forecaster.params_.index], forecaster.params_)
        assert_array_equal(whole.stderr_.loc[name, forecaster.params_.index], forecaster.stderr_)
        assert whole.params_.loc[name].count() == len(forecaster.params_)
        assert_array_equal(whole.components_.loc[name], forecaster.components_)
        assert_array_equal(whole.aicc_[name], forecaster.aicc_)
        assert whole.cutoffs_[name] == y.index[-1]


def test_a_failure_in_a_panel_names_its_series(forecaster):
    _, panel = uneven_panel()
    panel.loc["b"] = np.nan
    with pytest.raises(ValueError, match=r"series 'b': .* at least"):
        forecaster.set_params(n_jobs=2).fit(panel)


def test_the_other_series_can_finish_after_a_failure(forecaster):
    _, panel = uneven_panel()
    expected = outlook(forecaster.fit(panel.drop("b")))
    panel.loc["b"] = np.nan
    with pytest.warns(FitFailedWarning, match="1 series, first 'b'"):
        forecaster.set_params(on_error="warn").fit(panel)
    assert list(forecaster.failures_.index) == ["b"]
    assert "at least" in forecaster.failures_["b"]
    table = outlook(forecaster)
    assert np.isnan(table[14:28]).all()
    assert_array_equal(np.delete(table, range(14, 28), axis=0), expected)
    assert forecaster.params_.loc["b"].isna().all()
    assert forecaster.components_.loc["b"].isna().all(axis=None)
    assert forecaster.converged_.tolist() == [True, False, True]
    assert "3 series" in str(forecaster.summary())


@pytest.mark.costly
def test_saving(forecaster, tmp_path):
    y = monthly()
    forecaster.fit(y[:80]).update(y[80:90], update_params=False).summary()
    joblib.dump(forecaster, tmp_path / "model.joblib")
    forecaster.save(tmp_path / "model")
    copies = [pickle.loads(pickle.dumps(forecaster)), copy.deepcopy(forecaster)]
    copies += [joblib.load(tmp_path / "model.joblib", mmap_mode="r"), load(tmp_path / "model.zip")]
    assert len(pickle.dumps(forecaster)) < 10_000
    forecaster.update(y[90:], update_params=False)
    for loaded in copies:
        assert_array_equal(outlook(loaded.update(y[90:], update_params=False)), outlook(forecaster))
        assert str(loaded.summary()) == str(forecaster.summary())


@pytest.mark.costly
def test_in_an_sktime_pipeline_and_search(forecaster):
    y = monthly()
    search = ForecastingGridSearchCV(
        TransformedTargetForecaster([("log", LogTransformer()), ("model", forecaster)]),
        ExpandingWindowSplitter([1, 2], initial_window=70, step_length=20),
        {"model__n_jobs": [1, 2]},
        backend=None,
        error_score="raise",
    )
    assert_allclose(
        search.fit(y).predict([1, 2]), np.exp(forecaster.fit(np.log(y)).predict([1, 2]))
    )


def test_in_a_scikit_learn_search(forecaster):
    y = monthly()
    X, folds = pd.DataFrame(index=y.index), TimeSeriesSplit(2, test_size=6, gap=2)
    search = GridSearchCV(
        make_pipeline(forecaster.as_regressor()),
        {"forecastregressor__forecaster__n_jobs": [1]},
        cv=folds,
        scoring="neg_mean_absolute_error",
        error_score="raise",
    ).fit(X, y)
    errors = [
        forecaster.fit(y.iloc[train]).predict(range(3, 9)) - y.iloc[test]
        for train, test in folds.split(y)
    ]
    assert search.best_score_ == pytest.approx(-np.abs(errors).mean())


def test_bare_in_scikit_learn_it_names_the_adapter(forecaster):
    y, X = with_regressors()
    for call in (
        lambda: make_pipeline(forecaster).fit(X, y),
        lambda: GridSearchCV(forecaster, {"n_jobs": [1]}, cv=TimeSeriesSplit(2)).fit(X, y),
        lambda: cross_val_score(forecaster, X, y, cv=TimeSeriesSplit(2)),
        lambda: cross_val_predict(forecaster, X, y),
    ):
        with pytest.raises((TypeError, ValueError), match=r"as_regressor\(\)"):
            call()


@pytest.mark.costly
def test_the_plots_draw_the_model(forecaster):
    ax = forecaster.fit(monthly()).plot_forecast(range(1, 7))
    assert_allclose(ax.lines[1].get_ydata(), forecaster.predict(range(1, 7)))
    assert len(ax.collections) == 3
    assert all(axis.has_data() for axis in forecaster.plot_diagnostics().ravel())


def test_a_transformer_continues_without_looking_ahead(transformer):
    y = monthly()
    later = transformer.fit(y[:60]).transform(y[60:])
    assert later.index.equals(y.index[60:])
    assert_allclose(transformer.transform(y)[60:], later)
    if looks_ahead(transformer):
        assert "looks ahead" in transformer.__doc__
    else:
        assert_allclose(transformer.transform(y[60:70]), later[:10])
    assert_allclose(transformer.transform(y[60:].to_numpy()), later)
    assert_allclose(transformer.transform(y[:59:-1])[::-1], later)
    assert_allclose(pickle.loads(pickle.dumps(transformer)).transform(y[60:]), later)
    assert_allclose(transformer.fit_transform(y.to_numpy()), transformer.fit_transform(y))


def test_a_transformer_on_panels(transformer):
    series, panel = uneven_panel()
    whole = transformer.fit_transform(panel)
    for name, y in series.items():
        assert_array_equal(whole.loc[name], transformer.fit_transform(y.to_frame()))


def test_a_transformer_in_scikit_learn(transformer):
    y = monthly(seed=5)
    X = pd.DataFrame({"first": monthly(), "second": monthly(seed=1), "third": monthly(seed=2)})
    columns = ColumnTransformer(
        [("model", transformer, ["first", "third"])], remainder="passthrough"
    )
    table = clone(columns.set_output(transform="pandas")).fit_transform(X)
    alone = transformer.clone().fit_transform(X[["first", "third"]])
    assert list(table.columns) == [f"model__{name}" for name in alone.columns] + [
        "remainder__second"
    ]
    assert_array_equal(table.iloc[:, :-1], alone)
    pipeline = make_pipeline(transformer, SimpleImputer(), Ridge())
    folds = TimeSeriesSplit(2, test_size=12)
    scores = cross_val_score(pipeline, X, y, cv=folds, error_score="raise")
    assert_allclose(
        cross_val_score(pipeline, X.to_numpy(), y, cv=folds, error_score="raise"), scores
    )


def test_a_transformer_survives_bad_data(transformer):
    y = monthly()
    expected = transformer.fit_transform(y)
    for method in (transformer.fit, transformer.transform, transformer.update):
        with pytest.raises(ValueError, match=r"infinite .* at 2001-03"):
            method(y.mask(y.index == "2001-03", np.inf))
    assert_array_equal(transformer.transform(y), expected)


@pytest.mark.parametrize("cls", PUBLIC)
def test_documentation(cls):
    assert "Examples\n" in cls.__doc__
    parameters = cls.__doc__.partition("Parameters\n")[2].partition("Attributes\n")[0]
    documented = {
        name.strip()
        for line in parameters.splitlines()
        for name in line.partition(" : ")[0].split(",")
    }
    assert set(inspect.signature(cls).parameters) <= documented
    assert any(f"`{cls.__name__}" in page.read_text() for page in (ROOT / "docs").glob("*.md"))

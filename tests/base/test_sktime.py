"""The forecasters inside sktime's own tools."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sktime.benchmarking.forecasting import ForecastingBenchmark
from sktime.forecasting.compose import (
    EnsembleForecaster,
    ForecastingPipeline,
    TransformedTargetForecaster,
)
from sktime.forecasting.model_evaluation import evaluate
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.forecasting.naive import NaiveForecaster
from sktime.performance_metrics.forecasting import MeanAbsoluteError
from sktime.performance_metrics.forecasting.probabilistic import PinballLoss
from sktime.split import ExpandingWindowSplitter, SlidingWindowSplitter
from sktime.transformations.boxcox import LogTransformer
from sktime.transformations.detrend import Detrender
from support import monthly, with_regressors

import tsestimators as ts
from tsestimators.datasets import load_airline

Y = load_airline()
FH = list(range(1, 13))
FOLDS = ExpandingWindowSplitter(FH, initial_window=108, step_length=12)


def airline():
    return ts.ARIMA((0, 1, 1), seasonal_order=(0, 1, 1))


def errors_by_hand(model):
    return [(model.fit(Y[:n]).predict(FH) - Y[n : n + 12]).abs().mean() for n in (108, 120, 132)]


@pytest.mark.parametrize("y", [Y, Y.to_timestamp(), pd.concat({"a": Y, "b": 2 * Y}).to_frame()])
def test_transformed_target(y):
    pipeline = TransformedTargetForecaster([LogTransformer(), airline()]).fit(y)
    plain = airline().fit(np.log(y))
    assert_allclose(pipeline.predict(FH), np.exp(plain.predict(FH)))
    assert_allclose(pipeline.predict_interval(FH), np.exp(plain.predict_interval(FH)))
    assert pipeline.predict(FH).index.equals(plain.predict(FH).index)


def test_updating_a_pipeline():
    pipeline = (LogTransformer() * airline()).fit(Y[:120]).update(Y[120:], update_params=False)
    plain = airline().fit(np.log(Y[:120])).update(np.log(Y[120:]), update_params=False)
    assert_allclose(pipeline.predict(FH), np.exp(plain.predict(FH)))


def test_other_composites():
    members = [("arima", airline()), ("smoothing", ts.HoltWinters())]
    mean = sum(model.clone().fit(Y).predict(FH) for _, model in members) / 2
    assert_allclose(EnsembleForecaster(members).fit(Y).predict(FH), mean)
    assert_allclose(Detrender(ts.Holt()).fit_transform(Y), ts.Holt().fit(Y).residuals_)

    y, X = with_regressors()
    surprises = ts.ARIMA().as_transformer("residuals")
    pipeline = ForecastingPipeline([surprises, ts.ARIMA()]).fit(y[:96], X[:96])
    inputs = surprises.fit(X[:96]).transform(X)
    assert_allclose(
        pipeline.predict(FH, X[96:]), ts.ARIMA().fit(y[:96], inputs).predict(FH, inputs)
    )


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize(
    ("model", "name", "values"),
    [
        (ts.HoltWinters(seasonal="mul"), "alpha", [0.05, 0.4, 0.95]),
        (airline(), "order", [(0, 1, 0), (1, 1, 1)]),
    ],
)
def test_grid_search(model, name, values, parallel):
    backend = (
        {"backend": "loky", "backend_params": {"n_jobs": 2}} if parallel else {"backend": None}
    )
    search = ForecastingGridSearchCV(
        model, FOLDS, {name: values}, scoring=MeanAbsoluteError(), error_score="raise", **backend
    ).fit(Y)
    scores = [
        np.mean(errors_by_hand(model.clone().set_params(**{name: value}))) for value in values
    ]
    assert_allclose(search.cv_results_["mean_test_MeanAbsoluteError"], scores)
    assert search.best_params_ == {name: values[np.argmin(scores)]}
    assert search.best_forecaster_.predict(FH).equals(search.predict(FH))


@pytest.mark.parametrize("strategy", ["refit", "update", "no-update_params"])
def test_evaluate(strategy):
    scoring = [MeanAbsoluteError(), PinballLoss()]
    results = evaluate(airline(), FOLDS, Y, strategy=strategy, scoring=scoring, error_score="raise")
    model = airline()
    if strategy == "no-update_params":
        model.set_params(fixed=airline().fit(Y[:108]).params_.to_dict())
    assert_allclose(results["test_MeanAbsoluteError"], errors_by_hand(model))
    assert (results["test_PinballLoss"] > 0).all()


def test_evaluate_on_a_panel_in_two_processes():
    panel = pd.concat({"a": Y, "b": 3 * Y}).to_frame()
    results = evaluate(
        airline(),
        FOLDS,
        panel,
        scoring=MeanAbsoluteError(),
        error_score="raise",
        backend="loky",
        backend_params={"n_jobs": 2},
    )
    assert_allclose(
        results["test_MeanAbsoluteError"], 2 * np.array(errors_by_hand(airline())), rtol=1e-6
    )


def test_benchmark(tmp_path):
    benchmark = ForecastingBenchmark()
    for model in (airline(), ts.HoltWinters(), NaiveForecaster(sp=12)):
        benchmark.add_estimator(model, type(model).__name__)
    benchmark.add_task(load_airline, FOLDS, [MeanAbsoluteError()])
    means = benchmark.run(str(tmp_path / "results.csv")).set_index("model_id")[
        "MeanAbsoluteError_mean"
    ]
    assert means["ARIMA"] == pytest.approx(np.mean(errors_by_hand(airline())))
    assert means[["ARIMA", "HoltWinters"]].max() < means["NaiveForecaster"]


@pytest.mark.parametrize("fitted_until", [100, 144])
def test_update_predict_gives_fitted_values_and_never_looks_ahead(fitted_until):
    model = ts.HoltWinters().fit(Y[:fitted_until])
    walked = model.update_predict(Y[100:], update_params=False)
    assert model.cutoff[0] == Y.index[fitted_until - 1]
    assert_allclose(walked, model.update(Y, update_params=False).fitted_values_[101:])


def test_update_predict_with_regressors_and_a_longer_horizon():
    y, X = with_regressors()
    model = ts.ARIMA().fit(y[:90], X)
    cv = SlidingWindowSplitter([1, 2], window_length=4, step_length=4)
    table = model.update_predict(y[90:], cv, X, reset_forecaster=False)
    assert list(table.columns) == list(y.index[93:106:4])
    assert_allclose(table.iloc[:, -1].dropna(), ts.ARIMA().fit(y[:106], X).predict([1, 2], X))
    assert model.cutoff[0] == y.index[105]


def test_residuals_scores_and_fitted_parameters():
    y = monthly()
    model = ts.Holt().fit(y[:90])
    expected = y[90:] - model.predict(range(1, 7))
    pd.testing.assert_series_equal(model.predict_residuals(y[90:]), expected)
    assert_allclose(model.predict_residuals(y[90:].to_numpy()), expected)
    assert_allclose(model.predict_residuals(y[:90]), model.predict_residuals())
    assert model.score(y[90:], fh=range(1, 7)) == pytest.approx((expected / y[90:]).abs().mean())
    assert model.get_fitted_params()["alpha"] == model.params_["alpha"]
    assert not hasattr(ts.Holt(), "params_")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.predict_interval([1], coverage=95), "such as 0.95"),
        (lambda model: model.predict_quantiles([1], alpha=[0, 0.5]), "between 0 and 1"),
        (lambda model: model.predict_var([1], cov=True), "simulate"),
        (lambda model: model.predict_proba([1], marginal=False), "simulate"),
        (lambda model: model.simulate([0, 1]), "Only future steps"),
        (lambda model: model.simulate([1], errors="t"), "'bootstrap'"),
        (lambda model: model.simulate([1], random_state="seed"), "random_state must be"),
        (lambda model: model.set_params(n_jobs=0).fit(Y), "n_jobs must be"),
    ],
)
def test_bad_call_arguments(call, message):
    with pytest.raises((ValueError, NotImplementedError), match=message):
        call(ts.Holt().fit(Y))

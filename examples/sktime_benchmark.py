"""Compare our forecasters with sktime's in sktime's ForecastingBenchmark. It needs statsmodels."""

from sktime.benchmarking.forecasting import ForecastingBenchmark
from sktime.forecasting.exp_smoothing import ExponentialSmoothing
from sktime.forecasting.naive import NaiveForecaster
from sktime.forecasting.theta import ThetaForecaster
from sktime.performance_metrics.forecasting import MeanAbsolutePercentageError
from sktime.split import ExpandingWindowSplitter

import tsestimators as ts
from tsestimators.datasets import load_airline, load_nottingham

benchmark = ForecastingBenchmark()
forecasters = {
    "tsestimators AutoForecaster": ts.AutoForecaster(),
    "tsestimators AutoARIMA": ts.AutoARIMA(),
    "tsestimators AutoETS": ts.AutoETS(),
    "tsestimators Theta": ts.Theta(),
    "sktime ExponentialSmoothing": ExponentialSmoothing("add", seasonal="mul", sp=12),
    "sktime ThetaForecaster": ThetaForecaster(sp=12),
    "sktime NaiveForecaster": NaiveForecaster(sp=12),
}
for name, forecaster in forecasters.items():
    benchmark.add_estimator(forecaster, name)
for name, load in {"airline": load_airline, "nottingham": load_nottingham}.items():
    last_three_years = ExpandingWindowSplitter(range(1, 13), len(load()) - 36, step_length=12)
    benchmark.add_task(load, last_three_years, [MeanAbsolutePercentageError()], task_id=name)

results = benchmark.run("benchmark_results.csv")
errors = results.pivot_table("MeanAbsolutePercentageError_mean", "model_id", "validation_id")
print("Mean absolute percentage error\n", (100 * errors).round(1), sep="")

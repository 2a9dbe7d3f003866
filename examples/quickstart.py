"""Grid-search Holt-Winters weights and ARIMA orders on the airline data, and test the winners."""

from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.performance_metrics.forecasting import mean_absolute_percentage_error
from sktime.split import ExpandingWindowSplitter
from sktime.transformations.boxcox import LogTransformer

import tsestimators as ts
from tsestimators.datasets import load_airline

y = load_airline().rename("passengers (thousands)")
train, test = y[:-12], y[-12:]
year = list(range(1, 13))
folds = ExpandingWindowSplitter(fh=year, initial_window=96, step_length=12)

searches = {
    "Holt-Winters": ForecastingGridSearchCV(
        ts.HoltWinters(seasonal="mul"),
        folds,
        {"alpha": [0.2, 0.5, 0.8], "beta": [0.0, 0.1], "gamma": [0.1, 0.5, 0.9]},
        backend=None,
    ),
    "ARIMA on logarithms": ForecastingGridSearchCV(
        LogTransformer() * ts.ARIMA(),
        folds,
        {
            "order": [(0, 1, 1), (1, 1, 0), (1, 1, 1), (2, 1, 2)],
            "seasonal_order": [(0, 1, 1), (1, 1, 0)],
        },
        backend=None,
    ),
}

print("Mean absolute percentage error on 1960, which the searches have not seen")
for name, search in searches.items():
    score = mean_absolute_percentage_error(test, search.fit(train).predict(year))
    print(f"  {name:<22}{score:5.1%}   {search.best_params_}")
print(f"  {'1959 repeated':<22}{mean_absolute_percentage_error(test, train[-12:]):5.1%}")

try:
    ax = searches["Holt-Winters"].best_forecaster_.plot_forecast(year, history=48)
except ImportError as error:
    print(f"No fan chart. {error}")
else:
    ax.plot(test.to_timestamp(), "o", color="C3", markersize=3.5, label="held out", zorder=4)
    ax.legend()
    ax.figure.savefig("airline_forecast.png", dpi=120)
    print("Saved the fan chart as airline_forecast.png")

"""The same grid search three ways: ours, sktime's and scikit-learn's."""

import time

import pandas as pd
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.split import ExpandingWindowSplitter

import tsestimators as ts
from tsestimators.datasets import load_airline

y = load_airline()
model = ts.HoltWinters(seasonal="mul", beta=0.02)
grid = {"alpha": [0.1, 0.3, 0.5, 0.7], "gamma": [0.1, 0.5, 0.9]}
# Both splitters test on each of the last three years.
windows = ExpandingWindowSplitter(range(1, 13), initial_window=108, step_length=12)
folds = TimeSeriesSplit(3, test_size=12)

searches = {
    "tsestimators": ts.RollingGridSearch(model, windows, grid),
    "sktime": ForecastingGridSearchCV(model, windows, grid, backend=None),
    "scikit-learn": GridSearchCV(
        model.as_regressor(),
        {f"forecaster__{name}": values for name, values in grid.items()},
        scoring="neg_mean_absolute_percentage_error",
        cv=folds,
    ),
}
for name, search in searches.items():
    start = time.perf_counter()
    search.fit(*((pd.DataFrame(index=y.index), y) if name == "scikit-learn" else (y,)))
    seconds = time.perf_counter() - start
    print(f"{name}: {search.best_params_}, error {abs(search.best_score_):.2%}, {seconds:.2f} s")

searches["tsestimators"].plot_scores().figure.savefig("grid_scores.png")
print("The scores over the grid are in grid_scores.png.")

"""Time a search over 64 Holt-Winters settings and 6 folds of the airline data, on one thread."""

import warnings

import numpy as np
from sktime.forecasting.exp_smoothing import ExponentialSmoothing
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.split import ExpandingWindowSplitter
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts
from tsestimators.datasets import load_airline

WEIGHTS = [0.1, 0.3, 0.5, 0.7]
GRID = dict.fromkeys(["alpha", "beta", "gamma"], WEIGHTS)
PEER_GRID = dict.fromkeys(["smoothing_level", "smoothing_trend", "smoothing_seasonal"], WEIGHTS)


def main():
    warnings.simplefilter("ignore")
    y = load_airline()
    cv = ExpandingWindowSplitter(range(1, 13), initial_window=72, step_length=12)
    assert cv.get_n_splits(y) == 6
    own, peer = (
        ts.HoltWinters(12, seasonal="mul"),
        ExponentialSmoothing("add", seasonal="mul", sp=12),
    )
    searches = {
        "`RollingGridSearch` of `HoltWinters`": ts.RollingGridSearch(own, cv, GRID),
        "`ForecastingGridSearchCV` of `HoltWinters`": ForecastingGridSearchCV(
            own, cv, GRID, backend=None
        ),
        "`ForecastingGridSearchCV` of sktime's `ExponentialSmoothing`": ForecastingGridSearchCV(
            peer, cv, PEER_GRID, backend=None
        ),
    }
    times = [mean_time(lambda search=search: search.fit(y), 4)[0] for search in searches.values()]
    first, second = (
        search.cv_results_.filter(like="mean_test") for search in list(searches.values())[:2]
    )
    assert np.allclose(first, second, rtol=1e-12)
    print("| search | seconds | ratio | best MAPE |\n|---|---|---|---|")
    for (name, search), seconds in zip(searches.items(), times, strict=True):
        print(f"| {name} | {seconds:.3g} | {seconds / times[0]:.0f} | {search.best_score_:.2%} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

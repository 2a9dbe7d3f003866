"""Fit the adaptive methods and growth curves to M3's monthly series, beside `Holt`."""

import warnings

import m3
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts

MODELS = [
    ts.Holt(),
    ts.BrownSmoothing(),
    ts.BrownSmoothing(2),
    ts.BrownSmoothing(initialization_method="exact"),
    *(
        ts.AdaptiveSmoothing(method, trend=trend)
        for method in ("smith", "trigg_leach", "chow", "feedback")
        for trend in (None, "add")
    ),
    ts.AdaptiveFilter(),
    ts.AdaptiveFilter((12, 1)),
    ts.MovingAverageForecaster(12),
    *map(ts.GrowthCurve, ("polynomial", "exponential", "logistic", "gompertz")),
]


def main():
    training, tests = m3.load("monthly")
    panel, actual = m3.panel(training), np.array(tests)
    rows = {}
    for model in MODELS:
        seconds = mean_time(lambda model=model: model.fit(panel).predict(range(1, 19)), 3)[0]
        bounds = model.predict_interval(range(1, 19), coverage=0.95).to_numpy().reshape(-1, 18, 2)
        inside = (bounds[..., 0] <= actual) & (actual <= bounds[..., 1])
        rows[repr(model)] = {
            "ms": 1000 * seconds / len(training),
            "converged": model.converged_.mean(),
            "95%, step 1": inside[:, 0].mean(),
            "95%, 18 steps": inside.mean(),
        }
    table = pd.DataFrame(rows).T
    print(table.assign(ratio=table["ms"] / table["ms"].iloc[0]).round(3).to_string())


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main()

"""Time AutoARIMA and AutoETS on a panel of M3's monthly series, beside statsforecast and aeon.

The peers take seconds per series, so all get the same evenly spaced sample of the series.
"""

import argparse
import warnings

import m3
import numpy as np
from aeon.forecasting.stats import AutoETS as AeonETS
from statsforecast import StatsForecast, models
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts

STEPS = 18


def ours(model, series):
    panel = m3.panel(series)
    return lambda: model.fit(panel).predict(STEPS)


def statsforecast(model, series):
    table = m3.long_table(series)
    return lambda: StatsForecast([model], freq="MS", n_jobs=1).forecast(STEPS, table)


def aeon(model, series):
    return lambda: [model.iterative_forecast(y, STEPS) for y in series]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=24, help="take every such series; 1 for all")
    parser.add_argument("--seconds", type=float, default=8)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    everything, _ = m3.load("monthly")
    series = everything[:: options.every]

    def milliseconds(call, model):
        call(model, series[:1])()
        return 1000 * mean_time(call(model, series), options.seconds)[0] / len(series)

    print(f"{len(series)} series\n")
    print("| forecaster | ms per series | peer | ms | ratio |\n|---|---|---|---|---|")
    for own, call, peer in (
        (ts.AutoARIMA(12), statsforecast, models.AutoARIMA(season_length=12)),
        (ts.AutoETS(12), statsforecast, models.AutoETS(season_length=12)),
        (ts.AutoETS(12), aeon, AeonETS(seasonal_period=12)),
    ):
        # Ours is timed before and after the peer, as the machine's speed drifts.
        before, theirs, after = (
            milliseconds(*run) for run in ((ours, own), (call, peer), (ours, own))
        )
        mean = (before + after) / 2
        cells = f"{mean:.1f} | {call.__name__} | {theirs:.0f} | {theirs / mean:.1f}"
        print(f"| `{type(own).__name__}` | {cells} |", flush=True)

    runs = [
        mean_time(ours(ts.AutoARIMA(12, n_jobs=n_jobs), everything[::3]), 0)
        for n_jobs in (1, 2, 2, 1)
    ]
    assert all(np.array_equal(result, runs[0][1]) for _, result in runs)
    one, two = runs[0][0] + runs[3][0], runs[1][0] + runs[2][0]
    print(f"\nAutoARIMA on two threads: {one / two:.2f} times as fast, with identical forecasts")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

"""Time fitting and forecasting 18 steps on M3's 1,428 monthly series, beside statsforecast.

Both libraries run through their public interfaces, on one thread. After a warm-up, each call is
repeated for at least --seconds and its mean time is taken, so that both sides average over the
machine's slow and fast moments.
"""

import argparse
import platform
import warnings
from importlib.metadata import version

import m3
import numpy as np
from statsforecast import StatsForecast, models
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts

STEPS = 18
FH = range(1, STEPS + 1)
PAIRS = {
    "airline ARIMA": (
        ts.ARIMA((0, 1, 1), seasonal_order=(0, 1, 1, 12)),
        models.ARIMA((0, 1, 1), season_length=12, seasonal_order=(0, 1, 1)),
    ),
    "Holt-Winters": (ts.HoltWinters(12), models.HoltWinters(12, error_type="A")),
}


def runs(own, peer, series):
    """Return, for each way of calling, the two functions that forecast all series."""
    table, panel = m3.long_table(series), m3.panel(series)
    singles = [y.droplevel(0) for _, y in panel["y"].groupby(level=0)]
    return {
        "panel": (
            lambda: own.fit(panel).predict(FH)["y"],
            lambda: StatsForecast([peer], freq="MS", n_jobs=1).forecast(STEPS, table).iloc[:, -1],
        ),
        # statsforecast's fastest way for one series takes a bare array; ours gets a dated Series.
        "one at a time": (
            lambda: [own.fit(y).predict(FH) for y in singles],
            lambda: [peer.forecast(y, STEPS)["mean"] for y in series],
        ),
    }


def mase(forecasts, series, held_out):
    scales = np.array([np.abs(y[12:] - y[:-12]).mean() for y in series])
    return np.abs(forecasts - held_out).mean(axis=1) / scales


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    seconds = parser.parse_args().seconds
    warnings.filterwarnings("ignore", module="statsforecast")
    series, held_out = m3.load("monthly")

    packages = ("statsforecast", "sktime", "pandas", "numpy")
    print(f"Python {platform.python_version()},", ", ".join(f"{p} {version(p)}" for p in packages))
    print(
        "| task | ms per series | statsforecast | ratio | mean MASE | statsforecast "
        "| worst MASE | statsforecast |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for name, pair in PAIRS.items():
        for functions in runs(*pair, series[:5]).values():
            for function in functions:
                function()
        for way, functions in runs(*pair, series).items():
            times, forecasts = zip(*(mean_time(f, seconds) for f in functions), strict=True)
            errors = [
                mase(np.reshape(values, (-1, STEPS)), series, held_out) for values in forecasts
            ]
            cells = [f"{1000 * mean / len(series):.3g}" for mean in times]
            cells += [f"{times[1] / times[0]:.0f}"]
            cells += [f"{e.mean():.3f}" for e in errors] + [f"{e.max():.1f}" for e in errors]
            print(f"| {name}, {way} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

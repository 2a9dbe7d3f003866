"""Time a transfer function on series M beside statsmodels' SARIMAX, and on longer series."""

import argparse
import statistics
import warnings
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts
from tsestimators.datasets import load_bj_sales

MODEL = ts.TransferFunction(3, den_order=1, order=(0, 1, 1), constant=True)


def peer_fit(y, lags, **options):
    with warnings.catch_warnings(action="ignore"):
        return SARIMAX(y, lags, (0, 1, 1), trend="c", **options).fit(disp=False)


def simulated(n, seed):
    """Return an output and an input like those of series M."""
    shocks, noise = np.random.default_rng(seed).standard_normal((2, n))
    x = lfilter([0.28, -0.13], [1, -1], shocks)
    y = lfilter([0, 0, 0, 4.7], [1, -0.73], x) + lfilter([0.22, -0.13], [1, -1], noise)
    return y, x


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each mean")
    seconds = parser.parse_args().seconds
    data = load_bj_sales()
    y, X = data["sales"], data[["lead"]]
    lags = pd.concat({f"lag{k}": X["lead"].shift(k) for k in range(10)}, axis=1).iloc[9:]
    arrays = y.iloc[9:].to_numpy(), lags.to_numpy()
    tasks = {
        "`TransferFunction`": lambda: MODEL.fit(y, X),
        "the same with `stderr_`": lambda: MODEL.fit(y, X).stderr_,
        "`AutoTransferFunction`": lambda: ts.AutoTransferFunction().fit(y, X),
        "`SARIMAX`": partial(peer_fit, *arrays),
        "`SARIMAX`, differenced first": partial(peer_fit, *arrays, simple_differencing=True),
    }
    times = {name: mean_time(task, seconds)[0] for name, task in tasks.items()}
    print("| fit of series M | ms | ratio |\n|---|---|---|")
    for name, time in times.items():
        print(f"| {name} | {1000 * time:.3g} | {time / times['`TransferFunction`']:.3g} |")

    print("\n| points | `TransferFunction`, ms | `ARIMA(outliers=True)`, ms |\n|---|---|---|")
    search = ts.ARIMA((0, 1, 1), outliers=True)
    for n in (1_000, 10_000, 100_000):
        pairs = [simulated(n, seed) for seed in range(7)]
        own = [mean_time(partial(MODEL.fit, *pair), seconds / 30)[0] for pair in pairs]
        spiked = [x + 2 * (np.arange(n) % (n // 3) == 100) for _, x in pairs]
        other = [mean_time(partial(search.fit, x), seconds / 30)[0] for x in spiked]
        own, other = (1000 * statistics.median(each) for each in (own, other))
        print(f"| {n:,} | {own:.1f} | {other:.1f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

"""Time, memory and model size for panels of simulated monthly series of 120 points.

Each row runs in a fresh process, which also builds the data. The memory is its peak resident size.
"""

import multiprocessing
import pickle
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tsestimators as ts

LENGTH = 120
CASES = [
    ("HoltWinters", 10_000),
    ("HoltWinters", 100_000),
    ("HoltWinters", 10_000),
    ("Theta", 5000),
    ("AutoETS", 400),
    ("AutoARIMA", 400),
    ("AutoForecaster", 400),
]


def simulate(n_series):
    rng, t = np.random.default_rng(0), np.arange(LENGTH)
    values = rng.standard_normal((n_series, LENGTH)).cumsum(axis=1)
    values += 100 + 0.2 * t + 8 * np.sin(2 * np.pi * t / 12)
    values += 2 * rng.standard_normal(values.shape)
    months = pd.period_range("2015-01", periods=LENGTH, freq="M")
    return pd.DataFrame(
        {"y": values.ravel()}, pd.MultiIndex.from_product([range(n_series), months])
    )


def measure(name, n_series):
    y = simulate(n_series)
    with threadpool_limits(1):
        start = time.perf_counter()
        model = getattr(ts, name)(12).fit(y)
        assert np.isfinite(model.predict(12)).all(axis=None)
        seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    size = len(pickle.dumps(model)) / n_series / 1000
    cells = f"{seconds:.1f} | {1000 * seconds / n_series:.2f} | {megabytes:.0f} | {size:.1f}"
    return f"| `{name}` | {n_series:,} | {cells} |"


def main():
    print("| forecaster | series | seconds | ms per series | peak MB | saved kB per series |")
    print("|---|---|---|---|---|---|")
    for case in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            print(pool.submit(measure, *case).result(), flush=True)


if __name__ == "__main__":
    main()

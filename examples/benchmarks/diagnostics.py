"""Time two unit-root tests and the autocorrelations beside statsmodels, on one thread."""

import argparse
import math
import warnings
from functools import partial

import numpy as np
from statsmodels.tsa import stattools
from threadpoolctl import threadpool_limits
from timing import mean_time

from tsestimators import diagnostics
from tsestimators.arima import ArmaProcess


def series(n):
    return ArmaProcess([0.5], [0.3], d=1).simulate(n, random_state=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    timed = partial(mean_time, seconds=parser.parse_args().seconds)
    warnings.simplefilter("ignore", FutureWarning)

    print("| test | points | ms | statsmodels | ratio |\n|---|---|---|---|---|")
    tests = {
        "adf": (diagnostics.adf, stattools.adfuller),
        "zivot_andrews": (partial(diagnostics.zivot_andrews, lags="aic"), stattools.zivot_andrews),
    }
    for name, n in [("adf", 200), ("adf", 10_000), ("zivot_andrews", 2_000)]:
        calls = [partial(test, series(n)) for test in tests[name]]
        for call in calls:
            call()
        (own, result), (peer, expected) = map(timed, calls)
        assert math.isclose(result.statistic, expected[0], rel_tol=1e-6)
        print(f"| `{name}` | {n:,} | {1000 * own:.3g} | {1000 * peer:.3g} | {peer / own:.0f} |")

    print("\n| points | ms | statsmodels | ns per n log2 n |\n|---|---|---|---|")
    for n in (10**4, 10**5, 10**6):
        x = series(n)
        own, result = timed(partial(diagnostics.acf, x, n - 1))
        peer, expected = timed(partial(stattools.acf, x, nlags=n - 1))
        assert np.allclose(result, expected, atol=1e-9)
        per_unit = 1e9 * own / (n * math.log2(n))
        print(f"| {n:,} | {1000 * own:.3g} | {1000 * peer:.3g} | {per_unit:.1f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

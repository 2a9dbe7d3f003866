"""Fit structural models beside statsmodels: on M3's monthly series, and on ten years of days."""

import argparse
import multiprocessing
import time
import warnings

import m3
import numpy as np
from scaling import megabytes
from statsmodels.tsa.statespace.structural import UnobservedComponents
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts

DAILY = ts.StructuralModel(sp=[7, 365.25], harmonics=[3, 10])
WAVES = [{"period": 7, "harmonics": 3}, {"period": 365.25, "harmonics": 10}]


def peer_fit(y, **components):
    with warnings.catch_warnings(action="ignore"):
        return UnobservedComponents(y, "lltrend", **components).fit(disp=False)


def monthly(every):
    """Time both in turn on ten parts, so that each sees the machine's slow and fast moments."""
    series, own, theirs, times = m3.load("monthly")[0][::every], [], [], np.zeros(2)
    for part in (series[i::10] for i in range(10)):
        panel, start = m3.panel(part), time.perf_counter()
        own += list(ts.StructuralModel().fit(panel).loglik_)
        middle = time.perf_counter()
        theirs += [peer_fit(y, seasonal=12, use_exact_diffuse=True).llf for y in part]
        times += middle - start, time.perf_counter() - middle
    gains, each = np.subtract(own, theirs), 1000 * times / len(series)
    print(f"{len(series)} monthly series: {each[0]:.2f} and {each[1]:.0f} ms each, ", end="")
    print(f"ratio {each[1] / each[0]:.0f}")
    print(f"at most 0.1 below: {np.mean(gains > -0.1):.1%}")
    print(f"more than 0.1 above: {np.mean(gains > 0.1):.1%}")
    print(f"differences from {gains.min():.3f} to {gains.max():.1f}")


def days(n=3653):
    rng, t = np.random.default_rng(0), np.arange(n)
    week = (rng.standard_normal(7) + 0.05 * rng.standard_normal((n // 7 + 1, 7)).cumsum(0)).ravel()
    size = 8 + 0.02 * rng.standard_normal(n).cumsum()
    year = size * np.sin(2 * np.pi * t / 365.25) + 2 * np.cos(6 * np.pi * t / 365.25)
    return 100 + 0.2 * rng.standard_normal(n).cumsum() + week[:n] + year + rng.standard_normal(n)


def daily_memory():
    before = megabytes("VmRSS")
    assert len(DAILY.fit(days()).components_stderr_)
    return megabytes("VmHWM") - before


def daily():
    own, model = mean_time(lambda: DAILY.fit(days()), 10)
    # The peer keeps its default start here, since its exact one breaks down on this model.
    theirs, peer = mean_time(lambda: peer_fit(days(), freq_seasonal=WAVES), 10)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        memory = pool.apply(daily_memory)
    print(f"ten years of days: {own:.2f} and {theirs:.1f} s, ratio {theirs / own:.1f}")
    print(
        f"{memory:.0f} MB above the import; variances {model.params_.to_numpy()} and {peer.params}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every so many monthly series")
    with threadpool_limits(1):
        daily()
        monthly(parser.parse_args().every)

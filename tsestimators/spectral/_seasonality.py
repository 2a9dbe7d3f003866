"""Checking for seasonal peaks in the spectrum of a high-pass filtered series."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from tsestimators._arguments import check_period
from tsestimators.diagnostics import TestResult
from tsestimators.series._single import read_single
from tsestimators.spectral._common import detrended


def seasonality_check(x: Any, sp: int | None = None) -> TestResult:
    """Test for peaks at the seasonal frequencies, after a high-pass filter has removed the trend.

    A trend swamps the spectrum and can hide a season. The filter is a Butterworth high-pass of
    order 4, run in both directions, that stops cycles longer than three seasonal ones. Stier
    judges the filtered spectrum by eye. Here the periodogram of the last whole cycles is divided,
    at each frequency k / sp, by the mean of its neighbours; that ratio has an F distribution.

    Parameters
    ----------
    x : Series or array
        A series without gaps, of at least three cycles and 16 values.
    sp : int, optional
        The seasonal period; by default that of the index.

    Returns
    -------
    TestResult
        Fisher's combination of the p-values. `parts` has the test at each frequency, under keys
        such as "1/12", and `details` the "filtered" series, ready for `plot_spectrum`.

    Examples
    --------
    >>> from tsestimators.datasets import load_co2
    >>> from tsestimators.spectral import seasonality_check
    >>> print(seasonality_check(load_co2()).conclusion)
    No seasonality of period 12: rejected at the 5% level
    """
    from scipy.signal import butter, sosfiltfilt

    series = read_single(x)
    period = check_period("sp", sp, series.period, True)
    values = detrended(series.at_least(max(3 * period, 16)), "linear")
    high_pass = butter(4, 1 / (3 * period), "highpass", fs=1, output="sos")
    filtered = sosfiltfilt(high_pass, values, padlen=len(values) - 1)

    n_cycles = len(values) // period
    n = n_cycles * period
    ordinates = np.abs(np.fft.rfft(filtered[-n:] / np.abs(filtered).max())) ** 2
    # Neighbours stay in the pass band, and close enough for a smooth spectrum to be level.
    reach = min(n_cycles // 3, round(1.5 * math.sqrt(n_cycles)))
    offsets = np.r_[-reach:0, 1 : reach + 1]
    parts = {}
    for harmonic in range(1, period // 2 + 1):
        place, label = harmonic * n_cycles, f"{harmonic}/{period}"
        neighbours = ordinates[(place + offsets)[2 * (place + offsets) < n]]
        ratio = float(ordinates[place] / max(neighbours.mean(), 1e-20))
        parts[label] = TestResult(
            name="Seasonal peak",
            statistic=ratio,
            pvalue=float(fdtrc(1 if 2 * place == n else 2, 2 * len(neighbours), ratio)),
            null=f"No peak at frequency {label}",
        )
    statistic = -2 * sum(math.log(max(part.pvalue, 1e-300)) for part in parts.values())
    return TestResult(
        name="Seasonality check",
        statistic=statistic,
        pvalue=float(chdtrc(2 * len(parts), statistic)),
        null=f"No seasonality of period {period}",
        df=2 * len(parts),
        details={"filtered": pd.Series(filtered, series.times(), name="filtered")},
        parts=parts,
    )

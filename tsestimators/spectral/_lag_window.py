"""The spectrum as the cosine transform of weighted autocovariances."""

import math
from typing import Any

import numpy as np
import pandas as pd

from tsestimators._arguments import check_choice, check_frequencies
from tsestimators.numerics._correlation import lagged_products
from tsestimators.numerics._lag_operators import frequency_response
from tsestimators.numerics._windows import WINDOWS
from tsestimators.series._single import read_single
from tsestimators.spectral._common import detrended, with_band


def lag_window_spectrum(
    x: Any,
    lags: int | None = None,
    *,
    window: str = "parzen",
    frequencies: Any = None,
    detrend: str = "mean",
    coverage: float = 0.95,
) -> pd.DataFrame:
    """Estimate the spectrum from autocovariances, with weights that fall to zero at `lags`.

    Parameters
    ----------
    x : Series or array
        A series without gaps. Missing values at its ends are dropped.
    lags : int, optional
        The truncation point. More lags part close peaks, and fewer give a steadier estimate.
        The default is n / 4, or 4 sqrt(n) if that is less.
    window : {"parzen", "bartlett", "tukey", "flat"}, default="parzen"
        The weights. "tukey" is the Tukey-Hanning cosine, and "flat" cuts the sum off without
        weights. These two can give a negative estimate, which gets no band.
    frequencies : sequence of float, optional
        Where to estimate; by default an even grid from 0 to 1/2 of at least 101 points.
    detrend : {"mean", "linear"}, default="mean"
        What to remove first.
    coverage : float, default=0.95
        Of the confidence band at each frequency. It allows for the variance of the estimate,
        but not for its bias at a sharp peak.

    Returns
    -------
    DataFrame
        By frequency, with the columns "spectrum", "lower", "upper" and "df".

    Examples
    --------
    >>> import numpy as np
    >>> from tsestimators.datasets import load_lynx
    >>> from tsestimators.spectral import lag_window_spectrum
    >>> round(1 / lag_window_spectrum(np.log(load_lynx()))["spectrum"].idxmax())
    10
    """
    series = read_single(x)
    values = detrended(series, detrend)
    n = len(values)
    lags = max(min(n // 4, int(4 * math.sqrt(n))), 2) if lags is None else series.check_lags(lags)
    weights = check_choice("window", window, WINDOWS)(np.arange(lags + 1) / lags)
    grid = check_frequencies(frequencies, max(2 * lags, 100) + 1)
    both_sides = np.r_[1.0, 2 * weights[1:]]
    spectrum = frequency_response(both_sides * lagged_products(values, lags) / n, grid).real
    # Near 0 and 1/2 the window overlaps its mirror image, which doubles the variance.
    squares = both_sides * weights
    df = 2 * n / (squares.sum() + frequency_response(squares, 2 * grid).real)
    return with_band(grid, spectrum, df, coverage)

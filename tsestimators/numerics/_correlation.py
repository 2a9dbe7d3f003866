"""Sample autocorrelations."""

import numpy as np

from tsestimators.numerics import Floats


def lagged_products(x: Floats, max_lag: int) -> Floats:
    """Return the sums of x[t] x[t + lag] for lags 0 to max_lag, in O(n log n)."""
    size = 1 << (len(x) + max_lag).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(x, size)) ** 2, size)[: max_lag + 1]


def autocorrelations(x: Floats, max_lag: int) -> tuple[Floats, Floats]:
    """Return the autocorrelations at lags 1 to max_lag, and the number of pairs behind each.

    A missing value keeps its place and adds nothing to any sum.
    """
    observed = ~np.isnan(x)
    products = lagged_products(np.where(observed, x - x[observed].mean(), 0.0), max_lag)
    pairs = np.round(lagged_products(observed.astype(float), max_lag))
    return products[1:] / products[0], pairs[1:]

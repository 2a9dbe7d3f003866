"""Sample covariances across time, in O(n log n). Time runs along the last axis."""

import numpy as np

from tsestimators.numerics import Floats


def lagged_products(x: Floats, max_lag: int, y: Floats | None = None) -> Floats:
    """Return the sums of x[t + lag] y[t] for lags 0 to max_lag; y is x unless given."""
    n, y = x.shape[-1], x if y is None else y
    if max_lag < min(n, 16):
        sums = [
            np.einsum("...t,...t", x[..., lag:], y[..., : n - lag]) for lag in range(max_lag + 1)
        ]
        return np.stack(sums, axis=-1)
    size = 1 << (n + max_lag).bit_length()
    transform = np.fft.rfft(x, size)
    other = transform if y is x else np.fft.rfft(y, size)
    return np.fft.irfft(transform * other.conj(), size)[..., : max_lag + 1]


def observed_products(x: Floats, max_lag: int, y: Floats | None = None) -> tuple[Floats, Floats]:
    """Return the same for series with gaps, and the number of observed pairs in each sum."""
    y = x if y is None else y
    if not (np.isnan(x).any() or np.isnan(y).any()):
        return lagged_products(x, max_lag, y), len(x) - np.arange(max_lag + 1.0)
    pairs = lagged_products(1.0 - np.isnan(x), max_lag, 1.0 - np.isnan(y))
    return lagged_products(np.nan_to_num(x), max_lag, np.nan_to_num(y)), np.round(pairs)


def standardized_correlations(
    x: Floats, max_lag: int, y: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the correlations of series with mean 0 and variance 1, and their divisors.

    The divisor is the lag plus the number of pairs, which is n without gaps. No pair gives NaN.
    """
    products, pairs = observed_products(x, max_lag, y)
    divisors = np.where(pairs > 0, pairs + np.arange(max_lag + 1), np.nan)
    return np.clip(products / divisors, -1, 1), divisors


def corner_determinant(values: Floats, lag: int, size: int, symmetric: bool) -> float:
    """Return the determinant of values[lag + i - j]; negative lags are mirrored, or else 0."""
    lags = lag + np.subtract.outer(np.arange(size), np.arange(size))
    return float(np.linalg.det(values[np.abs(lags)] * (symmetric | (lags >= 0))))

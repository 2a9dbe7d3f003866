"""What the methods share: values by year, the centred mean, and a season that sums to nothing."""

import numpy as np

from tsestimators.numerics import Floats
from tsestimators.numerics._windowed import average_weights


def by_year(x: Floats, period: int) -> Floats:
    """Return a row per year from the first value on, the last one padded with NaN."""
    return np.append(x, np.full(-len(x) % period, np.nan)).reshape(-1, period)


def centred_mean(x: Floats, period: int) -> Floats:
    """Return the mean over a year around each value that has one, which half a year lacks."""
    return np.convolve(x, average_weights(period), "valid")


def yearly_level(seasonal: Floats, period: int) -> Floats:
    """Return that mean at every step, with the nearest one at the ends."""
    means, half = centred_mean(seasonal, period), period // 2
    return np.concatenate([means[:1].repeat(half), means, means[-1:].repeat(half)])


def with_ends(inner: Floats, period: int) -> Floats:
    """Add half a year at each end, from the nearest year."""
    half = period // 2
    return np.concatenate([inner[period - half : period], inner, inner[-period:][:half]])


def continued(seasonal: Floats, period: int, steps: int) -> Floats:
    """Return a number of steps, repeating the last year where need be."""
    return np.append(seasonal, np.resize(seasonal[-period:], max(steps - len(seasonal), 0)))[:steps]

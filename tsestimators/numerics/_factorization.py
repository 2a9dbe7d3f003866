"""Between moving averages and their autocovariances."""

import numpy as np

from tsestimators.numerics import Floats
from tsestimators.numerics._correlation import lagged_products


def filtered_covariances(covariances: Floats, polynomial: Floats) -> Floats:
    """Return the autocovariances after a filter, taking those beyond the given lags as zero."""
    both_sides = np.r_[covariances[:0:-1], covariances]
    product = np.convolve(both_sides, np.convolve(polynomial, polynomial[::-1]))
    return product[len(product) // 2 :]


def moving_average_of(covariances: Floats) -> Floats | None:
    """Return the weights of unit shocks that have these autocovariances, or None if none do.

    Of the solutions it is the one without roots inside the unit circle. Newton's method stays
    within those from a start at white noise (Wilson, 1969).
    """
    from scipy.linalg import hankel, toeplitz

    target, zeros = covariances / covariances[0], np.zeros(len(covariances))
    weights = np.r_[1.0, zeros[1:]]
    best, least = weights, np.inf
    for _ in range(100):
        implied = lagged_products(weights, len(weights) - 1)
        if (error := np.abs(implied - target).max()) < least:
            best, least = weights, error
        if error < 1e-15 or (error > least and least < 1e-12):
            break
        slopes = hankel(weights) + np.triu(toeplitz(weights))
        try:
            weights = np.linalg.solve(slopes, implied + target)
        except np.linalg.LinAlgError:
            break
    return best * np.sqrt(covariances[0]) if least < 1e-9 else None

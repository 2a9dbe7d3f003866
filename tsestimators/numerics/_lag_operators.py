"""Polynomials in the lag operator B, by rising powers."""

from collections.abc import Sequence

import numpy as np

from tsestimators.numerics import Floats


def difference_polynomial(lags: Sequence[int], rhos: Sequence[float] | None = None) -> Floats:
    """Return the product of 1 - rho B^lag over the lags; each rho is 1 unless given."""
    polynomial = np.ones(1)
    for lag, rho in zip(lags, rhos or [1.0] * len(lags), strict=True):
        padding = np.zeros(lag)
        polynomial = np.append(polynomial, padding) - rho * np.append(padding, polynomial)
    return polynomial


def frequency_response(polynomial: Floats, frequencies: Floats) -> np.ndarray:
    """Return the polynomial at B = exp(-2 pi i f), for frequencies f in cycles per step."""
    return np.polynomial.polynomial.polyval(np.exp(-2j * np.pi * frequencies), polynomial + 0j)

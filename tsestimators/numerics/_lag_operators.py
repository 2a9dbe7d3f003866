"""Polynomials in the lag operator B, by rising powers."""

from collections.abc import Sequence

import numpy as np

from tsestimators.numerics import Floats
from tsestimators.numerics._polynomials import divide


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


def rational_filter(x: Floats, numerator: Floats, denominator: Floats) -> Floats:
    """Return numerator(B) / denominator(B) applied to x, which is 0 before it begins."""
    return divide(np.convolve(x, numerator)[: len(x)], -denominator[1:]) if len(x) else x


def impulse_response(numerator: Floats, denominator: Floats, steps: int, delay: int = 0) -> Floats:
    """Return the first terms of the power series of B^delay numerator(B) / denominator(B)."""
    start = np.zeros(steps)
    start[delay : delay + len(numerator)] = numerator[: max(steps - delay, 0)]
    return divide(start, -denominator[1:])


def largest_inverse_root(ar: Floats) -> float:
    """Return the rate at which the slowest solution of an autoregression grows per step."""
    return float(np.abs(np.roots(np.r_[1.0, -ar])).max(initial=0))

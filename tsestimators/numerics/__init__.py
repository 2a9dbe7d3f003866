"""Optimiser, lag polynomials and least squares, on arrays only. Not a public interface."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def loglik_tolerance(n: int) -> float:
    """Return the gain in log-likelihood below which a search over n values has converged.

    It puts estimates within 0.0001 standard errors of the maximum for n up to 500, and grows
    from there with the rounding error of the likelihood.
    """
    return 1e-9 * max(1.0, n / 200)

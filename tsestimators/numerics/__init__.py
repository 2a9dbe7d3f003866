"""Optimiser, lag polynomials and least squares, on arrays only. Not a public interface."""

from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray

if find_spec("tsestimators.numerics._optimize") is None:
    raise ImportError(
        f"The compiled kernels are missing from {__path__[0]}, which looks like a source folder. "
        "Run Python from another folder, or build them there with `pip install -e .`."
    )

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def loglik_tolerance(n: int) -> float:
    """Return the gain in log-likelihood below which a search over n values has converged.

    It puts estimates within 0.0001 standard errors of the maximum for n up to 500, and grows
    from there with the rounding error of the likelihood.
    """
    return 1e-9 * max(1.0, n / 200)

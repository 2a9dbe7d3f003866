"""Lag windows, and the long-run variance that they estimate."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsestimators.numerics import Floats
from tsestimators.numerics._correlation import lagged_products

# Takes lags as shares of the truncation point, from 0 to 1.
Window = Callable[[Floats], Floats]

WINDOWS: dict[str, Window] = {
    "parzen": lambda u: np.where(u <= 0.5, 1 - 6 * u**2 * (1 - u), 2 * (1 - u) ** 3),
    "bartlett": lambda u: 1 - u,
    "tukey": lambda u: (1 + np.cos(np.pi * u)) / 2,
    "flat": np.ones_like,
}


def long_run_variance(residuals: Floats, lags: int, window: Window) -> Any:
    """Return the spectrum at frequency 0, with a window that ends at lags + 1."""
    weights = window(np.arange(lags + 1) / (lags + 1))
    weights[1:] *= 2
    return lagged_products(residuals, lags) @ weights / residuals.shape[-1]

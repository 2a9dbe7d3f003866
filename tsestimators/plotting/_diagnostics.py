"""The four standard views of standardised residuals."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tsestimators.numerics._correlation import autocorrelations
from tsestimators.plotting._axes import DATA_COLOR, MODEL_COLOR, new_axes, time_axis


def plot_diagnostics(residuals: pd.Series, period: int, title: str, axes: Any) -> np.ndarray:
    """Draw the residuals over time, their correlogram, histogram and normal quantile plot."""
    observed = np.sort(residuals.dropna().to_numpy())
    n = len(observed)
    if n < 3 or observed[0] == observed[-1]:
        raise ValueError("The residuals are too few, or all alike, to be plotted. Fit more data.")
    if axes is None:
        axes = new_axes(2, 2, (10, 6.5))
        axes[0, 0].figure.suptitle(title)
    elif np.size(axes) != 4:
        raise ValueError(f"axes must hold four matplotlib axes, but holds {np.size(axes)}.")
    over_time, correlogram, histogram, quantile_plot = np.ravel(axes)

    over_time.plot(time_axis(over_time, residuals.index), residuals, color=DATA_COLOR, linewidth=1)
    over_time.axhline(0, color=MODEL_COLOR, linewidth=1)
    over_time.set_title("Standardised residuals")

    max_lag = min(max(20, 2 * period + 1), n // 2)
    correlations, _ = autocorrelations(residuals.to_numpy(), max_lag)
    band = ndtri(0.975) / np.sqrt(n)
    correlogram.axhspan(-band, band, color=MODEL_COLOR, alpha=0.15, linewidth=0)
    correlogram.vlines(np.arange(1, max_lag + 1), 0, correlations, color=DATA_COLOR)
    correlogram.axhline(0, color=DATA_COLOR, linewidth=0.6)
    correlogram.locator_params(axis="x", integer=True)
    correlogram.set(title="Autocorrelation, with the 95% band of white noise", xlabel="lag")

    grid = np.linspace(min(observed[0], -3.5), max(observed[-1], 3.5), 200)
    histogram.hist(observed, bins=min(int(np.sqrt(n)) + 3, 60), density=True, color="0.7")
    histogram.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), color=MODEL_COLOR)
    histogram.set_title("Histogram and standard normal density")

    quantile_plot.plot(ndtri((np.arange(n) + 0.5) / n), observed, ".", color=DATA_COLOR)
    quantile_plot.axline((0, 0), slope=1, color=MODEL_COLOR, linewidth=1)
    quantile_plot.set(title="Normal quantile plot", xlabel="normal", ylabel="residuals")
    return np.asarray(axes)

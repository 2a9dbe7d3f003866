"""Plots of series. Each returns matplotlib axes and never calls `show`.

matplotlib is imported only when a plot is made. Fitted models have plots of their own.
"""

from tsestimators.plotting._correlograms import plot_correlogram, plot_cross_correlogram
from tsestimators.plotting._pit import plot_pit
from tsestimators.plotting._spectrum import plot_spectrum

__all__ = ["plot_correlogram", "plot_cross_correlogram", "plot_pit", "plot_spectrum"]

"""Exponential smoothing: the textbook methods and the ETS state-space family."""

from tsestimators.smoothing._ets import ETS
from tsestimators.smoothing._textbook import Holt, HoltWinters, SimpleExponentialSmoothing

__all__ = ["ETS", "Holt", "HoltWinters", "SimpleExponentialSmoothing"]

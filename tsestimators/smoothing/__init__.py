"""Exponential smoothing: the textbook methods and the ETS state-space family."""

from tsestimators.smoothing._auto import AutoETS
from tsestimators.smoothing._ets import ETS
from tsestimators.smoothing._textbook import Holt, HoltWinters, SimpleExponentialSmoothing
from tsestimators.smoothing._theta import Theta

__all__ = ["ETS", "AutoETS", "Holt", "HoltWinters", "SimpleExponentialSmoothing", "Theta"]

"""Nonlinear autoregressions: thresholds, smooth transitions, products and random coefficients."""

from tsestimators.nonlinear._equation import Stationarity
from tsestimators.nonlinear._product_estimators import Bilinear, RandomCoefficientAR
from tsestimators.nonlinear._regime_estimators import SmoothTransitionAR, ThresholdAR

__all__ = ["Bilinear", "RandomCoefficientAR", "SmoothTransitionAR", "Stationarity", "ThresholdAR"]

"""Seasonal ARIMA models and regression with ARIMA errors."""

from tsestimators.arima._estimator import ARIMA

__all__ = ["ARIMA"]

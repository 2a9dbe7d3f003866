"""Regression on time and on other series."""

from tsestimators.regression._estimators import CochraneOrcutt, TimeSeriesRegression

__all__ = ["CochraneOrcutt", "TimeSeriesRegression"]

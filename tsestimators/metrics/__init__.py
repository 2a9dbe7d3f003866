"""Scores of forecasts that sktime and scikit-learn lack."""

from tsestimators.metrics._qlike import QLIKE, qlike, qlike_scorer

__all__ = ["QLIKE", "qlike", "qlike_scorer"]

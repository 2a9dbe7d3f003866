"""Scores and comparisons of forecasts that sktime and scikit-learn lack."""

from tsestimators.metrics._changes import (
    theil_u,
    theil_u_scorer,
    turning_point_error,
    turning_point_scorer,
)
from tsestimators.metrics._comparison import accuracy_table, diebold_mariano
from tsestimators.metrics._delphi import delphi_summary
from tsestimators.metrics._qlike import QLIKE, qlike, qlike_scorer
from tsestimators.metrics._sktime import TheilU, TurningPointError

__all__ = [
    "QLIKE",
    "TheilU",
    "TurningPointError",
    "accuracy_table",
    "delphi_summary",
    "diebold_mariano",
    "qlike",
    "qlike_scorer",
    "theil_u",
    "theil_u_scorer",
    "turning_point_error",
    "turning_point_scorer",
]

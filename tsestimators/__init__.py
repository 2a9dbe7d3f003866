"""Classical time-series analysis as scikit-learn and sktime estimators."""

from tsestimators import numerics  # noqa: F401  (first, as it checks that the kernels are built)
from tsestimators.arima import ARIMA, AutoARIMA, BeveridgeNelson, OutlierAdjuster
from tsestimators.base import ForecastRegressor, ModelTransformer
from tsestimators.ensemble import AutoForecaster
from tsestimators.filters import QuasiDifferencer
from tsestimators.model_selection import RollingGridSearch
from tsestimators.nonlinear import Bilinear, RandomCoefficientAR, SmoothTransitionAR, ThresholdAR
from tsestimators.regression import CochraneOrcutt, TimeSeriesRegression
from tsestimators.smoothing import (
    ETS,
    AutoETS,
    Holt,
    HoltWinters,
    SimpleExponentialSmoothing,
    Theta,
)
from tsestimators.structural import StructuralDecomposer, StructuralModel
from tsestimators.transfer import AutoTransferFunction, Interventions, TransferFunction
from tsestimators.vector import VAR, VARMA, VECM, SubsetVAR
from tsestimators.volatility import DCCGARCH, EGARCH, GARCH, GJRGARCH

__version__ = "0.1.0"

__all__ = [
    "ARIMA",
    "DCCGARCH",
    "EGARCH",
    "ETS",
    "GARCH",
    "GJRGARCH",
    "VAR",
    "VARMA",
    "VECM",
    "AutoARIMA",
    "AutoETS",
    "AutoForecaster",
    "AutoTransferFunction",
    "BeveridgeNelson",
    "Bilinear",
    "CochraneOrcutt",
    "ForecastRegressor",
    "Holt",
    "HoltWinters",
    "Interventions",
    "ModelTransformer",
    "OutlierAdjuster",
    "QuasiDifferencer",
    "RandomCoefficientAR",
    "RollingGridSearch",
    "SimpleExponentialSmoothing",
    "SmoothTransitionAR",
    "StructuralDecomposer",
    "StructuralModel",
    "SubsetVAR",
    "Theta",
    "ThresholdAR",
    "TimeSeriesRegression",
    "TransferFunction",
]

"""Classical time-series analysis as scikit-learn and sktime estimators."""

from tsestimators import numerics  # noqa: F401  (first, as it checks that the kernels are built)
from tsestimators.arima import ARIMA, AutoARIMA, BeveridgeNelson, OutlierAdjuster
from tsestimators.base import ForecastRegressor, ModelTransformer
from tsestimators.ensemble import AutoForecaster
from tsestimators.filters import QuasiDifferencer
from tsestimators.model_selection import RollingGridSearch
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

__version__ = "0.1.0"

__all__ = [
    "ARIMA",
    "ETS",
    "VAR",
    "VARMA",
    "VECM",
    "AutoARIMA",
    "AutoETS",
    "AutoForecaster",
    "AutoTransferFunction",
    "BeveridgeNelson",
    "CochraneOrcutt",
    "ForecastRegressor",
    "Holt",
    "HoltWinters",
    "Interventions",
    "ModelTransformer",
    "OutlierAdjuster",
    "QuasiDifferencer",
    "RollingGridSearch",
    "SimpleExponentialSmoothing",
    "StructuralDecomposer",
    "StructuralModel",
    "SubsetVAR",
    "Theta",
    "TimeSeriesRegression",
    "TransferFunction",
]

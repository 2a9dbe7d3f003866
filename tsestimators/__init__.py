"""Classical time-series analysis as scikit-learn and sktime estimators."""

from tsestimators import numerics  # noqa: F401  (first, as it checks that the kernels are built)
from tsestimators.arima import ARIMA, BeveridgeNelson
from tsestimators.base import ForecastRegressor, ModelTransformer
from tsestimators.filters import QuasiDifferencer
from tsestimators.smoothing import ETS, Holt, HoltWinters, SimpleExponentialSmoothing

__version__ = "0.1.0"

__all__ = [
    "ARIMA",
    "ETS",
    "BeveridgeNelson",
    "ForecastRegressor",
    "Holt",
    "HoltWinters",
    "ModelTransformer",
    "QuasiDifferencer",
    "SimpleExponentialSmoothing",
]

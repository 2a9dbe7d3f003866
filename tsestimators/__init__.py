"""Classical time-series analysis as scikit-learn and sktime estimators."""

from tsestimators import numerics  # noqa: F401  (first, as it checks that the kernels are built)
from tsestimators.arima import ARIMA
from tsestimators.base import ForecastRegressor, ModelTransformer
from tsestimators.smoothing import ETS, Holt, HoltWinters, SimpleExponentialSmoothing

__version__ = "0.1.0"

__all__ = [
    "ARIMA",
    "ETS",
    "ForecastRegressor",
    "Holt",
    "HoltWinters",
    "ModelTransformer",
    "SimpleExponentialSmoothing",
]

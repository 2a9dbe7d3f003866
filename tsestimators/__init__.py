"""Classical time-series analysis as scikit-learn and sktime estimators."""

from tsestimators import numerics  # noqa: F401  (first, as it checks that the kernels are built)
from tsestimators.arima import ARIMA, AutoARIMA, BeveridgeNelson
from tsestimators.base import ForecastRegressor, ModelTransformer
from tsestimators.ensemble import AutoForecaster
from tsestimators.filters import QuasiDifferencer
from tsestimators.model_selection import RollingGridSearch
from tsestimators.smoothing import (
    ETS,
    AutoETS,
    Holt,
    HoltWinters,
    SimpleExponentialSmoothing,
    Theta,
)

__version__ = "0.1.0"

__all__ = [
    "ARIMA",
    "ETS",
    "AutoARIMA",
    "AutoETS",
    "AutoForecaster",
    "BeveridgeNelson",
    "ForecastRegressor",
    "Holt",
    "HoltWinters",
    "ModelTransformer",
    "QuasiDifferencer",
    "RollingGridSearch",
    "SimpleExponentialSmoothing",
    "Theta",
]

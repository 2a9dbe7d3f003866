"""Models of the variance: GARCH and its asymmetric forms, and dynamic correlations."""

from tsestimators.volatility._dcc import DCCGARCH
from tsestimators.volatility._estimators import EGARCH, GARCH, GJRGARCH
from tsestimators.volatility._rolling import rolling_variance

__all__ = ["DCCGARCH", "EGARCH", "GARCH", "GJRGARCH", "rolling_variance"]

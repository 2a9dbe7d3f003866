"""Growth curves."""

from tsestimators.trend._estimator import GrowthCurve

__all__ = ["GrowthCurve"]

"""Harvey's structural models."""

from tsestimators.structural._decomposer import StructuralDecomposer
from tsestimators.structural._estimator import StructuralModel

__all__ = ["StructuralDecomposer", "StructuralModel"]

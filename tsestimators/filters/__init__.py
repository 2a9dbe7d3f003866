"""Linear filters as transformers."""

from tsestimators.filters._quasi_difference import QuasiDifferencer

__all__ = ["QuasiDifferencer"]

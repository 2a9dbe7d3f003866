"""Combinations of forecasters."""

from tsestimators.ensemble._auto import AutoForecaster

__all__ = ["AutoForecaster"]

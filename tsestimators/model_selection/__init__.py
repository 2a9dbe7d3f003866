"""Scoring forecasters on rolling origins, and choosing their arguments by that."""

from tsestimators.model_selection._backtest import backtest
from tsestimators.model_selection._search import RollingGridSearch

__all__ = ["RollingGridSearch", "backtest"]

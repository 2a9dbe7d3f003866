"""Statistical tests on series."""

from tsestimators.diagnostics._residual_tests import jarque_bera, ljung_box
from tsestimators.diagnostics._result import TestResult

__all__ = ["TestResult", "jarque_bera", "ljung_box"]

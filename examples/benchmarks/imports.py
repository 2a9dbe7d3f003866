"""Measure what the package adds to the import of sktime's forecasting base, in fresh processes."""

import statistics
import subprocess
import sys

PROGRAM = """
from time import perf_counter
start = perf_counter()
from sktime.forecasting.base import BaseForecaster
middle = perf_counter()
{}
print((perf_counter() - middle) / (middle - start))
"""
NAMES = ["ARIMA", "ETS", "StructuralModel", "VAR", "GARCH", "X11", "AutoForecaster", "*"]

if __name__ == "__main__":
    for statement in ["import tsestimators", *(f"from tsestimators import {n}" for n in NAMES)]:
        command = [sys.executable, "-P", "-c", PROGRAM.format(statement)]
        shares = [float(subprocess.check_output(command)) for _ in range(9)]
        print(f"{statement:45}{statistics.median(shares):6.1%}")

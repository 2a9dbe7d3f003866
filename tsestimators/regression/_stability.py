"""Whether a regression's coefficients stay the same over time, from its recursive residuals."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtr

from tsestimators.diagnostics import TestResult
from tsestimators.numerics import Floats
from tsestimators.numerics._least_squares import recursive_residuals
from tsestimators.series._errors import describe

_NULL = "Constant coefficients"
_CUSUM_LIMITS = {0.01: 1.143, 0.05: 0.948, 0.1: 0.850}


def _errors(y: Floats, design: Floats) -> Floats:
    """Return the recursive residuals by step, NaN where there is none."""
    seen, errors = ~np.isnan(y), np.full(len(y), np.nan)
    errors[seen] = recursive_residuals(np.column_stack([design[seen], y[seen]]))
    return errors


def _sums(errors: Floats) -> tuple[float, int]:
    """Return the squared residuals and the degrees of freedom of the regression on these steps."""
    return float(np.nansum(errors**2)), int(np.count_nonzero(~np.isnan(errors)))


def _f_test(
    name: str, whole: tuple[float, int], apart: tuple[float, int], time: object
) -> TestResult:
    df = whole[1] - apart[1]
    if min(df, apart[1]) < 1 or apart[0] <= 1e-20 * whole[0]:
        raise ValueError(
            f"A cut at {describe(time)} leaves nothing to test: too few observations lie on one "
            "side, the fit there is exact, or the regressors allow for the cut. Move it."
        )
    statistic = max(whole[0] - apart[0], 0) / df / (apart[0] / apart[1])
    return TestResult(
        name=name, statistic=statistic, pvalue=float(fdtrc(df, apart[1], statistic)), null=_NULL,
        df=df, details={"denominator_df": apart[1], "time": time},
    )  # fmt: skip


def chow_break(y: Floats, design: Floats, times: pd.Index, cut: int) -> TestResult:
    """Compare one regression with one before the cut and one from it on."""
    errors = _errors(y, design)
    before, after = _sums(errors[:cut]), _sums(_errors(y[cut:], design[cut:]))
    apart = before[0] + after[0], before[1] + after[1]
    return _f_test("Chow's break test", _sums(errors), apart, times[cut])


def chow_forecast(y: Floats, design: Floats, times: pd.Index, cut: int | None) -> TestResult:
    """Compare the regression with that before the cut; without one, try the later half."""
    errors, name = _errors(y, design), "Chow's forecast test"
    if cut is not None:
        return _f_test(name, _sums(errors), _sums(errors[:cut]), times[cut])
    steps = np.flatnonzero(~np.isnan(errors))
    if len(steps) < 2:
        raise ValueError("The regression leaves too few residuals to test. Pass a longer series.")
    squares, counts = np.cumsum(errors[steps] ** 2), np.arange(len(steps) // 2, len(steps))
    early, later = np.maximum(squares[counts - 1], 1e-300), len(steps) - counts
    pvalues = fdtrc(later, counts, (squares[-1] - early) / later / (early / counts))
    cut = int(steps[counts[pvalues.argmin()]])
    best = chow_forecast(y, design, times, cut)
    details = {**best.details, "pvalues": pd.Series(pvalues, times[steps[counts]], name="p-value")}
    return TestResult(
        **{**vars(best), "pvalue": min(best.pvalue * len(counts), 1), "details": details}
    )


def cusum(y: Floats, design: Floats, times: pd.Index) -> TestResult:
    """Compare the sums of the recursive residuals with the lines of Brown, Durbin and Evans."""
    errors = _errors(y, design)
    steps = np.flatnonzero(~np.isnan(errors))
    errors, n = errors[steps], len(steps)
    if n < 3:
        raise ValueError("The regression leaves too few residuals to test. Pass a longer series.")
    path = errors.cumsum() / (errors.std(ddof=1) * math.sqrt(n))
    shape = 1 + 2 * np.arange(1, n + 1) / n
    a = float(np.max(np.abs(path) / shape))
    # Twice the chance that Brownian motion crosses one line: exact enough where it is small
    pvalue = min(2 * float(ndtr(-3 * a) + math.exp(-4 * a * a) * ndtr(a)), 1.0)
    columns = {"residual": errors, "cusum": path, "bound": _CUSUM_LIMITS[0.05] * shape}
    return TestResult(
        name="CUSUM test", statistic=a, pvalue=pvalue, null=_NULL,
        critical_values=dict(_CUSUM_LIMITS), details={"path": pd.DataFrame(columns, times[steps])},
    )  # fmt: skip

"""Tests of whether a series, usually of residuals, is Gaussian white noise."""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from tsestimators._arguments import check_integer
from tsestimators.diagnostics._result import TestResult
from tsestimators.numerics import Floats
from tsestimators.numerics._correlation import autocorrelations
from tsestimators.series._panel import read_series


def _varying(x: Any) -> tuple[Floats, int]:
    values = read_series(x, "x")
    observed = values[~np.isnan(values)]
    if len(observed) < 3 or observed.min() == observed.max():
        raise ValueError(
            "x is constant or has fewer than 3 observed values, so there is nothing to test. "
            "Pass a longer series that varies."
        )
    return (values - observed.mean()) / observed.std(), len(observed)


def ljung_box(x: Any, lags: int = 10, *, model_df: int = 0) -> TestResult:
    """Test for autocorrelation up to a lag, after Ljung and Box (1978).

    The statistic is n (n + 2) times the sum of r[h]^2 / (n - h). Missing values keep their
    places, and n - h is then the number of observed pairs h steps apart.

    Parameters
    ----------
    x : Series or array
        The series.
    lags : int, default=10
        The largest lag.
    model_df : int, default=0
        The number of ARMA coefficients estimated to obtain x. It is taken from the degrees of
        freedom.

    Returns
    -------
    TestResult

    Examples
    --------
    >>> from tsestimators.datasets import load_nile
    >>> from tsestimators.diagnostics import ljung_box
    >>> print(ljung_box(load_nile(), lags=5).conclusion)
    No autocorrelation up to lag 5: rejected at the 5% level
    """
    values, n = _varying(x)
    lags = check_integer("lags", lags, 1, n - 1)
    df = lags - check_integer("model_df", model_df, 0, lags - 1)
    correlations, pairs = autocorrelations(values, lags)
    statistic = n * (n + 2) * float(np.sum(correlations**2 / np.maximum(pairs, 1)))
    return TestResult(
        name="Ljung-Box",
        statistic=statistic,
        pvalue=float(chdtrc(df, statistic)),
        null=f"No autocorrelation up to lag {lags}",
        df=df,
        lags=lags,
    )


def jarque_bera(x: Any) -> TestResult:
    """Test whether skewness and kurtosis are those of a normal distribution.

    The p-value is the asymptotic one, from chi-squared with 2 degrees of freedom.

    Parameters
    ----------
    x : Series or array
        The series. Missing values are left out.

    Returns
    -------
    TestResult

    Examples
    --------
    >>> from tsestimators.datasets import load_dem_gbp
    >>> from tsestimators.diagnostics import jarque_bera
    >>> print(jarque_bera(load_dem_gbp()).conclusion)
    Normal distribution: rejected at the 5% level
    """
    values, n = _varying(x)
    statistic = n / 6 * float(np.nanmean(values**3) ** 2 + (np.nanmean(values**4) - 3) ** 2 / 4)
    return TestResult(
        name="Jarque-Bera",
        statistic=statistic,
        pvalue=float(chdtrc(2, statistic)),
        null="Normal distribution",
        df=2,
    )

"""Tests of whether values, usually residuals, are normally distributed."""

import math
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from tsestimators.diagnostics._result import TestResult, chi_squared_test
from tsestimators.series._single import read_sample


def jarque_bera(x: Any) -> TestResult:
    """Test whether skewness and kurtosis are those of a normal distribution.

    The p-value is the asymptotic one, from chi-squared with 2 degrees of freedom.

    Parameters
    ----------
    x : Series or array
        The values, in any order. Missing values are left out.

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
    series = read_sample(x).at_least(8)
    values, n = series.standardized(), len(series.observed)
    statistic = n / 6 * float(np.nanmean(values**3) ** 2 + (np.nanmean(values**4) - 3) ** 2 / 4)
    return chi_squared_test("Jarque-Bera", "Normal distribution", statistic, 2)


def anderson_darling(x: Any) -> TestResult:
    """Test the distance to a normal distribution with the sample's mean and variance.

    The statistic is A^2. The p-value comes from D'Agostino and Stephens' (1986) formulas.

    Parameters
    ----------
    x : Series or array
        The values, in any order. Missing values are left out.

    Returns
    -------
    TestResult

    Examples
    --------
    >>> from tsestimators.datasets import load_lake_huron
    >>> from tsestimators.diagnostics import anderson_darling
    >>> print(anderson_darling(load_lake_huron()).conclusion)
    Normal distribution: not rejected at the 5% level
    """
    series = read_sample(x).at_least(8)
    n = len(series.observed)
    z = np.sort(series.standardized())[:n] * math.sqrt((n - 1) / n)
    statistic = -n - float(np.arange(1, 2 * n, 2) @ (log_ndtr(z) + log_ndtr(-z[::-1]))) / n

    a = min(statistic * (1 + 0.75 / n + 2.25 / n**2), 150)  # there the last formula turns upwards
    if a < 0.2:
        pvalue = 1 - math.exp(-13.436 + 101.14 * a - 223.73 * a**2)
    elif a < 0.34:
        pvalue = 1 - math.exp(-8.318 + 42.796 * a - 59.938 * a**2)
    elif a < 0.6:
        pvalue = math.exp(0.9177 - 4.279 * a - 1.38 * a**2)
    else:
        pvalue = math.exp(1.2937 - 5.709 * a + 0.0186 * a**2)
    return TestResult(
        name="Anderson-Darling", statistic=statistic, pvalue=pvalue, null="Normal distribution"
    )

"""Tests of linearity and of returns, against plain regressions, hand counts and their size."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from support import simulation

from tsestimators import diagnostics as dg
from tsestimators.datasets import load_dem_gbp, load_lynx

LYNX = np.log10(load_lynx().to_numpy())
DESIGN, RESPONSE = np.c_[np.ones(112), LYNX[1:-1], LYNX[:-2]], LYNX[2:]


def test_the_arranged_tests_against_refitting_row_by_row():
    order = np.argsort(DESIGN[:, 2], kind="stable")
    X, y, errors = DESIGN[order], RESPONSE[order], []
    for t in range(13, 112):
        inverse = np.linalg.inv(X[:t].T @ X[:t])
        errors.append(
            (y[t] - X[t] @ inverse @ X[:t].T @ y[:t]) / np.sqrt(1 + X[t] @ inverse @ X[t])
        )
    expected, test = sm.OLS(errors, X[13:]).fit().f_test(np.eye(3)), dg.tsay(LYNX, 2, delay=2)
    assert_allclose([test.statistic, test.pvalue], [expected.fvalue, expected.pvalue], 1e-6)
    largest = np.abs(np.cumsum(errors)).max() / np.linalg.norm(errors)
    test, odd = dg.petruccelli_davies(LYNX, 2, delay=2), np.arange(1, 60, 2)
    series = np.sum((-1) ** (odd // 2) / odd * np.exp(-((odd * np.pi / largest) ** 2) / 8))
    assert_allclose([test.statistic, test.pvalue], [largest, 1 - 4 / np.pi * series], 1e-6)


def test_the_quadratic_test_is_that_of_added_products():
    products = np.c_[DESIGN[:, 1:] ** 2, DESIGN[:, 1:].prod(axis=1)]
    expected = sm.OLS(RESPONSE, np.c_[DESIGN, products]).fit().f_test(np.eye(6)[3:])
    assert dg.tsay(LYNX, 2, against="quadratic").pvalue == pytest.approx(expected.pvalue)


def test_the_leverage_correlations_are_a_ccf():
    x = load_dem_gbp() - load_dem_gbp().mean()
    expected = sm.tsa.ccf(x**2, x, adjusted=False)[1:6]
    assert_allclose(dg.leverage(x).details["correlations"], expected)


def test_the_backtests_against_hand_counts():
    returns = np.ones(100)
    returns[[10, 11, 12, 50, 70, 71, 90]] = -3
    test = dg.christoffersen(returns, np.full(100, 2.0), 0.02)
    coverage = 2 * (stats.binom.logpmf(7, 100, 0.07) - stats.binom.logpmf(7, 100, 0.02))
    independence = stats.chi2_contingency([[88, 4], [4, 3]], False, "log-likelihood").statistic
    assert_allclose([part.statistic for part in test.parts.values()], [coverage, independence])
    assert test.pvalue == pytest.approx(stats.chi2.sf(coverage + independence, 2))
    assert dg.kupiec(returns, 2, 0.02) == test.parts["coverage"]
    later = dg.kupiec(pd.Series(returns), pd.Series(2.0, range(40, 120)), 0.05)
    assert later.details == {"exceedances": 4, "expected": 3}
    assert dg.kupiec(returns, 5, 0.01).statistic == pytest.approx(-200 * np.log(0.99))
    with pytest.raises(ValueError, match="losses as positive"):
        dg.kupiec(returns, -2, 0.02)


def test_size_and_power():
    table = simulation("nonlinear_models").rejections(150, 500)
    assert (table["size"] < 0.11).all()
    assert (table["power"] > 0.4).all()

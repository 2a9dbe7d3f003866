"""Chow's tests and CUSUM."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from support import reference, seatbelt_logs

import tsestimators as ts
from tsestimators.datasets import load_nile

R = reference("r_regression")


def squares(y, X):
    return sm.OLS(y, sm.add_constant(X)).fit().ssr


@pytest.mark.parametrize(("name", "time"), [("nile", 1899), ("petrol", "1983-02")])
def test_the_break_test_and_cusum_as_in_r(name, time):
    y, X = seatbelt_logs()
    model = ts.TimeSeriesRegression().fit(
        *((y, X["petrol"]) if name == "petrol" else [load_nile()])
    )
    for test, case in ((model.chow_break_test(time), "chow"), (model.cusum_test(), "cusum")):
        assert test.statistic == pytest.approx(R[name][case]["statistic"], 1e-8)
        assert test.pvalue == pytest.approx(R[name][case]["pvalue"], 1e-4)


def test_the_cusum_path_and_its_plot():
    model = ts.TimeSeriesRegression().fit(load_nile())
    path = model.cusum_test().details["path"]
    assert_allclose(path["residual"].loc[1872:1876], R["nile"]["recursive"])
    assert_allclose(model.plot_cusum().lines[0].get_ydata(), path["cusum"])


def test_the_forecast_test_by_its_formula():
    y, X = seatbelt_logs()
    X = X[["kms", "petrol"]]
    model = ts.TimeSeriesRegression().fit(y, X)
    whole, early = squares(y, X), squares(y[:169], X[:169])
    expected = (whole - early) / early * (169 - 3) / 23
    test = model.chow_forecast_test("1983-02")
    assert_allclose([test.statistic, test.pvalue], [expected, stats.f.sf(expected, 23, 166)])
    scan = model.chow_forecast_test()
    pvalues = scan.details["pvalues"]
    assert pvalues["1983-02"] == pytest.approx(test.pvalue)
    assert scan.pvalue == pytest.approx(min(len(pvalues) * pvalues.min(), 1))


def test_a_regressor_that_begins_late_counts_only_where_it_varies():
    y, X = seatbelt_logs()
    test = ts.TimeSeriesRegression().fit(y, X).chow_break_test("1975-01")
    apart = squares(y[:72], X.iloc[:72, :2]) + squares(y[72:], X[72:])
    assert (test.df, test.details["denominator_df"]) == (3, 185)
    assert test.statistic == pytest.approx((squares(y, X) - apart) / 3 / (apart / 185))


def test_sizes_under_autocorrelated_errors_after_filtering():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(300):
        x, shocks = rng.standard_normal((2, 150))
        y = x + lfilter([1], [1, -0.5], shocks)
        model = ts.CochraneOrcutt(method="prais_winsten").fit(y, x)
        tests = model.chow_break_test(70), model.chow_forecast_test(130), model.cusum_test()
        pvalues.append([test.pvalue for test in tests])
    breaks, forecasts, sums = np.mean(np.array(pvalues) < 0.05, axis=0)
    assert_allclose([breaks, forecasts], 0.05, atol=0.035)
    assert sums < 0.05  # its lines are those of a long series, and lie too far out


def test_cuts_and_fits_that_leave_nothing_to_test():
    model = ts.TimeSeriesRegression("ct").fit(load_nile())
    with pytest.raises(ValueError, match="from 1871 to 1970"):
        model.chow_break_test(2000)
    for call in (lambda: model.chow_break_test(1871), lambda: model.chow_forecast_test(1873)):
        with pytest.raises(ValueError, match="nothing to test"):
            call()
    with pytest.raises(ValueError, match="exact"):
        model.fit(np.arange(20.0)).cusum_test()

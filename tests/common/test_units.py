"""Results depend on the values alone, not on their units or types."""

import decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import effect_of, is_multiplicative, monthly, outlook, with_regressors

import tsestimators as ts


@pytest.mark.parametrize("scale", [1e-8, 1e12])
def test_scale(forecaster, scale):
    base, scaled = forecaster.clone().fit(monthly()), forecaster.fit(scale * monthly())
    assert_allclose(outlook(scaled) / scale, outlook(base), rtol=1e-6)
    assert_allclose(scaled.fitted_values_ / scale, base.fitted_values_, rtol=1e-6)
    if isinstance(forecaster, ts.AutoForecaster):
        return  # it has no likelihood
    terms = (base.loglik_ - scaled.loglik_) / np.log(scale)
    assert terms == pytest.approx(round(terms), abs=1e-6)


def test_shift(forecaster):
    if is_multiplicative(forecaster) or getattr(forecaster, "box_cox", False):
        return
    if isinstance(forecaster, ts.Bilinear):  # its products take y itself, so MA terms must follow
        forecaster.set_params(order=(1, 1))
        base, shifted = forecaster.clone().fit(monthly()), forecaster.fit(monthly() + 1e3)
        assert_allclose(outlook(shifted) - 1e3, outlook(base), rtol=1e-5)
        return
    # These choose a multiplicative form where they can, which negative data rule out.
    if isinstance(forecaster, ts.Theta | ts.AutoETS | ts.AutoForecaster):
        base, shifted = forecaster.clone().fit(-monthly()), forecaster.fit(-monthly() - 1e9)
        assert_allclose(outlook(shifted) + 1e9, outlook(base), rtol=1e-5)
        return
    base, shifted = forecaster.clone().fit(monthly()), forecaster.fit(monthly() + 1e9)
    assert_allclose(outlook(shifted) - 1e9, outlook(base), rtol=1e-5)


def test_scale_and_order_of_regressors(regression_forecaster):
    y, X = with_regressors()
    other = (X * [1e-7, 1e9])[["ads", "price"]]
    base, changed = (
        regression_forecaster.clone().fit(y[:90], X),
        regression_forecaster.fit(y[:90], other),
    )
    assert_allclose(outlook(changed, X=other), outlook(base, X=X), rtol=1e-5)
    assert effect_of(changed, "ads") * 1e9 == pytest.approx(effect_of(base, "ads"), rel=1e-4)


def test_a_tiny_change_barely_moves_the_fit(forecaster):
    nudged = monthly() + 1e-7 * np.random.default_rng(0).standard_normal(96)
    assert_allclose(
        outlook(forecaster.clone().fit(nudged)), outlook(forecaster.fit(monthly())), rtol=1e-5
    )


@pytest.mark.costly
def test_number_types_and_containers(forecaster):
    y = monthly().round()
    read_only, strided = y.to_numpy(copy=True), np.repeat(y.to_numpy(), 2)[::2]
    read_only.flags.writeable = False
    dtypes = [
        "int64",
        "uint16",
        "float32",
        "Int64",
        "Float32",
        "int64[pyarrow]",
        "double[pyarrow]",
        object,
    ]
    forms = [y.astype(dtype) for dtype in dtypes]
    forms += [
        y.map(decimal.Decimal),
        y.astype(str),
        y.to_frame(),
        list(y),
        tuple(y),
        read_only,
        strided,
    ]
    expected = outlook(forecaster.fit(y))
    for form in forms:
        assert_array_equal(outlook(forecaster.fit(form)), expected)


def test_input_is_neither_changed_nor_kept(forecaster):
    y = monthly()
    y.iloc[30] = np.nan
    original = y.copy()
    forecaster.fit(y[:80]).update(y[80:], update_params=False)
    twin = forecaster.clone().fit(original[:80]).update(original[80:], update_params=False)
    pd.testing.assert_series_equal(y, original)
    y.iloc[:] = 1.0
    for result in (forecaster.params_, forecaster.residuals_):
        result.iloc[:] = 0
    pd.testing.assert_series_equal(forecaster.residuals_, twin.residuals_)
    pd.testing.assert_series_equal(forecaster.params_, twin.params_)

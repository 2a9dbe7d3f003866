"""Awkward, degenerate, short and incomplete series."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.exceptions import ConvergenceWarning
from support import is_automatic, is_joint, is_multiplicative, models_variance, monthly, outlook

from tsestimators.base import _fitted


def awkward(kind):
    rng = np.random.default_rng(4)
    if kind == "huge first value":
        return np.r_[1e5, monthly(95)]
    if kind == "near unit root":
        return 500 + rng.standard_normal(96).cumsum().cumsum() / 3
    return np.exp(5 + 0.5 * rng.standard_normal(30))


@pytest.mark.parametrize("kind", ["huge first value", "near unit root", "erratic cycles"])
def test_forecasts_stay_plausible(forecaster, kind):
    y = awkward(kind)
    table = outlook(forecaster.fit(y))
    assert np.isfinite(table).all()
    assert (np.abs(table[:, 0] - np.median(y)) < 3 * np.ptp(y)).all()


def test_non_convergence_is_reported(forecaster, monkeypatch):
    def give_up(method, y, X):
        return dataclasses.replace(method.fit(y, X), converged=False)

    assert forecaster.fit(monthly()).converged_
    monkeypatch.setattr(_fitted, "_fit", give_up)
    with pytest.warns(ConvergenceWarning):
        forecaster.fit(monthly())
    assert not forecaster.converged_
    assert "did not converge" in str(forecaster.summary())


@pytest.mark.parametrize("value", [0.1, 7e9, 0.0, -3.0])
def test_a_constant_is_continued(forecaster, value):
    if value <= 0 and is_multiplicative(forecaster):
        return
    if is_joint(forecaster) or models_variance(forecaster):  # it is singular, or has no variance
        with pytest.raises(ValueError, match=r"('y0'|The series) is constant"):
            forecaster.fit(np.full(40, value))
        return
    forecaster.fit(np.full(40, value))
    assert_allclose(outlook(forecaster), value, rtol=1e-9)
    assert "Coefficients" in str(forecaster.summary())


def test_an_exact_line_and_cycle_are_continued(forecaster):
    # What a model can continue shows in its own forecasts, so feed it those.
    if getattr(forecaster, "box_cox", False):
        forecaster.set_params(bias_adjust=False)  # only the median is a path of the model
    y = forecaster.fit(monthly()).predict(range(1, 61))
    if {"ar1", "arima.ar1"} & set(forecaster.params_.index):
        return  # a path that decays to its mean is no likely draw from a stationary process
    if getattr(forecaster, "theta", None) == 2:
        return  # by definition it continues half of a slope
    if (is_joint(forecaster) or models_variance(forecaster)) and np.ptp(y[2:]) < 1e-9:
        with pytest.raises(ValueError, match=r"('sales'|The series) is constant"):
            forecaster.fit(y[2:])
        return
    assert_allclose(forecaster.fit(y[:48]).predict(range(1, 13)), y[48:], rtol=1e-3)


@pytest.mark.costly
def test_every_short_length_fits_or_states_the_length_needed(forecaster):
    fitted, needed = [], 1
    for n in range(1, 31):
        try:
            forecaster.fit(monthly(n))
        except ValueError as error:
            assert not fitted
            needed = int(re.search(r"needs at least (\d+) observed", str(error))[1])
        else:
            fitted.append(n)
            assert np.isfinite(outlook(forecaster)).all()
            assert "Coefficients" in str(forecaster.summary())
    assert fitted[0] == (1 if is_automatic(forecaster) else needed)


def test_zeros_are_refused_only_where_something_multiplies(forecaster):
    y = monthly()
    y["2003-04"] = 0
    if is_multiplicative(forecaster):
        with pytest.raises(ValueError, match=r"2003-04.*positive data"):
            forecaster.fit(y)
    else:
        assert np.isfinite(outlook(forecaster.fit(y))).all()


@pytest.mark.parametrize("gap", [slice(0, 5), slice(1, 2), slice(40, 45), slice(70, 83)])
def test_missing_values_keep_their_places(forecaster, gap):
    y = monthly()
    complete = forecaster.clone().fit(y)
    y.iloc[gap] = np.nan
    forecaster.fit(y)
    assert forecaster.fitted_values_.index.equals(y.index)
    assert forecaster.residuals_.iloc[gap].isna().all()
    forecasts, (_, lower, upper) = forecaster.predict(range(1, 15)), outlook(complete).T
    assert forecasts.index[0] == y.index[-1] + 1
    assert (np.abs(forecasts - (lower + upper) / 2) < upper - lower).all()


def test_missing_values_at_the_ends_only_move_the_origin(forecaster):
    y = monthly()
    padded = y.mask((np.arange(96) < 5) | (np.arange(96) > 92))
    inner = forecaster.clone().fit(y[5:93])
    forecaster.fit(padded)
    assert_allclose(outlook(forecaster), outlook(inner, range(4, 18)), rtol=1e-6)
    assert forecaster.bic_ == pytest.approx(inner.bic_, nan_ok=True)


def test_all_kinds_of_missing_value_are_alike(forecaster):
    y = monthly().round()
    hole = np.arange(96) == 50
    expected = outlook(forecaster.fit(y.mask(hole)))
    as_list = [None if missing else value for missing, value in zip(hole, y, strict=True)]
    masked = np.ma.masked_array(y.to_numpy(), hole)
    for form in (
        y[~hole],
        y.astype("Int64").mask(hole),
        y.astype(object).mask(hole, pd.NA),
        as_list,
        masked,
    ):
        assert_allclose(outlook(forecaster.fit(form)), expected, rtol=0)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y: y.mask(y.index == "2002-03", np.inf), "infinite .* at 2002-03"),
        (lambda y: y.astype(object).mask(y.index == "2002-03", "n/a"), "'n/a' at 2002-03"),
        (lambda y: pd.concat([y, y[14:15]]), "duplicate times: 2002-03"),
        (lambda y: y * np.nan, "the series has 0"),
        (lambda y: y[:0], "empty"),
    ],
)
def test_bad_data_are_named_and_leave_the_fit_alone(forecaster, spoil, message):
    before = outlook(forecaster.fit(monthly()))
    with pytest.raises(ValueError, match=message):
        forecaster.fit(spoil(monthly(seed=1)))
    assert_allclose(outlook(forecaster), before, rtol=0)

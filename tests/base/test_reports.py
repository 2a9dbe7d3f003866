"""Summaries, sources of shocks, and optional dependencies."""

import sys

import numpy as np
import pytest
from scipy import stats
from support import monthly, with_regressors

import tsestimators as ts


def test_names_are_escaped_in_html():
    y, X = with_regressors()
    model = ts.ARIMA().fit(y.rename("<script>"), X.rename(columns={"ads": "<b>ads</b>"}))
    page = model.summary()._repr_html_()
    assert "<script>" not in page
    assert "&lt;b&gt;ads" in page


def test_each_source_of_shocks_has_its_distribution():
    y = np.random.default_rng(0).exponential(size=200)
    model, centred = ts.ARIMA((0, 0, 0)).fit(y), y - y.mean()

    def shocks(errors):
        paths = model.simulate([1], n_paths=200_000, errors=errors, random_state=0)
        return paths.to_numpy().ravel() - y.mean()

    assert np.isin(shocks("bootstrap").round(9), centred.round(9)).all()
    kernel = shocks("kernel")
    assert kernel.std() == pytest.approx(y.std() * np.hypot(1, 1.06 * 200**-0.2), rel=0.01)
    assert abs(stats.skew(kernel)) < 0.05 < 1 < stats.skew(y)

    y = np.linspace(-1, 1, 20)  # its interdecile range implies more than its standard deviation
    model = ts.ARIMA((0, 0, 0)).fit(y)
    assert shocks("robust_normal").std() == pytest.approx(np.sqrt(20 / 19) * 1.6 / 2.564, rel=0.005)


@pytest.mark.parametrize(
    ("module", "extra", "method"),
    [
        ("matplotlib.pyplot", "plot", "plot_forecast"),
        ("skpro.distributions", "proba", "predict_proba"),
    ],
)
def test_a_missing_extra_is_named(module, extra, method, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"tsestimators\[{extra}\]"):
        getattr(ts.Holt().fit(monthly()), method)([1])

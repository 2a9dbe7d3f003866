import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sktime.datatypes import check_is_mtype
from support import monthly, uneven_panel

import tsestimators as ts


def assert_each_as_alone(series, model, fh=(1, 2, 3)):
    whole = model.clone().fit(pd.concat(series)).predict(fh)
    for name, y in series.items():
        alone = model.fit(y).predict(fh)
        assert_array_equal(whole[name], alone)
        assert list(whole[name].index) == list(alone.index)


def test_series_on_different_calendars():
    y = monthly(40)
    trading = pd.bdate_range("2024-01-01", periods=42)
    indexes = {
        "mondays": pd.date_range("2024-01-01", periods=40, freq="W-MON"),
        "tuesdays": pd.date_range("2024-01-01", periods=40, freq="W-TUE"),
        "months": pd.date_range("2024-01-01", periods=40, freq="MS"),
        "days": pd.date_range("2024-01-01", periods=40),
        "days with a gap": pd.date_range("2024-01-01", periods=41).delete(7),
        "one exchange": trading.delete([3, 20]),
        "another": trading.delete([4, 30]),
    }
    assert_each_as_alone({name: y.set_axis(index) for name, index in indexes.items()}, ts.Holt())


def test_monthly_beside_quarterly_series():
    y = monthly(40)
    series = {
        freq: y.set_axis(pd.date_range("2001-01-01", periods=40, freq=freq))
        for freq in ("MS", "QS")
    }
    assert_each_as_alone(series, ts.HoltWinters())
    assert ts.HoltWinters().fit(pd.concat(series)).sp_.to_dict() == {"MS": 12, "QS": 4}


def test_row_order_date_text_and_unused_levels_do_not_matter():
    _, panel = uneven_panel()
    expected = ts.Holt().fit(panel).predict([1, 2])
    table = panel.reset_index().astype({"month": str, "shop": "category"})
    larger = pd.concat([panel, panel.loc[["a"]].rename({"a": "z"})])
    for form in (
        panel.sample(frac=1, random_state=0),
        table.set_index(["shop", "month"]),
        larger[: len(panel)],
    ):
        model = ts.Holt().fit(form)
        assert_array_equal(model.predict([1, 2]), expected)
        assert list(model.predict([1, 2]).index) == list(expected.index)
        assert model.residuals_.index.equals(form.index)


def test_hierarchies_with_several_columns():
    _, panel = uneven_panel()
    data = pd.concat({"north": panel, "south": 2 * panel}, names=["region"]).assign(
        cost=lambda d: -d["sales"]
    )
    model = ts.Holt().fit(data)
    forecasts = model.predict([1, 2])
    assert check_is_mtype(forecasts, "pd_multiindex_hier")
    assert_allclose(forecasts.loc["south", "cost"], -2 * forecasts.loc["north", "sales"], rtol=1e-6)
    assert model.params_.index[1] == ("north", "a", "cost")
    assert list(model.components_.columns) == [
        "sales__level",
        "sales__slope",
        "cost__level",
        "cost__slope",
    ]
    assert "2002-06 to 2008-08" in str(model.summary(("south", "b", "cost")))
    assert model.covariance_.sort_index().loc["south", "b", "cost"].shape == (3, 3)
    paths = model.simulate([1, 2], n_paths=4000, random_state=0)
    assert paths.index.names == ["region", "shop", "path", "month"]
    assert_allclose(paths.groupby(["region", "shop", "month"]).mean(), forecasts, rtol=0.01)
    pd.testing.assert_frame_equal(
        model.clone().set_params(n_jobs=2).fit(data).simulate([1, 2], n_paths=4000, random_state=0),
        paths,
    )


def test_absolute_times_count_from_each_series_own_end():
    series, panel = uneven_panel()
    model = ts.Holt().fit(panel)
    assert model.cutoff[0] == pd.Period("2008-08")
    forecasts = model.predict(pd.PeriodIndex(["2006-01"], freq="M"))["sales"]
    expected = [
        ts.Holt().fit(series[name]).predict([step]).iloc[0]
        for name, step in zip("abc", (1, -31, 21), strict=True)
    ]
    assert_allclose(forecasts, expected)


def test_distribution_objects_for_a_panel():
    _, panel = uneven_panel()
    for model in (ts.Holt().fit(panel), ts.HoltWinters(seasonal="mul").fit(panel)):
        assert_allclose(
            model.predict_proba([1, 2]).mean().astype(float), model.predict([1, 2]), rtol=1e-4
        )


@pytest.mark.parametrize("refit", [True, False])
def test_updating_some_series(refit):
    series, panel = uneven_panel()
    new = monthly(4, 7, "2006-03")
    model = ts.Holt().fit(panel).update(pd.concat({"a": new}), update_params=refit)
    alone = ts.Holt().fit(series["a"]).update(new, update_params=refit)
    assert_array_equal(model.predict([1]).loc["a", "sales"], alone.predict([1]))
    assert_array_equal(model.residuals_.loc["a", "sales"], alone.residuals_)
    pd.testing.assert_frame_equal(model.predict([1])[1:], ts.Holt().fit(panel).predict([1])[1:])
    with pytest.raises(ValueError, match="series 'z', which the training data did not have"):
        model.update(pd.concat({"z": new}))
    with pytest.raises(ValueError, match="1 level"):
        model.update(new)


def test_regressors_per_series_or_shared():
    series, panel = uneven_panel()
    times = pd.period_range("2000-01", "2009-12", freq="M")
    shared = pd.DataFrame({"x": np.cos(np.arange(len(times)))}, times)
    for X in (shared, pd.concat(dict.fromkeys("cabz", shared))):
        forecasts = ts.ARIMA().fit(panel, X).predict([1, 3], X)
        for name, y in series.items():
            assert_allclose(
                forecasts.loc[name, "sales"], ts.ARIMA().fit(y, shared).predict([1, 3], shared)
            )
    with pytest.raises(ValueError, match="no values for 2008-09 of series 'b'"):
        ts.ARIMA().fit(panel, shared).predict([1], shared[:"2008-08"])


def test_errors_name_series_and_time():
    _, panel = uneven_panel()
    with pytest.raises(ValueError, match=r"duplicate times: \('a', 2001-03\)"):
        ts.Holt().fit(pd.concat([panel, panel[2:3]]))
    panel.iloc[70] = -1.0
    with pytest.raises(ValueError, match="series 'b', time 2003-04"):
        ts.ETS("mul").fit(panel)


def test_summary_and_plots_of_a_panel():
    series, panel = uneven_panel()
    model = ts.Holt().fit(panel)
    assert list(model.summary().tables["Fit"].index) == ["a", "b", "c"]
    alone = ts.Holt().fit(series["b"])
    pd.testing.assert_frame_equal(
        model.summary("b").tables["Coefficients"], alone.summary().tables["Coefficients"]
    )
    assert_allclose(
        model.plot_forecast([1, 2], series="b").lines[1].get_ydata(), alone.predict([1, 2])
    )
    with pytest.raises(ValueError, match="such as series='a'"):
        model.plot_diagnostics()

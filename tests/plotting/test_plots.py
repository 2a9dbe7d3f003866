import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsestimators as ts
from tsestimators import datasets, diagnostics, plotting, spectral

AIRLINE = np.log(datasets.load_airline())


def spikes(ax):
    return np.array([segment[1] for segment in ax.collections[-1].get_segments()])


def test_correlograms_draw_their_tables():
    kinds = ["acf", "pacf", "inverse_acf"]
    for ax, kind in zip(plotting.plot_correlogram(AIRLINE, 9, kind=kinds), kinds, strict=True):
        table = diagnostics.correlogram(AIRLINE, 9, kind=kind)
        assert_allclose(spikes(ax), table[kind].reset_index())
        widest = ax.collections[-2].get_paths()[0].vertices[:, 1].max()
        assert widest == pytest.approx(table["bartlett"].max())
    x, y = AIRLINE.diff(), AIRLINE.diff().shift(2)
    ax = plt.subplots()[1]
    assert plotting.plot_cross_correlogram(x, y, 4, ax=ax) is ax
    assert_allclose(spikes(ax), diagnostics.ccf(x, y, 4).reset_index())


def test_the_spectrum_plot():
    ax = plotting.plot_spectrum(AIRLINE, 30, window="tukey", detrend="linear", log=False)
    table = spectral.lag_window_spectrum(AIRLINE, 30, window="tukey", detrend="linear")
    assert_allclose(ax.lines[1].get_xydata(), table["spectrum"].reset_index())
    assert_allclose([line.get_xdata()[0] for line in ax.lines[2:]], np.arange(1, 7) / 12)
    assert plotting.plot_spectrum(AIRLINE, sp=1).get_yscale() == "log"


def test_roots_and_residual_plots():
    model = ts.ARIMA((1, 1, 0), seasonal_order=(0, 1, 1)).fit(AIRLINE)
    ar, ma = model.plot_roots().lines[-2:]
    assert_allclose(ar.get_xydata(), [[model.params_["ar1"], 0]])
    assert_allclose(np.hypot(*ma.get_data()) ** 12, [-model.params_["sma1"]] * 12)

    pvalues = dict(model.plot_diagnostics()[1, 0].lines[0].get_xydata())
    expected = model.summary().tables["Tests of the standardised residuals"].loc["Ljung-Box"]
    assert min(pvalues) == 3
    assert pvalues[expected["df"] + 2] == pytest.approx(expected["p-value"])


def test_few_residuals_still_give_a_figure():
    axes = ts.ARIMA().fit([1, 3, 2, 5, 4]).plot_diagnostics()
    assert "too few" in axes[1, 1].texts[0].get_text()


def test_bad_input_leaves_no_empty_figure():
    for call, message in (
        (lambda: plotting.plot_correlogram(np.ones(9)), "constant"),
        (lambda: plotting.plot_correlogram(AIRLINE, kind="ccf"), "kind must be"),
        (lambda: plotting.plot_spectrum(AIRLINE, ax="left"), "needs 1 matplotlib axes"),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    assert not plt.get_fignums()

"""Sources of shocks, copulas, parameter uncertainty and the probability integral transform."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sktime.performance_metrics.forecasting.probabilistic import CRPS, PinballLoss
from support import monthly

import tsestimators as ts
from tsestimators.base._copulas import fit_copula
from tsestimators.plotting import plot_pit

RNG = np.random.default_rng(0)
HEAVY = stats.multivariate_t(shape=[[1, 0.6], [0.6, 1]], df=4).rvs(1500, random_state=RNG)
# A t copula with one skewed and one normal marginal
SHOCKS = pd.DataFrame(
    {
        "a": stats.expon.ppf(stats.t.cdf(HEAVY[:, 0], 4)),
        "b": 50 * stats.norm.ppf(stats.t.cdf(HEAVY[:, 1], 4)),
    }
)
MODEL = ts.VAR(0).fit(SHOCKS)


def draws(**options):
    return MODEL.simulate(1, n_paths=40_000, random_state=0, **options)


def test_a_bootstrap_takes_whole_time_points():
    distances = np.abs(draws(errors="bootstrap").to_numpy()[:50, None] - SHOCKS.to_numpy()).sum(
        axis=2
    )
    assert_allclose(distances.min(axis=1), 0, atol=1e-9)


@pytest.mark.parametrize("errors", ["model", "bootstrap", "kernel", "robust_normal"])
def test_a_copula_keeps_each_series_own_distribution(errors):
    plain, joined = draws(errors=errors), draws(errors=errors, copula="t")
    for name in SHOCKS:
        assert stats.ks_2samp(plain[name], joined[name]).statistic < 0.015
    assert plain.corr().iloc[0, 1] == pytest.approx(SHOCKS.corr().iloc[0, 1], abs=0.02)
    assert stats.kendalltau(*joined.to_numpy().T)[0] == pytest.approx(
        stats.kendalltau(*HEAVY.T)[0], abs=0.015
    )
    assert stats.skew(joined["a"]) == pytest.approx(2 * (errors == "bootstrap"), abs=0.3)


def test_the_t_copula_is_recovered_and_has_the_heavier_joint_tail():
    copula = fit_copula("t", SHOCKS.to_numpy())
    assert (copula.df, copula.root[1, 0]) == (pytest.approx(4, abs=1), pytest.approx(0.6, abs=0.04))
    both = {
        kind: (draws(copula=kind).rank(pct=True) < 0.01).all(axis=1).mean()
        for kind in ("gaussian", "t")
    }
    assert both["t"] > 1.4 * both["gaussian"]


def test_quantiles_and_distributions_come_from_the_same_paths():
    y, options = monthly(), {"errors": "kernel", "n_paths": 2000, "random_state": 3}
    model = ts.Holt().fit(y[:90])
    paths = model.simulate(6, **options).to_numpy().reshape(-1, 6)
    quantiles = model.predict_quantiles(6, alpha=[0.1, 0.9], **options)
    assert_allclose(quantiles, np.quantile(paths, [0.1, 0.9], axis=0, method="hazen").T)
    assert_array_equal(
        model.predict_interval(6, coverage=0.8, **options).round(9), quantiles.round(9)
    )
    assert_allclose(model.predict_var(6, **options)["sales"], paths.var(axis=0))
    assert_array_equal(model.predict_var(6, errors="model"), model.predict_var(6))
    errors = y[90:].to_numpy()
    crps = np.abs(paths - errors).mean() - np.abs(paths[:, None] - paths[:500]).mean() / 2
    assert CRPS()(y[90:].to_frame(), model.predict_proba(6, **options)) == pytest.approx(crps, 0.02)
    assert PinballLoss()(y[90:], quantiles) > 0


def test_parameter_uncertainty_adds_the_known_variance_of_a_drift():
    y = (1 + np.random.default_rng(0).standard_normal(41)).cumsum()
    for model in (ts.VAR(0, d=1).fit(y), ts.ARIMA((0, 1, 0), constant=True).fit(y)):
        ratios = model.predict_var([1, 40], parameter_uncertainty=400) / model.predict_var([1, 40])
        assert_allclose(ratios.iloc[:, 0], [1 + 1 / 40, 2], rtol=0.12)


def test_a_regression_has_that_uncertainty_already():
    model = ts.TimeSeriesRegression("ct").fit(monthly())
    with_option = model.simulate(2, random_state=0, parameter_uncertainty=True)
    assert with_option.equals(model.simulate(2, random_state=0))


@pytest.mark.parametrize("errors", ["model", "bootstrap", "kernel", "robust_normal"])
def test_the_transform_inverts_the_one_step_quantiles(errors):
    y = monthly()
    for model in (ts.Holt(), ts.TimeSeriesRegression("ct"), ts.AutoARIMA(sp=1, box_cox=0.01)):
        if errors != "model" and isinstance(model, ts.AutoARIMA):
            continue
        share = model.fit(y[:20]).pit(y[20:25], errors=errors).iloc[0]
        options = {} if errors == "model" else {"errors": errors, "n_paths": 50_000}
        tails = np.clip([share - 0.04, share + 0.04] if options else [share], 1e-6, 1 - 1e-6)
        quantiles = model.predict_quantiles(1, alpha=list(tails), **options).to_numpy()[0]
        assert quantiles[0] * (1 - 1e-5) < y.iloc[20] < quantiles[-1] * (1 + 1e-5)
        assert model.cutoff[0] == y.index[19]


def test_the_histogram_tells_right_from_wrong_distributions():
    model = ts.VAR(0).fit(SHOCKS[:1000])
    titles = [ax.get_title() for ax in plot_pit(model.pit(SHOCKS[1000:]))]
    titles += [plot_pit(model.pit(SHOCKS[1000:], errors="bootstrap")["a"])[0].get_title()]
    assert [float(title.split()[-1]) < 0.01 for title in titles] == [True, False, False]
    with pytest.raises(ValueError, match="probabilities"):
        plot_pit(SHOCKS)


def test_bad_options():
    model = ts.Holt().fit(monthly())
    with pytest.raises(TypeError, match="no option 'seed'"):
        model.predict_quantiles(1, seed=1)
    for fh, options, message in [
        (1, {"copula": "t"}, "vector model"),
        (0, {"errors": "kernel"}, "future steps"),
        (1, {"parameter_uncertainty": 0.5}, "True or False"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.predict_proba(fh, **options)

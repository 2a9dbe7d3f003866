import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.stats.stattools import durbin_watson
from support import reference, series_with_acf

import tsestimators as ts
from tsestimators import datasets
from tsestimators import diagnostics as dg

R, BOOK = reference("r_diagnostics"), reference("textbook")
NOISE = np.random.default_rng(0).standard_normal(150)
TESTS = [
    dg.ljung_box,
    dg.box_pierce,
    dg.turning_points,
    dg.durbin_watson,
    dg.cumulative_periodogram,
    dg.arch_lm,
    dg.jarque_bera,
    dg.anderson_darling,
]


def outcome(result):
    return {"statistic": result.statistic, "pvalue": result.pvalue}


def test_against_statsmodels_and_scipy():
    result = dg.ljung_box(NOISE, 12, model_df=2)
    expected = acorr_ljungbox(NOISE, [12], model_df=2).iloc[0]
    assert [result.statistic, result.pvalue, result.df] == pytest.approx([*expected, 10])
    result = dg.jarque_bera(datasets.load_lynx())
    assert list(outcome(result).values()) == pytest.approx(
        list(stats.jarque_bera(datasets.load_lynx()))
    )
    assert "Normal distribution: rejected" in str(result)
    returns = datasets.load_dem_gbp()
    assert_allclose(list(outcome(dg.arch_lm(returns, 7)).values()), het_arch(returns, 7)[:2])
    assert dg.durbin_watson(NOISE + 0.3).statistic == pytest.approx(durbin_watson(NOISE + 0.3))


def test_against_r():
    nile, belts = datasets.load_nile(), datasets.load_seatbelts()[:18]
    for test in (dg.box_pierce, dg.ljung_box):
        result = test(nile.diff(), 8, model_df=2)
        assert outcome(result) == pytest.approx(R["portmanteau_nile"][result.name])
    samples = {"nile": nile, "nile_changes": nile.diff(), "lake_huron": datasets.load_lake_huron()}
    for name, x in samples.items():
        assert outcome(dg.anderson_darling(x)) == pytest.approx(R["anderson_darling"][name])
    for side, ours in {"greater": "positive", "less": "negative", "two.sided": "two-sided"}.items():
        result = dg.durbin_watson(belts["drivers"], belts[["PetrolPrice", "kms"]], alternative=ours)
        assert outcome(result) == pytest.approx(R["durbin_watson"][side])


def test_hansmanns_box_pierce_and_durbin_watson():
    case = BOOK["pacf-box-pierce-stock-index"]
    for name, key in (("acf", "q_series"), ("residual_acf", "q_residuals")):
        result = dg.box_pierce(series_with_acf(case["inputs"][name], 99), 25, model_df=4)
        assert result.statistic == pytest.approx(case["recomputed"][key])
        assert result.statistic == pytest.approx(case["printed"][key], abs=0.05)
        assert (result.pvalue < 0.05) == (case["printed"][key] > case["printed"]["chi2_95"])
    case = BOOK["regression-f-durbin-watson"]
    residuals = np.subtract(case["inputs"]["y"], case["inputs"]["fitted"])
    assert dg.durbin_watson(residuals).statistic == pytest.approx(2.70537631)
    assert round(dg.durbin_watson(residuals).statistic, 2) == case["printed"]["durbin_watson"]


@pytest.mark.parametrize(("n", "k"), [(4, 0), (7, 2), (30, 5)])
def test_the_durbin_watson_pvalue_is_exact(n, k):
    rng = np.random.default_rng(n)
    X = rng.standard_normal((n, k)).cumsum(axis=0)
    design, errors = np.column_stack([np.ones(n), X]), rng.standard_normal((n, 200_000))
    residuals = errors - design @ np.linalg.pinv(design) @ errors
    values = np.sum(np.diff(residuals, axis=0) ** 2, axis=0) / np.sum(residuals**2, axis=0)
    for j in range(3):
        result = dg.durbin_watson(residuals[:, j], X if k else None, alternative="positive")
        assert result.pvalue == pytest.approx(np.mean(values < values[j]), abs=0.004)


def test_durbin_watson_matches_regressors_by_time():
    belts = datasets.load_seatbelts()
    y, X = belts["drivers"][:60].copy(), belts[["PetrolPrice", "kms"]]
    y.iloc[[0, 20]] = np.nan
    expected = dg.durbin_watson(y.dropna().to_numpy(), X.loc[y.dropna().index].to_numpy())
    extended = X.assign(one=1.0, again=X["kms"] * 2).drop(y.index[20])
    assert outcome(dg.durbin_watson(y[::-1], extended)) == pytest.approx(outcome(expected))
    with pytest.raises(ValueError, match="explains x exactly"):
        dg.durbin_watson(X["kms"], X)


def test_durbin_watson_does_not_read_a_mean_as_correlation():
    assert dg.durbin_watson(NOISE + 5).pvalue == pytest.approx(dg.durbin_watson(NOISE).pvalue)


def test_normality_tests_ignore_the_labels():
    labelled = pd.Series(NOISE, ["a", "b", "c"] * 50)
    for test in (dg.jarque_bera, dg.anderson_darling):
        assert test(labelled) == test(NOISE)


def test_turning_points_by_hand():
    result = dg.turning_points([1, 3, 2, 4, 5, 6, 0, 7, 8, 9])
    assert result.details["count"] == 4
    assert result.statistic == pytest.approx((4 - 16 / 3) / np.sqrt(131 / 90))


def test_the_cumulative_periodogram_is_a_kolmogorov_smirnov_test():
    ordinates = np.abs(np.fft.fft(NOISE)[1:75]) ** 2
    expected = stats.kstest(ordinates.cumsum()[:-1] / ordinates.sum(), "uniform")
    assert list(outcome(dg.cumulative_periodogram(NOISE)).values()) == pytest.approx(expected[:2])


@pytest.mark.parametrize("test", TESTS)
def test_the_size_holds_with_missing_values(test):
    rng = np.random.default_rng(1)
    share = 0.1 if test is dg.arch_lm else 0.3
    samples = np.where(rng.random((1000, 200)) < share, np.nan, rng.standard_normal((1000, 200)))
    assert 0.03 <= np.mean([test(x).pvalue < 0.05 for x in samples]) <= 0.07


def test_turning_points_keeps_its_size_on_counts():
    samples = np.random.default_rng(2).poisson(0.7, (1000, 200))
    assert 0.03 <= np.mean([dg.turning_points(x).pvalue < 0.05 for x in samples]) <= 0.07


def test_only_the_models_degrees_of_freedom_give_the_right_size():
    paths = ts.arima.ArmaProcess([0.5, 0.2]).simulate(200, n_paths=1000, random_state=0)
    residuals = ts.ARIMA((2, 0, 0)).fit(paths).residuals_
    rates = [
        np.mean([dg.ljung_box(x, model_df=df).pvalue < 0.05 for x in residuals.T]) for df in (0, 2)
    ]
    assert rates[0] < 0.03 <= rates[1] <= 0.07


def test_stiers_criteria():
    loglik = -194 / 2 * (np.log(2 * np.pi * 10.616 / 194) + 1)
    per_step = dg.information_criteria(loglik, 9, 194) / 194 - 1 - np.log(2 * np.pi)
    assert per_step[["AIC", "BIC"]].tolist() == pytest.approx([-2.8127, -2.6611], abs=5e-5)
    assert per_step["HQ"] == pytest.approx(np.log(10.616 / 194) + 18 * np.log(np.log(194)) / 194)


def test_a_model_has_the_same_criteria():
    model = ts.ARIMA((1, 1, 1)).fit(datasets.load_nile())
    expected = dg.information_criteria(model.loglik_, 3, 99)
    assert [model.aic_, model.aicc_, model.bic_, model.hq_] == expected.tolist()
    pd.testing.assert_series_equal(
        model.summary().tables["Fit"].iloc[0][expected.index], expected, check_names=False
    )


def test_a_summary_holds_every_residual_test_or_says_why_not():
    nile = datasets.load_nile()
    model = ts.ARIMA((1, 1, 1)).fit(nile)
    table = model.summary().tables["Tests of the standardised residuals"]
    residuals = model.as_transformer("standardized").fit_transform(nile)
    for test in TESTS:
        arguments = {"model_df": 2} if test in (dg.ljung_box, dg.box_pierce) else {}
        result = test(residuals, **arguments)
        assert table.loc[result.name, "p-value"] == pytest.approx(result.pvalue)
    assert "to be tested by Turning points, Cumulative" in str(ts.ARIMA().fit(nile[:7]).summary())

"""The statistics, against peers and against regressions written out by hand."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import unitroot
from numpy.testing import assert_allclose
from statsmodels.tsa import stattools
from support import reference

from tsestimators import datasets
from tsestimators import diagnostics as dg
from tsestimators.arima import ArmaProcess

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:The test statistic is out")
R = reference("r_diagnostics")
NILE, HURON, GAS = datasets.load_nile(), datasets.load_lake_huron(), np.log(datasets.load_uk_gas())
AIRLINE = np.log(datasets.load_airline())
SERIES = [NILE, HURON, AIRLINE, datasets.load_bj_sales()["sales"], datasets.load_sunspots()]


def ols(response, *regressors):
    table = pd.concat([response, *regressors], axis=1, ignore_index=True).dropna().astype(float)
    return sm.OLS(table[0].to_numpy(), table.iloc[:, 1:].to_numpy()).fit()


def powers(x, degree):
    t = pd.Series(np.arange(len(x)) / len(x), x.index)
    return [t**k for k in range(degree + 1)]


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("lags", "autolag"), [(None, "AIC"), ("bic", "BIC"), ("t", "t-stat")])
def test_adf_against_statsmodels(trend, lags, autolag):
    for x in SERIES:
        result, expected = dg.adf(x, lags, trend=trend), stattools.adfuller(x, None, trend, autolag)
        assert [result.statistic, result.lags] == pytest.approx([expected[0], expected[2]])
        assert result.pvalue == pytest.approx(expected[1], abs=0.015)  # theirs is asymptotic
        assert_allclose(
            list(result.critical_values.values()), list(expected[4].values()), atol=0.02
        )


def test_adf_and_kpss_against_r():
    forms = {"none": ("n", "t"), "drift": ("c", "t phi1"), "trend": ("ct", "t phi2 phi3")}
    for name, (trend, statistics) in forms.items():
        ours = [dg.adf(NILE, 2, trend=trend, statistic=s).statistic for s in statistics.split()]
        assert_allclose(ours, R["adf_nile"][name])
    for name, trend in {"mu": "c", "tau": "ct"}.items():
        assert dg.kpss(NILE, 4, trend=trend).statistic == pytest.approx(R["kpss_nile"][name])


def test_the_coefficient_form_and_hannan_quinn_by_hand():
    change = HURON.diff()
    fit = ols(change, HURON.shift(), change.shift(), change.shift(2), *powers(HURON, 0))
    expected = fit.nobs * fit.params[0] / (1 - fit.params[1:3].sum())
    assert dg.adf(HURON, 2, statistic="coefficient").statistic == pytest.approx(expected)

    x = datasets.load_lynx()
    lags = [x.diff().shift(lag) for lag in range(1, 11)]
    fits = [ols(x.diff()[11:], x.shift(), *powers(x, 0), *lags[:k]) for k in range(11)]
    assert dg.adf(x, "hq", max_lags=10).lags == np.argmin([f.info_criteria("hqic") for f in fits])


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("statistic", "theirs"), [("t", "tau"), ("coefficient", "rho")])
def test_phillips_perron_against_arch(trend, statistic, theirs):
    for x in SERIES:
        result = dg.phillips_perron(x, 6, trend=trend, statistic=statistic)
        assert result.statistic == pytest.approx(unitroot.PhillipsPerron(x, 6, trend, theirs).stat)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_kpss_with_automatic_lags_against_statsmodels(trend):
    for x in SERIES:
        result, expected = dg.kpss(x, trend=trend), stattools.kpss(x, trend)
        assert [result.statistic, result.lags] == pytest.approx([expected[0], expected[2]])


@pytest.mark.parametrize(
    ("window", "weights"),
    [
        ("flat", [1, 1, 1]),
        ("parzen", [0.71875, 0.25, 0.03125]),
        ("tukey", [(2 + 2**0.5) / 4, 0.5, (2 - 2**0.5) / 4]),
    ],
)
def test_a_polynomial_trend_and_the_windows_by_hand(window, weights):
    fit = ols(HURON.diff(), HURON.shift(), *powers(HURON, 3))
    n, e = fit.nobs, fit.resid
    plain = e @ e / n
    long_run = plain + 2 * sum(w * e[h:] @ e[:-h] / n for h, w in enumerate(weights, 1))
    excess = (long_run - plain) * n * fit.bse[0] / np.sqrt(fit.scale) / 2
    expected = {
        "t": np.sqrt(plain / long_run) * fit.tvalues[0] - excess / np.sqrt(long_run),
        "coefficient": n * fit.params[0] - excess * n * fit.bse[0] / np.sqrt(fit.scale),
    }
    for form, value in expected.items():
        result = dg.ouliaris_park_phillips(HURON, 3, degree=3, statistic=form, window=window)
        assert result.statistic == pytest.approx(value)
    joint = dg.ouliaris_park_phillips(HURON, 0, degree=3, statistic="joint")
    assert joint.statistic == pytest.approx(fit.f_test("x1 = 0, x4 = 0").fvalue)


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_schmidt_phillips_against_r(degree):
    t, coefficient = (
        dg.schmidt_phillips(HURON, degree=degree, statistic=s).statistic
        for s in ("t", "coefficient")
    )
    expected = R["schmidt_phillips_rho_over_tau_squared"][degree - 1]
    assert coefficient / t**2 == pytest.approx(expected)


def test_schmidt_phillips_by_hand():
    slope = (HURON.iloc[-1] - HURON.iloc[0]) / (len(HURON) - 1)
    rest = HURON - HURON.iloc[0] - slope * np.arange(len(HURON))
    t = ols(HURON.diff(), rest.shift(), *powers(HURON, 0)).tvalues[0]
    e = ols(HURON, HURON.shift(), *powers(HURON, 1)).resid
    expected = t * np.sqrt(1 + e[1:] @ e[:-1] / (e @ e))
    assert dg.schmidt_phillips(HURON, 1).statistic == pytest.approx(expected)


def test_halls_instrument_by_hand():
    x = (HURON - 579).to_numpy()
    root = (x[2:] @ x[:-2]) / (x[1:-1] @ x[:-2])  # as Stier prints it
    assert dg.hall_iv(x, trend="n").statistic == pytest.approx(96 * (root - 1))
    terms = np.vander(np.arange(95), 2)
    instruments, regressors = np.c_[x[:-3], terms], np.c_[x[2:-1], terms]
    root = np.linalg.solve(instruments.T @ regressors, instruments.T @ x[3:])[0]
    assert dg.hall_iv(x, 2, trend="ct").statistic == pytest.approx(95 * (root - 1))


def test_halls_instrument_withstands_the_errors_that_break_phillips_perron():
    paths = ArmaProcess(ma=[-0.5], d=1).simulate(200, n_paths=400, random_state=0).T
    rates = [
        np.mean([test(x).pvalue < 0.05 for x in paths]) for test in (dg.hall_iv, dg.phillips_perron)
    ]
    assert rates[0] < 0.1 < 0.3 < rates[1]


def test_halls_instrument_never_takes_white_noise_for_a_unit_root():
    outcomes = set()
    for x in np.random.default_rng(0).standard_normal((200, 200)):
        try:
            outcomes.add(dg.hall_iv(x).pvalue < 0.05)
        except ValueError as error:
            outcomes.add("too weak for an instrument" in str(error))
    assert outcomes == {True}


def test_perron_by_hand():
    since = pd.Series(np.arange(100) - 27, NILE.index)
    pulse, step, ramp = since == 1, since > 0, since.clip(lower=0)
    change, line = NILE.diff(), powers(NILE, 1)
    rest = pd.Series(ols(NILE, *line, ramp).resid)
    expected = {
        "level": ols(change, NILE.shift(), change.shift(), *line, pulse, step),
        "both": ols(change, NILE.shift(), change.shift(), *line, pulse, step, ramp),
        "trend": ols(rest.diff(), rest.shift(), rest.diff().shift()),
    }
    for break_in, fit in expected.items():
        for x, time in ((NILE, "1899"), (NILE, 1899), (NILE.to_numpy(), 28)):
            assert dg.perron(x, time, 1, break_in=break_in).statistic == pytest.approx(
                fit.tvalues[0]
            )


@pytest.mark.parametrize(
    ("time", "lags", "message"),
    [
        ("1980", 0, "one time of x, from 1871 to 1970"),
        ("1876", 3, "5 value"),
        ("1969", 0, "2 from"),
    ],
)
def test_a_break_that_cannot_be_tested(time, lags, message):
    with pytest.raises(ValueError, match=message):
        dg.perron(NILE, time, lags)


@pytest.mark.parametrize(
    ("break_in", "in_r", "in_python"),
    [("level", "intercept", "c"), ("trend", "trend", "t"), ("both", "both", "ct")],
)
def test_zivot_andrews_against_r_and_arch(break_in, in_r, in_python):
    result, expected = dg.zivot_andrews(NILE, 2, break_in=break_in), R["zivot_andrews_nile"][in_r]
    assert result.statistic == pytest.approx(expected["statistic"])
    assert result.details["break_time"] == NILE.index[expected["last_before"]]
    assert f"break time {NILE.index[expected['last_before']]}" in str(result)
    for x in SERIES[:3]:
        peer = unitroot.ZivotAndrews(x, trend=in_python)
        assert dg.zivot_andrews(x, "aic", break_in=break_in).statistic == pytest.approx(peer.stat)


def test_zivot_andrews_stays_precise_on_a_long_series():
    x = pd.Series(ArmaProcess([0.3], d=1).simulate(100_000, random_state=0))
    result = dg.zivot_andrews(x, 1, break_in="both")
    since = pd.Series(np.arange(len(x)) - result.details["break_time"] + 1) / len(x)
    fit = ols(x.diff(), x.shift(), x.diff().shift(), *powers(x, 1), since > 0, since.clip(lower=0))
    assert result.statistic == pytest.approx(fit.tvalues[0])


@pytest.mark.parametrize(
    ("name", "x", "lags", "arguments"),
    [
        ("hegy_uk_gas", GAS, 1, {"trend": "ct"}),
        ("hegy_uk_gas_constant", GAS, 2, {"dummies": False}),
        ("hegy_airline", AIRLINE, 1, {}),
    ],
)
def test_hegy_against_r(name, x, lags, arguments):
    result = dg.hegy(x, lags, **arguments)
    zero, *pairs, half, everything = result.parts.values()
    ours = [zero, half, *pairs, result, everything]
    assert_allclose([part.statistic for part in ours], list(R[name]["statistics"].values()))


def test_hegy_is_franses_regression():
    root = np.sqrt(3)
    factors = [
        [[1, 1], [1, 0, 1], [1, 0, 0, 0, 1, 0, 0, 0, 1]],
        [[-1, 1], [1, 0, 1], [1, 0, 0, 0, 1, 0, 0, 0, 1]],
        [[-1, 0, 1], [1, 0, 0, 0, 1, 0, 0, 0, 1], [1]],
        [[-1, 0, 0, 0, 1], [1, -root, 1], [1, 0, 1, 0, 1]],
        [[-1, 0, 0, 0, 1], [1, root, 1], [1, 0, 1, 0, 1]],
        [[-1, 0, 0, 0, 1], [1, 0, -1, 0, 1], [1, -1, 1]],
        [[-1, 0, 0, 0, 1], [1, 0, -1, 0, 1], [1, 1, 1]],
    ]
    filtered = [
        sum(w * AIRLINE.shift(lag) for lag, w in enumerate(np.convolve(np.convolve(a, b), c)))
        for a, b, c in factors
    ]
    levels = [z.shift(lag) for i, z in enumerate(filtered) for lag in ((1, 2) if i > 1 else (1,))]
    months = pd.get_dummies(pd.Series(AIRLINE.index.month, AIRLINE.index))
    fit = ols(AIRLINE.diff(12), *levels, AIRLINE.diff(12).shift(), months)
    parts = dg.hegy(AIRLINE, 1).parts
    assert_allclose([parts["0"].statistic, parts["6/12"].statistic], fit.tvalues[:2])
    for j, harmonic in zip(range(2, 12, 2), (3, 5, 1, 4, 2), strict=True):
        expected = fit.f_test(np.eye(len(fit.params))[j : j + 2]).fvalue
        assert parts[f"{harmonic}/12"].statistic == pytest.approx(expected)


def test_dickey_hasza_fuller_in_both_variants_by_hand():
    change = GAS.diff(4)
    lags = [change.shift(1), change.shift(2)]
    first, second = ols(change, *lags).params
    z = GAS - first * GAS.shift(1) - second * GAS.shift(2)
    quarters = pd.get_dummies(pd.Series(GAS.index.quarter, GAS.index))
    for response in (change, z.diff(4)):
        expected = ols(response, z.shift(4), *lags, quarters).tvalues[0]
        assert dg.dickey_hasza_fuller(GAS, 2).statistic == pytest.approx(expected)


@pytest.mark.parametrize(("n", "lags"), [(25, None), (100, 30)])
def test_kpss_keeps_its_size_with_many_lags_for_the_length(n, lags):
    samples = np.random.default_rng(0).standard_normal((600, n))
    assert 0.02 < np.mean([dg.kpss(x, lags, trend="ct").pvalue < 0.05 for x in samples]) < 0.08


def test_the_coefficient_form_warns_of_many_lags():
    with pytest.warns(UserWarning, match="With 4 lags for 100 values"):
        dg.adf(NILE, 4, statistic="coefficient")


def test_dickey_pantula_by_hand():
    x = pd.Series(ArmaProcess([0.4], d=1).simulate(150, random_state=0))
    third = x.diff().diff().diff()
    levels = [x.diff().diff().shift(), x.diff().shift(), x.shift()]
    result = dg.dickey_pantula(x, 0, max_order=3)
    assert result.details["order"] == 1
    assert result.pvalue == result.parts["I(1)"].pvalue
    for count, part in enumerate(result.parts.values(), 1):
        fit = ols(third, *levels[:count], *powers(x, 0))
        assert part.statistic == pytest.approx(fit.tvalues[count - 1])


@pytest.mark.parametrize(
    ("d", "line", "order", "trend", "tests"),
    [
        (0, 0.5, 0, "ct", "t"),
        (1, 0.0, 1, "n", "t phi3 t phi1 t t"),  # the steps of Jacobs's table
        (1, 0.8, 1, "c", "t phi3 t phi1 t"),
    ],
)
def test_the_steps_of_integration_order(d, line, order, trend, tests):
    x = ArmaProcess([0.3], d=d).simulate(200, random_state=1) + line * np.arange(200)
    result = dg.integration_order(x)
    assert (int(result), result.trend, " ".join(result.steps["test"])) == (order, trend, tests)
    for step in result.steps.itertuples():
        alone = dg.adf(np.diff(x, step.differences), trend=step.trend, statistic=step.test)
        assert step.statistic == pytest.approx(alone.statistic)
    assert f"order {order}" in str(result)


def test_integration_order_warns_if_a_root_is_left():
    x = ArmaProcess(d=2).simulate(200, random_state=0)
    assert dg.integration_order(x).order == 2
    with pytest.warns(UserWarning, match="even after 1 difference"):
        assert dg.integration_order(x, max_order=1).order == 1


@pytest.mark.parametrize(
    ("test", "arguments", "message"),
    [
        (dg.adf, {"statistic": "phi3"}, "belongs to trend='ct'"),
        (dg.adf, {"lags": "AIC"}, "one of 'aic'"),
        (dg.adf, {"lags": 2, "max_lags": 4}, "only one of them"),
        (dg.adf, {"lags": 60}, "at least 128. .* fewer lags"),
        (dg.adf, {"lags": 1.5}, "integer"),
        (dg.kpss, {"trend": "n"}, "one of 'c', 'ct'"),
        (dg.phillips_perron, {"trend": "n", "statistic": "joint"}, "one of 't', 'coefficient'"),
        (dg.zivot_andrews, {"trim": 0.01}, "from 0.05 to 0.3"),
        (dg.hegy, {}, "Set sp"),
        (dg.hegy, {"sp": 6}, "4, 5, 7 and 12"),
        (dg.hegy, {"sp": 4, "trend": "n"}, "dummies=False"),
    ],
)
def test_bad_arguments(test, arguments, message):
    with pytest.raises(ValueError, match=message):
        test(NILE, **arguments)

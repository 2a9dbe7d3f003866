"""The simulated tables against published ones, and a quick run of the study of size and power."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import reference, simulation

from tsestimators import datasets
from tsestimators import diagnostics as dg
from tsestimators.diagnostics._unit_roots._equations import by_frequency
from tsestimators.diagnostics._unit_roots._null_tables import PROBABILITIES, Null, _tables
from tsestimators.diagnostics._unit_roots._statistics import per_frequency

R = reference("r_diagnostics")
TABLES = vars(simulation("null_tables"))
STUDY = vars(simulation("size_and_power"))


def critical(test, n, *arguments, **options):
    x = np.random.default_rng(0).standard_normal(n).cumsum()
    return test(x, *arguments, **options).critical_values


@pytest.mark.parametrize(
    ("n_rows", "trend", "statistic", "level", "value"),
    [
        (100, "n", "coefficient", 0.01, -13.3),  # Fuller's and Dickey and Fuller's, in Stier
        (100, "n", "t", 0.01, -2.60),
        (100, "ct", "coefficient", 0.01, -27.4),
        (100, "ct", "t", 0.01, -4.04),
        (100, "ct", "phi3", 0.01, 8.73),
        (500, "c", "coefficient", 0.01, -20.5),
        (500, "c", "coefficient", 0.05, -14.0),
        (500, "c", "t", 0.01, -3.44),
        (500, "c", "t", 0.05, -2.87),
        (25, "ct", "coefficient", 0.01, -22.10),  # Guilkey and Schmidt's
        (25, "ct", "coefficient", 0.05, -17.48),
        (25, "ct", "coefficient", 0.1, -15.17),
        (29, "c", "t", 0.01, -3.6752),  # MacKinnon's of 1991
        (30, "c", "t", 0.05, -2.9627),
        (29, "ct", "t", 0.1, -3.2203),
        (100, "c", "phi1", 0.05, 4.71),  # Dickey and Fuller's, in urca
        (100, "ct", "phi2", 0.05, 4.88),
        (100, "ct", "phi3", 0.05, 6.49),
    ],
)
def test_published_dickey_fuller_points(n_rows, trend, statistic, level, value):
    values = critical(dg.adf, n_rows + 1, 0, trend=trend, statistic=statistic)
    assert values[level] == pytest.approx(value, rel=0.015)  # the printed ones are simulated too


@pytest.mark.parametrize("case", R["dickey_fuller_pvalues"])
def test_mackinnons_pvalues(case):
    form = "t" if case["statistic"] == "t" else "coefficient"
    null = Null(f"df {form} {['nc', 'c', 'ct'].index(case['trend']) - 1}")
    expected = np.array([0.001, 0.03, 0.12, 0.45, 0.88])
    for n_rows, quantiles in case["quantiles"].items():
        ours = [null.judge(quantile, int(n_rows))[0] for quantile in quantiles]
        assert (np.abs(ours - expected) < [0.0003, 0.0015, 0.003, 0.005, 0.005]).all()


def test_the_other_published_tables():
    for trend, values in {"c": [0.739, 0.463, 0.347], "ct": [0.216, 0.146, 0.119]}.items():
        assert_allclose(list(critical(dg.kpss, 2000, 0, trend=trend).values()), values, rtol=0.02)
    published = R["schmidt_phillips_critical_100"]
    for degree, value in enumerate(published["rho"], 1):
        ours = critical(dg.schmidt_phillips, 100, 0, degree=degree, statistic="coefficient")[0.05]
        assert ours == pytest.approx(value, rel=0.015)
        # t is a function of the coefficient. Beyond degree 1, the printed t points do not fit the
        # printed coefficient points with the regression's degrees of freedom.
        implied = -np.sqrt((98 - degree) * -value / (200 + value))
        ours = critical(dg.schmidt_phillips, 100, 0, degree=degree)[0.05]
        assert ours == pytest.approx(published["tau"][0] if degree == 1 else implied, rel=0.015)
    for break_in, name in {"level": "intercept", "trend": "trend", "both": "both"}.items():
        ours = critical(dg.zivot_andrews, 1000, 0, break_in=break_in)[0.05]
        assert ours == pytest.approx(R["zivot_andrews_nile"][name]["critical"][1], abs=0.05)


def test_perrons_five_percent_points():
    # His rest on 5,000 draws, and scatter by about 0.03 where symmetry makes them equal.
    printed = [-3.75, -3.99, -4.17, -4.22, -4.24, -4.24, -4.18, -4.04, -3.80]
    for tenths, value in enumerate(printed, 1):
        assert 0.035 < Null("perron both", parameter=tenths / 10).judge(value, 1000)[0] < 0.06


def test_hegy_pvalues_against_r_and_a_direct_simulation():
    result = dg.hegy(np.log(datasets.load_uk_gas()), 1, trend="ct")
    zero, pair, half, everything = result.parts.values()
    theirs = R["hegy_uk_gas"]["pvalues"]
    assert_allclose([zero.pvalue, half.pvalue], [theirs["t_1"], theirs["t_2"]], atol=0.015)
    # For the F statistics, uroot's p-values are up to 0.05 below what this simulation gives.
    walks = np.random.default_rng(0).standard_normal((20_000, 27, 4)).cumsum(axis=1)
    singles, *joint = per_frequency(by_frequency(walks.reshape(-1, 108), 4, 1, True), 1)
    for part, values in zip((pair, result, everything), (singles[1], *joint), strict=True):
        assert part.pvalue == pytest.approx(np.mean(values > part.statistic), abs=0.015)


def test_pvalues_rise_steadily_and_agree_with_the_critical_values():
    for name, tables in _tables().items():
        for upper in (False, True):
            null = Null(name, upper, next(iter(tables)))
            for n_rows in (null.min_rows, 10**6):
                low, high = null.quantiles(n_rows)[[0, -1]]
                grid = np.linspace(low - (high - low) / 4, high + (high - low) / 4, 9)
                pvalues = [null.judge(x, n_rows)[0] for x in grid[:: -1 if upper else 1]]
                assert 0 <= pvalues[0] < PROBABILITIES[0] < PROBABILITIES[-1] < pvalues[-1] <= 1
                assert pvalues == sorted(pvalues)
            assert null.judge(null.judge(0, 99)[1][0.05], 99)[0] == pytest.approx(0.05)


def test_the_script_writes_the_committed_table():
    lines = {
        tuple(cells[:3]): [*map(float, cells[3:])]
        for cells in (line.split(",") for line in TABLES["TABLE"].read_text().splitlines()[1:])
    }
    jobs = {job.label.split()[0]: job for job in reversed(list(TABLES["jobs"]()))}
    assert len(jobs) == 10
    for job in jobs.values():
        for cells in (line.split(",") for line in TABLES["run"](job)):
            assert_allclose([*map(float, cells[3:])], lines[tuple(cells[:3])], rtol=1.1e-3)


@pytest.mark.parametrize("case", STUDY["cases"](), ids=lambda case: case.label.replace(" ", ""))
def test_size_and_power(case):
    draws = 400
    count = round(draws * STUDY["rejection_rate"](case, "size", draws))
    # With so few draws, the count can only be checked for being likely under a size of 3% to 7%.
    assert stats.binom.ppf(0.025, draws, 0.03) <= count <= stats.binom.ppf(0.975, draws, 0.07)
    assert STUDY["rejection_rate"](case, "power", 40) > 0.4

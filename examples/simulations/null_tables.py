"""Simulate the null distributions of the unit-root and cointegration tests, and write the table.

Each row comes from Gaussian shocks without autocorrelation, run through the package's own
statistics. It has a seed of its own, made from its name, so that it can be repeated alone.
"""

import argparse
import itertools
import math
import zlib
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from tsestimators.diagnostics._cointegration import _reduced_rank as reduced_rank
from tsestimators.diagnostics._unit_roots import _equations as equations
from tsestimators.diagnostics._unit_roots import _statistics as statistics
from tsestimators.diagnostics._unit_roots._long_run import default_lags
from tsestimators.diagnostics._unit_roots._null_tables import PROBABILITIES, distribution_name
from tsestimators.numerics._regression import Regression, polynomial_terms
from tsestimators.numerics._systems import canonical, triangle_of
from tsestimators.numerics._windows import WINDOWS

TABLE = Path(__file__).parents[2] / "tsestimators/diagnostics/_unit_roots/null_quantiles.csv"
BARTLETT = WINDOWS["bartlett"]
BREAKS = ("level", "trend", "both")


class Job(NamedTuple):
    """One simulation: `compute` maps a matrix of shocks to statistics by (name, parameter)."""

    label: str
    compute: Callable
    n_rows: int
    n_lost: int  # values beyond the rows of the regression
    draws: int
    n_series: tuple[int, ...] = ()  # a last axis of the shocks, for a system


def dickey_fuller(shocks, degree):
    equation = equations.dickey_fuller(shocks.cumsum(axis=1), degree)
    forms = ["t", "coefficient"] + ["joint"] * (degree >= 0) + ["all"] * (degree == 1)
    return {
        (distribution_name("df", form, degree), 0): statistics.augmented(equation, 0, form)
        for form in forms
    }


def kpss(shocks, degree):
    residuals = Regression(shocks, polynomial_terms(shocks.shape[1], degree)).residuals
    return {
        (distribution_name("kpss", degree), tenths / 10): statistics.partial_sums(
            residuals, shocks.shape[1] * tenths // 10, BARTLETT
        )
        for tenths in range(6)
    }


def schmidt_phillips(shocks, degree):
    x = shocks.cumsum(axis=1)
    return {
        (distribution_name("sp", form, degree), 0): statistics.score(x, degree, 0, BARTLETT, form)
        for form in ("t", "coefficient")
    }


def with_default_lags(shocks, test, degree):
    x, lags = shocks.cumsum(axis=1), default_lags(shocks.shape[1] - 1)
    compute = {"df": statistics.corrected, "sp": statistics.score}[test]
    return {
        (distribution_name(test, form, degree), 1): compute(x, degree, lags, BARTLETT, form)
        for form in ["t", "coefficient"] + ["joint"] * (test == "df")
    }


def hall(shocks, degree, lags):
    statistic, _ = statistics.instrumental(shocks.cumsum(axis=1), degree, lags)
    return {(distribution_name("hall", degree), lags): statistic}


def perron(shocks, break_in, tenths):
    x, n_rows = shocks.cumsum(axis=1), shocks.shape[1] - 1
    # As the break nears an end of the series, its effect on the distribution fades.
    equation = (
        equations.known_break(x, break_in, 1 + n_rows * tenths // 10)
        if 0 < tenths < 10
        else equations.dickey_fuller(x, 1)
    )
    key = distribution_name("perron", break_in), tenths / 10
    return {key: statistics.augmented(equation, 0, "t")}


def zivot_andrews(shocks, break_in):
    t, n = statistics.every_break(shocks.cumsum(axis=1), 0, break_in), shocks.shape[1]
    return {
        (distribution_name("za", break_in), trim): t[:, statistics.candidates(n, trim)].min(axis=1)
        for trim in (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
    }


def seasonal(shocks, period, degree, dummies):
    x = shocks.copy()
    for season in range(period):
        x[:, season::period] = shocks[:, season::period].cumsum(axis=1)
    case = period, degree, dummies
    singles, seasonal_f, all_f = statistics.per_frequency(equations.by_frequency(x, *case), 0)
    results = {
        ("dhf",): statistics.two_stage(equations.seasonal(x, *case), 0, degree),
        ("hegy", "seasonal"): seasonal_f,
        ("hegy", "all"): all_f,
        **{("hegy", harmonic): statistic for harmonic, statistic in enumerate(singles)},
    }
    return {(distribution_name(*name, *case), 0): value for name, value in results.items()}


def residual_based(shocks, degree):
    walks, n = shocks.cumsum(axis=1).transpose(2, 0, 1), shocks.shape[1]
    # Each walk less what the terms and the earlier ones explain is the residual of a system.
    residuals = Regression(walks[-1], [*polynomial_terms(n, degree), *walks[:-1]]).orthogonal
    return {
        (distribution_name("residual", form, degree, k), 0): statistics.augmented(equation, 0, form)
        for k in range(2, len(walks) + 1)
        for equation in [equations.dickey_fuller(residuals[:, degree + k], -1)]
        for form in ("t", "coefficient")
    }


def johansen(shocks, deterministic):
    case, (_, n, k) = reduced_rank.CASES[deterministic], shocks.shape
    times, y = np.arange(1.0, n + 1)[:, None], shocks.cumsum(axis=1)
    if case.degree >= 0 and not case.n_inside:  # in the limit, the trend swamps one walk
        y[..., :1] += 1000 * times ** (case.degree + 1)
    terms = case.split(times ** np.arange(case.degree + 1))
    triangle = triangle_of(reduced_rank.correction_columns(y, *terms, 0)[:, 1:])
    first = terms[0].shape[1]
    found = canonical(triangle[:, first:, first:], k + case.n_inside)
    return {
        (reduced_rank.rank_null(kind, deterministic, k).name, 0): values[:, 0]
        for kind, values in reduced_rank.rank_statistics(found.correlations, n - 1).items()
    }


def sizes(smallest, multiple=1):
    """Return sample sizes that are about evenly spaced in 1 / n."""
    ladder = [smallest * factor for factor in (1, 1.3, 1.8, 2.7, 5, 12)]
    ladder = [*(size for size in ladder if size < 300), 600]
    return sorted({multiple * math.ceil(size / multiple) for size in ladder})


def jobs():
    def family(function, arguments, ladder, n_lost=1, draws=100_000, n_series=()):
        compute = partial(function, **arguments)
        label = distribution_name(function.__name__, *arguments.values(), *n_series)
        return [Job(f"{label} {n}", compute, n, n_lost, draws, n_series) for n in ladder]

    for degree in range(-1, 6):
        draws = 300_000 if degree <= 1 else 100_000
        yield from family(dickey_fuller, {"degree": degree}, sizes(max(10, 5 * degree)), 1, draws)
    for degree in (0, 1):
        yield from family(kpss, {"degree": degree}, sizes(10, 10), 0)
    for degree in range(1, 5):
        yield from family(schmidt_phillips, {"degree": degree}, sizes(max(10, 5 * degree)))
    for degree, lags in itertools.product((-1, 0, 1), range(1, 5)):
        yield from family(hall, {"degree": degree, "lags": lags}, sizes(25 * lags), 1 + lags)
    for break_in in BREAKS:
        yield from family(zivot_andrews, {"break_in": break_in}, sizes(20))
        for tenths in range(11):
            arguments = {"break_in": break_in, "tenths": tenths}
            yield from family(perron, arguments, sizes(30, 10), 1, 50_000)
    terms = [(-1, False), (0, False), (1, False), (0, True), (1, True)]
    for period, (degree, dummies) in itertools.product((4, 5, 7, 12), terms):
        arguments = {"period": period, "degree": degree, "dummies": dummies}
        smallest = period * (3 if dummies else 2) + 4
        yield from family(seasonal, arguments, sizes(smallest, period), period, 50_000)
    # Up to a line, Phillips-Perron keeps its size with the customary Dickey-Fuller distribution.
    for test, degrees in (("df", range(2, 6)), ("sp", range(1, 5))):
        for degree in degrees:
            arguments = {"test": test, "degree": degree}
            yield from family(with_default_lags, arguments, sizes(max(10, 5 * degree)), 1, 50_000)
    for degree in range(-1, 3):
        arguments, most = {"degree": degree}, (reduced_rank.MAX_TRENDS,)
        yield from family(residual_based, arguments, [20, 27, 40, 70, 150, 600], 1, 100_000, most)
    for deterministic, k in itertools.product(reduced_rank.CASES, range(reduced_rank.MAX_TRENDS)):
        ladder = [round((10 + 3 * k) * factor) for factor in (1, 1.3, 1.8, 3, 7)] + [700 + 50 * k]
        draws = 100_000 if k < 3 else 40_000
        yield from family(johansen, {"deterministic": deterministic}, ladder, 1, draws, (k + 1,))


def run(job):
    """Return the lines of the table that a job fills."""
    rng = np.random.default_rng(zlib.crc32(job.label.encode()))
    length, results = job.n_rows + job.n_lost, defaultdict(list)
    batch = max(50, 20_000 // length)
    for first in range(0, job.draws, batch):
        shocks = rng.standard_normal((min(batch, job.draws - first), length, *job.n_series))
        for key, values in job.compute(shocks).items():
            results[key].append(values)
    return [
        ",".join(
            [name, f"{parameter:g}", str(job.n_rows)]
            + [f"{q:.4g}" for q in np.quantile(np.concatenate(values), PROBABILITIES)]
        )
        for (name, parameter), values in results.items()
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1, help="the number of processes")
    done = Parallel(parser.parse_args().jobs, verbose=1)(delayed(run)(job) for job in jobs())
    header = ",".join(["distribution", "parameter", "rows", *(f"{p:g}" for p in PROBABILITIES)])
    TABLE.write_text("\n".join([header, *itertools.chain(*done)]) + "\n")


if __name__ == "__main__":
    main()

"""Adjust M3's monthly and quarterly series beside the Census Bureau's program."""

import argparse
import time
import warnings

import m3
import numpy as np
import pandas as pd
import x13
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts


def distance(ours, theirs):
    return np.nan if theirs is None else np.abs(ours / theirs - 1).max()


def compare(y, sp):
    """Return the largest relative difference in the adjusted series, by setting."""
    fixed, row = {"seasonal_filter": "3x5", "trend_filter": sp + 1}, {}
    for name, settings in {
        "X-11, fixed": fixed,
        "additive, fixed": fixed | {"mode": "additive"},
        "X-11, automatic": {},
    }.items():
        row[name] = distance(ts.X11(**settings).fit_transform(y), x13.x11(y, **settings).get("d11"))
    extended = ts.X11(forecaster=ts.ARIMA((0, 1, 1), seasonal_order=(0, 1, 1))).fit(y)
    model = x13.arima(extended.params_)
    row["X-11-ARIMA"] = distance(extended.transform(y), x13.x11(y, before=model).get("d11"))
    try:
        adjusted = ts.SEATS(log=True).fit_transform(y)
    except ValueError as error:
        assert "no admissible decomposition" in str(error)
    else:
        theirs = x13.seats(y, model)
        # The program alters a model whose roots lie near the unit circle, so that it is another.
        is_kept = extended.params_.filter(like="ma1").abs().max() <= 0.98
        row["SEATS" if is_kept else "SEATS, coefficient beyond 0.98"] = distance(
            adjusted, theirs.get("s11")
        )
    return row


def main(every):
    rows = []
    for kind, sp in (("monthly", 12), ("quarterly", 4)):
        series = [x13.dated(y, sp, i % sp) for i, y in enumerate(m3.load(kind)[0][::every])]
        panel = pd.concat(series, keys=range(len(series)))
        own, start = (
            mean_time(lambda panel=panel: ts.X11().fit_transform(panel), 5)[0],
            time.perf_counter(),
        )
        for y in series:
            x13.run(y, "x11{save=d11 print=none}", ["d11"])
        theirs = time.perf_counter() - start
        print(
            f"{kind}: {1000 * own / len(series):.2f} and {1000 * theirs / len(series):.1f} ms, ratio {theirs / own:.1f}"
        )
        rows += [compare(y, sp) for y in series]
    table = pd.DataFrame(rows)
    shares = {f"within {limit:g}": (table <= limit).sum() / table.count() for limit in (1e-6, 1e-3)}
    print(
        len(table),
        "series\n",
        pd.DataFrame({"compared": table.count(), **shares, "largest": table.max()}).to_string(),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every so many series")
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main(parser.parse_args().every)

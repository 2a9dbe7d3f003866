"""Adjust M3's monthly and quarterly series beside the Census Bureau's program."""

import argparse
import warnings

import m3
import numpy as np
import pandas as pd
import x13
from threadpoolctl import threadpool_limits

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
    theirs = x13.x11(y, before=x13.arima(extended.params_))
    row["X-11-ARIMA"] = distance(extended.transform(y), theirs.get("d11"))
    return row | seats(y, (0, 1, 1)) | seats(y, (1, 1, 0))


def seats(y, order):
    name = f"SEATS {order}"
    try:
        adjuster = ts.SEATS(order, log=True).fit(y)
    except ValueError as error:
        assert "no admissible decomposition" in str(error)
        return {f"{name}, inadmissible": np.inf}
    theirs = x13.seats(y, x13.arima(adjuster.params_, order))
    adjusted, used = theirs["s11"], x13.decomposed(theirs["facts"])
    as_given = distance(adjuster.transform(y), adjusted)
    if np.allclose(adjuster.params_[list(used)], list(used.values()), rtol=0, atol=1e-9):
        return {name: as_given}
    # It may put an AR root on the unit circle, which `fixed` refuses.
    used = {key: np.clip(value, -1 + 1e-6, 1 - 1e-6) for key, value in used.items()}
    alike = ts.SEATS(order, log=True, fixed=used).fit_transform(y)
    return {f"{name}, altered": as_given, f"{name}, altered alike": distance(alike, adjusted)}


def main(every):
    sets = {
        sp: [x13.dated(y, sp, i % sp) for i, y in enumerate(m3.load(kind)[0][::every])]
        for kind, sp in (("monthly", 12), ("quarterly", 4))
    }
    rows = [compare(y, sp) for sp, series in sets.items() for y in series]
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

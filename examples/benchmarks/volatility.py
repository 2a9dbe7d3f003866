"""Fit GARCH models beside the arch package, on the stock returns that it ships and one thread."""

import itertools
import warnings

import numpy as np
import pandas as pd
from arch import arch_model
from arch.data import nasdaq, sp500
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts

KINDS = {ts.GARCH: ("GARCH", 0), ts.GJRGARCH: ("GARCH", 1), ts.EGARCH: ("EGARCH", 1)}


def returns(source):
    return 100 * source.load()["Adj Close"].pct_change().dropna()


def peer_fit(y, cls=ts.GARCH, p=1, q=1, dist="normal", **options):
    vol, is_asymmetric = KINDS[cls]
    model = arch_model(y, vol=vol, p=p, o=p * is_asymmetric, q=q, dist=dist, rescale=False)
    with warnings.catch_warnings(action="ignore"):
        return model.fit(disp="off", show_warning=False, **options)


def report(task, own, theirs):
    print(f"{task}: {1000 * own:.2f} and {1000 * theirs:.1f} ms, ratio {theirs / own:.1f}")


def single(y):
    for cls, dist in [
        (ts.GARCH, "normal"),
        (ts.GARCH, "t"),
        (ts.GJRGARCH, "skewt"),
        (ts.EGARCH, "normal"),
    ]:
        own = mean_time(lambda cls=cls, dist=dist: cls(dist=dist).fit(y), 5)[0]
        theirs = mean_time(lambda cls=cls, dist=dist: peer_fit(y, cls, dist=dist), 5)[0]
        report(f"{cls.__name__}(1,1), {dist}", own, theirs)


def panel(y, count=500):
    """The series are simulated from the model of y, with its residuals and its length."""
    paths = ts.GARCH().fit(y.to_numpy()).simulate(len(y), None, count, "bootstrap", 0)
    series = [one.droplevel(0).iloc[:, 0] for _, one in paths.groupby(level=0)]
    own, model = mean_time(lambda: ts.GARCH().fit(paths), 10)
    theirs, _ = mean_time(lambda: [peer_fit(one) for one in series], 10)
    report(f"GARCH(1,1), a panel of {count}, per series", own / count, theirs / count)
    assert model.converged_.all()


def likelihoods():
    gains, orders = {}, [(1, 1), (2, 1), (1, 2), (2, 2), (5, 0)]
    cases = itertools.product(
        (sp500, nasdaq), (0.01, 1, 100), KINDS, orders, ("normal", "t", "skewt", "ged")
    )
    for source, scale, cls, order, dist in cases:
        y = scale * returns(source)
        own = cls(*order, dist, variance_start=y.var()).fit(y).loglik_
        peer = peer_fit(y, cls, *order, dist, backcast=y.var())
        gains[scale, source.__name__, cls.__name__, order, dist] = own - peer.loglikelihood
    by_scale = pd.Series(gains).groupby(level=0)
    print(by_scale.agg(fits="size", lowest="min", higher=lambda gain: np.sum(gain > 0.1)))


if __name__ == "__main__":
    with threadpool_limits(1):
        single(returns(sp500))
        panel(returns(sp500))
        likelihoods()

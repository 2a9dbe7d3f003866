"""Time the vector models beside statsmodels, on simulated series and one thread."""

import time
import tracemalloc
import warnings

import numpy as np
from statsmodels.tsa.api import VAR, VARMAX
from threadpoolctl import threadpool_limits
from timing import mean_time

import tsestimators as ts
from tsestimators.vector import VarmaProcess

AR = [[0.5, 0.1, 0], [0.2, 0.4, -0.2], [0, 0.3, 0.6]]
MA = [[0.4, 0, 0.2], [-0.2, 0.3, 0], [0.1, 0.1, 0.4]]
SIGMA = [[1, 0.3, 0.2], [0.3, 1, 0.4], [0.2, 0.4, 1]]


def report(task, own, theirs):
    print(f"{task}: {1000 * own:.1f} and {1000 * theirs:.1f} ms, ratio {theirs / own:.3g}")


def sparse(k, n):
    ar = 0.4 * np.eye(k) + 0.25 * np.eye(k, k=-1)
    return VarmaProcess(ar, sigma=0.7 * np.eye(k) + 0.3).simulate(n, random_state=0).to_numpy()


def varma(count=20):
    process, times, gains = VarmaProcess(AR, MA, sigma=SIGMA, intercept=[1, 2, 3]), np.zeros(2), []
    for seed in range(count):
        y = process.simulate(500, random_state=seed).to_numpy()
        own, model = mean_time(lambda y=y: ts.VARMA((1, 1)).fit(y), 0.5)
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            gains.append(model.loglik_ - VARMAX(y, order=(1, 1)).fit(disp=False).llf)
        times += own, time.perf_counter() - start
    report("VARMA(1,1), 3 series, 500 points", *times / count)
    print(f"  our log-likelihood is higher by {min(gains):.3f} to {max(gains):.3f}")


def bands():
    y = VarmaProcess(AR, sigma=SIGMA).simulate(200, random_state=0).to_numpy()
    model, peer = ts.VAR(2).fit(y), VAR(y).fit(2).irf(10)
    own = mean_time(lambda: model.impulse_response(10, kind="orthogonal", bands="bootstrap"), 5)
    theirs = mean_time(lambda: peer.errband_mc(orth=True, repl=1000), 10)
    report("1,000 replications of bands, VAR(2), 3 series, 200 points", own[0], theirs[0])


def fits():
    for title, model, y in [
        ("VAR(4), 3 series, 500 points", ts.VAR(4), sparse(3, 500)),
        ("subset elimination, 10 series, 4 lags, 500 points", ts.SubsetVAR(4), sparse(10, 500)),
        ("VAR(4), 50 series, 2,000 points", ts.VAR(4), sparse(50, 2000)),
    ]:
        calls = (lambda model=model, y=y: model.fit(y)), (lambda y=y: VAR(y).fit(4))
        report(title, *(mean_time(call, 5)[0] for call in calls))
    tracemalloc.start()
    assert len(model.fit(y).stderr_) and len(model.impulse_response(kind="orthogonal"))
    print(f"  with standard errors and bands: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


if __name__ == "__main__":
    with threadpool_limits(1):
        varma()
        bands()
        fits()

"""Independent random walks look related in a regression. Differences and a test see through it."""

import numpy as np
import pandas as pd

import tsestimators as ts
from tsestimators.diagnostics import engle_granger

rng, rows = np.random.default_rng(0), []
for _ in range(100):
    walks = pd.DataFrame(rng.standard_normal((200, 2)).cumsum(axis=0), columns=["y", "x"])
    changes = walks.diff().dropna()
    levels = ts.TimeSeriesRegression().fit(walks["y"], walks[["x"]])
    differences = ts.TimeSeriesRegression().fit(changes["y"], changes[["x"]])
    rows.append([levels.pvalues_["x"], differences.pvalues_["x"], engle_granger(walks).pvalue])

found = (pd.DataFrame(rows, columns=["levels", "differences", "Engle-Granger"]) < 0.05).mean()
print(f"Share of pairs with a 'significant' relation:\n{found.to_string()}")

"""How often the 95% intervals of growth curves cover, over 40 steps with noise of deviation 2."""

import warnings

import numpy as np
import pandas as pd
from scipy import stats

import tsestimators as ts

T = np.arange(1, 51)
CASES = {
    "logistic": ({}, [100, -2.2, 0.12], lambda u: 100 / (1 + np.exp(-u))),
    "logistic, level given": (
        {"saturation": 120},
        [120, -2.2, 0.1],
        lambda u: 120 / (1 + np.exp(-u)),
    ),
    "logistic, just past its middle": ({}, [200, -2.8, 0.08], lambda u: 200 / (1 + np.exp(-u))),
    "gompertz": ({"kind": "gompertz"}, [100, -0.9, 0.08], lambda u: 100 * np.exp(-np.exp(-u))),
    "exponential": ({"kind": "exponential"}, [2.5, 0.05], np.exp),
    "polynomial": ({"kind": "polynomial"}, [10, 2], lambda u: u),
}


def coverage(name, n_draws):
    """Return the share for each estimated parameter, and for forecasts 1 and 10 steps ahead."""
    settings, truth, curve = CASES[name]
    noise = 2 * np.random.default_rng(0).standard_normal((len(T), n_draws))
    y = pd.DataFrame(curve(truth[-2] + truth[-1] * T)[:, None] + noise)
    with warnings.catch_warnings(action="ignore"):
        model = ts.GrowthCurve(**settings).fit(y[:40])
    t_values = ((model.params_.iloc[:, :-1] - truth) / model.stderr_.iloc[:, :-1]).dropna(axis=1)
    shares = (t_values.abs() < stats.t.ppf(0.975, 40 - t_values.shape[1])).mean().to_dict()
    for step in (1, 10):
        low, high = model.predict_interval([step], coverage=0.95).to_numpy().reshape(-1, 2).T
        shares[f"step {step}"] = y.iloc[39 + step].between(low, high).mean()
    return shares


if __name__ == "__main__":
    print(pd.DataFrame({name: coverage(name, 4000) for name in CASES}).T.round(3).to_string())

"""Tong's threshold model of the lynx cycle, which rises slowly and falls fast."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sktime.split import ExpandingWindowSplitter

import tsestimators as ts
from tsestimators.datasets import load_lynx
from tsestimators.diagnostics import petruccelli_davies, tsay
from tsestimators.model_selection import backtest

y = np.log10(load_lynx())

# Both tests reject a linear model.
print(tsay(y, 2, delay=2), petruccelli_davies(y, 2, delay=2), sep="\n")

# AIC chooses each regime's order, and finds Tong's seven and two lags.
model = ts.ThresholdAR(7, delay=2, criterion="aic").fit(y)
print(model.regimes_)
print(f"Without shocks it settles on a cycle of {len(model.limit_cycle())} years.")

folds = ExpandingWindowSplitter([1, 2, 3], initial_window=80, step_length=3)
rivals = {
    "linear": ts.ARIMA((2, 0, 0)),
    "threshold": ts.ThresholdAR(2),
    "smooth": ts.SmoothTransitionAR(2),
}
errors = pd.Series(
    {
        name: backtest(one, y, folds, scoring="mse")["test_mse"].mean()
        for name, one in rivals.items()
    }
)
print(f"Root mean squared errors one to three years ahead:\n{np.sqrt(errors).round(3).to_string()}")

figure, (top, bottom) = plt.subplots(2, figsize=(9, 7), layout="constrained")
model.plot_forecast(20, errors="bootstrap", ax=top)
model.skeleton(45).plot(
    ax=bottom, marker=".", title="The skeleton: the same equation without shocks"
)
figure.savefig("lynx.png")

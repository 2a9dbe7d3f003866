"""Compare adaptive with fixed smoothing on simulated series whose level jumps once."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import tsestimators as ts

shift = 60
y = pd.DataFrame(np.random.default_rng(0).normal(50, 1, (120, 200)))
y[shift:] += 8
models = {
    "fixed 0.1": ts.SimpleExponentialSmoothing(0.1),
    "fixed 0.7": ts.SimpleExponentialSmoothing(0.7),
    "Trigg-Leach": ts.AdaptiveSmoothing("trigg_leach", beta=0.1),
    "Smith": ts.AdaptiveSmoothing("smith", alpha=0.2, beta=0.1, gamma=0.3),
    "Chow": ts.AdaptiveSmoothing("chow", alpha=0.2, beta=0.1),
}

figure, (top, bottom) = plt.subplots(2, figsize=(9, 7), sharex=True, layout="constrained")
top.plot(y[0], ".", color="grey", label="data")
rows = {}
for number, (name, model) in enumerate(models.items()):
    squares = model.fit(y).residuals_ ** 2
    rows[name] = {"calm": squares[20:shift], "after": squares[shift + 1 : shift + 21]}
    top.plot(model.fitted_values_[0], label=name, color=f"C{number}")
    if isinstance(model, ts.AdaptiveSmoothing):
        bottom.plot(model.alpha_path_.mean(axis=1), color=f"C{number}")
errors = pd.DataFrame(rows).T.map(lambda squares: squares.mean(axis=None) ** 0.5)
print("Root mean squared error of one step\n", errors.round(2))
top.set(ylabel="one series and its forecasts")
top.legend()
bottom.set(xlabel="step", ylabel="alpha, mean of 200 series")
figure.savefig("level_shift.png")

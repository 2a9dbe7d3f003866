"""From the raw airline series to a checked model: identify, fit, check, forecast."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import tsestimators as ts
from tsestimators import diagnostics, plotting, spectral
from tsestimators.datasets import load_airline

passengers = load_airline()
training, held_out = passengers[:-12], passengers[-12:]

print("1. Scale. The yearly range grows with the level, much less so after taking logarithms.")
y = np.log(training)
for name, series in {"raw": training, "log": y}.items():
    ranges = series.groupby(series.index.year).agg(np.ptp)
    print(f"   {name}: from {ranges.iloc[0]:.3g} in the first year to {ranges.iloc[-1]:.3g}")

print("\n2. Differences. There is a season, and not all of its unit roots can be ruled out.")
print("  ", spectral.seasonality_check(y).conclusion)
standing = [name for name, part in diagnostics.hegy(y).parts.items() if part.pvalue >= 0.05]
print(f"   unit roots not rejected at the frequencies {', '.join(standing)}")
yearly = y.diff(12)
w = yearly.diff()
for name, series in {"yearly changes": yearly, "their differences": w}.items():
    print(f"   {name}: {diagnostics.adf(series).conclusion}")

print("\n3. Orders. These lags stand out, 1 and 12 by far the most. Try AR and MA terms there.")
for kind in ("acf", "pacf"):
    table = diagnostics.correlogram(w, 26, kind=kind)
    print(f"   {kind}: {table.index[table[kind].abs() > table['bartlett']].tolist()}")

print("\n4. Fit. All candidates have the same differences, so their criteria compare.")
models = {
    f"({p},1,{q})({P},1,{Q})": ts.ARIMA((p, 1, q), seasonal_order=(P, 1, Q)).fit(y)
    for p, q in [(0, 1), (1, 0), (1, 1)]
    for P, Q in [(0, 1), (1, 0)]
}
criteria = pd.DataFrame({name: {"AICc": m.aicc_, "BIC": m.bic_} for name, m in models.items()}).T
print(criteria.sort_values("BIC").round(1))
model = models[criteria["BIC"].idxmin()]

print("\n5. Check.\n")
print(model.summary())

print("\n6. Forecast the year that was held out.")
forecast = np.exp(model.predict(12))
lower, upper = np.exp(model.predict_interval(12, coverage=0.95)).to_numpy().T
print(f"   mean absolute error: {(forecast / held_out - 1).abs().mean():.1%}")
print(f"   inside the 95% interval: {held_out.between(lower, upper).sum()} of 12")

figure, axes = plt.subplots(5, 2, figsize=(11, 14), layout="constrained")
plotting.plot_correlogram(w.rename("the differences"), 26, axes=axes[0])
model.plot_diagnostics(axes=axes[1:4])
model.plot_roots(ax=axes[4, 0])
model.plot_forecast(12, ax=axes[4, 1])
figure.savefig("airline_box_jenkins.png")
print("\nThe plots are in airline_box_jenkins.png.")

"""Box and Jenkins' series M, sales and a leading indicator: identify, fit, check, forecast."""

import matplotlib.pyplot as plt
import pandas as pd

import tsestimators as ts
from tsestimators import plotting, transfer
from tsestimators.datasets import load_bj_sales

data = load_bj_sales()
training, held_out = data.iloc[:-10], data.iloc[-10:]
y, X = training["sales"], training[["lead"]]
input_model = ts.ARIMA((0, 1, 1))

print("1. Prewhiten. The weights begin at lag 3, and then fall geometrically.")
weights = transfer.impulse_weights(X["lead"], y, 9, model=input_model)
print(weights[["weight", "band"]].T.round(2))

print("\n2. Orders. Three rows of zeros give the delay, and the corner from (4, 2) the rest.")
print(transfer.corner_table(transfer.liu_hanssens(X, y, 14), 3).head(8).round(2))
model = ts.TransferFunction(
    3, den_order=1, order=(0, 1, 1), constant=True, input_forecaster=input_model
)
delays = transfer.search_delay(X, y, 6, model=model)
print(f"   the likeliest delay is {delays['loglik'].idxmax()}")
automatic = ts.AutoTransferFunction().fit(y, X)
print(f"   the automatic choice is {automatic.model_}")

print("\n3. Fit and check.\n")
print(model.fit(y, X).summary())

print("\n4. Forecast the ten values that were held out. Mean absolute errors:")
forecasts = {
    "indicator known": model.predict(10, held_out[["lead"]]),
    "indicator forecast": model.predict(10),
    "sales alone": ts.AutoARIMA().fit(y).predict(10),
}
errors = pd.DataFrame(forecasts).sub(held_out["sales"], axis=0).abs().mean()
print(errors.round(2).to_string())

figure, axes = plt.subplots(2, 2, figsize=(13, 8), layout="constrained")
shocks, output = transfer.prewhiten(X["lead"], y, input_model)
plotting.plot_cross_correlogram(output, shocks, 12, ax=axes[0, 0])
model.plot_response("step", axes=axes[0, 1])
for ax, future, title in zip(axes[1], (held_out[["lead"]], None), forecasts, strict=False):
    model.plot_forecast(10, future, history=25, ax=ax).set_title(f"Forecast, {title}")
    ax.plot(held_out["sales"], "k.")
figure.savefig("series_m.png")
print("\nThe plots are in series_m.png.")

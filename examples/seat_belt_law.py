"""The British seat-belt law of February 1983 as an intervention in the count of injured drivers."""

import matplotlib.pyplot as plt
import numpy as np

import tsestimators as ts
from tsestimators.datasets import load_seatbelts

data = load_seatbelts()
y, petrol = np.log(data["drivers"]), np.log(data[["PetrolPrice"]])
noise = {"order": (1, 0, 1), "seasonal_order": (0, 1, 1)}

print("1. The law is a step, beside the price of petrol.\n")
events = ts.Interventions({"law": ("step", "1983-02")})
X = events.fit_transform(petrol)
model = ts.TransferFunction(**noise, presample="steady").fit(y, X)
print(model.summary())
change, lower, upper = np.expm1(
    model.step_response(0).loc[("law", 0), ["response", "lower", "upper"]]
)
print(f"\n   Casualties change by {change:.0%}, with 95% limits of {lower:.0%} and {upper:.0%}.")

print("\n2. Did the effect build up gradually? A denominator would show that.")
gradual = model.clone().set_params(den_order={"law": 1}).fit(y, X)
delta, error = gradual.params_["law.delta1"], gradual.stderr_["law.delta1"]
print(f"   delta1 is {delta:.2f} ({error:.2f}), and BIC rises by {gradual.bic_ - model.bic_:.1f}.")

print("\n3. Not told the date, the search for outliers finds it.")
found = ts.ARIMA(**noise, outliers=True).fit(y, petrol).outliers_
print(found.round({"effect": 2, "t_value": 1}).to_string(index=False))

print("\n4. Casualties in the next year, under three scenarios.")
future = events.extend(12).assign(PetrolPrice=petrol.iloc[-1, 0])
scenarios = {
    "no change": future,
    "petrol 20% dearer": future.assign(PetrolPrice=future["PetrolPrice"] + np.log(1.2)),
    "law repealed": future.assign(law=0.0),
}
forecasts = np.exp(model.predict_scenarios(12, scenarios))
print(forecasts.sum().round().to_string())

ax = plt.subplots(figsize=(10, 4.5), layout="constrained")[1]
without_law = np.exp(y - model.components_["law"]).loc["1983-01":]
data["drivers"].loc["1979":].plot(ax=ax, color="0.2", label="observed")
without_law.plot(ax=ax, color="0.2", linestyle=":", label="without the law")
forecasts.plot(ax=ax, title="Drivers killed or seriously injured", xlabel="")
ax.legend(ncols=3, loc="upper left").axes.margins(y=0.2)
ax.figure.savefig("seat_belt_law.png")
print("\nThe plot is in seat_belt_law.png.")

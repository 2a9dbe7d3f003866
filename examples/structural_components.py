"""Decompose UK gas consumption, and the road casualties around the seat-belt law of 1983."""

import numpy as np

import tsestimators as ts
from tsestimators.datasets import load_seatbelts, load_uk_gas

# The basic structural model. The season of gas use swung wider as homes came to be heated with it.
gas = ts.StructuralModel().fit(np.log(load_uk_gas()))
print(gas.summary())
print(gas.auxiliary_residuals_["irregular"].abs().nlargest(2).round(1))
gas.plot_components()[0].figure.savefig("uk_gas_components.png")

# Without the law, the auxiliary residuals of the level point to the month when it took effect.
data = load_seatbelts()
y, X = np.log(data["drivers"]), np.log(data[["PetrolPrice"]]).assign(law=data["law"])
model = ts.StructuralModel("level", stochastic_seasonal=False)
shifts = model.fit(y, X[["PetrolPrice"]]).auxiliary_residuals_["level"]
print(f"\nThe clearest shift is in {shifts.abs().idxmax()}, with t = {shifts.min():.1f}.\n")

model.fit(y, X)
change = np.expm1(model.params_["law"])
print(model.summary())
print(f"\nThe law changed the number of drivers killed or seriously injured by {change:.0%}.")
model.plot_components()[0].figure.savefig("seat_belt_components.png")

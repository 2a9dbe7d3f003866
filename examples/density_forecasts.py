"""Jacobs' workflow on US inflation and unemployment: from unit-root tests to density forecasts."""

import numpy as np
import pandas as pd
from sktime.performance_metrics.forecasting.probabilistic import CRPS, PinballLoss

import tsestimators as ts
from tsestimators import diagnostics
from tsestimators.datasets import load_us_macro
from tsestimators.plotting import plot_pit

data = load_us_macro()
inflation = 400 * np.log(data["cpi"]).diff().rename("inflation")
y = pd.concat([inflation, data[["tbill", "unemployment"]]], axis=1).dropna()
train, test = y[:"1999Q4"], y["2000Q1":]

# 1. How often must each series be differenced?
d = {name: diagnostics.integration_order(train[name]).order for name in train}
print(f"Differences: {d}")

# 2. The lags by a criterion, then elimination of the idle ones and GLS. For comparison, an
#    autoregression of each series alone.
model = ts.SubsetVAR("aic", max_lags=6, d=d).fit(train)
print(model.coefficients_.round(2).loc[lambda table: table.any(axis=1)])
singles = [ts.SubsetVAR(model.lags_, d=d[name]).fit(train[[name]]) for name in train]

# 3. Paths need residuals without autocorrelation and stable equations. If the residuals are not
#    normal, they should not be drawn as such.
print(model.ljung_box_test(16), model.chow_forecast_test(), model.normality_test(), sep="\n")

# 4. Densities for 16 quarters, scored on what came. One origin is too little to rank them.
future, scores = test[:16], {}
for name, options in {
    "normal": {},
    "robust normal": {"errors": "robust_normal"},
    "kernel": {"errors": "kernel"},
    "bootstrap": {"errors": "bootstrap"},
    "bootstrap, t copula": {"errors": "bootstrap", "copula": "t"},
    "bootstrap, refits": {"errors": "bootstrap", "parameter_uncertainty": True},
}.items():
    quantiles = model.predict_quantiles(16, alpha=np.arange(1, 20) / 20, **options)
    scores[name] = PinballLoss()(future, quantiles)
alone = [one.predict_quantiles(16, alpha=np.arange(1, 20) / 20) for one in singles]
scores["each series alone, normal"] = PinballLoss()(future, pd.concat(alone, axis=1))
print(pd.Series(scores, name="pinball loss").round(3))
print(CRPS(multioutput="raw_values")(future, model.predict_proba(16)).round(3))  # needs skpro

# Paths answer questions about several series and steps at once.
paths = model.simulate(16, n_paths=10_000, errors="bootstrap", random_state=0)
both = (paths["inflation"] > 5) & (paths["unemployment"] > 6)
chance = both.groupby(level="path").any().mean()
print(f"Chance of a quarter with inflation above 5% and unemployment above 6%: {chance:.0%}")

# 5. Were the one-step densities of the later years calibrated?
model.plot_forecast(16, errors="bootstrap", history=60)[0].figure.savefig("macro_densities.png")
plot_pit(model.pit(test, errors="bootstrap"), bins=5)[0].figure.savefig("macro_pit.png")

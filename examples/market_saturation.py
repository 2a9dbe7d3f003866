"""Forecast the share of West German households with a colour television.

The values are from the Federal Statistical Office's yearbooks, as printed in Hansmann's
Kurzlehrbuch Prognoseverfahren.
"""

import warnings

import matplotlib.pyplot as plt
import pandas as pd

import tsestimators as ts

share = pd.Series(
    [2.0, 3.4, 3.5, 3.8, 9.1, 10.9, 21.1, 29.3, 42.2, 50.1, 60.9, 69.2, 73.8],
    pd.period_range("1968", periods=13, freq="Y"),
    name="% of households",
)
cases = {
    "logistic, after 7 years": (ts.GrowthCurve(), 7),
    "logistic": (ts.GrowthCurve(), 13),
    "Gompertz": (ts.GrowthCurve("gompertz"), 13),
    "logistic, level of 90 given": (ts.GrowthCurve(saturation=90), 13),
}

figure, axes = plt.subplots(2, 2, figsize=(10, 7), sharey=True, layout="constrained")
rows = {}
for ax, (name, (model, n)) in zip(axes.flat, cases.items(), strict=True):
    with warnings.catch_warnings(action="ignore"):  # the table reports the unknown level
        model.fit(share[:n])
    rows[name] = {
        "saturation": model.params_["saturation"],
        "standard error": model.stderr_["saturation"],
        "level identified": not model.on_boundary_["saturation"],
        "fastest growth": model.inflection_date_,
    }
    model.plot_forecast(range(1, 22 - n), ax=ax).set(title=name, ylim=(0, 120))
table = pd.DataFrame.from_dict(rows, orient="index")
print(table.to_string(float_format="{:.1f}".format))
figure.savefig("market_saturation.png")

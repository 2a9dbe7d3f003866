"""The one-step results of all models, as tables with a row per slot of a panel."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from tsestimators.base._model import Filtered, FittedModel
from tsestimators.numerics import Floats
from tsestimators.series import Panel

OUTPUTS = ("fitted", "residuals", "standardized", "components", "volatility")


def standardize(errors: Floats, variances: Floats) -> Floats:
    """Divide errors by their standard deviations; a model without noise gives 0."""
    return errors / np.sqrt(np.where(variances == 0, np.inf, variances))


def side_by_side(
    tables: Sequence[Mapping[str, Floats]], names: Sequence[str], width: int, length: int
) -> Floats:
    """Return a column per name for each column of y in turn, from a table per model.

    A series whose model lacks a component has zeros there.
    """
    result = np.zeros((width, len(names), length))
    for j in range(width if names else 0):
        first = 0
        for table in tables[j::width]:
            steps = len(next(iter(table.values())))
            for row, name in zip(result[j], names, strict=True):
                row[first : first + steps] = table.get(name, 0)
            first += steps
    return result.reshape(-1, length).T


def all_components(models: Sequence[FittedModel]) -> tuple[str, ...]:
    """Return the longest of the models' lists of components, which holds all the others."""
    return max(
        (method.component_names for method in dict.fromkeys(m.method for m in models)), key=len
    )


def tabulate(
    panel: Panel, results: list[Filtered], output: str, models: Sequence[FittedModel]
) -> Floats:
    """Return one of OUTPUTS: a column per column of y, or per component of each in turn."""
    width = len(panel.values)
    if output == "components":
        tables = [
            dict(zip(model.method.component_names, result.components, strict=True))
            for model, result in zip(models, results, strict=True)
        ]
        return side_by_side(tables, all_components(models), width, int(panel.offsets[-1]))
    columns = []
    for j, values in enumerate(panel.values):
        own = results[j::width]
        means = np.concatenate([r.means for r in own])
        variances = np.concatenate([r.variances for r in own])
        if output == "fitted":
            columns.append(means)
        elif output == "residuals":
            columns.append(values - means)
        elif output == "standardized":
            columns.append(standardize(values - means, variances))
        else:
            columns.append(np.sqrt(variances))
    return np.column_stack(columns)


def component_columns(columns: pd.Index, names: tuple[str, ...]) -> pd.Index:
    """Return the names that go with the output "components"."""
    if len(columns) == 1:
        return pd.Index(list(names))
    return pd.Index([f"{column}__{name}" for column in columns for name in names])

"""The one-step results of all models, as tables with a row per slot of a panel."""

import numpy as np
import pandas as pd

from tsestimators.base._model import Filtered
from tsestimators.numerics import Floats
from tsestimators.series import Panel

OUTPUTS = ("fitted", "residuals", "standardized", "components", "volatility")


def standardize(errors: Floats, variances: Floats) -> Floats:
    """Divide errors by their standard deviations; a model without noise gives 0."""
    return errors / np.sqrt(np.where(variances == 0, np.inf, variances))


def tabulate(panel: Panel, results: list[Filtered], output: str) -> Floats:
    """Return one of OUTPUTS: a column per column of y, or per component of each in turn."""
    width = len(panel.values)
    columns = []
    for j, values in enumerate(panel.values):
        own = results[j::width]
        if output == "components":
            count = max(len(r.components) for r in results)  # some series may lack the last ones
            parts = [
                np.pad(r.components, ((0, count - len(r.components)), (0, 0)))
                if len(r.components) < count
                else r.components
                for r in own
            ]
            columns += list(np.concatenate(parts, axis=1))
            continue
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

"""Any forecaster's one-step results as a transformer."""

from typing import Any

import pandas as pd

from tsestimators._arguments import check_choice
from tsestimators.base._forecaster import Forecaster
from tsestimators.base._outputs import OUTPUTS, component_columns, tabulate
from tsestimators.base._transformer import Transformer
from tsestimators.numerics import Floats
from tsestimators.series._table import Table


class ModelTransformer(Transformer):
    """Replace each series by what a model makes of it: its residuals, its components and so on.

    `fit` estimates one model per column and series. `transform` keeps those parameters. On data
    after the training period it continues from the fitted state, and no output depends on a
    later value. It works as it is in sktime's and in scikit-learn's pipelines.

    Rows without an index are taken as the steps after the training data, unless they begin with
    the training data themselves.

    Parameters
    ----------
    forecaster : Forecaster
        Any forecaster of this package. It is cloned.
    output : {"fitted", "residuals", "standardized", "components", "volatility"}
        The one-step predictions; their errors (the default); those errors divided by their
        standard deviations; the columns of the forecaster's `components_`; or the standard
        deviations. Where differencing leaves no prediction, the output is NaN.

    Attributes
    ----------
    forecaster_ : Forecaster
        The fitted clone.

    Examples
    --------
    >>> import tsestimators as ts
    >>> from tsestimators.datasets import load_airline
    >>> y = load_airline()
    >>> parts = ts.ModelTransformer(ts.HoltWinters(seasonal="mul"), output="components")
    >>> list(parts.fit(y[:120]).transform(y[120:]).columns)
    ['level', 'slope', 'seasonal']
    """

    def __init__(self, forecaster: Forecaster, *, output: str = "residuals") -> None:
        self.forecaster = forecaster
        self.output = output
        super().__init__()

    def _fit_table(self, X: Table) -> None:
        check_choice("output", self.output, dict.fromkeys(OUTPUTS))
        if not isinstance(self.forecaster, Forecaster):
            raise TypeError(
                f"forecaster must be one of tsestimators', such as ARIMA(), but is of type "
                f"{type(self.forecaster).__name__}."
            )
        self.forecaster_: Forecaster = self.forecaster.clone()._fit_table(X, None, None)

    def _transform_table(self, X: Table) -> Floats:
        fitted, runner = self.forecaster_._fitted, self.forecaster_._runner
        layout, panel = fitted.place(X, fitted.first_steps_of(X))
        _, covered, results = fitted.advance(layout, panel, runner)
        table = tabulate(covered, results, self.output, fitted.models)
        return table[covered.slots_of(panel.rows())]

    def _update_table(self, X: Table, update_params: bool) -> None:
        self.forecaster_._update_table(X, None, update_params)

    def _columns_out(self, columns: pd.Index) -> pd.Index:
        if self.output != "components":
            return columns
        fitted = self.forecaster_._fitted
        return component_columns(columns, fitted.component_names, fitted.layout.is_joint)

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """Return the settings that sktime's and the package's common checks run."""
        import tsestimators as ts

        return [
            {"forecaster": ts.ARIMA((1, 0, 0))},
            {"forecaster": ts.Holt(), "output": "components"},
            {"forecaster": ts.SimpleExponentialSmoothing(), "output": "standardized"},
        ]

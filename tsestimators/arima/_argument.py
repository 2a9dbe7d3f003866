"""An `ARIMA` or `AutoARIMA` that is passed as an argument, to describe a series or its noise."""

from typing import Any

from tsestimators.arima._auto import AutoARIMA
from tsestimators.arima._estimator import ARIMA
from tsestimators.base._model import Method


def plain_method(
    name: str, forecaster: Any, index_period: int | None, regressors: tuple[str, ...] = ()
) -> Method:
    """Return the method of such a forecaster; None stands for `AutoARIMA()`."""
    forecaster = AutoARIMA() if forecaster is None else forecaster
    if not isinstance(forecaster, ARIMA | AutoARIMA):
        raise TypeError(f"{name} must be an ARIMA, an AutoARIMA or None, but is {forecaster!r}.")
    if getattr(forecaster, "box_cox", False) is not False:
        raise ValueError(f"{name} cannot have box_cox here. Transform the series first.")
    if forecaster.outliers is not False:
        raise ValueError(f"{name} cannot have a search for outliers of its own. Leave that out.")
    return forecaster._method(index_period, regressors)

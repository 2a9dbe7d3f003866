"""The variance forecast that came before ARCH."""

from typing import Any

import pandas as pd

from tsestimators._arguments import check_integer
from tsestimators._limits import MAX_HORIZON
from tsestimators.series._single import read_single


def rolling_variance(y: Any, window: int) -> pd.Series:
    """Return the mean of the squares of the `window` steps before each time.

    It is a one-step forecast of the variance, with which to compare a model's `volatility_ ** 2`.

    Parameters
    ----------
    y : Series or array
        Returns with a mean of about 0, which is not subtracted. Missing ones are left out.
    window : int
        The number of steps. As many first times get NaN.

    Returns
    -------
    Series

    Examples
    --------
    >>> from tsestimators.volatility import rolling_variance
    >>> rolling_variance([1, -1, 3, 2], 2).tolist()
    [nan, nan, 1.0, 5.0]
    """
    window = check_integer("window", window, 1, MAX_HORIZON)
    series = read_single(y, "y").at_least(window + 1, "Pass a longer series, or a shorter window.")
    squares = pd.Series(series.values**2, series.times(), name="variance")
    variances = squares.rolling(window, min_periods=1).mean().shift()
    variances.iloc[:window] = float("nan")
    return variances

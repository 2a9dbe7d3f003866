"""Information criteria of any fit."""

import math
import sys

import pandas as pd

from tsestimators._arguments import check_integer, check_number
from tsestimators.numerics._criteria import CRITERIA


def information_criteria(loglik: float, n_parameters: int, n_observations: int) -> pd.Series:
    """Return AIC, AICc, BIC and HQ. Forecasters have them as `aic_`, `aicc_`, `bic_` and `hq_`.

    Each is -2 loglik plus a penalty for k parameters: 2 k, 2 k n / (n - k - 1), k ln n and
    2 k ln ln n. The form ln(sigma2) + penalty / n of many texts is this over n, less 1 + ln 2 pi.

    Parameters
    ----------
    loglik : float
        The maximised log-likelihood.
    n_parameters : int
        The number of estimates, usually with the variance.
    n_observations : int
        The number of terms in the likelihood.

    Returns
    -------
    Series
        AICc is infinite unless n exceeds k + 1.

    Examples
    --------
    >>> from tsestimators.diagnostics import information_criteria
    >>> information_criteria(244.7, 3, 131).round(1).to_dict()
    {'AIC': -483.4, 'AICc': -483.2, 'BIC': -474.8, 'HQ': -479.9}
    """
    loglik = loglik if loglik == math.inf else check_number("loglik", loglik)
    k = check_integer("n_parameters", n_parameters, 0, sys.maxsize)
    n = check_integer("n_observations", n_observations, 1, sys.maxsize)
    return pd.Series({name: criterion(loglik, k, n) for name, criterion in CRITERIA.items()})

"""The mean of the last values as a forecast."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsestimators._arguments import check_choice, check_integer, check_numbers
from tsestimators._limits import MAX_WINDOW
from tsestimators.adaptive._engine import Rule
from tsestimators.adaptive._model import Choices, RuleMethod, Stages
from tsestimators.adaptive._rules import Window
from tsestimators.base import Forecaster
from tsestimators.base._persistence import saved
from tsestimators.numerics import Floats


@saved
@dataclass(frozen=True, slots=True, eq=False)
class AverageMethod(RuleMethod):
    """Without shares it averages all values, equally or with weights that rise linearly."""

    shares: Floats
    is_linear: bool

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return ("sigma2",)

    @property
    def component_names(self) -> tuple[str, ...]:
        return ("level",)

    @property
    def title(self) -> str:
        return f"Mean of the last {len(self.shares)}" if len(self.shares) else "Mean of all values"

    @property
    def n_lost(self) -> int:
        return max(len(self.shares), 1)

    @property
    def choices(self) -> Choices:
        return ()

    def rule(self) -> Rule:
        return Window(self.shares, self.is_linear)

    def start(self, z: Floats, rounding: float) -> Floats:
        return np.append([np.nan, np.nan], np.zeros(len(self.shares) + 1))

    def stages(self, weights: Floats, state: Floats) -> Stages:
        n = len(self.shares)
        age = self.shares @ np.arange(n) if n else max(state[2] - 1, 0) / (2 + self.is_linear)
        return [((1.0, -float(age / (1 + age))), (1.0, -1.0))]


class MovingAverageForecaster(Forecaster):
    """The plain or weighted mean of the last observed values, as the forecast for every step.

    The method has no model. Its intervals take their width from the one-step errors, and widen as
    those of simple smoothing whose data have the same mean age.

    Parameters
    ----------
    window : int, optional
        The number of values. By default it is that of the weights listed, or else all values.
    weights : {"equal", "linear"} or list of float, default="equal"
        "linear" falls in equal steps to the oldest value. A list runs from the latest value back,
        and is divided by its sum.
    n_jobs : int, optional
        The number of threads for a panel; -1 uses all cores.
    on_error : {"raise", "warn"}, default="raise"
        With "warn", a series that fails forecasts NaN and is listed in `failures_`.
    progress : bool, default=False
        Whether to show a progress bar while fitting; this needs the `progress` extra.

    Attributes
    ----------
    params_, stderr_ : Series, or DataFrame for a panel
        sigma2.
    loglik_, aic_, aicc_, bic_, converged_, fitted_values_, residuals_, components_
        As for every forecaster. The first window has no fitted values, and the one component is
        "level".

    Examples
    --------
    >>> import tsestimators as ts
    >>> ts.MovingAverageForecaster(weights=[3, 1]).fit([5, 2, 6]).predict([1, 2]).tolist()
    [5.0, 5.0]
    """

    def __init__(
        self,
        window: int | None = None,
        *,
        weights: str | Sequence[float] | None = "equal",
        n_jobs: int | None = None,
        on_error: str = "raise",
        progress: bool = False,
    ) -> None:
        self.window = window
        self.weights = weights
        self.n_jobs = n_jobs
        self.on_error = on_error
        self.progress = progress
        super().__init__()

    def _method(self, index_period: int | None, regressors: tuple[str, ...]) -> AverageMethod:
        window = 0 if self.window is None else check_integer("window", self.window, 1, MAX_WINDOW)
        if isinstance(self.weights, str) or self.weights is None:
            kinds = {"equal": False, "linear": True, None: False}
            is_linear = check_choice("weights, unless a list,", self.weights, kinds)
            weights = np.arange(window, 0.0, -1) ** is_linear
        else:
            is_linear, weights = False, check_numbers("weights", self.weights, 0)
            check_integer("The length of weights", len(weights), 1, MAX_WINDOW)
            if window not in (0, len(weights)) or not weights.any():
                raise ValueError(
                    "weights must not all be 0, and window must be their number. Leave it out."
                )
        return AverageMethod(index_period or 1, weights / (weights.sum() or 1), is_linear)

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """Return the settings that sktime's and the package's common checks run."""
        return [{"weights": (3, 1)}, {"window": 3}]

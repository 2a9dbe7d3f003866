"""The search over the forms of ETS. A candidate's key is (error, trend, damped, season, period)."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsestimators.base._persistence import saved
from tsestimators.numerics import Floats
from tsestimators.selection._choice import Choice, Key, Scoreboard, Search, positive_horizon
from tsestimators.selection._traits import Traits
from tsestimators.smoothing._model import SmoothingMethod, SmoothingModel
from tsestimators.smoothing._specification import ADDITIVE, MULTIPLICATIVE, NONE, specify

KIND_NAMES = {NONE: None, ADDITIVE: "add", MULTIPLICATIVE: "mul"}


def arguments_of(key: Key) -> dict[str, Any]:
    """Return the arguments of `ETS` for a candidate."""
    error, trend, damped, seasonal, period = key
    kinds = {"error": error, "trend": trend, "seasonal": seasonal}
    named = {name: KIND_NAMES[kind] for name, kind in kinds.items()}
    return named | {"damped_trend": bool(damped), "sp": period}


def _method(arguments: dict[str, Any], regressors: tuple[str, ...]) -> SmoothingMethod:
    arguments = {"initialization_method": "estimated", **arguments}
    return SmoothingMethod(specify(arguments, False, None, regressors))


@functools.lru_cache(maxsize=1024)
def method_of(key: Key, max_beta_ratio: float, regressors: tuple[str, ...]) -> SmoothingMethod:
    """Return the method of a candidate."""
    return _method(arguments_of(key) | {"max_beta_ratio": max_beta_ratio}, regressors)


@saved
@dataclass(frozen=True, slots=True, eq=False)
class FormSearch(Search):
    """The kinds that each component may have."""

    errors: tuple[int, ...]
    trends: tuple[tuple[int, bool], ...]  # with whether it is damped
    seasons: tuple[int, ...]
    max_beta_ratio: float
    criterion: str
    regressors: tuple[str, ...]

    @property
    def title(self) -> str:
        return "AutoETS"

    @property
    def component_names(self) -> tuple[str, ...]:
        return ("level", "slope", "seasonal", *["regression"] * bool(self.regressors))

    def describe(self, key: Key) -> str:
        return method_of(key, self.max_beta_ratio, self.regressors).title

    def _objection(self, key: Key, traits: Traits, is_raw: bool, is_positive: bool) -> str:
        error, trend, _, seasonal, _ = key
        if MULTIPLICATIVE in (error, trend, seasonal) and not (is_raw and is_positive):
            return "the data are not positive" if is_raw else "the data are transformed or adjusted"
        if trend and traits.is_intermittent:
            return "the data are intermittent"
        return ""

    def choose(self, y: Floats, X: Floats | None, traits: Traits, is_raw: bool) -> Choice:
        board = Scoreboard(self.criterion, positive_horizon(y, X, traits.period, is_raw))
        is_positive = bool(np.nanmin(y) > 0)

        def fit(key: Key) -> SmoothingModel:
            return method_of(key, self.max_beta_ratio, self.regressors).fit(y, X)

        seasons = self.seasons if traits.period > 1 else (NONE,)
        for seasonal, (trend, damped), error in itertools.product(
            seasons, self.trends, self.errors
        ):
            key = error, trend, int(damped), seasonal, traits.period
            # An additive error that is divided by a state has no finite variance.
            is_unstable = error == ADDITIVE and MULTIPLICATIVE in (trend, seasonal)
            if is_unstable and MULTIPLICATIVE in self.errors:
                continue
            if objection := self._objection(key, traits, is_raw, is_positive):
                board.reject(key, objection)
            else:
                board.fit(key, fit)

        def simplest() -> SmoothingModel:
            # With too few values to estimate a weight, let the last ones count most.
            first = float(y[~np.isnan(y)][0])
            given = {"alpha": 0.5, "initial_level": first} if np.sum(~np.isnan(y)) < 4 else {}
            return _method(given, self.regressors).fit(y, X)

        choice = board.settle(fit, (ADDITIVE, NONE, 0, NONE, traits.period), simplest)
        if NONE in self.seasons or traits.period > 1:
            return choice
        note = "A season was asked for, but the series has no period that allows one."
        return choice._replace(fallbacks=(*choice.fallbacks, note))

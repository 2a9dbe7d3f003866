"""Fitting and scoring candidates fold by fold: on the model layer, or else through sktime."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sktime.forecasting.base import BaseForecaster, ForecastingHorizon

from tsestimators.base import Forecaster
from tsestimators.base._model import Method
from tsestimators.base._parallel import Runner
from tsestimators.model_selection._folds import Fold, split_panel
from tsestimators.model_selection._scoring import Outcome, Scorer
from tsestimators.numerics import Floats
from tsestimators.series import Layout, Panel
from tsestimators.series._calendar import Calendar
from tsestimators.series._layout import find_layout
from tsestimators.series._panel import assemble
from tsestimators.series._regressors import beside, column_names
from tsestimators.series._table import read_table

_MIN_TASKS = 64  # with fewer series, each candidate is a task of its own


class Series(NamedTuple):
    """One column of one series, with its folds."""

    y: Floats
    X: Floats | None
    folds: list[Fold]
    calendar: Calendar
    first_step: int
    regressors: tuple[str, ...]


class Trial(NamedTuple):
    """One candidate on one series."""

    scores: Floats  # a row per fold and a column per scorer; NaN if failed or all missing
    errors: dict[int, str]  # by fold
    forecasts: list[Floats]  # if they were asked for


class Problem(NamedTuple):
    """The data of a backtest or a search, read once."""

    layout: Layout
    data: Panel
    series: list[Series | str]  # one per model; the reason if it has no folds


class OnArrays(NamedTuple):
    """A forecaster of this package, as its method for each period or the error of its arguments."""

    methods: dict[int | None, Method | str]

    def forecast(self, series: Series, fold: Fold, scorers: Sequence[Scorer]) -> list[Any]:
        """Return the point forecasts, and what each scorer takes."""
        method = self.methods[series.calendar.period]
        if isinstance(method, str):
            raise ValueError(method)
        start, stop, test = fold
        X, steps = series.X, int(test[-1]) + 1 - stop
        model = method.fit(series.y[start:stop], None if X is None else X[start:stop])
        forecast = model.forecast(steps, None if X is None else X[stop : stop + steps])
        return [forecast[test - stop]] * (1 + len(scorers))


class ThroughSktime(NamedTuple):
    """Any sktime forecaster, with the arguments to set."""

    forecaster: BaseForecaster
    arguments: dict[str, Any]

    def forecast(self, series: Series, fold: Fold, scorers: Sequence[Scorer]) -> list[Any]:
        """Return the point forecasts, and what each scorer takes."""
        start, stop, test = fold
        times = series.calendar.label(series.first_step + np.arange(start, test[-1] + 1))
        if isinstance(times, pd.DatetimeIndex) and times.freq is None:
            times = pd.RangeIndex(start, test[-1] + 1)  # sktime cannot count on such a calendar
        n, past, future = stop - start, None, None
        if series.X is not None:
            X = pd.DataFrame(series.X[start : test[-1] + 1], times, series.regressors)
            past, future = X.iloc[:n], X.iloc[n:]
        fh = ForecastingHorizon(times[test - start], is_relative=False, freq=times[:n])
        model = with_arguments(self.forecaster, self.arguments)
        model.fit(pd.Series(series.y[start:stop], times[:n]), past, fh)
        points = np.asarray(model.predict(fh, future), dtype=float).ravel()
        requests = [scorer.request for scorer in scorers]
        return [points] + [
            getattr(model, r[0])(fh, future, **r[1]) if r else points for r in requests
        ]


def with_arguments(forecaster: BaseForecaster, arguments: dict[str, Any]) -> Any:
    """Return an unfitted copy with some arguments changed, sharing no estimator with the grid."""
    return forecaster.clone().set_params(**copy.deepcopy(arguments))


def read_problem(forecaster: Any, y: Any, X: Any, cv: Any, runner: Runner) -> Problem:
    """Put y and X on their calendars, and split each series."""
    if not isinstance(forecaster, BaseForecaster):
        raise TypeError(
            f"forecaster must be an sktime forecaster, such as ARIMA(), but is {forecaster!r}."
        )
    table = read_table(y, "y")
    if isinstance(forecaster, Forecaster):
        regressors = forecaster._read_regressors(X, forecaster.get_tag("capability:exogenous"))
    else:
        regressors = None if X is None else read_table(X, "X")
    layout, rows = find_layout(table)
    names = () if regressors is None else column_names(regressors)
    data = assemble(
        table, rows, layout.n_series, beside(regressors, table) if regressors and names else None
    )
    series: list[Series | str] = []
    for i, folds in enumerate(split_panel(cv, layout, data)):
        calendar, first = layout.calendars[layout.calendar_of[i]], int(data.starts[i])
        series += [
            folds
            if isinstance(folds, str)
            else Series(*data.series(i, j), folds, calendar, first, names)
            for j in range(len(layout.columns))
        ]
    for number, one in enumerate(series):
        if isinstance(one, str) and not (runner.tolerant and len(series) > 1):
            raise ValueError(layout.about(number, one))
    return Problem(layout, data, series)


def _candidate(
    forecaster: BaseForecaster, arguments: dict[str, Any], problem: Problem, points_only: bool
) -> OnArrays | ThroughSktime:
    if not (isinstance(forecaster, Forecaster) and points_only):
        return ThroughSktime(forecaster, arguments)
    twin = copy.copy(forecaster)  # sktime's clone and set_params cost more than a small fit
    for name, value in arguments.items():
        setattr(twin, name, value)
    names = next((one.regressors for one in problem.series if isinstance(one, Series)), ())
    methods: dict[int | None, Method | str] = {}
    for period in {calendar.period for calendar in problem.layout.calendars}:
        try:
            methods[period] = twin._method(period, names)
        except ValueError as error:
            methods[period] = str(error)
    return OnArrays(methods)


def evaluate(
    forecaster: BaseForecaster, grid: list[dict[str, Any]], problem: Problem,
    scorers: Sequence[Scorer], runner: Runner, keeps_forecasts: bool = False,
) -> dict[int, list[Trial]]:  # fmt: skip
    """Return the trial of each candidate, by the number of each series that has folds."""
    points_only = not any(scorer.request for scorer in scorers)
    candidates = [_candidate(forecaster, arguments, problem, points_only) for arguments in grid]
    usable = {i: one for i, one in enumerate(problem.series) if isinstance(one, Series)}
    blocks = [candidates] if len(usable) >= _MIN_TASKS else [[one] for one in candidates]
    tasks = [(one, block, scorers, keeps_forecasts) for one in usable.values() for block in blocks]
    prefer = "threads" if isinstance(candidates[0], OnArrays) else "processes"
    results = iter(runner._replace(tolerant=False).map(_trials, tasks, costly=True, prefer=prefer))
    return {i: [trial for _ in blocks for trial in next(results)] for i in usable}


def _trials(
    series: Series, candidates: list[OnArrays | ThroughSktime], scorers: Sequence[Scorer],
    keeps_forecasts: bool,
) -> list[Trial]:  # fmt: skip
    trials = []
    period = series.calendar.period or 1
    for candidate in candidates:
        trial = Trial(np.full((len(series.folds), len(scorers)), np.nan), {}, [])
        for number, fold in enumerate(series.folds):
            actual, points = series.y[fold.test], np.full(len(fold.test), np.nan)
            seen, training = ~np.isnan(actual), series.y[fold.start : fold.stop]
            try:
                points, *inputs = candidate.forecast(series, fold, scorers)
                if not math.isfinite(points[seen].sum()):
                    raise ValueError("A forecast is not finite.")
                if seen.any():
                    trial.scores[number] = [
                        scorer.function(Outcome(actual[seen], forecast[seen], training, period))
                        for scorer, forecast in zip(scorers, inputs, strict=True)
                    ]
            except Exception as error:  # a foreign forecaster may fail in any way
                kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
                trial.errors[number] = f"{kind}{error}"
            if keeps_forecasts:
                trial.forecasts.append(points)
        trials.append(trial)
    return trials

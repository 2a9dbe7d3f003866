"""Everything that a forecaster learns, as one immutable value: fitting it and moving it on.

An estimator swaps in a new value only once that is complete, so a call that fails changes
nothing.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning

from tsestimators.base._known import KnownData
from tsestimators.base._model import Filtered, FittedModel, Method
from tsestimators.base._parallel import map_models
from tsestimators.base._persistence import saved
from tsestimators.numerics import Floats
from tsestimators.series import History, Layout, Panel
from tsestimators.series._errors import TimeError, describe
from tsestimators.series._layout import Rows, find_layout
from tsestimators.series._panel import assemble, merge
from tsestimators.series._regressors import beside, column_names, match_columns
from tsestimators.series._table import Table

# Takes the period that the index implies and the names of the regressors.
MethodMaker = Callable[[int | None, tuple[str, ...]], Method]


@saved
@dataclass(frozen=True, slots=True, eq=False)
class FittedPanel(KnownData):
    """The models of all series, with the data behind them. A single series is a panel of one."""

    regressors: tuple[str, ...]
    regressors_have_names: bool
    models: list[FittedModel]  # series by series, and within a series column by column

    def tasks(self, panel: Panel) -> list[tuple[FittedModel, Floats, Floats | None]]:
        """Return each model with its part of a panel."""
        width = len(self.layout.columns)
        return [(model, *panel.series(*divmod(i, width))) for i, model in enumerate(self.models)]

    def frames(self, layout: Layout, panel: Panel) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """Return the rows of y and X that a panel holds, sorted by series and time."""
        slots = np.sort(np.arange(panel.offsets[-1])[panel.filled])
        index = layout.index(panel.all_rows().take(slots))
        y = pd.DataFrame(panel.values.T[slots], index, layout.columns)
        if panel.regressors is None:
            return y, None
        return y, pd.DataFrame(panel.regressors[slots], index, self.regressors)

    def in_sample(self, n_jobs: int | None) -> list[Filtered]:
        """Return each model's one-step results over all data seen so far."""
        if "in_sample" not in self.cache:
            data = self.data()
            runs = map_models(_refilter, self.tasks(data), self.layout, data.starts, n_jobs)
            self.cache["in_sample"] = [filtered for filtered, _ in runs]
        return self.cache["in_sample"]

    def covariances(self, n_jobs: int | None) -> list[Floats]:
        """Return the covariance of each model's estimates."""
        if "covariances" not in self.cache:
            self.cache["covariances"] = map_models(
                _covariance, self.tasks(self.training), self.layout, self.training.starts, n_jobs
            )
        return self.cache["covariances"]

    def matched_regressors(self, X: Table | None) -> Table:
        """Return X with the columns used in fit."""
        if X is None:
            raise ValueError(
                f"The model was fitted with the regressors {list(self.regressors)}. "
                "Pass X with their values at the new times."
            )
        return match_columns(X, self.regressors, self.regressors_have_names)

    def require_no_gaps(self, rows: Rows, name: str) -> None:
        """Refuse times that the data seen so far pass over."""
        past = rows.take(rows.steps < self.stops[rows.series])
        slots = self.data().slots if len(past.steps) else None
        if slots is not None and not (seen := np.isin(self.data().slots_of(past), slots)).all():
            row = int(seen.argmin())
            time = self.layout.describe(past.series[row], past.steps[row])
            raise TimeError(
                f"{name} has the time {time}, which lies in a gap of the training data."
            )

    def matched_series(self, y: Table) -> Table:
        """Return y with the columns used in fit. A single one may have any name."""
        names = tuple(map(str, self.layout.columns))
        return match_columns(y, names, self.layout.has_names and len(names) > 1)

    def read_more(self, y: Table, X: Table | None) -> tuple[Layout, Panel]:
        """Put new observations and their regressors on the calendars."""
        regressors = beside(self.matched_regressors(X), y) if self.regressors else None
        return self.place(self.matched_series(y), self.stops, regressors)

    def advance(
        self, layout: Layout, panel: Panel, n_jobs: int | None
    ) -> tuple[FittedPanel, Panel, list[Filtered]]:
        """Take in data at fixed parameters; return the new value, and what was run over and how.

        Data that follow the last time cost what they are long. Data that overlap it may revise
        the past, so the models run over the whole history again.
        """
        if ((panel.lengths > 0) & (panel.starts < self.stops)).any():
            return self._rerun(layout, merge([self.data(), panel]), n_jobs)
        new = panel.from_steps(self.stops)
        runs = map_models(_filter, self.tasks(new), layout, new.starts, n_jobs)
        fitted = replace(
            self,
            layout=layout,
            models=[model for _, model in runs],
            history=self.history.appended(panel),
            stops=new.stops,
        )
        return fitted, new, [filtered for filtered, _ in runs]

    def rewound(self, layout: Layout, panel: Panel, n_jobs: int | None) -> FittedPanel:
        """Return the value as it would be if the history ended before the panel begins."""
        stops = np.where(panel.lengths, np.minimum(panel.starts, self.stops), self.stops)
        if (stops == self.stops).all():
            return replace(self, layout=layout)
        return self._rerun(layout, merge([self.data()], stops), n_jobs)[0]

    def _rerun(
        self, layout: Layout, data: Panel, n_jobs: int | None
    ) -> tuple[FittedPanel, Panel, list[Filtered]]:
        runs = map_models(_refilter, self.tasks(data), layout, data.starts, n_jobs)
        models, history = [model for _, model in runs], History([data], 1)
        fitted = replace(self, layout=layout, models=models, history=history, stops=data.stops)
        return fitted, data, [filtered for filtered, _ in runs]

    def refit(self, layout: Layout, panel: Panel, n_jobs: int | None) -> FittedPanel:
        """Take in data and estimate the same specifications afresh on the whole history."""
        data = merge([self.data(), panel])
        tasks = [(model.method, y, X) for model, y, X in self.tasks(data)]
        models = _fit_models(tasks, layout, data, n_jobs)
        return replace(
            self, layout=layout, models=models, training=data, history=History([data], 1),
            stops=data.stops,
        )  # fmt: skip


def fit_panel(
    make_method: MethodMaker, y: Table, X: Table | None, n_jobs: int | None
) -> FittedPanel:
    """Fit one model to each column of each series."""
    layout, rows = find_layout(y)
    names = () if X is None else column_names(X)
    periods = [calendar.period for calendar in layout.calendars]
    methods = {period: make_method(period, names) for period in dict.fromkeys(periods)}
    data = assemble(y, rows, layout.n_series, None if X is None else beside(X, y))
    tasks = [
        (methods[periods[calendar]], *data.series(i, column))
        for i, calendar in enumerate(layout.calendar_of.tolist())
        for column in range(len(layout.columns))
    ]
    models = _fit_models(tasks, layout, data, n_jobs)
    has_names = X is not None and X.has_names
    return FittedPanel(layout, data, History([data], 1), data.stops, names, has_names, models)


def _fit_models(
    tasks: list[tuple[Method, Floats, Floats | None]],
    layout: Layout,
    data: Panel,
    n_jobs: int | None,
) -> list[FittedModel]:
    models = map_models(_fit, tasks, layout, data.starts, n_jobs)
    warn_unconverged(models, layout)
    return models


def warn_unconverged(models: list[FittedModel], layout: Layout) -> None:
    """Warn once for all fits that did not converge."""
    stuck = [i for i, model in enumerate(models) if not model.converged]
    if stuck:
        labels = layout.model_index
        which = (
            "" if labels is None else f" on {len(stuck)} series, first {describe(labels[stuck[0]])}"
        )
        warnings.warn(
            f"The fit did not converge to an admissible maximum{which}; see converged_. The best "
            "point found is used. Try a smaller model, or fewer fixed parameters.",
            ConvergenceWarning,
            stacklevel=5,
        )


def _fit(method: Method, y: Floats, X: Floats | None) -> FittedModel:
    return method.fit(y, X)


def _filter(model: FittedModel, y: Floats, X: Floats | None) -> tuple[Filtered, FittedModel]:
    return model.filter(y, X)


def _refilter(model: FittedModel, y: Floats, X: Floats | None) -> tuple[Filtered, FittedModel]:
    return model.refilter(y, X)


def _covariance(model: FittedModel, y: Floats, X: Floats | None) -> Floats:
    return model.covariance(y, X)

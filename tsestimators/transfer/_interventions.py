"""Events at known times as regressors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from tsestimators._arguments import check_choice, check_flag, check_integer, check_number
from tsestimators.base import Transformer
from tsestimators.base._known import KnownData
from tsestimators.base._persistence import saved
from tsestimators.base._request import locate_horizon, read_horizon
from tsestimators.numerics import Floats
from tsestimators.series import History, Layout
from tsestimators.series._layout import Rows, find_layout
from tsestimators.series._named_times import step_of
from tsestimators.series._panel import assemble
from tsestimators.series._table import Table

_KINDS = ("pulse", "step", "ramp", "decay")
_DEFAULT_RATE = 0.7


@saved
@dataclass(frozen=True, slots=True, eq=False)
class Event:
    """One column: the sum of an effect over the times at which it begins."""

    name: str
    kind: str
    times: tuple[Any, ...]
    rate: float

    def effect(self, since: np.ndarray) -> Floats:
        """Return the effect at these numbers of steps after one of the times."""
        if self.kind == "ramp":
            return np.maximum(since + 1.0, 0)
        rate = {"pulse": 0.0, "step": 1.0, "decay": self.rate}[self.kind]
        return np.where(since >= 0, rate ** np.maximum(since, 0), 0.0)


def _check_event(name: Any, value: Any) -> Event:
    label = f"events[{name!r}]"
    if isinstance(value, str) or not isinstance(value, Sequence) or len(value) not in (2, 3):
        raise ValueError(
            f"{label} must be (kind, time) or ('decay', time, rate), such as "
            f"('step', '1983-02'), but is {value!r}."
        )
    kind = check_choice(f"The kind of {label}", value[0], {kind: kind for kind in _KINDS})
    if len(value) == 3 and kind != "decay":
        raise ValueError(
            f"{label} has a rate, which only 'decay' takes. Put several times in a list."
        )
    rate = (
        check_number(f"The rate of {label}", value[2], 0, 1) if len(value) == 3 else _DEFAULT_RATE
    )
    is_list = np.iterable(value[1]) and not isinstance(value[1], str)
    return Event(str(name), kind, tuple(value[1]) if is_list else (value[1],), rate)


class Interventions(Transformer):
    """Make a regressor for each event at a known time, for past and future alike.

    The columns depend on the times alone, so they suit any model that takes X. In a
    `TransferFunction` with `presample="steady"`, a pulse or a step gets its decay estimated. In an
    sktime `ForecastingPipeline` it needs no X, and takes the times from y and the horizon.

    Parameters
    ----------
    events : dict
        By the name of its column, each event as (kind, time) or ("decay", time, rate). A "pulse"
        is 1 at that time, a "step" 1 from it on, a "ramp" 1, 2, 3, ..., and a "decay" 1, rate,
        rate², ..., with 0.7 by default. A time names one step, and may lie after the data; for an
        array it is a position. With a list of times, the effects add up.
    relative : bool, default=False
        Whether the times count steps, with 0 at the first row of each series in `fit`.
    keep_original_columns : bool or "auto", default="auto"
        Whether the columns of X precede the new ones. "auto" keeps those of a table, and takes
        only the times from a Series or a vector.

    Examples
    --------
    >>> import tsestimators as ts
    >>> from tsestimators.datasets import load_seatbelts
    >>> y = load_seatbelts()["drivers"]
    >>> events = ts.Interventions({"law": ("step", "1983-02"), "news": ("decay", "1984-11", 0.5)})
    >>> events.fit_transform(y).sum().to_dict()
    {'law': 23.0, 'news': 1.5}
    >>> events.extend(2).to_numpy().tolist()
    [[1.0, 0.25], [1.0, 0.125]]
    """

    _tags = {"requires_X": False, "requires_y": True, "y_inner_mtype": "pd.DataFrame"}

    def __init__(
        self,
        events: Mapping[str, Sequence[Any]],
        *,
        relative: bool = False,
        keep_original_columns: bool | str = "auto",
    ) -> None:
        self.events = events
        self.relative = relative
        self.keep_original_columns = keep_original_columns
        super().__init__()

    def fit(self, X: Any = None, y: Any = None) -> Self:
        """Learn the calendar from X or, if that is None, from y."""
        return super().fit(_or_times_of(X, y))

    def transform(self, X: Any = None, y: Any = None) -> Any:
        """Return the columns for the rows of X or, if that is None, for the times of y."""
        return super().transform(_or_times_of(X, y))

    def fit_transform(self, X: Any = None, y: Any = None) -> Any:
        """Fit, and return the columns for the same rows."""
        return self.fit(X, y).transform(X, y)

    def update(self, X: Any = None, y: Any = None, update_params: bool = True) -> Self:
        """Move the end of the data, from which `extend` counts."""
        return super().update(_or_times_of(X, y), None, update_params)

    def extend(self, fh: Any) -> pd.DataFrame:
        """Return the events' columns for a horizon, given as in a forecaster's `predict`."""
        self.check_is_fitted()
        layout, rows = locate_horizon(self._known, self._known.layout, read_horizon(fh))
        names = [event.name for event in self._events]
        return pd.DataFrame(self._effects(layout, rows), layout.index(rows), names)

    def _fit_table(self, X: Table) -> None:
        if not (isinstance(self.events, Mapping) and self.events):
            raise ValueError(
                "events must be a dict such as {'law': ('step', '1983-02')}, but is "
                f"{self.events!r}."
            )
        events = tuple(_check_event(name, value) for name, value in self.events.items())
        choices = {"auto": X.container not in ("series", "vector"), True: True, False: False}
        keeps = check_choice("keep_original_columns", self.keep_original_columns, choices)
        for name in {event.name for event in events} & set(map(str, X.columns)) if keeps else ():
            raise ValueError(f"X has a column {name!r}, which names an event too. Rename one.")
        layout, rows = find_layout(_filled(X))
        data = assemble(_filled(X), rows, layout.n_series, None)
        known = KnownData(layout, data, History([data], 1), data.stops)
        relative = check_flag("relative", self.relative)
        for event in events:
            _starts(event, layout, known, relative)
        self._known, self._events, self._keeps, self._relative = known, events, keeps, relative

    def _effects(self, layout: Layout, rows: Rows) -> Floats:
        columns = np.zeros((len(self._events), len(rows.steps)))
        for column, event in zip(columns, self._events, strict=True):
            for starts in _starts(event, layout, self._known, self._relative):
                column += event.effect(rows.steps - starts[rows.series])
        return columns.T

    def _transform_table(self, X: Table) -> Floats:
        known, table = self._known, _filled(X)
        layout, panel = known.place(table, known.first_steps_of(table))
        effects = self._effects(layout, panel.rows())
        return np.hstack([X.values, effects]) if self._keeps else effects

    def _update_table(self, X: Table, update_params: bool) -> None:
        known = self._known
        self._known = known.appended(*known.place(_filled(X), known.stops))

    def _read_fitted(self, X: Any) -> Table:
        table = super()._read_fitted(X)
        return table if self._keeps else table._replace(has_names=False)

    def _columns_out(self, columns: pd.Index) -> pd.Index:
        kept = list(columns) if self._keeps else []
        return pd.Index([*kept, *(event.name for event in self._events)])

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """Return the settings that sktime's and the package's common checks run."""
        events = {"step": ("step", 3), "ramp": ("ramp", 65), "decay": ("decay", [2, 58], 0.9)}
        return [
            {"events": events, "relative": True},
            {"events": {"pulse": ("pulse", 4)}, "relative": True, "keep_original_columns": True},
            {"events": {"later": ("step", 70)}, "relative": True, "keep_original_columns": False},
        ]


def _or_times_of(X: Any, y: Any) -> Any:
    if X is not None:
        return X
    if y is None:
        raise ValueError("Interventions takes its times from X or y, but both are None. Pass one.")
    return pd.DataFrame(index=y.index if isinstance(y, pd.Series | pd.DataFrame) else range(len(y)))


def _filled(X: Table) -> Table:
    """Return the table with at least one column, as a layout needs."""
    if len(X.columns):
        return X
    return X._replace(values=np.full((len(X.values), 1), np.nan), columns=pd.Index([0]))


def _starts(event: Event, layout: Layout, known: KnownData, relative: bool) -> list[np.ndarray]:
    """Return, for each time of an event, its step in each series."""
    name = f"The time of events[{event.name!r}]"
    if relative:
        return [known.training.starts + check_integer(name, t, 0, 10**9) for t in event.times]
    return [
        np.array([step_of(calendar, time, name) for calendar in layout.calendars])[
            layout.calendar_of
        ]
        for time in event.times
    ]

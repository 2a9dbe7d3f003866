"""What the plots share: new axes, colours and the time axis."""

from typing import Any

import pandas as pd

from tsestimators._extras import import_extra

DATA_COLOR = "0.2"
MODEL_COLOR = "C0"


def new_axes(rows: int, columns: int, size: tuple[float, float]) -> Any:
    """Return the axes of a new figure."""
    pyplot = import_extra("matplotlib.pyplot", "plot")
    return pyplot.subplots(rows, columns, figsize=size, layout="constrained")[1]


def time_axis(ax: Any, index: pd.Index) -> pd.Index:
    """Label the x axis for an index, and return the index as matplotlib can place it."""
    if isinstance(index, pd.TimedeltaIndex):
        ax.set_xlabel("seconds")
        return index.total_seconds()
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        dates = import_extra("matplotlib.dates", "plot")
        locator = dates.AutoDateLocator(maxticks=9, tz=index.tz)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=index.tz))
    return index

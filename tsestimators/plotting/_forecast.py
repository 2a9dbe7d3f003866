"""The fan chart."""

from typing import Any

import pandas as pd

from tsestimators.numerics import Floats
from tsestimators.plotting._axes import DATA_COLOR, MODEL_COLOR, take_axes, time_axis


def plot_fan(
    y: pd.Series, forecast: pd.Series, bands: dict[float, Floats], title: str, ax: Any
) -> Any:
    """Draw data, forecast and, for each coverage from the smallest up, its lower and upper row."""
    ax = take_axes(ax, 1, 1, (9, 4.5)).item()
    past, future = time_axis(ax, y.index), time_axis(ax, forecast.index)
    single = len(forecast) == 1
    # An observation between two gaps has no line to stand on.
    alone = (y.notna() & y.shift(1).isna() & y.shift(-1).isna()).tolist()
    ax.plot(past, y, ".-", markevery=alone, color=DATA_COLOR, linewidth=1.2, label="observed")
    ax.plot(future, forecast, "o" if single else "-", color=MODEL_COLOR, label="forecast", zorder=3)
    for i, (coverage, (lower, upper)) in enumerate(bands.items()):
        style = {
            "color": MODEL_COLOR,
            "alpha": 0.3 / (1 + 0.6 * i),
            "label": f"{100 * coverage:g}%",
        }
        if single:
            ax.vlines(future, lower, upper, linewidth=8, **style)
        else:
            ax.fill_between(future, lower, upper, linewidth=0, **style)
    ax.set_title(title)
    if y.name is not None:
        ax.set_ylabel(str(y.name))
    ax.legend(loc="best")
    return ax

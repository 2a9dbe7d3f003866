"""Running the model layer over the series of a panel."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from tsestimators.base._model import SeriesError
from tsestimators.numerics import Integers
from tsestimators.series._errors import describe
from tsestimators.series._layout import Layout

_Result = TypeVar("_Result")
_MAX_CHUNK = 256


def map_models(
    function: Callable[..., _Result],
    tasks: Sequence[tuple[Any, ...]],
    layout: Layout,
    first_steps: Integers,
    n_jobs: int | None,
) -> list[_Result]:
    """Call the function with each task, one per model, and name the series in any error.

    `first_steps` gives, for each series, the step from which an error counts its place.
    """
    n_workers = effective_n_jobs(n_jobs) if len(tasks) > 1 else 1
    try:
        if n_workers == 1:
            return _run_chunk(function, tasks, 0)
        size = min(_MAX_CHUNK, math.ceil(len(tasks) / (8 * n_workers)))
        chunks = Parallel(n_jobs=n_jobs, prefer="threads")(
            delayed(_run_chunk)(function, tasks[first : first + size], first)
            for first in range(0, len(tasks), size)
        )
        return [result for chunk in chunks for result in chunk]
    except SeriesError as error:
        series, labels = error.model // len(layout.columns), layout.model_index
        place = [] if labels is None else [f"series {describe(labels[error.model])}"]
        if error.step is not None:
            place.append(f"time {layout.time_of(series, first_steps[series] + error.step)}")
        raise ValueError(f"At {', '.join(place)}: {error}" if place else str(error)) from None


def _run_chunk(
    function: Callable[..., _Result], tasks: Sequence[tuple[Any, ...]], first: int
) -> list[_Result]:
    results: list[_Result] = []
    try:
        for task in tasks:
            results.append(function(*task))
    except SeriesError as error:
        error.model = first + len(results)
        raise
    return results

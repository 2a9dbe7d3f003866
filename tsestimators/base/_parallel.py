"""Running the model layer over the series of a panel: in threads, processes or on a cluster."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from joblib import Parallel, delayed, effective_n_jobs

from tsestimators._arguments import check_choice, check_flag, check_n_jobs
from tsestimators._extras import import_extra
from tsestimators.base._model import SeriesError
from tsestimators.numerics import Integers
from tsestimators.series._errors import describe
from tsestimators.series._layout import Layout

Task = tuple[Any, ...]
BACKEND_KEYS = ("backend:parallel", "backend:parallel:params")  # in sktime's config
_MAX_CHUNK = 256
_CHUNKS_PER_WORKER = 16


class Runner(NamedTuple):
    """Where and how an estimator's work is done."""

    n_jobs: int | None = None
    tolerant: bool = False  # a series that fails does not stop the others
    progress: bool = False
    backend: str | None = None  # as sktime names it
    backend_params: dict[str, Any] | None = None

    @classmethod
    def of(cls, estimator: Any) -> Runner:
        """Return the checked settings from an estimator's arguments and its sktime config."""
        config = estimator.get_config()
        return cls.checked(
            estimator.n_jobs, getattr(estimator, "on_error", "raise"),
            getattr(estimator, "progress", False),
        )._replace(
            backend=config.get(BACKEND_KEYS[0]), backend_params=config.get(BACKEND_KEYS[1])
        )  # fmt: skip

    @classmethod
    def checked(cls, n_jobs: Any, on_error: Any, progress: Any) -> Runner:
        """Return the settings that three arguments give."""
        check_n_jobs(n_jobs)
        tolerant = check_choice("on_error", on_error, {"raise": False, "warn": True})
        return cls(n_jobs, tolerant, check_flag("progress", progress))

    def map(
        self, function: Callable[..., Any], tasks: Sequence[Task], *, costly: bool,
        prefer: str = "threads",
    ) -> list[Any]:  # fmt: skip
        """Call the function with each task. If tolerant, a `SeriesError` stands for its result.

        Only costly work shows its progress and follows the backend settings. The rest stays in
        this process, since sending it away would cost more than doing it.
        """
        n_workers, run = self._executor(costly, prefer) if len(tasks) > 1 else (1, _serially)
        size = min(_MAX_CHUNK, math.ceil(len(tasks) / (_CHUNKS_PER_WORKER * n_workers)))
        stop: list[bool] = []  # threads share it, and give up their chunks once it has an entry
        chunks = [
            (function, tasks[first : first + size], first, self.tolerant, stop)
            for first in range(0, len(tasks), max(size, 1))
        ]
        try:
            if costly and self.progress:
                return _with_progress(run, chunks, 1 if n_workers == 1 else 4 * n_workers)
            return [result for chunk in run(chunks) for result in chunk]
        finally:
            stop.append(True)

    def _executor(self, costly: bool, prefer: str) -> tuple[int, Callable[[list[Task]], Any]]:
        if costly and self.backend not in (None, "None"):
            from sktime.utils.parallel import parallelize

            if self.backend.startswith("dask"):
                import_extra("dask", "dask")
            backend = "dask" if self.backend == "dask_lazy" else self.backend
            run = functools.partial(
                parallelize, _run_chunk, backend=backend, backend_params=self.backend_params
            )
            return max(effective_n_jobs(-1), 4), run
        # Without n_jobs, joblib's `parallel_config` decides.
        settings: dict[str, Any] = {"n_jobs": self.n_jobs, "prefer": prefer}
        if not costly:
            settings = {"n_jobs": self.n_jobs or 1, "backend": "threading"}
        n_workers = effective_n_jobs(settings["n_jobs"])
        if n_workers == 1 and settings["n_jobs"] is not None:
            return 1, _serially
        return n_workers, lambda chunks: Parallel(**settings)(map(delayed(_run_chunk), chunks))


def map_models(
    function: Callable[..., Any], tasks: Sequence[Task], layout: Layout, first_steps: Integers,
    runner: Runner, *, costly: bool = False, recover: Callable[[Task, str], Any] | None = None,
) -> list[Any]:  # fmt: skip
    """Call the function with each task, one per model, and name the series in any error.

    `first_steps` gives, for each series, the step from which an error counts its place. If the
    runner is tolerant, `recover` makes the result of a task from the message of its error.
    """

    def time_of(error: SeriesError) -> list[str]:
        series = error.model // layout.width
        if error.step is None:
            return []
        return [f"time {layout.time_of(series, first_steps[series] + error.step)}"]

    def located(error: SeriesError, place: list[str]) -> str:
        return f"At {', '.join(place)}: {error}" if place else str(error)

    runner = runner._replace(tolerant=runner.tolerant and recover is not None)
    try:
        results = runner.map(function, tasks, costly=costly)
    except SeriesError as error:
        labels = layout.model_index
        name = [] if labels is None else [f"series {describe(labels[error.model])}"]
        raise ValueError(located(error, name + time_of(error))) from error.__cause__
    if runner.tolerant and recover is not None:
        for i, result in enumerate(results):
            if isinstance(result, SeriesError):
                results[i] = recover(tasks[i], located(result, time_of(result)))
    return results


def _with_progress(run: Callable[[list[Task]], Any], chunks: list[Task], count: int) -> list[Any]:
    """Not every backend reports single chunks, so the bar moves on after each round of them."""
    results: list[Any] = []
    total = sum(len(chunk[1]) for chunk in chunks)
    with import_extra("tqdm.auto", "progress").tqdm(total=total, unit="task") as bar:
        for first in range(0, len(chunks), count):
            for chunk in run(chunks[first : first + count]):
                results += chunk
                bar.update(len(chunk))
    return results


def _serially(chunks: list[Task]) -> list[list[Any]]:
    return [_run_chunk(chunk) for chunk in chunks]


def _run_chunk(chunk: Task, meta: Any = None) -> list[Any]:
    function, tasks, first, tolerant, stop = chunk
    results: list[Any] = []
    for task in tasks:
        if stop:
            break
        try:
            results.append(function(*task))
        except (ValueError, ArithmeticError) as cause:
            error = cause if isinstance(cause, SeriesError) else SeriesError(str(cause))
            error.model = first + len(results)
            if not tolerant:
                raise error from (None if error is cause else cause)
            results.append(error.with_traceback(None))
    return results

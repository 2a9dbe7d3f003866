"""Answering a request from the models: means, variances, quantiles and paths, as arrays."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from tsestimators.base._failed import FailedModel
from tsestimators.base._fitted import FittedPanel
from tsestimators.base._model import Filtered, FittedModel
from tsestimators.base._outputs import standardize
from tsestimators.base._parallel import Runner, map_models
from tsestimators.base._request import Request
from tsestimators.base._shocks import interval_shocks, require_few_draws, shock_source
from tsestimators.numerics import Floats, Integers


class Spread(NamedTuple):
    """Predictive distributions; each array has the axes (row, column of y, ...)."""

    means: Floats
    variances: Floats
    quantiles: Floats
    is_normal: bool


def predict_means(fitted: FittedPanel, request: Request, runner: Runner) -> Floats:
    """Return the point predictions."""
    return _evaluate(_means, fitted, request, runner)


def predict_spread(
    fitted: FittedPanel, request: Request, probabilities: Floats, runner: Runner
) -> Spread:
    """Return means, variances and the quantiles at the probabilities."""
    table = _evaluate(_spread, fitted, request, runner, probabilities)
    return Spread(table[..., 0], table[..., 1], table[..., 3:], not table[..., 2].any())


def predict_paths(
    fitted: FittedPanel, request: Request, n_paths: int, errors: str, rng: np.random.Generator,
    runner: Runner,
) -> Floats:  # fmt: skip
    """Return simulated values with the axes (row, column of y, path)."""
    if (request.ahead <= 0).any():
        raise ValueError("Only future steps can be simulated. Remove the in-sample ones from fh.")
    width = len(request.layout.columns)
    require_few_draws(n_paths, int(request.horizons.sum()) * width)
    residuals = [np.empty(0)] * len(fitted.models)
    if errors != "model":
        pairs = zip(fitted.tasks(fitted.data()), fitted.in_sample(runner), strict=True)
        residuals = [standardize(y - past.means, past.variances) for (_, y, _), past in pairs]
    # A stream per model keeps the paths the same for any number of threads.
    streams = np.random.default_rng(rng.integers(2**63)).spawn(len(fitted.models))
    own = list(zip(streams, residuals, strict=True))
    return _evaluate(_paths, fitted, request, runner, n_paths, errors, per_model=own)


def _evaluate(
    function: Callable[..., Floats], fitted: FittedPanel, request: Request, runner: Runner,
    *shared: Any, per_model: list[tuple[Any, ...]] | None = None,
) -> Floats:  # fmt: skip
    width, is_future = len(request.layout.columns), request.ahead > 0
    past = None if is_future.all() else fitted.in_sample(runner)
    tasks: list[tuple[Any, ...]] = []
    for rows, horizon, X in request.by_series():
        for i in range(len(tasks), len(tasks) + width):
            own = per_model[i] if per_model else ()
            tasks.append(
                (fitted.models[i], past and past[i], request.ahead[rows], horizon, X, *shared, *own)
            )
    results = map_models(function, tasks, request.layout, fitted.stops, runner)
    table = np.stack([np.concatenate(results[j::width]) for j in range(width)], axis=1)
    unusable = ~np.isfinite(table).reshape(len(table), width, -1).all(axis=2)
    if unusable.any():  # a series that failed in fit has been reported then
        known = np.reshape([isinstance(model, FailedModel) for model in fitted.models], (-1, width))
        unusable &= ~known[request.rows.series]
    if (failed := is_future & unusable.any(axis=1)).any():
        raise _failure(fitted, request, int(failed.argmax()))
    return table


def _failure(fitted: FittedPanel, request: Request, row: int) -> ValueError:
    layout, series, step = request.layout, request.rows.series[row], request.rows.steps[row]
    X, lacking = request.only(series).regressors, np.empty(0, dtype=int)
    if X is not None:
        is_needed = np.arange(len(X))[:, None] < request.ahead[row] - fitted.spare_steps()[series]
        lacking = np.flatnonzero((np.isnan(X) & is_needed).any(axis=1))
    if len(lacking):
        time = layout.describe(series, step - request.ahead[row] + 1 + lacking[-1])
        return ValueError(
            f"X has no values for {time}, and the forecast for {layout.time_of(series, step)} "
            "needs them. Pass a row of X for that time."
        )
    return ValueError(
        f"The forecast for {layout.describe(series, step)} is not finite. Shorten the horizon, "
        "damp the trend, or give the model more data before that time."
    )


def _pick(past: Floats | None, future: Floats, ahead: Integers) -> Floats:
    """Return the entries at the given steps from the end of the past."""
    if past is None:
        return future[ahead - 1]
    return np.concatenate([past, future])[ahead + (len(past) - 1)]


def _means(
    model: FittedModel, past: Filtered | None, ahead: Integers, horizon: int, X: Floats | None
) -> Floats:
    future = model.forecast(horizon, X) if horizon else np.empty(0)
    return _pick(None if past is None else past.means, future, ahead)


def _spread(
    model: FittedModel, past: Filtered | None, ahead: Integers, horizon: int, X: Floats | None,
    probabilities: Floats,
) -> Floats:  # fmt: skip
    """Return the columns: mean, variance, whether other than normal, and the quantiles."""
    future = model.forecast_variance(horizon, X) if horizon else np.empty(0)
    paths = None
    if future is None:
        paths = model.simulate(horizon, X, interval_shocks)
        future = np.array([values.var() for values in paths])
    table = np.zeros((len(ahead), 3 + len(probabilities)))
    table[:, 0] = _means(model, past, ahead, horizon, X)
    table[:, 1] = _pick(None if past is None else past.variances, future, ahead)
    table[:, 3:] = table[:, :1] + np.sqrt(table[:, 1:2]) * ndtri(probabilities)
    quantiles = model.forecast_quantiles(horizon, X, probabilities) if horizon else None
    if quantiles is not None:
        table[ahead > 0, 2] = 1
        table[ahead > 0, 3:] = quantiles[ahead[ahead > 0] - 1]
    elif paths is not None:
        places = probabilities * paths.shape[1] - 0.5
        ranks = np.arange(paths.shape[1], dtype=float)
        for row in np.flatnonzero(ahead > 0):
            table[row, 2] = 1
            table[row, 3:] = np.interp(places, ranks, np.sort(paths[ahead[row] - 1]))
    return table


def _paths(
    model: FittedModel, past: None, ahead: Integers, horizon: int, X: Floats | None, n_paths: int,
    errors: str, rng: np.random.Generator, residuals: Floats,
) -> Floats:  # fmt: skip
    errors = "model" if isinstance(model, FailedModel) else errors
    draw = shock_source(errors, rng, n_paths, model.caution * residuals, model.n_estimated)
    return model.simulate(horizon, X, draw)[ahead - 1]

"""Sources of the standardised shocks that drive simulated paths."""

import functools
import math

import numpy as np
from scipy.special import ndtri

from tsestimators._limits import MAX_DRAWS
from tsestimators.base._model import Draw, FittedModel, SeriesError
from tsestimators.numerics import Floats

ERRORS = ("model", "bootstrap", "kernel", "robust_normal")
INTERVAL_PATHS = 5000
_N_FIRST = 64


def require_few_draws(n_paths: int, n_steps: int) -> None:
    """Refuse a simulation that would exhaust the memory."""
    if n_paths * n_steps > MAX_DRAWS:
        raise ValueError(
            f"{n_paths:,} paths of {n_steps:,} steps in all exceed the limit of {MAX_DRAWS:,} "
            "simulated values. Use fewer paths or series, or a shorter horizon."
        )


def interval_shocks(steps: int) -> Floats:
    """Return the fixed shocks behind simulated intervals.

    Each step starts as the same evenly spread normal quantiles in another order. That makes the
    first step exact, repeats from call to call, and leaves early steps alone when more follow.
    """
    require_few_draws(INTERVAL_PATHS, steps)
    shocks = np.empty((steps, INTERVAL_PATHS)) if steps <= _N_FIRST else _shuffled_quantiles(steps)
    shocks[:_N_FIRST] = _first_interval_shocks()[:steps]
    return shocks


def variance_of(model: FittedModel, steps: int, X: Floats | None) -> Floats:
    """Return a model's forecast variances, from its formula or else by simulation."""
    variances = model.forecast_variance(steps, X)
    return model.simulate(steps, X, interval_shocks).var(axis=1) if variances is None else variances


def _shuffled_quantiles(steps: int) -> Floats:
    quantiles = ndtri((np.arange(INTERVAL_PATHS) + 0.5) / INTERVAL_PATHS)
    shocks = np.tile(quantiles / quantiles.std(), (steps, 1))
    return np.random.default_rng(0).permuted(shocks, axis=1, out=shocks)


@functools.cache
def _first_interval_shocks() -> Floats:
    """Return the first steps exactly uncorrelated, which leaves little error in a variance."""
    shocks = _shuffled_quantiles(_N_FIRST)
    return np.linalg.solve(np.linalg.cholesky(shocks @ shocks.T / INTERVAL_PATHS), shocks)


def shock_source(
    errors: str, rng: np.random.Generator, n_paths: int, residuals: Floats, n_estimated: int
) -> Draw:
    """Return a source of one of the ERRORS, given a model's standardised residuals."""
    if errors == "model":
        return lambda steps: rng.standard_normal((steps, n_paths))
    residuals = residuals[~np.isnan(residuals)]
    n = len(residuals)
    if n < max(2, n_estimated):
        raise SeriesError(f"errors={errors!r} needs more than {n} residuals. Use errors='model'.")
    centred, spread = residuals - residuals.mean(), float(residuals.std())

    def bootstrap(steps: int) -> Floats:
        return centred[rng.integers(n, size=(steps, n_paths))]

    def kernel(steps: int) -> Floats:
        # A Gaussian kernel estimate of the density, mirrored about zero, at Silverman's width
        picks = np.r_[centred, -centred][rng.integers(2 * n, size=(steps, n_paths))]
        return picks + 1.06 * spread * n**-0.2 * rng.standard_normal((steps, n_paths))

    def robust_normal(steps: int) -> Floats:
        interdecile = np.ptp(np.quantile(centred, [0.1, 0.9])) / (2 * ndtri(0.9))
        correction = math.sqrt(n / (n - max(n_estimated - 1, 0)))
        return correction * max(spread, interdecile) * rng.standard_normal((steps, n_paths))

    return {"bootstrap": bootstrap, "kernel": kernel, "robust_normal": robust_normal}[errors]

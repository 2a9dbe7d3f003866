"""Covariances of estimates from the observed information."""

from collections.abc import Callable

import numpy as np

from tsestimators.numerics import Floats


def hessian(function: Callable[[Floats], float], x: Floats, steps: Floats) -> Floats:
    """Return central second differences of a function."""
    shifts = np.diag(steps)
    centre = function(x)
    along = [function(x + shift) + function(x - shift) - 2 * centre for shift in shifts]
    result = np.diag(along)
    for i, j in zip(*np.triu_indices(len(x), 1), strict=True):
        both = shifts[i] + shifts[j]
        across = function(x + both) + function(x - both) - 2 * centre
        result[i, j] = result[j, i] = (across - along[i] - along[j]) / 2
    return result / np.outer(steps, steps)


def hessian_from_gradient(gradient: Callable[[Floats], Floats], x: Floats, step: float) -> Floats:
    """Return symmetrised central differences of a gradient."""
    rows = [gradient(x + shift) - gradient(x - shift) for shift in step * np.eye(len(x))]
    result = np.reshape(rows, (len(x), len(x))) / (2 * step)
    return (result + result.T) / 2


def covariance_from(information: Floats, jacobian: Floats) -> Floats:
    """Return the covariance of functions of the estimates, given their Jacobian.

    It is NaN for a function that is constant, or that moves along a direction in which the
    likelihood does not curve downwards.
    """
    usable = np.isfinite(information).all(axis=0) & (np.diag(information) > 0)
    scale = np.sqrt(np.diag(information)[usable])
    values, vectors = np.linalg.eigh(information[np.ix_(usable, usable)] / np.outer(scale, scale))
    loadings = jacobian[:, usable] / scale @ vectors
    curved = values > 1e-7
    root = loadings[:, curved] / np.sqrt(values[curved])
    covariance = root @ root.T
    covariance = (covariance + covariance.T) / 2

    sizes = np.linalg.norm(loadings, axis=1)
    unknown = np.linalg.norm(loadings[:, ~curved], axis=1) >= 1e-2 * sizes
    unknown |= jacobian[:, ~usable].any(axis=1)
    covariance[unknown] = covariance[:, unknown] = np.nan
    return covariance

"""Gaussian and t copulas, estimated from ranks."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from tsestimators.numerics import Floats

COPULAS = (None, "gaussian", "t")
_DF_RANGE = (2.0, 100.0)


class Copula(NamedTuple):
    """The dependence of a normal or t distribution, whatever the marginals."""

    root: Floats  # of its correlation matrix
    df: float  # infinite if Gaussian

    def draw(self, rng: np.random.Generator, steps: int, count: int) -> Floats:
        """Return uniform numbers with the axes (step, series, path)."""
        normal = self.root @ rng.standard_normal((steps, len(self.root), count))
        if math.isinf(self.df):
            return ndtr(normal)
        return stdtr(self.df, normal * np.sqrt(self.df / rng.chisquare(self.df, (steps, 1, count))))


def _root(correlations: Floats) -> Floats:
    """Return the Cholesky factor, with the eigenvalues of pairwise estimates made positive."""
    values, vectors = np.linalg.eigh(correlations)
    root = np.linalg.cholesky(vectors * np.maximum(values, 1e-8) @ vectors.T)
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def fit_copula(kind: str, values: Floats) -> Copula:
    """Return the copula of a table with a column per series.

    The Gaussian one has the correlations of the normal scores. The t copula has those that
    Kendall's tau implies, and the degrees of freedom that are then most likely.
    """
    from scipy.optimize import minimize_scalar  # slow to import
    from scipy.stats import kendalltau, rankdata

    n, k = values.shape
    shares = rankdata(values, axis=0) / (n + 1)
    if kind == "gaussian" or k == 1:
        return Copula(_root(np.atleast_2d(np.corrcoef(ndtri(shares).T))), math.inf)
    correlations = np.eye(k)
    for i, j in itertools.combinations(range(k), 2):
        tau = kendalltau(values[:, i], values[:, j]).statistic
        correlations[i, j] = correlations[j, i] = math.sin(math.pi / 2 * tau)
    root = _root(correlations)

    def loss(log_df: float) -> float:
        df = math.exp(log_df)
        x = stdtrit(df, shares)
        distances = np.sum(np.linalg.solve(root, x.T) ** 2, axis=0)
        constant = gammaln((df + k) / 2) + (k - 1) * gammaln(df / 2) - k * gammaln((df + 1) / 2)
        joint, single = np.log1p(distances / df).sum(), np.log1p(x**2 / df).sum()
        return float((df + k) * joint - (df + 1) * single) / 2 - n * constant

    best = minimize_scalar(loss, bounds=np.log(_DF_RANGE), options={"xatol": 0.01})
    return Copula(root, math.exp(best.x))

"""The distributions of the shocks, each with mean 0 and variance 1."""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri, stdtr, stdtrit

from tsestimators.numerics import Floats

_SCORES = np.linspace(-8, 8, 3201)


class Law(ABC):
    """What the models need of a distribution."""

    is_normal = False
    # The probability to cut off each tail so that exp(|z|) has an expectation.
    cut = 0.0

    @abstractmethod
    def log_density(self, shocks: Floats) -> Floats: ...

    @abstractmethod
    def cdf(self, shocks: Floats) -> Floats: ...

    @abstractmethod
    def quantiles(self, probabilities: Floats) -> Floats: ...

    @abstractmethod
    def partial_mean(self, limit: float) -> float:
        """Return the integral of z times the density, up to a limit."""

    @property
    def negative_share(self) -> float:
        """The part of the variance that negative shocks bring."""
        return 0.5

    def from_normal(self, scores: Floats) -> Floats:
        """Return the shocks that have the same probabilities as standard normal ones."""
        return np.interp(scores, _SCORES, _table(self))

    def log_moments(self, of_size: Floats, of_sign: Floats) -> Floats:
        """Return ln E exp(a (|z| - sqrt(2 / pi)) + b z) for each pair of weights a and b."""
        from scipy.special import logsumexp

        scores, reach = _SCORES[::4], -ndtri(self.cut)
        z, weights = self.from_normal(np.clip(scores, -reach, reach)), np.exp(-(scores**2) / 2)
        news, weights = np.array([np.abs(z) - math.sqrt(2 / math.pi), z]), weights / weights.sum()
        pairs = np.column_stack([of_size, of_sign])
        result = pairs @ (news @ weights)  # exact for small weights
        large = np.flatnonzero(np.abs(pairs).max(axis=1) > 1e-7)
        for first in range(0, len(large), 1000):
            rows = large[first : first + 1000]
            result[rows] = logsumexp(pairs[rows] @ news, axis=1, b=weights)
        return result


@functools.lru_cache(maxsize=64)
def _table(law: Law) -> Floats:
    return law.quantiles(ndtr(_SCORES))


@dataclass(frozen=True)
class Ged(Law):
    """The generalised error distribution: Laplace's for nu = 1, and the normal for 2."""

    nu: float

    @property
    def _width(self) -> float:
        return math.exp((math.lgamma(1 / self.nu) - math.lgamma(3 / self.nu)) / 2)

    def _powers(self, shocks: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.abs(np.divide(shocks, self._width)) ** self.nu

    def log_density(self, shocks: Floats) -> Floats:
        constant = math.log(self.nu / (2 * self._width)) - math.lgamma(1 / self.nu)
        return constant - self._powers(shocks)

    def cdf(self, shocks: Floats) -> Floats:
        tail = gammaincc(1 / self.nu, self._powers(shocks)) / 2
        return np.where(shocks < 0, tail, 1 - tail)

    def quantiles(self, probabilities: Floats) -> Floats:
        powers = gammainccinv(1 / self.nu, 2 * np.minimum(probabilities, 1 - probabilities))
        return np.sign(probabilities - 0.5) * self._width * powers ** (1 / self.nu)

    def partial_mean(self, limit: float) -> float:
        size = self._width * math.exp(math.lgamma(2 / self.nu) - math.lgamma(1 / self.nu))
        return -size / 2 * float(gammaincc(2 / self.nu, self._powers(limit)))


@dataclass(frozen=True)
class Normal(Ged):
    """The same at nu = 2, with quicker formulas."""

    nu: float = 2.0
    is_normal = True

    def cdf(self, shocks: Floats) -> Floats:
        return ndtr(shocks)

    def quantiles(self, probabilities: Floats) -> Floats:
        return ndtri(probabilities)

    def from_normal(self, scores: Floats) -> Floats:
        return scores


@dataclass(frozen=True)
class SkewedT(Law):
    """Hansen's (1994): z = (t - a) / b, for Student's t stretched by 1 ± skew to each side."""

    nu: float
    skew: float = 0.0
    cut = 1e-4

    def _student(self, t: Floats | float) -> Floats:
        """Return the logarithm of Student's density."""
        nu = self.nu
        constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * nu) / 2
        return constant - (nu + 1) / 2 * np.log1p(np.square(t) / nu)

    def _moments(self, t: float) -> Floats:
        """Return the integrals up to t of that density times 1, t and t²."""
        nu = self.nu
        first = -(nu + t * t) / (nu - 1) * math.exp(self._student(t))
        rest = nu / (nu - 2) * stdtr(nu - 2, t * math.sqrt(1 - 2 / nu))
        return np.array([stdtr(nu, t), first, t * first + rest])

    @functools.cached_property
    def _form(self) -> tuple[float, float, float]:
        """Return a, b, and the factor that gives Student's t the variance 1."""
        unit = math.sqrt(1 - 2 / self.nu)
        a = -4 * self.skew * unit * self._moments(0)[1]
        return a, math.sqrt(1 + 3 * self.skew**2 - a * a), unit

    def _to_student(self, shocks: Floats | float) -> tuple[Floats, Floats]:
        a, b, unit = self._form
        stretch = 1 + self.skew * np.where(b * shocks + a < 0, -1, 1)
        return (b * shocks + a) / (unit * stretch), stretch

    def log_density(self, shocks: Floats) -> Floats:
        return self._student(self._to_student(shocks)[0]) + math.log(self._form[1] / self._form[2])

    def cdf(self, shocks: Floats) -> Floats:
        t, stretch = self._to_student(shocks)
        tail = stretch * stdtr(self.nu, -np.abs(t))
        return np.where(t < 0, tail, 1 - tail)

    def quantiles(self, probabilities: Floats) -> Floats:
        (a, b, unit), side = self._form, np.where(probabilities < (1 - self.skew) / 2, -1, 1)
        stretch, tails = 1 + side * self.skew, np.where(side < 0, probabilities, 1 - probabilities)
        return (-side * unit * stretch * stdtrit(self.nu, tails / stretch) - a) / b

    def _partial(self, limit: float) -> tuple[float, float]:
        """Return the integrals of z and of z² times the density, up to a limit."""
        (a, b, unit), t = self._form, float(self._to_student(limit)[0])
        sides = self._moments(min(t, 0)), self._moments(max(t, 0)) - self._moments(0)
        stretches = np.array([[1 - self.skew], [1 + self.skew]])
        zeroth, first, second = (stretches * (unit * stretches) ** np.arange(3) * sides).sum(axis=0)
        return (first - a * zeroth) / b, (second - 2 * a * first + a * a * zeroth) / b**2

    def partial_mean(self, limit: float) -> float:
        return self._partial(limit)[0]

    @property
    def negative_share(self) -> float:
        return self._partial(0)[1] if self.skew else 0.5


# By name: the law, and the names of its parameters. The order is that of the kernel's codes.
LAWS: dict[str, tuple[type[Law], tuple[str, ...]]] = {
    "normal": (Normal, ()),
    "t": (SkewedT, ("nu",)),
    "skewt": (SkewedT, ("nu", "skew")),
    "ged": (Ged, ("nu",)),
}

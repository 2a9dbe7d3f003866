"""Smooth transitions between two regimes: the equation and its estimation."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from tsestimators.base._persistence import saved
from tsestimators.nonlinear._equation import Equation, Sample, linear_names
from tsestimators.nonlinear._model import EXACT, NonlinearMethod, NonlinearModel
from tsestimators.nonlinear._rules import SmoothRule, transition
from tsestimators.numerics import Floats

# In the order of the kernel's codes
TRANSITIONS = {"logistic": "LSTAR", "normal": "STAR", "exponential": "ESTAR"}
_WIDTHS = (0.02, 0.08, 0.25, 0.7, 2.0)  # in standard deviations; the outer ones are its bounds
_N_THRESHOLDS, _N_REFINED = 13, 2


@saved
@dataclass(frozen=True, slots=True, eq=False)
class SmoothEquation(Equation):
    """Theta has both regimes' coefficients, the threshold, the width and the variance."""

    p: int
    q: int
    delay: int
    kind: str

    @property
    def names(self) -> tuple[str, ...]:
        first, second = (linear_names(f"regime{i}.", self.p, self.q) for i in (1, 2))
        return *first, *second, "threshold", "width", "sigma2"

    @property
    def linear_steps(self) -> int:
        return self.delay

    @property
    def code(self) -> int:
        """The kernel's number for the transition."""
        return list(TRANSITIONS).index(self.kind)

    def rule(self, theta: Floats) -> SmoothRule:
        return SmoothRule(
            theta[:-3].reshape(2, -1), self.p, theta[-1], self.delay, self.code, *theta[-3:-1]
        )

    def units(self) -> tuple[Floats, Floats]:
        shift, matrix = self._linear_units(len(self.names), len(self.names), [(self.p, self.q)] * 2)
        shift[-3] = self.centre
        matrix[-3:] *= [[self.scale], [self.scale], [self.scale**2]]
        return shift, matrix


@saved
@dataclass(frozen=True, slots=True)
class SmoothMethod(NonlinearMethod):
    """Nonlinear least squares, from the best points of a grid of delays, thresholds and widths."""

    p: int
    q: int
    delays: tuple[int, ...]
    kind: str
    trim: float

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return SmoothEquation(0, 1, 0, self.p, self.q, 1, self.kind).names

    @property
    def component_names(self) -> tuple[str, ...]:
        return ("mean", "volatility", "transition")

    @property
    def title(self) -> str:
        return TRANSITIONS[self.kind] + (f"MA({self.p},{self.q})" if self.q else f"({self.p})")

    def _grid(
        self, sample: Sample, equation: SmoothEquation, design: Floats
    ) -> tuple[float, Floats, Floats]:
        """Return the least squares on the grid, their parameters, and the last two's bounds."""
        values = sample.x[sample.rows - equation.delay]
        places = np.quantile(values, np.linspace(self.trim, 1 - self.trim, _N_THRESHOLDS))
        fits = []
        for place, width in itertools.product(np.unique(places), _WIDTHS):
            second = transition(equation.code, (values - place) / width)[:, None] * design
            coefficients, errors = sample.regress(np.hstack([design - second, second]))
            fits.append((float(errors @ errors), np.r_[coefficients, place, width]))
        bounds = np.array([[places[0] - 1e-9, _WIDTHS[0]], [places[-1] + 1e-9, _WIDTHS[-1]]])
        return *min(fits, key=lambda fit: fit[0]), bounds

    def fit(self, y: Floats, X: Floats | None) -> NonlinearModel:
        size = 2 * (1 + self.p + self.q)
        sample = Sample(y, max(self.p, *self.delays), size + 4)
        equations = [
            SmoothEquation(*sample.frame, self.p, self.q, d, self.kind) for d in self.delays
        ]
        linear, errors = sample.regress(sample.design(self.p))
        if not sample.variance(errors):
            theta = np.r_[*[np.r_[linear, np.zeros(self.q)]] * 2, 0, 1, 0]
            return self.model_of(y, sample, equations[0], theta, fallback=EXACT)
        design, fits = sample.design(self.p, self.q, sample.first_errors(self.p, self.q)), []
        grids = sorted(
            ((self._grid(sample, one, design), one) for one in equations),
            key=lambda pair: pair[0][0],
        )
        for (_, start, bounds), equation in grids[:_N_REFINED]:
            ma = start[:size].reshape(2, -1)[:, 1 + self.p :]
            ma /= max(1.0, np.abs(ma).sum(axis=1).max() / 0.9)
            lower, upper = np.hstack([[[-np.inf] * size, [np.inf] * size], bounds])
            x, errors, converged = sample.least_squares(
                equation, start, np.ones(1), bounds=(lower, upper)
            )
            is_held = np.minimum(x - lower, upper - x) < 1e-4
            held = tuple(itertools.compress(equation.names, is_held))
            fits.append((sample.variance(errors), equation, x, converged, held))
        variance, equation, x, converged, held = min(fits, key=lambda fit: fit[0])
        return self.model_of(
            y, sample, equation, np.append(x, variance), converged=converged, held=held
        )

"""Spectra, cross-spectra and cycles.

A frequency f counts cycles per step, from 0 to 1/2, so 1 / f is the length of the cycle. A
spectrum is S(f) = gamma[0] + 2 sum gamma[h] cos(2 pi f h): white noise has its variance at every
frequency, and twice the area under S is the variance.
"""

from tsestimators.spectral._cycles import find_cycles
from tsestimators.spectral._lag_window import lag_window_spectrum
from tsestimators.spectral._periodogram import (
    band_variance,
    coherence,
    periodogram,
    smoothed_periodogram,
)
from tsestimators.spectral._seasonality import seasonality_check

__all__ = [
    "band_variance",
    "coherence",
    "find_cycles",
    "lag_window_spectrum",
    "periodogram",
    "seasonality_check",
    "smoothed_periodogram",
]

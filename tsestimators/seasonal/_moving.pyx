# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The steps of X-11 that go season by season or year by year."""

import numpy as np

from libc.math cimport fabs, sqrt


def across_years(const double[::1] x, Py_ssize_t period, const double[:, ::1] rows):
    """Smooth each season's values. Row i has the weights from the first year on for year i.

    The last row is the symmetric filter. A value too near both ends gets the season's mean.
    """
    cdef Py_ssize_t season, year, j, count, half = rows.shape[0] - 1, n = x.shape[0]
    if period < 1 or half < 0 or rows.shape[1] != 2 * half + 1:
        raise ValueError("The weights need a row for each year up to the middle of the window.")
    result = np.zeros(n)
    cdef double[::1] out = result
    cdef double total
    for season in range(min(period, n)):
        count = (n - season + period - 1) // period
        for year in range(count):
            total = 0
            if year + half < count:
                for j in range(min(year, half) + half + 1):
                    total += rows[min(year, half), j] * x[season + (max(year - half, 0) + j) * period]
            elif year >= half:
                for j in range(count - year + half):
                    total += rows[count - 1 - year, j] * x[season + (count - 1 - j) * period]
            else:
                for j in range(count):
                    total += x[season + j * period] / count
            out[season + year * period] = total
    return result


def extreme_weights(
    const double[::1] deviations, Py_ssize_t period, Py_ssize_t phase, double low, double high
):
    """Return weights that fall from 1 to 0 between two multiples of a moving deviation.

    That is the root mean square over five calendar years, taken again without the values beyond
    the higher multiple. The first value lies in season `phase`.
    """
    cdef Py_ssize_t t, year, first, stop, count, n = deviations.shape[0]
    if period < 1 or not 0 <= phase < period:
        raise ValueError("The phase must lie within the period.")
    cdef Py_ssize_t n_years = (phase + n + period - 1) // period
    cdef Py_ssize_t first_full = phase > 0, stop_full = (phase + n) // period
    result = np.ones(n)
    cdef double[::1] weights = result, sigmas = np.empty(n_years + 1)
    cdef double squares, size
    for _ in range(2):
        for year in range(n_years):
            first, stop = year - 2, year + 3
            if stop_full - first_full < 5:
                first, stop = 0, n_years
            elif first < first_full:
                first, stop = 0, first_full + 5
            elif stop > stop_full:
                first, stop = stop_full - 5, n_years
            squares, count = 0, 0
            for t in range(max(first * period - phase, 0), min(stop * period - phase, n)):
                if weights[t] > 0:
                    squares += deviations[t] * deviations[t]
                    count += 1
            sigmas[year] = sqrt(squares / count) if count else 0
        for t in range(n):
            if sigmas[(t + phase) // period] > 0 and weights[t] > 0:
                size = fabs(deviations[t]) / sigmas[(t + phase) // period]
                weights[t] = max(0, min((high - size) / (high - low), 1))
    return result


def replace_extremes(const double[::1] x, const double[::1] weights, Py_ssize_t period):
    """Average each value of less than full weight with the four nearest full ones of its season."""
    cdef Py_ssize_t t, j, found, n = x.shape[0], before, after
    if period < 1 or weights.shape[0] != n:
        raise ValueError("Each value needs a weight.")
    result = np.array(x)
    cdef double[::1] out = result
    cdef double total
    for t in range(n):
        if weights[t] == 1:
            continue
        total, found, before, after = weights[t] * x[t], 0, t - period, t + period
        for j in range(3):  # two before it, the rest after it, and then before it again
            while found < (2 if j == 0 else 4) and (after < n if j == 1 else before >= 0):
                if weights[after if j == 1 else before] == 1:
                    total += x[after if j == 1 else before]
                    found += 1
                if j == 1:
                    after += period
                else:
                    before -= period
        out[t] = total / (4 + weights[t]) if found == 4 else np.mean(x[t % period :: period])
    return result

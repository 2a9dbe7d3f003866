# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Start values: the state just before the first observation, read off the data."""

from libc.math cimport exp, isnan, log
from libc.string cimport memset

from tsestimators.smoothing._recursion cimport (
    MULTIPLICATIVE, NONE, Recursion, base_of, growth_of, run
)


cdef void seasonal_pattern(
    const Recursion* r, const double* y, Py_ssize_t n, Py_ssize_t window, double* seasons,
    double* work
) noexcept nogil:
    """Fit a line and one constant per season to the first `window` steps, by least squares.

    Factors are fitted on logarithms. The window grows until every season has been observed.
    `work` holds two numbers per season.
    """
    cdef Py_ssize_t t, j = 0, m = r.period, unseen = m
    cdef double* counts = work
    cdef double* times = work + m
    cdef double value, tt = 0, ty = 0, slope, total = 0
    memset(seasons, 0, m * sizeof(double))
    if r.seasonal == NONE:
        return
    memset(work, 0, 2 * m * sizeof(double))
    for t in range(n):
        if t >= window and unseen == 0:
            break
        if not isnan(y[t]):
            value = log(y[t]) if r.seasonal == MULTIPLICATIVE else y[t]
            unseen -= counts[j] == 0
            counts[j] += 1
            times[j] += t
            seasons[j] += value
            tt += (<double> t) * t
            ty += t * value
        j = j + 1 if j + 1 < m else 0
    for j in range(m):
        tt -= times[j] * times[j] / counts[j]
        ty -= times[j] * seasons[j] / counts[j]
    slope = ty / tt if tt > 0.1 else 0
    for j in range(m):
        seasons[j] = (seasons[j] - slope * times[j]) / counts[j]
        if r.seasonal == MULTIPLICATIVE:
            seasons[j] = exp(seasons[j])
        total += seasons[j]
    for j in range(m):
        if r.seasonal == MULTIPLICATIVE:
            seasons[j] /= total / m
        else:
            seasons[j] -= total / m


cdef void level_and_slope(
    const Recursion* r, const double* y, Py_ssize_t n, Py_ssize_t count, double* state
) noexcept nogil:
    """Fit the trend to the first `count` observations, adjusted by the seasons in `state`."""
    cdef Py_ssize_t t, j = 0
    cdef double value, used = 0, st = 0, sy = 0, tt = 0, ty = 0
    for t in range(n):
        if used >= count:
            break
        if not isnan(y[t]):
            value = y[t] / state[2 + j] if r.seasonal == MULTIPLICATIVE else y[t] - state[2 + j]
            if r.trend == MULTIPLICATIVE:
                value = log(value if value > 0 else y[t])
            used += 1
            st += t + 1
            sy += value
            tt += (t + 1.0) * (t + 1.0)
            ty += (t + 1) * value
        j = j + 1 if j + 1 < r.period else 0
    state[1] = (ty - st * sy / used) / (tt - st * st / used) if r.trend != NONE and used > 1 else 0
    state[0] = (sy - state[1] * st) / used
    if r.trend == MULTIPLICATIVE:
        state[0], state[1] = exp(state[0]), exp(state[1])


cdef void heuristic(
    const Recursion* r, const double* y, Py_ssize_t n, double* state, double* work
) noexcept nogil:
    """Use the first value, the line through the first two, or the first two cycles."""
    cdef Py_ssize_t count = 2 * r.period if r.seasonal != NONE or r.trend != NONE else 1
    seasonal_pattern(r, y, n, count, state + 2, work)
    level_and_slope(r, y, n, count, state)


cdef void backcast(
    const Recursion* r, const double* y, Py_ssize_t n, double* state, double* tape, double* work
) noexcept nogil:
    """Smooth the reversed series and turn its last state round. `work` holds n + 3 m + 2."""
    cdef Py_ssize_t t, m = r.period
    cdef double* reversed_y = work
    cdef double* end = work + n
    for t in range(n):
        reversed_y[t] = y[n - 1 - t]
    heuristic(r, reversed_y, n, end, end + m + 2)
    run(r, reversed_y, n, end, tape)
    state[0] = base_of(r, end[0], growth_of(r, end[1]))
    state[1] = 1 / end[1] if r.trend == MULTIPLICATIVE else -end[1]
    for t in range(m):
        state[2 + t] = end[2 + (n - 1 - t + m) % m]

# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Least squares for level * shape(intercept + rate * time), with time from -1 to 1.

For a given level the problem is well conditioned, and Gauss-Newton solves it in a few steps. The
level itself may lie in a long flat valley, so it is profiled: first over a ladder, and then to a
root of the profile's slope.
"""

import numpy as np

from libc.math cimport INFINITY, exp, fabs, log

cdef enum:
    LOGISTIC, GOMPERTZ, EXPONENTIAL


cdef struct Data:
    int kind
    Py_ssize_t n
    const double* times
    const double* y


cdef struct Point:
    double level, intercept, rate
    double squares, slope  # of the errors, and its derivative by the logarithm of the level
    double move_intercept, move_rate, gain  # the Gauss-Newton step, and what it promises
    bint converged


cdef inline double curve(int kind, double u, double* derivative) noexcept nogil:
    cdef double value, decay = exp(min(u if kind == EXPONENTIAL else -u, 300))
    if kind == LOGISTIC:
        value = 1 / (1 + decay)
        derivative[0] = value * value * decay
    elif kind == GOMPERTZ:
        value = exp(-decay) if decay < 300 else 0
        derivative[0] = value * decay
    else:
        value = derivative[0] = decay
    return value


def shape(int kind, const double[::1] u):
    """Return the curve for the level 1, and in a second row its derivative."""
    result = np.empty((2, u.shape[0]))
    cdef double[:, ::1] out = result
    cdef Py_ssize_t t
    for t in range(u.shape[0]):
        out[0, t] = curve(kind, u[t], &out[1, t])
    return result


cdef void measure(Data data, Point* p) noexcept nogil:
    cdef double value, d, error, t, spread, centre
    cdef double s0 = 0, s1 = 0, s2 = 0, g0 = 0, g1 = 0, squares = 0, slope = 0
    cdef Py_ssize_t i
    for i in range(data.n):
        t = data.times[i]
        value = p.level * curve(data.kind, p.intercept + p.rate * t, &d)
        error, d = data.y[i] - value, p.level * d
        squares, slope = squares + error * error, slope - 2 * error * value
        s0, s1, s2 = s0 + d * d, s1 + d * d * t, s2 + d * d * t * t
        g0, g1 = g0 + d * error, g1 + d * error * t
    p.squares, p.slope, p.move_intercept, p.move_rate = squares, slope, 0, 0
    if s0 > 1e-200:
        centre = s1 / s0
        spread = s2 - s1 * centre
        p.move_rate = (g1 - centre * g0) / spread if spread > 1e-12 * s0 else 0
        p.move_intercept = g0 / s0 - centre * p.move_rate
    p.gain = p.move_intercept * g0 + p.move_rate * g1


cdef double relevel(int kind, double u, double ratio) noexcept nogil:
    """Return the u that keeps the curve's value if the level is divided by a ratio, where one can."""
    cdef double d, share = curve(kind, u, &d) * ratio
    if not 1e-100 < share < 0.98:
        return max(u, 3.9) if share > 0.5 else u
    return log(share / (1 - share)) if kind == LOGISTIC else -log(-log(share))


cdef Point solve(Data data, Point p, double level, double tolerance) noexcept nogil:
    """Return the best point at a level, from one at another."""
    cdef double first = p.intercept - p.rate, last = p.intercept + p.rate, length
    cdef Point trial
    cdef int _, halving
    if fabs(log(level / p.level)) > 0.02:
        first, last = relevel(data.kind, first, p.level / level), relevel(data.kind, last, p.level / level)
    p.level, p.intercept, p.rate, p.converged = level, (first + last) / 2, (last - first) / 2, True
    measure(data, &p)
    for _ in range(200 if tolerance < 1e-6 else 15):
        if p.gain <= tolerance * p.squares + 1e-30:
            return p
        trial = p
        length = min(1.0, (2 + fabs(p.rate)) / (fabs(p.move_intercept) + fabs(p.move_rate)))
        for halving in range(12):
            trial.intercept = p.intercept + length * p.move_intercept
            trial.rate = p.rate + length * p.move_rate
            measure(data, &trial)
            if trial.squares < p.squares - 0.25 * length * p.gain:
                break
            length /= 2
        else:
            return p
        p = trial
    p.converged = p.gain <= 1e-6 * p.squares
    return p


cdef Point refine(Data data, Point near, Point far) noexcept nogil:
    """Return the best level between two, towards which the squares fall from `near`."""
    cdef Point best = near, new
    cdef double share, a = log(near.level), b = log(far.level), x
    cdef double at_a = near.slope, at_b = far.slope
    cdef int _, side = 0
    for _ in range(60):
        share = at_a / (at_a - at_b) if at_a * at_b < 0 else 0.5
        x = a + share * (b - a)
        new = solve(data, best, exp(x), 1e-15)
        if new.squares <= best.squares * (1 + 1e-12):
            best = new
        if fabs(new.slope * (b - a)) <= 1e-10 * new.squares + 1e-30 or fabs(b - a) < 1e-13:
            break
        # The Illinois rule halves the slope at an end that has stayed twice.
        if new.slope * near.slope > 0 and new.squares <= near.squares:
            a, at_a, at_b, side = x, new.slope, at_b / (1 + (side < 0)), -1
        else:
            b, at_b, at_a, side = x, new.slope, at_a / (1 + (side > 0)), 1
    return best


cdef double beyond(Data data, double level) noexcept nogil:
    """Return the squares of what the data have above a level."""
    cdef double squares = 0
    cdef Py_ssize_t i
    for i in range(data.n):
        squares += max(data.y[i] - level, 0) ** 2
    return squares


def fit_curve(
    int kind, const double[::1] times, const double[::1] y, const double[::1] start,
    const double[::1] levels
):
    """Return (level, intercept, rate), the squares at the top level, and whether it converged.

    The rising `levels` are the ladder; without any, that of the start is held.
    """
    cdef Py_ssize_t i, best = 0, above = 0, k = levels.shape[0]
    if times.shape[0] != y.shape[0] or not y.shape[0] or start.shape[0] != 3 or k > 32:
        raise ValueError("The sizes do not fit the curve.")
    cdef Data data = Data(kind, y.shape[0], &times[0], &y[0])
    cdef Point[32] rungs
    cdef Point p, q
    cdef double lowest, top = INFINITY
    p.level, p.intercept, p.rate = start[0], start[1], start[2]
    with nogil:
        p = solve(data, p, p.level, 1e-4 if k else 1e-15)
        if k:
            while above < k and levels[above] < p.level:
                above += 1
            lowest = INFINITY
            for i in range(above, k):
                rungs[i] = solve(data, p if i == above else rungs[i - 1], levels[i], 1e-4)
                lowest = min(lowest, rungs[i].squares)
            for i in range(above - 1, -1, -1):
                rungs[i].squares = INFINITY
                if beyond(data, levels[i]) < lowest:  # else no curve below that level can win
                    p = solve(data, p, levels[i], 1e-4)
                    rungs[i], lowest = p, min(lowest, p.squares)
            for i in range(k):
                best = i if rungs[i].squares < rungs[best].squares else best
            p, top = solve(data, rungs[best], levels[best], 1e-15), rungs[k - 1].squares
            i = best + (1 if p.slope < 0 else -1)
            if 0 <= i < k:
                q = rungs[i] if rungs[i].squares < INFINITY else p
                p = refine(data, p, solve(data, q, levels[i], 1e-9))
    return np.array([p.level, p.intercept, p.rate]), top, p.converged

# cython: language_level=3, cdivision=True
from libc.math cimport pow

cdef enum:
    NONE, ADDITIVE, MULTIPLICATIVE


cdef struct Recursion:
    int error, trend, seasonal
    bint textbook  # a multiplicative season is updated against the new level
    Py_ssize_t period
    double alpha, beta, gamma, phi  # as weights of the one-step error


cdef inline double growth_of(const Recursion* r, double slope) noexcept nogil:
    if r.trend == MULTIPLICATIVE and r.phi != 1:
        return pow(slope, r.phi)
    return r.phi * slope


cdef inline double base_of(const Recursion* r, double level, double growth) noexcept nogil:
    return level * growth if r.trend == MULTIPLICATIVE else level + growth


cdef inline double with_season(const Recursion* r, double base, double season) noexcept nogil:
    return base * season if r.seasonal == MULTIPLICATIVE else base + season


cdef inline void correct(
    const Recursion* r, double error, double growth, double base,
    double* level, double* slope, double* season
) noexcept nogil:
    """Move the state one step on, given the error of its prediction."""
    cdef double adjusted = error * (1 / season[0]) if r.seasonal == MULTIPLICATIVE else error
    slope[0] = growth + r.beta * (adjusted / level[0] if r.trend == MULTIPLICATIVE else adjusted)
    level[0] = base + r.alpha * adjusted
    if r.seasonal == MULTIPLICATIVE:
        error /= level[0] if r.textbook else base
    season[0] += r.gamma * error


cdef Recursion recursion_of(form) except *
cdef bint run(
    const Recursion* r, const double* y, Py_ssize_t n, double* state, double* tape
) noexcept nogil

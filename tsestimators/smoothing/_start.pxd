# cython: language_level=3
from tsestimators.smoothing._recursion cimport Recursion

cdef void seasonal_pattern(
    const Recursion* r, const double* y, Py_ssize_t n, Py_ssize_t window, double* seasons,
    double* work
) noexcept nogil
cdef void level_and_slope(
    const Recursion* r, const double* y, Py_ssize_t n, Py_ssize_t count, double* state
) noexcept nogil
cdef void heuristic(
    const Recursion* r, const double* y, Py_ssize_t n, double* state, double* work
) noexcept nogil
cdef void backcast(
    const Recursion* r, const double* y, Py_ssize_t n, double* state, double* tape, double* work
) noexcept nogil

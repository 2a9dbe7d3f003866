# cython: language_level=3

cdef class Rule:
    cdef readonly Py_ssize_t size, n_weights
    cdef readonly Py_ssize_t n_shown  # the entries after the prediction that are components
    cdef readonly Py_ssize_t n_linear  # the first entries, if least squares finds their start

    cdef bint begin(self, const double* w, double* s, const double[::1] y) noexcept nogil
    cdef void step(self, const double* w, double* s, double y) noexcept nogil

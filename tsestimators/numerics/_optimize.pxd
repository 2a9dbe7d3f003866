# cython: language_level=3

cdef inline bint beats(double value, double rival) noexcept nogil:
    # A later start must win by more than rounding, or ties would depend on the data's units.
    return value < rival - 1e-5


cdef class Objective:
    cdef Py_ssize_t size
    # A subclass fills these four before each call of `minimize`.
    cdef double* lower
    cdef double* upper
    cdef double* curvature  # a guess at the diagonal of the Hessian
    cdef double* max_step
    cdef readonly bint converged

    cdef double* _block
    cdef double* _vectors
    cdef double* _held
    cdef double* _inverse
    cdef Py_ssize_t _n_terms
    cdef long long _second  # when signals were last looked at
    cdef bint _interrupted

    cdef int reserve(self, Py_ssize_t size) except -1
    cdef double value(self, const double* x) noexcept nogil
    cdef void gradient(self, double* x, double value, double* gradient) noexcept nogil
    cdef double minimize(self, double* x, double tolerance, double rival) noexcept nogil

    cdef bint _must_stop(self) noexcept nogil
    cdef void _reset(self) noexcept nogil
    cdef void _multiply(self, const double* vector, double* out) noexcept nogil
    cdef void _add_term(self, double weight, const double* vector) noexcept nogil
    cdef void _learn(self, const double* step, double* change, double* scratch) noexcept nogil
    cdef void _direction(
        self, const double* x, const double* gradient, double* direction, double* scratch
    ) noexcept nogil
    cdef double _line_search(
        self, const double* x, double value, double slope, const double* direction, double* trial
    ) noexcept nogil
    cdef double _try(
        self, const double* x, const double* direction, double length, double* trial
    ) noexcept nogil

# cython: language_level=3
from tsestimators.numerics._state_space cimport System

cdef enum:
    NO_CYCLE, ROTATION, AUTOREGRESSION

cdef class StructuralSystem(System):
    cdef const Py_ssize_t[::1] rows, columns, bounds, owners
    cdef const double[:, ::1] varying
    cdef double* entries  # of T, row after row
    cdef double* noise  # the variance of each element's disturbance
    cdef double* vector
    cdef double* gain
    cdef double* product  # T P
    cdef double* work
    cdef double irregular, prior
    cdef Py_ssize_t n_variances, cycle, cycle_start, cycle_size

    cdef void assign(self, const double* values) noexcept nogil

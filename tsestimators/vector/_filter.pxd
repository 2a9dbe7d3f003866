# cython: language_level=3

cdef class VectorFilter:
    cdef Py_ssize_t k, m  # the numbers of series and of states
    cdef double* block
    cdef double* ar  # the AR matrices one below the other: the transition's first k columns
    cdef double* noise  # the covariance that a step's shocks add to the state
    cdef double* mean
    cdef double* covariance
    cdef double* record  # where the next gains go; see `record_size`
    cdef double* gains  # the last record written
    cdef double* _before
    cdef double* _scratch
    cdef double log_determinant  # of the covariance of the last step's observed values
    cdef bint steady  # a step that observes all series leaves the covariance as it is

    cdef double step(self, const double* y, double* weighted, double* filtered) noexcept nogil
    cdef void transition(self, double* vector) noexcept nogil
    cdef void _condition(self, const double* y) noexcept nogil
    cdef void _advance(self, bint is_complete) noexcept nogil


cdef inline Py_ssize_t record_size(Py_ssize_t k, Py_ssize_t m) noexcept nogil:
    # A gain and a precision per series, and the first k rows of the covariance after the update
    return 2 * k * m + k


cdef bint sum_powers(
    const double* first, Py_ssize_t k, Py_ssize_t m, bint transposed, double* total, double* scratch
) noexcept nogil

# cython: language_level=3

cdef class KalmanFilter:
    cdef readonly Py_ssize_t size  # of the state
    cdef readonly Py_ssize_t n_diffuse  # directions of the state that no observation has fixed yet
    cdef Py_ssize_t n_columns
    cdef Py_ssize_t n_differences
    cdef double* block
    cdef double* ar  # of the integrated process, padded with zeros
    cdef double* loading  # 1, ma[0], ma[1], ...
    cdef double* states  # one row of size + 1 numbers per column of data
    cdef double* covariance  # upper triangle, row after row
    cdef double* diffuse  # one row of size + 1 numbers per direction
    cdef double* column
    cdef double* gain
    cdef double* work
    cdef Py_ssize_t n_settled

    cdef bint start(
        self, const double* ar, Py_ssize_t p, const double* ma, Py_ssize_t q,
        const double* differences
    ) noexcept nogil
    cdef double step(
        self, const double* data, Py_ssize_t stride, double* predictions
    ) noexcept nogil
    cdef bint _diffuse_gain(self, bint observed) noexcept nogil
    cdef void _advance_covariance(self) noexcept nogil


cdef bint first_covariance_column(
    const double* ar, Py_ssize_t p, const double* ma, Py_ssize_t q, double* column, double* work
) noexcept nogil

# cython: language_level=3
from tsestimators.numerics._log_sum cimport LogSum

cdef class System:
    cdef readonly Py_ssize_t size  # of the state
    cdef readonly Py_ssize_t n_diffuse  # directions in which the first state is unknown
    cdef readonly Py_ssize_t n_steps  # that the loading is known for, or -1 if it is constant
    cdef Py_ssize_t n_stored  # numbers in `covariance`, whose layout is the subclass's own
    cdef double* block
    cdef double* loading  # Z, at the step that `moments` was last called for
    cdef double* covariance  # P

    cdef double* reserve(self, Py_ssize_t size, Py_ssize_t n_stored, Py_ssize_t more) except NULL
    cdef bint start(self, double* directions) noexcept nogil
    cdef double moments(self, Py_ssize_t t, double* column) noexcept nogil
    cdef double measure(self, const double* vector) noexcept nogil
    cdef void times_covariance(self, const double* vector, double* out) noexcept nogil
    cdef void add_outer(self, const double* vector) noexcept nogil
    cdef void transition(self, double* vector) noexcept nogil
    cdef void transposed(self, double* vector) noexcept nogil
    cdef void advance(self, const double* column, double precision) noexcept nogil


cdef class KalmanFilter:
    cdef System system
    cdef Py_ssize_t size, n_columns, width
    cdef Py_ssize_t n_open  # diffuse directions that are still carried along
    cdef Py_ssize_t rank  # how many of them the observations identify
    cdef Py_ssize_t next_attempt, n_settled
    cdef bint collapses
    cdef double tolerance  # the relative size below which a row does not identify a direction
    cdef double variance, precision  # F and, after an observation, 1 / F; else 0
    cdef LogSum logs
    cdef double* block
    cdef double* directions  # a state for each diffuse direction, followed by `states`
    cdef double* states  # one for each column of data
    cdef double* column  # P Z'
    cdef double* errors  # of the directions and of the data
    cdef double* triangle  # the factor R of the directions' information, beside the data's part
    cdef double* sizes
    cdef double* row
    cdef double* solved
    cdef double* spare

    cdef bint start(self) noexcept nogil
    cdef void resume(self, const double* state, const double* covariance) noexcept nogil
    cdef void prepare(self, Py_ssize_t t) noexcept nogil
    cdef double update(self, const double* data, Py_ssize_t stride, double* white) noexcept nogil
    cdef void advance(self, Py_ssize_t t) noexcept nogil
    cdef Py_ssize_t whiten(
        self, const double* data, Py_ssize_t n, double* white, double* log_determinant
    ) noexcept nogil
    cdef double log_determinant(self) noexcept nogil
    cdef double resolve(self, double* values, double* mean) noexcept nogil
    cdef double estimate(self, const double* weights, double* mean) noexcept nogil
    cdef bint collapse(self, double limit) noexcept nogil
    cdef double _rotate(self) noexcept nogil


cdef inline void combine(
    const double* plain, const double* masked, const double* loading, Py_ssize_t size, double* out
) noexcept nogil:
    """Write the weights of a part of the state: plain ones, and a mask times the loading."""
    cdef Py_ssize_t i
    for i in range(size):
        out[i] = plain[i] + (masked[i] * loading[i] if masked[i] != 0 else 0)

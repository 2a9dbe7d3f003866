# cython: language_level=3

cdef void step_up(double* coefficients, Py_ssize_t order, double partial) noexcept nogil
cdef bint to_partials(double* coefficients, Py_ssize_t order) noexcept nogil
cdef void psi_weights(
    const double* ar, Py_ssize_t p, const double* ma, Py_ssize_t q, double* psi, Py_ssize_t n
) noexcept nogil
cdef bint autocovariances(
    const double* ar, Py_ssize_t p, const double* ma, Py_ssize_t q, double* gamma, double* work
) noexcept nogil

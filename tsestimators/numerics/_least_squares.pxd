# cython: language_level=3

cdef inline double dot(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    # Four partial sums, because the compiler may not reorder additions by itself.
    cdef double s0 = 0, s1 = 0, s2 = 0, s3 = 0
    cdef Py_ssize_t i = 0
    while i + 4 <= n:
        s0 += a[i] * b[i]
        s1 += a[i + 1] * b[i + 1]
        s2 += a[i + 2] * b[i + 2]
        s3 += a[i + 3] * b[i + 3]
        i += 4
    while i < n:
        s0 += a[i] * b[i]
        i += 1
    return (s0 + s1) + (s2 + s3)


cdef inline void add_multiple(
    double* target, double factor, const double* source, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        target[i] += factor * source[i]


cdef double regress_last(
    double* columns, Py_ssize_t n_columns, Py_ssize_t n, double* triangle, double* coefficients
) noexcept nogil

# cython: language_level=3
from libc.math cimport log


# A sum of logarithms that takes one logarithm per block of factors.
cdef struct LogSum:
    double total
    double product


cdef inline void add_log(LogSum* logs, double factor) noexcept nogil:
    logs.product *= factor
    if not 1e-100 < logs.product < 1e100:
        logs.total += log(logs.product)
        logs.product = 1


cdef inline double log_total(const LogSum* logs) noexcept nogil:
    return logs.total + log(logs.product)

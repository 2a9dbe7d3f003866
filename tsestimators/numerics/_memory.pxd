# cython: language_level=3
from cpython.mem cimport PyMem_Calloc, PyMem_Free


cdef inline double* allocate(Py_ssize_t size) except NULL:
    """Return zeroed scratch space, which the caller hands to `release`."""
    cdef double* block = <double*> PyMem_Calloc(size + 1, sizeof(double))
    if block == NULL:
        raise MemoryError()
    return block


cdef inline void release(double* block) noexcept:
    PyMem_Free(block)


cdef inline double* carve(double** cursor, Py_ssize_t size) noexcept nogil:
    """Return the next `size` numbers of a block and move the cursor past them."""
    cursor[0] += size
    return cursor[0] - size

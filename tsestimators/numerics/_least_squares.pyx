# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Least squares by modified Gram-Schmidt, for a few long columns."""

import numpy as np


cdef double regress_last(
    double* columns, Py_ssize_t n_columns, Py_ssize_t n, double* triangle, double* coefficients
) noexcept nogil:
    """Regress the last column on the others and return the sum of squared residuals.

    Each column, stored one after the other, is overwritten by the part of it that the earlier
    ones do not explain. `triangle[i, j]` receives the multiple of column i taken out of column
    j > i, and `triangle[i, i]` the squared length of what is left of column i.
    """
    cdef Py_ssize_t i, j, k = n_columns - 1
    cdef double squares, share
    for i in range(n_columns):
        squares = dot(columns + i * n, columns + i * n, n)
        triangle[i * n_columns + i] = squares
        for j in range(i + 1, n_columns):
            share = dot(columns + i * n, columns + j * n, n) / squares if squares > 0 else 0
            triangle[i * n_columns + j] = share
            add_multiple(columns + j * n, -share, columns + i * n, n)
    for i in range(k - 1, -1, -1):
        coefficients[i] = triangle[i * n_columns + k]
        for j in range(i + 1, k):
            coefficients[i] -= triangle[i * n_columns + j] * coefficients[j]
    return triangle[k * n_columns + k]


def regress(columns):
    """Regress the last row of `columns` on the other rows, overwriting all of them.

    Return the coefficients and the triangular factor that `regress_last` describes. Axes before
    the last two count separate regressions.
    """
    *outer, count, n = columns.shape
    if columns.size == 0 or not columns.flags.c_contiguous:
        raise ValueError("regress needs a contiguous array with at least one observation.")
    coefficients, triangle = np.empty((*outer, count)), np.zeros((*outer, count, count))
    cdef double[::1] flat = columns.reshape(-1)
    cdef double[::1] flat_coefficients = coefficients.reshape(-1)
    cdef double[::1] flat_triangle = triangle.reshape(-1)
    cdef Py_ssize_t i, k = count, length = n
    with nogil:
        for i in range(flat_coefficients.shape[0] // k):
            regress_last(
                &flat[i * k * length], k, length, &flat_triangle[i * k * k],
                &flat_coefficients[i * k],
            )
    return coefficients[..., : count - 1], triangle

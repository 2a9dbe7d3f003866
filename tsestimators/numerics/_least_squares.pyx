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


def regress(double[:, ::1] columns):
    """Regress the last row of `columns` on the other rows, overwriting all of them.

    Return the coefficients and the triangular factor that `regress_last` describes.
    """
    cdef Py_ssize_t count = columns.shape[0]
    if count == 0 or columns.shape[1] == 0:
        raise ValueError("regress needs at least one observation of one variable.")
    coefficients, triangle = np.empty(count), np.zeros((count, count))
    cdef double[::1] coefficients_view = coefficients
    cdef double[:, ::1] triangle_view = triangle
    with nogil:
        regress_last(
            &columns[0, 0], count, columns.shape[1], &triangle_view[0, 0], &coefficients_view[0]
        )
    return coefficients[: count - 1], triangle

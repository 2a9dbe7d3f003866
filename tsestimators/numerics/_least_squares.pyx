# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Least squares for a few long columns: by modified Gram-Schmidt, and row by row."""

import numpy as np

from libc.math cimport NAN, fabs, hypot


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


def recursive_residuals(const double[:, :] rows):
    """Return the standardised errors of predicting each row's last entry from the rows before.

    Their squares sum to those of the least-squares residuals so far. A row that is the first to
    identify some coefficient has no such error, and gets NaN. It works by Givens rotations.
    """
    cdef Py_ssize_t t, i, j, n = rows.shape[0], k = rows.shape[1] - 1
    if k < 0:
        raise ValueError("The rows need a response.")
    result = np.empty(n)
    cdef double[::1] out = result, row = np.empty(k + 1), sizes = np.zeros(k + 1)
    cdef double[:, ::1] triangle = np.zeros((k + 1, k + 1))
    cdef double length, cosine, sine, kept
    cdef bint identifies
    with nogil:
        for t in range(n):
            for j in range(k + 1):
                row[j] = rows[t, j]
                sizes[j] = max(sizes[j], fabs(row[j]))
            identifies = False
            for i in range(k):
                if row[i] == 0 or (triangle[i, i] == 0 and fabs(row[i]) <= 1e-11 * sizes[i]):
                    continue
                identifies = triangle[i, i] == 0
                length = hypot(triangle[i, i], row[i])
                cosine, sine = triangle[i, i] / length, row[i] / length
                for j in range(i, k + 1):
                    kept = triangle[i, j]
                    triangle[i, j] = cosine * kept + sine * row[j]
                    row[j] = cosine * row[j] - sine * kept
                if identifies:
                    break
            out[t] = NAN if identifies else row[k]
    return result

# cython: language_level=3, cdivision=True
"""The ARMA mean. A missing value takes its prediction, and the first `skip` steps have no shock."""

from tsestimators.numerics._least_squares cimport dot
from tsestimators.volatility._layout cimport Layout, Track


cdef inline double predicted(
    const Layout* at, const double* theta, const Track* track, Py_ssize_t t
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(at.n_ar):
        total += theta[at.ar + i] * track.u[t - 1 - i]
    for i in range(at.n_ma):
        total += theta[at.ma + i] * track.w[t - 1 - i]
    return total


cdef inline void mean_forward(
    const Layout* at, const double* theta, const Track* track, const unsigned char* seen,
    Py_ssize_t skip, Py_ssize_t n,
) noexcept nogil:
    """Fill w from u."""
    cdef Py_ssize_t t
    cdef double mean
    for t in range(n):
        mean = predicted(at, theta, track, t)
        if not seen[t]:
            track.u[t] = mean
        track.w[t] = track.u[t] - mean if t >= skip else 0


cdef inline void mean_backward(
    const Layout* at, const double* theta, const Track* track, const unsigned char* seen,
    Py_ssize_t n, double* slopes, double* by_mean, double* gradient,
) noexcept nogil:
    """Turn the slopes by w into those by the observed u. `by_mean` has zeros after step n."""
    cdef Py_ssize_t t, i
    cdef double by_u, by_w
    for t in range(n - 1, -1, -1):
        by_u = dot(theta + at.ar, by_mean + t + 1, at.n_ar)
        by_w = slopes[t] + dot(theta + at.ma, by_mean + t + 1, at.n_ma) if t >= at.n_ar else 0
        by_mean[t] = -by_w if seen[t] else by_u
        slopes[t] = by_u + by_w if seen[t] else 0
    for i in range(at.n_ar):
        gradient[at.ar + i] = dot(by_mean, track.u - 1 - i, n)
    for i in range(at.n_ma):
        gradient[at.ma + i] = dot(by_mean, track.w - 1 - i, n)

# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The Kalman filter of an ARIMA process with unit shocks, with an exact diffuse start.

The state is in companion form: y[t] is its first element, and
state[i] <- state[i + 1] + ar[i] y[t] + loading[i] shock, where `ar` includes the differences.
With c the first column of the covariance P and F = c[0], every step is

    P[i, j] <- P[i + 1, j + 1] + F g[i] g[j] - g[i] c[j + 1] - c[i + 1] g[j] + loading[i] loading[j]

for a gain g: c[1:] / F after an ordinary observation, -ar after a missing one, and the diffuse
direction that the observation fixes while there is one.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, fabs, isnan
from libc.string cimport memcpy, memset

from tsestimators.numerics._least_squares cimport add_multiple, dot
from tsestimators.numerics._memory cimport allocate, carve, release
from tsestimators.numerics._polynomials cimport autocovariances, psi_weights


cdef bint first_covariance_column(
    const double* ar, Py_ssize_t p, const double* ma, Py_ssize_t q, double* column, double* work
) noexcept nogil:
    """Write the stationary covariances of the state with y, max(p, q + 1) of them.

    Return False if the process is not stationary, or so nearly so that the recursions would
    lose most of their digits. `work` holds 4 p + 2 q + 3 numbers.
    """
    cdef double* gamma = work
    cdef double* psi = work + p + 1
    cdef Py_ssize_t i
    if not autocovariances(ar, p, ma, q, gamma, psi + q + 1):
        return False
    psi_weights(ar, p, ma, q, psi, q + 1)
    column[0] = gamma[0]
    for i in range(1, max(p, q + 1)):
        column[i] = dot(ar + i, gamma + 1, p - i) + dot(ma + i - 1, psi, q + 1 - i)
    return 0 < gamma[0] < 1e11


cdef class KalmanFilter:
    """Filters several columns of data with the same gains and the same gaps."""

    def __cinit__(
        self, Py_ssize_t p, Py_ssize_t q, Py_ssize_t n_differences, Py_ssize_t n_columns
    ):
        if min(p, q, n_differences, n_columns - 1) < 0:
            raise ValueError("The sizes of a Kalman filter cannot be negative.")
        cdef Py_ssize_t r = max(p + n_differences, q + 1)
        cdef double* cursor = allocate(
            (4 + n_columns + n_differences) * (r + 1) + r * (r + 1) // 2 + 4 * p + 2 * q + 3
        )
        self.block = cursor
        self.size, self.n_columns, self.n_differences = r, n_columns, n_differences
        self.ar = carve(&cursor, r + 1)
        self.loading = carve(&cursor, r + 1)
        self.column = carve(&cursor, r + 1)
        self.gain = carve(&cursor, r + 1)
        self.states = carve(&cursor, n_columns * (r + 1))
        self.diffuse = carve(&cursor, n_differences * (r + 1))
        self.covariance = carve(&cursor, r * (r + 1) // 2)
        self.work = cursor

    def __dealloc__(self):
        release(self.block)

    cdef bint start(
        self, const double* ar, Py_ssize_t p, const double* ma, Py_ssize_t q,
        const double* differences
    ) noexcept nogil:
        """Set the state before any data: stationary for the ARMA part, diffuse for the levels.

        `differences` is the differencing polynomial, with its leading 1.
        """
        cdef Py_ssize_t i, j, r = self.size, d = self.n_differences
        cdef double* c = self.column
        cdef double* row = self.covariance + r * (r + 1) // 2
        memset(self.block, 0, (self.covariance - self.block) * sizeof(double))
        self.n_diffuse, self.n_settled = d, 0
        if not first_covariance_column(ar, p, ma, q, c, self.work):
            return False
        self.loading[0] = 1
        memcpy(self.loading + 1, ma, q * sizeof(double))
        memcpy(self.ar, ar, p * sizeof(double))
        for i in range(r - 1, -1, -1):
            row -= r - i
            for j in range(i, r):
                row[j - i] = (
                    (row[r - i + j - i] if j + 1 < r else 0)
                    + self.ar[i] * (self.ar[j] * c[0] + c[j + 1])
                    + self.ar[j] * c[i + 1]
                    + self.loading[i] * self.loading[j]
                )
        for j in range(d):
            # Unknown values before the sample add multiples of the AR polynomial to the state.
            self.diffuse[j * (r + 1) + j] = 1
            add_multiple(self.diffuse + j * (r + 1) + j + 1, -1, ar, p)
            self.ar[j] -= differences[j + 1]
            add_multiple(self.ar + j + 1, differences[j + 1], ar, p)
        return True

    cdef double step(
        self, const double* data, Py_ssize_t stride, double* predictions
    ) noexcept nogil:
        """Predict one time point of each column, then take it in; return the variance.

        The time point is missing if the last column holds NaN. The variance is infinite while
        the prediction depends on the diffuse start.
        """
        cdef Py_ssize_t i, k, r = self.size
        cdef bint observed = not isnan(data[(self.n_columns - 1) * stride])
        cdef bint is_diffuse = self.n_diffuse > 0 and self._diffuse_gain(observed)
        cdef bint ordinary = observed and not is_diffuse
        cdef double variance = self.covariance[0], precision = 1 / variance, value, error
        cdef double* state

        # Once the variance has stayed at that of the shock for a whole state length, the past
        # is known exactly and the covariance no longer changes.
        self.n_settled = self.n_settled + 1 if ordinary and variance - 1 < 1e-15 else 0
        if self.n_settled <= r + 1:
            for i in range(r):
                # Entries on their way to zero would otherwise reach slow subnormal numbers.
                self.column[i] = self.covariance[i] if fabs(self.covariance[i]) > 1e-100 else 0
            if ordinary:
                for i in range(r):
                    self.gain[i] = self.column[i + 1] * precision
            elif not observed:
                for i in range(r):
                    self.gain[i] = -self.ar[i]
            self._advance_covariance()

        for k in range(self.n_columns):
            state = self.states + k * (r + 1)
            predictions[k] = state[0]
            value = data[k * stride] if observed else state[0]
            error = value - state[0]
            for i in range(r):
                state[i] = state[i + 1] + self.gain[i] * error + self.ar[i] * value
        return INFINITY if is_diffuse else variance

    cdef bint _diffuse_gain(self, bint observed) noexcept nogil:
        """Advance the diffuse directions; return whether the prediction depends on them.

        An observation that does removes one direction by Gaussian elimination, which keeps
        the count exact where subtracting covariances would leave rounding behind.
        """
        cdef Py_ssize_t i, k, pivot = 0, r = self.size
        cdef double* direction
        cdef double head
        for k in range(1, self.n_diffuse):
            if fabs(self.diffuse[k * (r + 1)]) > fabs(self.diffuse[pivot * (r + 1)]):
                pivot = k
        direction = self.diffuse + pivot * (r + 1)
        cdef bint depends = fabs(direction[0]) > 1e-7
        if depends and observed:
            head = 1 / direction[0]
            for i in range(r):
                self.gain[i] = direction[i + 1] * head
            self.n_diffuse -= 1
            if pivot != self.n_diffuse:
                memcpy(direction, self.diffuse + self.n_diffuse * (r + 1), r * sizeof(double))
        for k in range(self.n_diffuse):
            direction = self.diffuse + k * (r + 1)
            head = direction[0] if depends else 0
            if observed:
                for i in range(r):
                    direction[i] = direction[i + 1] - head * self.gain[i]
            else:
                for i in range(r):
                    direction[i] = direction[i + 1] + head * self.ar[i]
        return depends

    cdef void _advance_covariance(self) noexcept nogil:
        cdef Py_ssize_t i, j, n, r = self.size
        cdef double* row = self.covariance
        cdef const double* c = self.column + 1
        cdef const double* g = self.gain
        cdef const double* loading = self.loading
        cdef double variance = self.column[0], on_gain, on_column, on_loading
        for i in range(r):
            n = r - i
            on_gain, on_column, on_loading = variance * g[i] - c[i], g[i], loading[i]
            for j in range(n - 1):
                row[j] = row[n + j] + (
                    on_gain * g[i + j] - on_column * c[i + j] + on_loading * loading[i + j]
                )
            row[n - 1] = on_gain * g[r - 1] + on_loading * loading[r - 1]
            row += n


def kalman_filter(
    const double[::1] ar, const double[::1] ma, const double[::1] differences,
    const double[::1] y, const double[::1] state=None, const double[::1] covariance=None,
    double[::1] state_sums=None
):
    """Filter y from a given state and packed covariance, or else from the diffuse start.

    Return the predictions, their variances, the next state and its covariance, and whether
    that state is free of the diffuse start. Predictions that depend on it are NaN.
    `state_sums` receives the sum of the state's elements after each step.
    """
    cdef bint with_sums = state_sums is not None
    if with_sums and state_sums.shape[0] != y.shape[0]:
        raise ValueError("state_sums needs one place per step.")
    if differences.shape[0] == 0:
        raise ValueError("The differencing polynomial needs its leading 1.")
    cdef KalmanFilter kalman = KalmanFilter(
        ar.shape[0], ma.shape[0], differences.shape[0] - 1, 1
    )
    cdef Py_ssize_t i, t, n = y.shape[0], r = kalman.size, packed = r * (r + 1) // 2
    if not kalman.start(&ar[0], ar.shape[0], &ma[0], ma.shape[0], &differences[0]):
        raise ValueError("The autoregressive part is not stationary.")
    if state is not None:
        if covariance is None or state.shape[0] != r or covariance.shape[0] != packed:
            raise ValueError("The state does not fit the lag polynomials.")
        memcpy(kalman.states, &state[0], r * sizeof(double))
        memcpy(kalman.covariance, &covariance[0], packed * sizeof(double))
        kalman.n_diffuse = 0

    moments, ending = np.empty(2 * n), np.empty(r + packed)
    cdef double[::1] out = moments, end = ending
    with nogil:
        for t in range(n):
            out[n + t] = kalman.step(&y[t], 0, &out[t])
            if out[n + t] == INFINITY:
                out[t] = out[n + t] = NAN
            if with_sums:
                state_sums[t] = 0
                for i in range(r):
                    state_sums[t] += kalman.states[i]
        memcpy(&end[0], kalman.states, r * sizeof(double))
        memcpy(&end[r], kalman.covariance, packed * sizeof(double))
    # A direction that has died away before an observation could fix it no longer matters.
    resolved = dot(kalman.diffuse, kalman.diffuse, kalman.n_diffuse * (r + 1)) < 1e-12
    return moments[:n], moments[n:], ending[:r], ending[r:], resolved


def extrapolate(
    const double[::1] ar, const double[::1] differences, const double[::1] state, Py_ssize_t steps
):
    """Return the next values of the process if no further shock arrives."""
    cdef Py_ssize_t t, j, p = ar.shape[0], d = differences.shape[0] - 1
    result = np.zeros(steps + max(p, d))
    cdef double[::1] values = result
    # The forecasts are the power series of state(B) / (ar(B) differences(B)).
    for t in range(steps):
        values[t] += state[t] if t < state.shape[0] else 0
        for j in range(p):
            values[t + j + 1] += ar[j] * values[t]
    for t in range(steps):
        for j in range(1, d + 1):
            values[t + j] -= differences[j] * values[t]
    return result[:steps]


def forecast_variances(
    const double[::1] ar, const double[::1] ma, const double[::1] differences,
    const double[::1] covariance, Py_ssize_t steps
):
    """Return the variances of the next values, given the packed covariance of the state.

    Running the filter on would give the same in exact arithmetic, but with several unit roots
    its rounding errors outgrow the variance.
    """
    cdef Py_ssize_t h, i, n, r = max(ar.shape[0] + differences.shape[0] - 1, ma.shape[0] + 1)
    if covariance.shape[0] != r * (r + 1) // 2:
        raise ValueError("The covariance does not fit the lag polynomials.")
    cdef const double[::1] psi = extrapolate(ar, differences, np.append(1.0, ma), steps)
    # Element i of the state enters step h with the weight backwards[steps - 1 - h + i].
    cdef const double[::1] backwards = extrapolate(ar, differences, np.ones(1), steps)[::-1].copy()
    result = np.empty(steps)
    cdef double[::1] out = result
    cdef const double* row
    cdef const double* weights
    cdef double from_state, from_shocks = 0
    with nogil:
        for h in range(steps):
            row, weights, n = &covariance[0], &backwards[steps - 1 - h], min(h + 1, r)
            from_state = 0
            for i in range(n):
                from_state += weights[i] * (2 * dot(row, weights + i, n - i) - row[0] * weights[i])
                row += r - i
            out[h] = from_state + from_shocks
            from_shocks += psi[h] * psi[h]
    return result

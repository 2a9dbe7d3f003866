# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""BFGS within box bounds, run without the GIL.

A variable that presses against a bound is held there: the inverse Hessian is conditioned on it
by a Schur complement. That and the BFGS update are sums of rank-one terms, so a large problem
keeps the terms and never forms the matrix.
"""

from cpython.exc cimport PyErr_CheckSignals, PyErr_SetObject
from cpython.ref cimport Py_DECREF, Py_INCREF
from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy, memset
from libc.time cimport time

from tsestimators.numerics._least_squares cimport add_multiple, dot
from tsestimators.numerics._memory cimport allocate, carve, release

cdef enum:
    MAX_DENSE = 160
    MAX_TERMS = 240
    MAX_ITERATIONS = 1000
    PATIENCE = 12


cdef extern from "Python.h":
    int Py_AddPendingCall(int (*function)(void*) noexcept, void* argument)


cdef int raise_later(void* error) noexcept:
    PyErr_SetObject(type(<object> error), <object> error)
    Py_DECREF(<object> error)
    return -1


cdef bint is_interrupted() noexcept with gil:
    """Run the signal handlers. What one raises is raised once the kernel has returned."""
    try:
        PyErr_CheckSignals()
    except BaseException as error:
        Py_INCREF(error)
        return Py_AddPendingCall(raise_later, <void*> error) == 0
    return False


cdef class Objective:
    """A function to minimise. It returns infinity where it is not defined."""

    def __dealloc__(self):
        release(self._block)

    cdef int reserve(self, Py_ssize_t size) except -1:
        """Make room for `size` variables; `self.size` may be lowered afterwards."""
        cdef Py_ssize_t inverse_size = min(size, MAX_DENSE) ** 2
        if size > MAX_DENSE:
            inverse_size = MAX_TERMS * (size + 1)
        cdef double* cursor = allocate(12 * size + inverse_size)
        release(self._block)
        self._block = cursor
        self.size = size
        self.lower = carve(&cursor, size)
        self.upper = carve(&cursor, size)
        self.curvature = carve(&cursor, size)
        self.max_step = carve(&cursor, size)
        self._held = carve(&cursor, size)
        self._vectors = carve(&cursor, 7 * size)
        self._inverse = cursor
        self._second = time(NULL)
        return 0

    cdef double value(self, const double* x) noexcept nogil:
        return INFINITY

    cdef void gradient(self, double* x, double value, double* gradient) noexcept nogil:
        """Take forward differences. An override may rely on `value(x)` being the last call."""
        cdef Py_ssize_t i
        cdef double centre, step, moved
        for i in range(self.size):
            if self._must_stop():
                gradient[i] = 0
                continue
            centre = x[i]
            step = 1e-7 if centre + 1e-7 <= self.upper[i] else -1e-7
            x[i] = centre + step
            moved = self.value(x)
            if not isfinite(moved):
                step = -step
                x[i] = centre + step
                moved = self.value(x)
            x[i] = centre
            gradient[i] = (moved - value) / step if isfinite(moved) else 0

    cdef double minimize(self, double* x, double tolerance, double rival) noexcept nogil:
        """Move x to a local minimum and return the value there.

        The search stops when the next step promises to gain less than `tolerance`. It gives up
        much sooner on a minimum that does not beat `rival`, the best from other starts.
        """
        cdef Py_ssize_t i, iteration, n = self.size
        cdef double* cursor = self._vectors
        cdef double* gradient = carve(&cursor, n)
        cdef double* change = carve(&cursor, n)
        cdef double* direction = carve(&cursor, n)
        cdef double* trial = carve(&cursor, n)
        cdef double* step = carve(&cursor, n)
        cdef double* scratch = carve(&cursor, 2 * n)
        cdef double slope, found, value = INFINITY if self._must_stop() else self.value(x)
        cdef bint fresh = True

        self.converged = False
        if not isfinite(value):
            return INFINITY
        self.gradient(x, value, gradient)
        self._reset()
        for iteration in range(MAX_ITERATIONS):
            # On a long series a poor start can crawl for hundreds of steps, far from any use.
            if (iteration >= PATIENCE and value - rival > 20) or self._must_stop():
                break
            self._direction(x, gradient, direction, scratch)
            slope = dot(gradient, direction, n)
            if fabs(slope) <= 2 * (tolerance if beats(value, rival) else max(tolerance, 1e-4)):
                self.converged = True
                break
            found = self._line_search(x, value, slope, direction, trial) if slope < 0 else value
            if not found < value:
                if fresh:
                    # Not even steepest descent gains anything: x is a minimum to rounding.
                    self.converged = isfinite(slope)
                    break
                self._reset()
                fresh = True
                continue
            self.gradient(trial, found, scratch)
            for i in range(n):
                step[i] = trial[i] - x[i]
                change[i] = 0 if self._held[i] else scratch[i] - gradient[i]
            memcpy(x, trial, n * sizeof(double))
            memcpy(gradient, scratch, n * sizeof(double))
            value = found
            self._learn(step, change, scratch)
            fresh = False
        return value

    cdef bint _must_stop(self) noexcept nogil:
        """Return whether the user has interrupted, which is asked once a second."""
        cdef long long now = time(NULL)
        if now != self._second and not self._interrupted:
            self._second, self._interrupted = now, is_interrupted()
        return self._interrupted

    cdef void _reset(self) noexcept nogil:
        cdef Py_ssize_t i, n = self.size
        memset(self._held, 0, n * sizeof(double))
        self._n_terms = 0
        if n <= MAX_DENSE:
            memset(self._inverse, 0, n * n * sizeof(double))
            for i in range(n):
                self._inverse[i * n + i] = 1 / self.curvature[i]

    cdef void _multiply(self, const double* vector, double* out) noexcept nogil:
        cdef Py_ssize_t i, n = self.size
        cdef const double* term
        if n <= MAX_DENSE:
            for i in range(n):
                out[i] = dot(self._inverse + i * n, vector, n)
            return
        for i in range(n):
            out[i] = vector[i] / self.curvature[i]
        for i in range(self._n_terms):
            term = self._inverse + i * (n + 1)
            add_multiple(out, term[n] * dot(term, vector, n), term, n)

    cdef void _add_term(self, double weight, const double* vector) noexcept nogil:
        """Add weight * vector vector' to the inverse Hessian, or start afresh if out of room."""
        cdef Py_ssize_t i, n = self.size
        if n <= MAX_DENSE:
            for i in range(n):
                add_multiple(self._inverse + i * n, weight * vector[i], vector, n)
        elif self._n_terms == MAX_TERMS:
            self._reset()
        else:
            memcpy(self._inverse + self._n_terms * (n + 1), vector, n * sizeof(double))
            self._inverse[self._n_terms * (n + 1) + n] = weight
            self._n_terms += 1

    cdef void _learn(self, const double* step, double* change, double* scratch) noexcept nogil:
        """Apply the BFGS update, written as the difference of two squares."""
        cdef Py_ssize_t i, n = self.size
        cdef double measured = dot(step, change, n), predicted
        if self._n_terms + 3 > MAX_TERMS:
            self._reset()
            return
        self._multiply(change, scratch)
        predicted = dot(change, scratch, n)
        if not (predicted > 0 and measured > 1e-10 * predicted):
            return
        for i in range(n):
            change[i] = step[i] - scratch[i] * (measured / (measured + predicted))
        self._add_term((measured + predicted) / (measured * measured), change)
        self._add_term(-1 / (measured + predicted), scratch)

    cdef void _direction(
        self, const double* x, const double* gradient, double* direction, double* scratch
    ) noexcept nogil:
        cdef Py_ssize_t i, blocked, _, n = self.size
        cdef double* unit = scratch + n
        memset(unit, 0, n * sizeof(double))
        for i in range(n):
            if self._held[i] and (gradient[i] < 0 if x[i] <= self.lower[i] else gradient[i] > 0):
                self._held[i] = False
                unit[i] = 1
                self._add_term(1 / self.curvature[i], unit)
                unit[i] = 0
        for _ in range(2 * n + 1):
            for i in range(n):
                scratch[i] = 0 if self._held[i] else -gradient[i]
            self._multiply(scratch, direction)
            blocked = -1
            for i in range(n):
                if self._held[i]:
                    direction[i] = 0
                elif (direction[i] < 0 and x[i] <= self.lower[i]) or (
                    direction[i] > 0 and x[i] >= self.upper[i]
                ):
                    blocked = i
            if blocked < 0:
                return
            unit[blocked] = 1
            self._multiply(unit, scratch)
            unit[blocked] = 0
            self._held[blocked] = True
            self._add_term(-1 / scratch[blocked], scratch)

    cdef double _line_search(
        self, const double* x, double value, double slope, const double* direction, double* trial
    ) noexcept nogil:
        """Leave a better point in `trial`, evaluated last, and return its value."""
        cdef Py_ssize_t i, _
        cdef double longest = INFINITY, room, length, found, further, promised
        for i in range(self.size):
            if direction[i] != 0:
                room = self.upper[i] - x[i] if direction[i] > 0 else x[i] - self.lower[i]
                longest = min(longest, min(room, self.max_step[i]) / fabs(direction[i]))
        length = min(1.0, longest)
        found = self._try(x, direction, length, trial)

        # While the function falls as fast as its tangent, the step was too short.
        while length < longest and found < value + 0.9 * length * slope:
            further = self._try(x, direction, min(4 * length, longest), trial)
            if not further < found:
                return self._try(x, direction, length, trial)
            found = further
            length = min(4 * length, longest)

        for _ in range(30):
            promised = length * slope
            if found <= value + 1e-4 * promised:
                return found
            if isfinite(found):
                length *= max(0.1, -0.5 * promised / (found - value - promised))
            else:
                length *= 0.25
            found = self._try(x, direction, length, trial)
        return value

    cdef double _try(
        self, const double* x, const double* direction, double length, double* trial
    ) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            trial[i] = x[i] + length * direction[i]
            if trial[i] < self.lower[i] + 1e-12:
                trial[i] = self.lower[i]
            elif trial[i] > self.upper[i] - 1e-12:
                trial[i] = self.upper[i]
        return self.value(trial)

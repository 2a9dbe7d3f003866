# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The one recursion behind every exponential smoothing method, in error-correction form.

A state is (level, slope, season of the next step, season of the step after, ...). A method
without trend has slope 0 and beta 0; one without season has period 1, season 0 and gamma 0.
"""

import numpy as np

from libc.math cimport fabs, isnan


cdef Recursion recursion_of(form) except *:
    cdef Recursion r = Recursion(0, 0, 0, False, 1, 0, 0, 0, 1)
    r.error, r.trend, r.seasonal, r.textbook, r.period = form
    if r.period < 1:
        raise ValueError("The period must be at least 1.")
    return r


cdef Recursion weighted(form, const double[::1] weights, const double[::1] state) except *:
    cdef Recursion r = recursion_of(form)
    if weights.shape[0] != 4 or state.shape[0] != r.period + 2:
        raise ValueError("The weights or the state do not fit the method.")
    r.alpha, r.beta, r.gamma, r.phi = weights[0], weights[1], weights[2], weights[3]
    return r


cdef bint run(
    const Recursion* recursion, const double* y, Py_ssize_t n, double* state, double* tape
) noexcept nogil:
    """Filter y, skipping NaN; return whether everything that multiplies stayed positive.

    The tape receives the level, slope and season before each step, and the prediction. The
    seasons in `state` keep their places, so step t uses number t modulo the period.
    """
    # With the kinds as constants, the compiler drops the branches from the commonest loops.
    if recursion.trend == MULTIPLICATIVE:
        return run_as(recursion[0], MULTIPLICATIVE, recursion.seasonal, y, n, state, tape)
    if recursion.seasonal == MULTIPLICATIVE:
        return run_as(recursion[0], ADDITIVE, MULTIPLICATIVE, y, n, state, tape)
    return run_as(recursion[0], ADDITIVE, ADDITIVE, y, n, state, tape)


cdef inline bint run_as(
    Recursion r, int trend, int seasonal, const double* y, Py_ssize_t n, double* state, double* tape
) noexcept nogil:
    r.trend, r.seasonal = trend, seasonal
    cdef double level = state[0], slope = state[1], season, growth, base, prediction, error
    cdef bint multiplies = r.trend == MULTIPLICATIVE or r.seasonal == MULTIPLICATIVE
    cdef bint positive = True
    cdef Py_ssize_t t, phase = 0
    cdef double onward = r.alpha + r.phi * r.beta, adjusted
    growth = growth_of(&r, slope)
    base = base_of(&r, level, growth)
    for t in range(n):
        season = state[2 + phase]
        prediction = with_season(&r, base, season)
        tape[0], tape[1], tape[2], tape[3] = level, slope, season, prediction
        tape += 4
        # Each step waits for the last base, so the way from one to the next is kept short.
        adjusted = (y[t] / season if r.seasonal == MULTIPLICATIVE else y[t] - season) - base
        error = y[t] - prediction if r.seasonal == MULTIPLICATIVE else adjusted
        if isnan(y[t]):
            level, slope, adjusted = base, growth, 0
        else:
            correct(&r, error, growth, base, &level, &slope, &season)
        if multiplies and not (base > 0 and level > 0):
            positive = False
        if r.seasonal == MULTIPLICATIVE and not season > 0:
            positive = False
        state[2 + phase] = season
        if phase == 0 and fabs(slope) < 1e-250:
            slope = 0  # a damped slope would otherwise decay into slow subnormal numbers
        if r.trend == MULTIPLICATIVE:
            base = level * growth_of(&r, slope)
        else:
            base = (base + r.phi * growth) + onward * adjusted
        growth = growth_of(&r, slope)
        phase = phase + 1 if phase + 1 < r.period else 0
    state[0], state[1] = level, slope
    return positive


def smooth(form, const double[::1] weights, const double[::1] state, const double[::1] y):
    """Return a row (level, slope, season, prediction) per step, and the state after the last."""
    cdef Recursion r = weighted(form, weights, state)
    cdef Py_ssize_t j, n = y.shape[0], m = r.period
    rows, ending = np.empty((n + 1, 4)), np.empty(m + 2)
    cdef double[:, ::1] tape = rows
    cdef double[::1] moving = np.array(state), end = ending
    with nogil:
        run(&r, &y[0], n, &moving[0], &tape[0, 0])
        end[0], end[1] = moving[0], moving[1]
        for j in range(m):
            end[2 + j] = moving[2 + (n + j) % m]
    return rows[:n], ending


def extrapolate(form, const double[::1] weights, const double[::1] state, Py_ssize_t steps):
    """Return the predictions if no further error occurs."""
    cdef Recursion r = weighted(form, weights, state)
    cdef double level = state[0], slope = state[1]
    cdef Py_ssize_t t
    result = np.empty(steps)
    cdef double[::1] out = result
    for t in range(steps):
        slope = growth_of(&r, slope)
        level = base_of(&r, level, slope)
        out[t] = with_season(&r, level, state[2 + t % r.period])
    return result


def simulate(
    form, const double[::1] weights, const double[::1] state, const double[::1] effects,
    double[:, ::1] shocks
):
    """Turn shocks, a row per step and a column per path, into future values, in place."""
    cdef Recursion r = weighted(form, weights, state)
    cdef Py_ssize_t t, j, steps = shocks.shape[0], n_paths = shocks.shape[1]
    if effects.shape[0] != steps:
        raise ValueError("Each step needs one regression effect.")
    cdef double[:, ::1] states = np.repeat(
        np.asarray(state)[: 2 + min(steps, r.period), None], n_paths, axis=1
    )
    cdef double growth, base, prediction, error
    cdef double* seasons
    with nogil:
        for t in range(steps):
            seasons = &states[2 + t % r.period, 0]
            for j in range(n_paths):
                if r.trend == MULTIPLICATIVE and not states[1, j] > 0:
                    states[1, j] = 1e-8  # a negative growth factor has no power
                growth = growth_of(&r, states[1, j])
                base = base_of(&r, states[0, j], growth)
                prediction = with_season(&r, base, seasons[j]) + effects[t]
                error = shocks[t, j] * prediction if r.error == MULTIPLICATIVE else shocks[t, j]
                correct(&r, error, growth, base, &states[0, j], &states[1, j], seasons + j)
                shocks[t, j] = prediction + error


def relative_error_variances(const double[::1] means, const double[::1] carry, double sigma2):
    """Return the forecast variances for multiplicative errors and a linear state.

    `carry[j - 1]` is the squared share of an error that is left in the prediction j steps on.
    """
    cdef Py_ssize_t h, j, steps = means.shape[0]
    if carry.shape[0] < steps - 1:
        raise ValueError("Each step needs one share.")
    result = np.empty(steps)
    cdef double[::1] out = result, error_variances = np.empty(steps)
    cdef double inherited
    with nogil:
        for h in range(steps):
            inherited = 0
            for j in range(h):
                inherited += carry[j] * error_variances[h - 1 - j]
            error_variances[h] = sigma2 * (means[h] * means[h] + inherited)
            out[h] = inherited + error_variances[h]
    return result


def relative_season_variances(
    form, const double[::1] weights, const double[::1] state, double sigma2, Py_ssize_t steps
):
    """Return the exact forecast variances for multiplicative errors and seasons.

    With the shock e, (level, slope) moves to (base, growth) + e * base * (alpha, beta), and the
    season in use is multiplied by 1 + gamma e. For each season in turn, this follows the first
    two moments of (level, slope) times the product of those factors.
    """
    cdef Recursion r = weighted(form, weights, state)
    cdef Py_ssize_t phase, t
    cdef double level, slope, ll, ls, ss, base, bb, bg, gg, gamma, kept, mixed, added
    result = np.empty(steps)
    cdef double[::1] out = result
    with nogil:
        for phase in range(min(r.period, steps)):
            level, slope = state[0] * state[2 + phase], state[1] * state[2 + phase]
            ll, ls, ss = level * level, level * slope, slope * slope
            for t in range(steps):
                base = level + r.phi * slope
                gg = r.phi * r.phi * ss
                bg = r.phi * ls + gg
                bb = ll + r.phi * ls + bg
                gamma = 0
                if t % r.period == phase:
                    out[t] = max(bb - base * base, 0.0) + sigma2 * bb
                    gamma = r.gamma
                level = base + gamma * sigma2 * r.alpha * base
                slope = r.phi * slope + gamma * sigma2 * r.beta * base
                kept = 1 + gamma * gamma * sigma2
                mixed = 2 * gamma * sigma2
                added = sigma2 * (1 + 3 * gamma * gamma * sigma2)
                ll = (kept + 2 * mixed * r.alpha + added * r.alpha * r.alpha) * bb
                ls = (kept + mixed * r.alpha) * bg + (mixed + added * r.alpha) * r.beta * bb
                ss = kept * gg + 2 * mixed * r.beta * bg + added * r.beta * r.beta * bb
    return result

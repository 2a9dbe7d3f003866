"""Timing that averages over a machine's slow and fast moments."""

import time


def mean_time(function, seconds):
    """Call a function for at least that long; return its mean time and its last result."""
    start, count = time.perf_counter(), 0
    while count == 0 or time.perf_counter() - start < seconds:
        result, count = function(), count + 1
    return (time.perf_counter() - start) / count, result

"""Timing that averages over a machine's slow and fast moments, and the memory of a process."""

import time
from pathlib import Path


def mean_time(function, seconds):
    """Call a function for at least that long; return its mean time and its last result."""
    start, count = time.perf_counter(), 0
    while count == 0 or time.perf_counter() - start < seconds:
        result, count = function(), count + 1
    return (time.perf_counter() - start) / count, result


def megabytes(field):
    """Return the resident size "VmRSS", or its peak "VmHWM"."""
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return int(status[field].split()[0]) / 1000

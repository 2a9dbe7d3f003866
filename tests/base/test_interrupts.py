"""Ctrl-C reaches a fit, between series and inside a kernel."""

import _thread
import signal
import threading

import numpy as np
import pytest
from support import monthly, outlook

import tsestimators as ts
from tsestimators.base._parallel import Runner


@pytest.fixture(autouse=True)
def handlers():
    """A process in the background ignores SIGINT. The alarm stands for it inside a kernel."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGALRM") if hasattr(signal, name)]
    previous = [signal.signal(number, signal.default_int_handler) for number in numbers]
    yield
    for number, handler in zip(numbers, previous, strict=True):
        signal.signal(number, handler)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_workers_give_up_their_chunks(n_jobs):
    done, released = [], threading.Event()

    def task(number):
        if number == 0:
            _thread.interrupt_main()
        released.wait(10 * (n_jobs > 1))
        released.set()
        done.append(number)

    others = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        Runner(n_jobs).map(task, [(i,) for i in range(10_000)], costly=True)
    released.set()
    for thread in set(threading.enumerate()) - others:
        thread.join(5)
    assert len(done) <= n_jobs


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_a_search_stops_and_leaves_the_model_as_it_was():
    """Uninterrupted, this search takes minutes."""
    model = ts.ARIMA((2, 0, 2), seasonal_order=(1, 0, 1, 12)).fit(monthly())
    expected, y = outlook(model), np.random.default_rng(0).standard_normal(200_000).cumsum()
    y[::50] = np.nan
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        with pytest.raises(KeyboardInterrupt):
            model.fit(y)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    assert np.array_equal(outlook(model), expected)

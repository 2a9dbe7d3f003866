"""Regressors for trading days and Easter, by numbered month or quarter."""

import functools

import numpy as np

from tsestimators.numerics import Floats

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday")


def calendar_names(trading_day: bool, easter: int) -> tuple[str, ...]:
    """Return the names of the columns."""
    return (*_DAYS, "leap_year") * trading_day + ("easter",) * bool(easter)


def _edges(origin: int, steps: int, period: int) -> np.ndarray:
    months = (origin + np.arange(steps + 1)) * (12 // period) - 12 * 1970
    return months.astype("datetime64[M]").astype("datetime64[D]")


def easter_sundays(years: np.ndarray) -> np.ndarray:
    """Return their dates in the Gregorian calendar, by Gauss's formula with Lichtenberg's terms."""
    century, cycle = years // 100, years % 19
    leaps = (3 * century + 3) // 4
    seed = (19 * cycle + 15 + leaps - (8 * century + 13) // 25) % 30
    full_moon = 21 + seed - (seed + cycle // 11) // 29  # as a day of March
    first_sunday = 7 - (years + years // 4 + 2 - leaps) % 7
    march = (12 * (years - 1970) + 2).astype("datetime64[M]").astype("datetime64[D]")
    return march + (full_moon + 6 - (full_moon - first_sunday) % 7).astype("timedelta64[D]")


def _before_easter(origin: int, steps: int, period: int, days: int) -> Floats:
    """Return each step's share of the days before Easter Sunday."""
    edges = _edges(origin, steps, period)
    sundays = easter_sundays((origin + np.arange(steps)) // period)
    starts = sundays - np.timedelta64(days, "D")
    overlap = np.minimum(edges[1:], sundays) - np.maximum(edges[:-1], starts)
    return np.maximum(overlap.astype(float), 0) / days


@functools.cache
def _usual_shares(period: int, days: int) -> Floats:
    return (
        _before_easter(1600 * period, 500 * period, period, days).reshape(-1, period).mean(axis=0)
    )


def calendar_columns(
    origin: int, steps: int, period: int, trading_day: bool, easter: int
) -> Floats:
    """Return each weekday's count less that of Sundays, the leap day, and Easter's share.

    Each has the mean 0 in every season, so that it takes nothing from the seasonal.
    """
    edges, columns = _edges(origin, steps, period), list[np.ndarray]()
    seasons = (origin + np.arange(steps)) % period
    if trading_day:
        counts = [np.busday_count(edges[:-1], edges[1:], mask) for mask in np.eye(7, dtype=int)]
        usual = np.diff(_edges(2001 * period, period, period)).astype(float)[seasons]
        columns += [count - counts[6] for count in counts[:6]]
        columns.append(np.sum(counts, axis=0) - usual - 0.25 * (seasons == period // 12))
    if easter:
        columns.append(
            _before_easter(origin, steps, period, easter) - _usual_shares(period, easter)[seasons]
        )
    return np.array(columns, dtype=float).reshape(len(columns), steps).T

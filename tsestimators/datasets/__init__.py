"""Classic public series, with the values that R and its packages ship, and Brownian motion."""

from tsestimators.datasets._loaders import (
    load_airline,
    load_bj_sales,
    load_co2,
    load_dem_gbp,
    load_denmark,
    load_lake_huron,
    load_lynx,
    load_nile,
    load_nottingham,
    load_presidents,
    load_seatbelts,
    load_sunspots,
    load_uk_gas,
    load_us_macro,
)
from tsestimators.datasets._wiener import make_wiener

__all__ = [
    "load_airline",
    "load_bj_sales",
    "load_co2",
    "load_dem_gbp",
    "load_denmark",
    "load_lake_huron",
    "load_lynx",
    "load_nile",
    "load_nottingham",
    "load_presidents",
    "load_seatbelts",
    "load_sunspots",
    "load_uk_gas",
    "load_us_macro",
    "make_wiener",
]

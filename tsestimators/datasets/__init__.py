"""Classic public series, with the values that R and its packages ship."""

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
]

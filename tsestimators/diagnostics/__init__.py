"""Correlograms, order tables, criteria and statistical tests on series."""

from tsestimators.diagnostics._correlograms import (
    acf,
    ccf,
    correlogram,
    cross_correlogram,
    inverse_acf,
    pacf,
)
from tsestimators.diagnostics._criteria import information_criteria
from tsestimators.diagnostics._durbin_watson import durbin_watson
from tsestimators.diagnostics._normality import anderson_darling, jarque_bera
from tsestimators.diagnostics._order_tables import corner_table, scan_table
from tsestimators.diagnostics._result import TestResult
from tsestimators.diagnostics._unit_roots._breaks import perron, zivot_andrews
from tsestimators.diagnostics._unit_roots._dickey_fuller import adf, hall_iv
from tsestimators.diagnostics._unit_roots._integration import (
    IntegrationOrder,
    dickey_pantula,
    integration_order,
)
from tsestimators.diagnostics._unit_roots._long_run import (
    kpss,
    ouliaris_park_phillips,
    phillips_perron,
    schmidt_phillips,
)
from tsestimators.diagnostics._unit_roots._seasonal import dickey_hasza_fuller, hegy
from tsestimators.diagnostics._white_noise import (
    arch_lm,
    box_pierce,
    cumulative_periodogram,
    ljung_box,
    turning_points,
)

__all__ = [
    "IntegrationOrder",
    "TestResult",
    "acf",
    "adf",
    "anderson_darling",
    "arch_lm",
    "box_pierce",
    "ccf",
    "corner_table",
    "correlogram",
    "cross_correlogram",
    "cumulative_periodogram",
    "dickey_hasza_fuller",
    "dickey_pantula",
    "durbin_watson",
    "hall_iv",
    "hegy",
    "information_criteria",
    "integration_order",
    "inverse_acf",
    "jarque_bera",
    "kpss",
    "ljung_box",
    "ouliaris_park_phillips",
    "pacf",
    "perron",
    "phillips_perron",
    "scan_table",
    "schmidt_phillips",
    "turning_points",
    "zivot_andrews",
]

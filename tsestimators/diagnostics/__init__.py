"""Correlograms, order tables, criteria and statistical tests on series."""

from tsestimators.diagnostics._cointegration._johansen import johansen
from tsestimators.diagnostics._cointegration._residual_based import (
    engle_granger,
    known_cointegration,
    phillips_ouliaris,
)
from tsestimators.diagnostics._correlograms import (
    acf,
    autocovariance,
    ccf,
    correlogram,
    cross_correlogram,
    inverse_acf,
    pacf,
    variance_of_mean,
)
from tsestimators.diagnostics._criteria import information_criteria
from tsestimators.diagnostics._durbin_watson import durbin_watson
from tsestimators.diagnostics._linearity import petruccelli_davies, tsay
from tsestimators.diagnostics._normality import anderson_darling, jarque_bera
from tsestimators.diagnostics._order_tables import corner_table, scan_table
from tsestimators.diagnostics._result import TestResult
from tsestimators.diagnostics._returns import christoffersen, kupiec, leverage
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
from tsestimators.diagnostics._vector._dependence import (
    CanonicalCorrelations,
    canonical_correlations,
    granger_causality,
)
from tsestimators.diagnostics._vector._matrices import (
    LagMatrices,
    cross_correlation_matrices,
    partial_autoregression_matrices,
    partial_lag_correlations,
)
from tsestimators.diagnostics._vector._residuals import doornik_hansen, multivariate_ljung_box
from tsestimators.diagnostics._white_noise import (
    arch_lm,
    box_pierce,
    cumulative_periodogram,
    ljung_box,
    turning_points,
)

__all__ = [
    "CanonicalCorrelations",
    "IntegrationOrder",
    "LagMatrices",
    "TestResult",
    "acf",
    "adf",
    "anderson_darling",
    "arch_lm",
    "autocovariance",
    "box_pierce",
    "canonical_correlations",
    "ccf",
    "christoffersen",
    "corner_table",
    "correlogram",
    "cross_correlation_matrices",
    "cross_correlogram",
    "cumulative_periodogram",
    "dickey_hasza_fuller",
    "dickey_pantula",
    "doornik_hansen",
    "durbin_watson",
    "engle_granger",
    "granger_causality",
    "hall_iv",
    "hegy",
    "information_criteria",
    "integration_order",
    "inverse_acf",
    "jarque_bera",
    "johansen",
    "known_cointegration",
    "kpss",
    "kupiec",
    "leverage",
    "ljung_box",
    "multivariate_ljung_box",
    "ouliaris_park_phillips",
    "pacf",
    "partial_autoregression_matrices",
    "partial_lag_correlations",
    "perron",
    "petruccelli_davies",
    "phillips_ouliaris",
    "phillips_perron",
    "scan_table",
    "schmidt_phillips",
    "tsay",
    "turning_points",
    "variance_of_mean",
    "zivot_andrews",
]

"""Transfer functions, their identification, and interventions."""

from tsestimators.transfer._auto import AutoTransferFunction
from tsestimators.transfer._estimator import TransferFunction
from tsestimators.transfer._identification import (
    corner_table,
    impulse_weights,
    liu_hanssens,
    prewhiten,
    search_delay,
)
from tsestimators.transfer._interventions import Interventions

__all__ = [
    "AutoTransferFunction",
    "Interventions",
    "TransferFunction",
    "corner_table",
    "impulse_weights",
    "liu_hanssens",
    "prewhiten",
    "search_delay",
]

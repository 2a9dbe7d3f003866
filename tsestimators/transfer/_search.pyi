import numpy as np

from tsestimators.arima._search import ArmaSearch
from tsestimators.numerics import Floats

LIMIT: float

class TransferSearch(ArmaSearch):
    def __init__(
        self,
        data: Floats,
        template: Floats,
        degrees: tuple[int, ...],
        period: int,
        differences: Floats | None,
        inputs: Floats,
        offsets: Floats,
        shapes: np.ndarray,
        known: Floats,
        lags: np.ndarray,
        first: int,
    ) -> None: ...

import numpy as np

from tsestimators.numerics import Floats
from tsestimators.numerics._state_space import System

class StructuralSystem(System):
    def __init__(
        self,
        rows: np.ndarray,
        columns: np.ndarray,
        entries: Floats,
        loading: Floats,
        owners: np.ndarray,
        cycle: int,
        cycle_size: int,
        varying: Floats | None,
        values: Floats,
    ) -> None: ...

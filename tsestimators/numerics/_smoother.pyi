from collections.abc import Sequence

from tsestimators.numerics import Floats
from tsestimators.numerics._state_space import System

def smooth(
    system: System, y: Floats, parts: tuple[Floats, Floats], shocked: Sequence[int]
) -> tuple[Floats, Floats, Floats, Floats]: ...

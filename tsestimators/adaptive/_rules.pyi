from tsestimators.adaptive._engine import Rule
from tsestimators.numerics import Floats

class Brown(Rule):
    def __init__(self, order: int, estimates_start: bool) -> None: ...

class Discounted(Rule):
    def __init__(self, order: int) -> None: ...

class Tracking(Rule):
    def __init__(self, method: str, has_trend: bool, move: float) -> None: ...

class Widrow(Rule):
    def __init__(self, p: int, q: int, norm: int, n_passes: int) -> None: ...

class Window(Rule):
    def __init__(self, shares: Floats, is_linear: bool) -> None: ...

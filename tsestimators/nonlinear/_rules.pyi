from collections.abc import Sequence

from tsestimators.numerics import Floats

class Rule:
    width: int
    def __init__(self, table: Floats, p: int, variances: Floats) -> None: ...
    def filter(
        self, values: Floats, past: Floats, reach: int, run: int
    ) -> tuple[Floats, Floats]: ...
    def paths(
        self, past: Floats, draws: Floats, lowest: float = ..., highest: float = ...
    ) -> Floats: ...

class ThresholdRule(Rule):
    def __init__(
        self,
        table: Floats,
        p: int,
        variances: Floats,
        delays: Sequence[int],
        cuts: Sequence[Floats],
    ) -> None: ...

def transition(kind: int, distances: Floats) -> Floats: ...

class SmoothRule(Rule):
    def __init__(
        self,
        table: Floats,
        p: int,
        variance: float,
        delay: int,
        kind: int,
        threshold: float,
        spread: float,
    ) -> None: ...

class BilinearRule(Rule):
    def __init__(
        self, table: Floats, p: int, variance: float, products: Floats, shift: float
    ) -> None: ...

class RandomRule(Rule):
    def __init__(
        self, table: Floats, variance: float, covariance: Floats, centre: float
    ) -> None: ...

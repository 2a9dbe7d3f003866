from tsestimators.numerics import Floats

class VectorFilter:
    def __init__(self, k: int, m: int) -> None: ...

def run_filter(
    ar: Floats,
    noise: Floats,
    drive: Floats,
    y: Floats,
    effects: Floats,
    mean: Floats,
    covariance: Floats,
    means: Floats,
    spreads: Floats | None,
) -> None: ...
def stationary_covariance(ar: Floats, noise: Floats) -> Floats | None: ...

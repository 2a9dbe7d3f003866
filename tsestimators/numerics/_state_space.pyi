from tsestimators.numerics import Floats

class System:
    size: int
    n_diffuse: int

def run_filter(
    system: System,
    y: Floats,
    state: Floats | None = None,
    covariance: Floats | None = None,
    parts: tuple[Floats, Floats] | None = None,
    with_variances: bool = False,
) -> tuple[Floats, Floats, Floats, Floats]: ...
def continue_paths(system: System, state: Floats, covariance: Floats, shocks: Floats) -> None: ...
def whitened(system: System, data: Floats, tolerance: float) -> tuple[Floats, float]: ...

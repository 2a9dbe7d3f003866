from tsestimators.numerics import Floats

def kalman_filter(
    ar: Floats,
    ma: Floats,
    differences: Floats,
    y: Floats,
    state: Floats | None = None,
    covariance: Floats | None = None,
    state_sums: Floats | None = None,
) -> tuple[Floats, Floats, Floats, Floats, bool]: ...
def extrapolate(ar: Floats, differences: Floats, state: Floats, steps: int) -> Floats: ...
def forecast_variances(
    ar: Floats, ma: Floats, differences: Floats, covariance: Floats, steps: int
) -> Floats: ...

from tsestimators.vector._filter import VectorFilter

class VectorLikelihood(VectorFilter):
    def __init__(self, k: int, m: int, n: int) -> None: ...

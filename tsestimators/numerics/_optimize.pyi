class Objective:
    converged: bool
    n_evaluations: int

class Objective:
    converged: bool

"""The back ends by name. Their libraries are slow to import, so that waits until one is chosen."""

from .solver import Backtracking, Solver


def solver_class(backend: str) -> type[Solver]:
    if backend == "cp":
        from .cpsat import CpSolver

        return CpSolver
    if backend == "sat":
        from .sat import SatSolver

        return SatSolver
    return {"backtracking": Backtracking}[backend]

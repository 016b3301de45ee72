"""The model for CP-SAT (ortools), which also minimises its prices.

It keeps nothing from one call to the next, so a turn that ends undecided doubles the next.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from .model import Model
from .solver import Answer, Solver

_FIRST_TURN = 0.5  # in CP-SAT's deterministic seconds
_A_CALL, _A_CONSTRAINT = 2e6, 3000.0  # the costs of starting a turn


class CpSolver(Solver):
    name = "CP-SAT"

    def __init__(self, model: Model, poll: Callable[[], None]) -> None:
        super().__init__(model, poll)
        self._cp, self._turn, self._ceiling = cp_model.CpModel(), _FIRST_TURN, model.ceiling
        self._variables = [self._cp.new_bool_var("") for _ in model.assignments]
        for line, needed in model.lines():
            poll()
            add = self._cp.add_exactly_one if needed else self._cp.add_at_most_one
            add([self._variables[x - 1] for x in line])
        if model.prices is not None:
            prices = [model.prices[one] for one in model.assignments]
            self._total = cp_model.LinearExpr.weighted_sum(self._variables, prices)
            self._cp.minimize(self._total)
            self._ceiling = None

    def solve(self) -> Answer:
        variables, model = self._variables, self.model
        for clause in self._new_clauses():
            literals = model.literals(clause)
            self._cp.add_bool_or([variables[x - 1] if x > 0 else ~variables[~x] for x in literals])
        if model.ceiling is not None and model.ceiling != self._ceiling:
            self._ceiling = model.ceiling
            self._cp.add(self._total <= model.ceiling - 1)
        solver = self._configured()
        status = self._run(solver)
        cost = _A_CALL + _A_CONSTRAINT * (len(variables) + len(model.clauses))
        cost += 1e9 * solver.response_proto.deterministic_time
        if status in (cp_model.FEASIBLE, cp_model.UNKNOWN):
            self._turn *= 2
        if status in (cp_model.INFEASIBLE, cp_model.UNKNOWN):
            return Answer(None, status == cp_model.INFEASIBLE, cost)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RuntimeError(f"CP-SAT ended with status {solver.status_name(status)}")
        values = zip(model.assignments, solver.response_proto.solution, strict=False)
        return Answer(dict(one for one, value in values if value), False, cost)

    def _configured(self) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers = 1  # reproducible
        settings.catch_sigint_signal = False
        settings.max_deterministic_time = self._turn
        settings.symmetry_level = 0
        if self.model.prices is None:  # most rounds are easy, and there are many
            settings.cp_model_presolve = False
            settings.cp_model_probing_level = 0
            settings.linearization_level = 0
        else:
            settings.linearization_level = 2  # the bound comes from the clauses
        return solver

    def _run(self, solver: cp_model.CpSolver) -> cp_model.CpSolverStatus:
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, self._cp)
            try:
                while wait([running], 0.05).not_done:
                    self._poll()
            finally:
                while not running.done():
                    solver.stop_search()
                    wait([running], 0.01)
        return running.result()

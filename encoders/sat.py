"""The model as incremental CNF, for Glucose through python-sat.

Glucose is used because it keeps what it learned across calls, costs little per call, and can run
for a bounded number of steps without taking over Ctrl-C. It takes no prices.
"""

from collections.abc import Callable
from itertools import count

from pysat.solvers import Glucose4

from .cnf import at_most_one
from .model import Model
from .solver import Answer, Solver

_PROPAGATIONS = 300_000  # in one turn: some hundredths of a second
_A_PROPAGATION, _A_VARIABLE, _A_CLAUSE = 100.0, 60.0, 2000.0  # the cost of each


class SatSolver(Solver):
    name = "the SAT solver"

    def __init__(self, model: Model, poll: Callable[[], None]) -> None:
        super().__init__(model, poll)
        self._sat, self._cost, self._propagations = Glucose4(), 0.0, 0
        fresh = count(len(model.variables) + 1).__next__
        for line, needed in model.lines():
            poll()
            # One coordinate alone may as well take several images: any of them is a solution.
            for clause in at_most_one(line, needed, fresh) if len(model.images) > 1 else [line]:
                self._add(clause)

    def _add(self, literals: list[int]) -> None:
        self._sat.add_clause(literals)
        self._cost += _A_CLAUSE

    def solve(self) -> Answer:
        for clause in self._new_clauses():
            self._add(self.model.literals(clause))
        self._sat.prop_budget(_PROPAGATIONS + 4 * self._sat.nof_vars())
        verdict = self._sat.solve_limited(expect_interrupt=True)
        before, self._propagations = self._propagations, self._sat.accum_stats()["propagations"]
        cost, self._cost = self._cost + _A_PROPAGATION * (self._propagations - before), 0.0
        if not verdict:
            return Answer(None, verdict is False, cost)
        values = self._sat.get_model()
        chosen = (one for one, x in zip(self.model.assignments, values, strict=False) if x > 0)
        return Answer(dict(chosen), False, cost + _A_VARIABLE * len(values))

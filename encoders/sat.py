"""The model as incremental CNF, for Glucose through python-sat.

Two assignments that share a coordinate or a position get their binary clause when a solution first
holds both. Glucose is used because it keeps what it learned across calls, costs little per call,
and can run for a bounded number of conflicts without taking over Ctrl-C.
"""

from collections.abc import Callable

from pysat.solvers import Glucose4

from .model import Assignment, Clause, Solver

_CONFLICTS_PER_POLL = 2000
_STALE_CLAUSES = 2000


class SatSolver(Solver):
    def __init__(self, poll: Callable[[], None]) -> None:
        super().__init__(poll)
        self._start()

    def _start(self) -> None:
        self._sat = Glucose4()
        self._variables: dict[Assignment, int] = {}
        self._assignments: list[Assignment] = []
        self._encoded = 0

    def _literals(self, assignments: tuple[Assignment, ...]) -> list[int]:
        for assignment in assignments:
            if assignment not in self._variables:
                self._assignments.append(assignment)
                self._variables[assignment] = len(self._assignments)
        return [self._variables[assignment] for assignment in assignments]

    def _encode(self, clause: Clause) -> None:
        premises = [-x for x in self._literals(clause.given)]
        self._sat.add_clause(premises + self._literals(clause.options))
        self._encoded += 1

    def add(self, clause: Clause) -> None:
        super().add(clause)
        if self._encoded < 2 * len(self._clauses) + _STALE_CLAUSES:
            self._encode(clause)
            return
        self._start()  # most clauses are subsumed by now, and only slow the solver down
        for live in self._clauses:
            self._encode(live)

    def choose(self, given: tuple[Assignment, ...], coordinate: int) -> int | None:
        assumptions = self._literals(given)
        while True:
            self._sat.conf_budget(_CONFLICTS_PER_POLL)
            verdict = self._sat.solve_limited(assumptions, expect_interrupt=True)
            if verdict is False:
                return None
            if verdict and (images := self._injection()) is not None:
                return images[coordinate]
            self._poll()

    def _injection(self) -> dict[int, int] | None:
        """The solution, or None once clauses have been added against its clashes."""
        lines: dict[int, list[int]] = {}
        holding = [x for x in self._sat.get_model() if x > 0]
        clashed = False
        for x in holding:
            i, j = self._assignments[x - 1]
            for line in (lines.setdefault(i, []), lines.setdefault(~j, [])):
                for other in line:
                    self._sat.add_clause([-other, -x])
                    clashed = True
                line.append(x)
        return None if clashed else dict(self._assignments[x - 1] for x in holding)

"""The model as incremental CNF, for Glucose through python-sat.

"At most one" is a sequential counter (Sinz), which can grow by one variable at a time. Glucose is
used because it keeps what it learned across calls, costs little per call, and can run for a bounded
number of conflicts without taking over Ctrl-C.
"""

from collections.abc import Callable

from pysat.solvers import Glucose4

from .model import Assignment, Clause, Solver

_CONFLICTS_PER_POLL = 2000
_STALE_CLAUSES = 20_000


class SatSolver(Solver):
    def __init__(self, poll: Callable[[], None]) -> None:
        super().__init__(poll)
        self._start()

    def _start(self) -> None:
        self._sat = Glucose4()
        self._count = self._encoded = 0
        self._rows: dict[int, dict[int, int]] = {}
        self._counters: dict[int, int] = {}  # "some so far holds", by i and by ~j

    def _variable(self, assignment: Assignment) -> int:
        i, j = assignment
        row = self._rows.setdefault(i, {})
        if j not in row:
            row[j] = x = self._count = self._count + 1
            for line in (i, ~j):
                before, self._counters[line] = self._counters.get(line), x
                if before:
                    self._counters[line] = now = self._count = self._count + 1
                    for clause in ((-x, -before), (-x, now), (-before, now)):
                        self._sat.add_clause(clause)
        return row[j]

    def _encode(self, clause: Clause) -> None:
        literals = [-self._variable(a) for a in clause.given]
        self._sat.add_clause(literals + [self._variable(a) for a in clause.options])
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
        assumptions = [self._variable(assignment) for assignment in given]
        while True:
            self._sat.conf_budget(_CONFLICTS_PER_POLL)
            verdict = self._sat.solve_limited(assumptions, expect_interrupt=True)
            if verdict is not None:
                break
            self._poll()
        if not verdict:
            return None
        values = self._sat.get_model()
        return next(j for j, x in self._rows[coordinate].items() if values[x - 1] > 0)

"""What a back end does with a model, and plain backtracking, against which they are measured."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .model import Clause, Model


class Answer(NamedTuple):
    """The outcome of one turn: a solution, the proof that there is none, or neither."""

    images: dict[int, int] | None
    refuted: bool
    cost: float  # rough nanoseconds, counted and not timed, so that runs are reproducible


class Solver(ABC):
    """Works on one growing model. `poll` is called during a long turn, and may raise to end it."""

    name: str
    learns = True
    """Whether it can be given a model of more than one coordinate."""

    def __init__(self, model: Model, poll: Callable[[], None]) -> None:
        self.model, self._poll, self._read = model, poll, 0

    @abstractmethod
    def solve(self) -> Answer:
        """Take a turn. Enough turns reach a decision."""

    def _new_clauses(self) -> Iterator[Clause]:
        while self._read < len(self.model.clauses):
            self._read += 1
            if self._read % 10_000 == 0:
                self._poll()
            yield self.model.clauses[self._read - 1]


class Backtracking(Solver):
    """Takes the first open image of one coordinate, and leaves all else to the propagators."""

    name, learns = "backtracking", False

    def __init__(self, model: Model, poll: Callable[[], None]) -> None:
        super().__init__(model, poll)
        self._open = dict.fromkeys(model.assignments)

    def solve(self) -> Answer:
        for clause in self._new_clauses():
            self._open.pop(clause.given[0], None)
        first = next(iter(self._open), None)
        return Answer(first and dict([first]), first is None, 0.0)

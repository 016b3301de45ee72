"""The solver-neutral model: a partial injection, constrained by clauses that arrive on demand.

The only variables are assignments (i, j), "coordinate i goes to position j". One exists once a
clause mentions it. No two with the same i, or with the same j, hold together.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

Assignment = tuple[int, int]


class Reason(StrEnum):
    """Why a clause holds for every witness that is still wanted."""

    PROFILE = "a coordinate goes to one with the same profile"
    MISMATCH = "with these coordinates fixed, the profiles of the two sides differ"
    REJECTED = "these images force a permutation that is no witness"
    EXHAUSTED = "the clauses leave no image for the next coordinate"
    SYMMETRY = "an automorphism of the target carries the other images to ones already settled"
    FORBIDDEN = "the user forbade this image"
    CROWDED = "the coordinates cannot all get different allowed images"
    REPORTED = "the witnesses with these images are accounted for"


class Clause(NamedTuple):
    """If all of `given` hold, one of `options` does. With no options, `given` is ruled out."""

    given: tuple[Assignment, ...]
    options: tuple[Assignment, ...]
    reason: Reason


class Solver(ABC):
    """One growing model. `poll` is called during long solving, and may raise to end it."""

    def __init__(self, poll: Callable[[], None]) -> None:
        self._poll = poll
        self._clauses: list[Clause] = []

    def add(self, clause: Clause) -> None:
        if not clause.options:  # it subsumes the latest clauses if their premises extend its own
            size = len(clause.given)
            while self._clauses and self._clauses[-1].given[:size] == clause.given:
                self._clauses.pop()
        self._clauses.append(clause)

    @abstractmethod
    def choose(self, given: tuple[Assignment, ...], coordinate: int) -> int | None:
        """The image of `coordinate` in some solution that has `given`, or None if there is none.

        Some clause must already make `given` demand an image for the coordinate.
        """


def solver_class(backend: str) -> type[Solver]:
    """The back end called "sat" or "cp". Its library is imported only now."""
    if backend == "cp":
        from .cpsat import CpSolver

        return CpSolver
    from .sat import SatSolver

    return SatSolver

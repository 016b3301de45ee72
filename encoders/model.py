"""The solver-neutral model of a permutation: images, all-different, clauses and prices.

The only variables are assignments (i, j), "coordinate i goes to position j". Each coordinate of the
model takes exactly one of its images, and no two take the same. A model may leave coordinates out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

Assignment = tuple[int, int]


class Reason(StrEnum):
    """Why a clause holds for every witness that is still wanted."""

    DIVISIBILITY = "a word goes to a word of its level"
    PROFILE = "with these coordinates fixed, a coordinate goes to one with the same profile"
    MISMATCH = "with these coordinates fixed, the profiles of the two sides differ"
    SUBTREE = "propagation found no witness below this image"
    SYMMETRY = "an automorphism of the target carries this image to a refuted one"
    REJECTED = "these images force a permutation that is no witness"
    REPORTED = "this witness is accounted for"


class Clause(NamedTuple):
    """If all of `given` hold, one of `options` does. With no options, `given` is ruled out."""

    given: tuple[Assignment, ...]
    options: tuple[Assignment, ...]
    reason: Reason


class Model:
    """Clauses are only ever added, so a solver can keep up by reading on from where it stopped."""

    def __init__(
        self, images: Mapping[int, Sequence[int]], prices: Mapping[Assignment, int] | None = None
    ) -> None:
        self.images = images
        self.prices = prices
        """If there are prices, the solution of least total is wanted."""
        self.ceiling: int | None = None
        """Only totals below this are wanted."""
        self.assignments = [(i, j) for i, options in images.items() for j in options]
        self.variables = {one: number for number, one in enumerate(self.assignments, 1)}
        self.clauses: list[Clause] = []
        self._known: set[tuple[tuple[Assignment, ...], ...]] = set()

    def add(self, clause: Clause) -> bool:
        """Returns false if the clause is known already, or if its premises cannot hold."""
        if clause[:2] in self._known or not all(map(self.variables.__contains__, clause.given)):
            return False
        self._known.add(clause[:2])
        self.clauses.append(clause)
        return True

    def literals(self, clause: Clause) -> list[int]:
        """The clause in terms of `variables`, as in DIMACS."""
        options = filter(None, map(self.variables.get, clause.options))
        return [-self.variables[premise] for premise in clause.given] + list(options)

    def lines(self) -> Iterator[tuple[list[int], bool]]:
        """All-different: sets of variables of which at most one holds, and whether one must."""
        columns = defaultdict(list)
        for i, options in self.images.items():
            row = [self.variables[i, j] for j in options]
            for j, variable in zip(options, row, strict=True):
                columns[j].append(variable)
            yield row, True
        onto = len(columns) == len(self.images)
        yield from ((column, onto) for column in columns.values() if len(column) > 1)

    def __str__(self) -> str:
        counts = Counter(clause.reason.name.lower() for clause in self.clauses)
        kinds = ", ".join(f"{count} by {name}" for name, count in counts.most_common())
        return (
            f"{len(self.assignments)} images of {len(self.images)} coordinates, all different, "
            f"and {len(self.clauses)} clauses" + f" ({kinds})" * bool(kinds)
        )

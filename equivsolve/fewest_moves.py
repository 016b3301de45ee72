"""The witness that moves the fewest coordinates.

CP-SAT proposes the largest set of coordinates to leave in place that holds no known conflict. The
search either finds a witness that fixes them all, which is then optimal, or shows that there is
none. The set is then shrunk to a minimal one that cannot stay in place, a new conflict.
"""

from collections.abc import Iterator
from dataclasses import replace

from equivsolve.encoders.cpsat import largest_set
from equivsolve.finding import find
from equivsolve.limits import checkpoint, phase
from equivsolve.problem import Problem
from equivsolve.search.schedule import Engine
from equivsolve.witness import Witness


def staying(witness: Witness) -> set[int]:
    return {i for i, image in enumerate(witness.permutation) if i == image}


def improvements(engine: Engine, problem: Problem, first: Witness) -> Iterator[Witness]:
    """Ever better witnesses. When it ends, the last of them, or else `first`, is optimal."""
    known, conflicts = [(staying(first), first)], []

    def can_stay(coordinates: list[int]) -> bool:
        if any(fixed.issuperset(coordinates) for fixed, _ in reversed(known)):
            return True
        blocks = [*problem.blocks, *(([i], [i]) for i in coordinates)]
        found = find(engine, replace(problem, blocks=blocks))
        if isinstance(found, Witness):
            known.append((staying(found), found))
        return isinstance(found, Witness)

    def conflict_in(coordinates: list[int]) -> list[int]:
        """Each round finds, by bisection, the coordinate that tips a prefix into conflict."""
        needed: list[int] = []
        while not needed or can_stay(needed):
            low, high = 0, len(coordinates)
            while high - low > 1:
                middle = min(2 * low + 1, (low + high) // 2)
                low, high = (
                    (middle, high) if can_stay(needed + coordinates[:middle]) else (low, middle)
                )
            needed.append(coordinates[low])
            coordinates = coordinates[:low]
        return needed

    best = len(known[0][0])
    while True:
        with phase("fewest moves"):
            wanted = largest_set(range(len(first.permutation)), conflicts, checkpoint)
        if len(wanted) == best:
            return
        while not can_stay(wanted):
            conflicts.append(conflict_in(wanted))
            wanted = [i for i in wanted if i != conflicts[-1][0]]
        fixed, witness = max(known, key=lambda entry: len(entry[0]))
        if len(fixed) > best:
            best = len(fixed)
            yield witness

"""The witness that moves the fewest coordinates.

CP-SAT proposes the largest set of coordinates to leave in place that holds no known conflict. The
search either finds a witness that fixes them all, which is then optimal, or shows that there is
none. The set is then shrunk to a minimal one that cannot stay in place, a new conflict.

Codes such as Golay's have very many conflicts and a group of modest size. If looking at every
witness takes only seconds, that is done instead.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from equivsolve.questions.finding import Finder
from equivsolve.runtime.limits import checkpoint, phase
from equivsolve.search.cosets import most_fixed, transversals
from equivsolve.search.symmetry import orbits_of
from equivsolve.witness import Witness

_SCANNED_ENTRIES = 2e10


def staying(witness: Witness) -> set[int]:
    return {i for i, image in enumerate(witness.permutation) if i == image}


def candidates(finder: Finder, first: Witness) -> Iterator[Witness]:
    """Good witnesses, starting with `first`. By the end, an optimal one has been among them."""
    yield first
    generators, order = finder.group()
    n, problem = len(first.permutation), finder.problem
    if order * n <= _SCANNED_ENTRIES:
        chain = transversals(generators, order)
        for power, source, one in finder.matches():
            for permutation in most_fixed(chain, one, problem.forbidden):
                yield problem.completed(source, finder.target, permutation, power)
        return
    # The images of a coordinate under all the witnesses form one orbit for each Frobenius power.
    orbits = orbits_of(generators)
    possible = np.any([orbits[one] == orbits for _, _, one in finder.matches()], axis=0)
    yield from _by_conflicts(finder, first, np.flatnonzero(possible).tolist())


def _by_conflicts(finder: Finder, first: Witness, possible: list[int]) -> Iterator[Witness]:
    from equivsolve.encoders.cpsat import largest_set

    engine, problem = finder.engine, finder.problem
    known = [(staying(first), first)]
    conflicts: list[list[int]] = []

    def can_stay(coordinates: list[int]) -> bool:
        if any(fixed.issuperset(coordinates) for fixed, _ in reversed(known)):
            return True
        blocks = [*problem.blocks, *(([i], [i]) for i in coordinates)]
        found = Finder(engine, replace(problem, blocks=blocks)).first()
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
            wanted = largest_set(possible, conflicts, checkpoint)
        if len(wanted) == best:
            return
        while not can_stay(wanted):
            conflicts.append(conflict_in(wanted))
            wanted = [i for i in wanted if i != conflicts[-1][0]]
        fixed, witness = max(known, key=lambda entry: len(entry[0]))
        if len(fixed) > best:
            best = len(fixed)
            yield witness

"""All-different as clauses, for the SAT back end and for DIMACS."""

from collections.abc import Callable, Iterator
from itertools import combinations

_PAIRWISE = 8  # up to here, a clause for each pair is no longer than a ladder


def at_most_one(line: list[int], needed: bool, fresh: Callable[[], int]) -> Iterator[list[int]]:
    """With `needed`, exactly one. The variables of the line determine each fresh one."""
    if needed:
        yield line
    if len(line) <= _PAIRWISE:
        yield from ([-a, -b] for a, b in combinations(line, 2))
        return
    seen = line[0]  # true exactly when one of the variables so far is
    for variable in line[1:]:
        before, seen = seen, fresh()
        yield from ([-before, -variable], [-before, seen], [-variable, seen])
        yield [-seen, before, variable]

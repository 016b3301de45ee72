"""The cheapest member of a coset, by branch and bound along a chain of stabilisers.

Below a node, the witnesses are p∘g∘first for the g in a subgroup. Each coordinate then lands in the
image under p of one orbit, so the cheapest such places bound all their costs from below.

In a highly transitive group that bound says little until deep down. So the coordinates are cut into
m parts. A witness cheaper than the best has less than an m-th of that cost on some part, and one
pass for each part, which fixes its coordinates first, looks only for those.
"""

from collections.abc import Callable, Iterator

import numpy as np

from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, unsigned
from equivsolve.runtime.limits import checkpoint, require_memory
from equivsolve.symmetry.cosets import transversals
from equivsolve.symmetry.orbits import orbits_of

_SLICE = 10_000_000  # the most that the kernel works between two looks at the clock
_SMALL = 100_000  # a group of this order is scanned in one pass
_MOST_PARTS = 8  # each needs a chain of stabilisers and a pass of its own
_LEVEL, _CURSOR, _SPENT, _PART, _PARTS = range(5)
_PAUSED, _FOUND, _DONE = range(3)


class Scan:
    def __init__(self, generators: Array, order: int) -> None:
        self._group, n = (generators, order), generators.shape[1]
        orbits = orbits_of(generators)
        self._members, sizes = np.argsort(orbits, kind="stable"), np.bincount(orbits)
        self._first, self._size = (np.cumsum(sizes) - sizes)[orbits], sizes[orbits]
        self._rank = np.argsort(self._members) - self._first  # of a position within its orbit
        depth = len(transversals(generators, order, np.zeros(n, bool))) if order > _SMALL else n
        self._parts = min(_MOST_PARTS, n // depth)
        self._chains: dict[int, tuple[Array, Array, Array]] = {}

    def run(
        self, first: Array, prices: Callable[[Array, Array], Array], ceiling: Callable[[], float]
    ) -> Iterator[float | Array]:
        """Each g∘first that costs less than the ceiling of the moment, and the effort between."""
        n, widest = len(first), int(self._size.max())
        require_memory(40 * n * widest, "the table of prices")
        places = np.minimum(np.arange(widest), self._size[:, None] - 1)
        images = self._members[self._first[:, None] + places].ravel()
        # Row x is for the coordinate that `first` takes to x.
        table = prices(np.repeat(np.argsort(first), widest), images).reshape(n, widest)
        least = table.min(axis=1, keepdims=True)
        if not np.isfinite(least).all():
            return
        table = table - least
        for part in range(self._parts):
            chain, state = self._chain(part), np.array([0, 0, 0, part, self._parts])
            prefixes = np.tile(np.arange(n, dtype=np.int32), (len(chain[1]), 1))
            walk, why = (prefixes, np.empty(len(chain[0])), state), _PAUSED
            while why != _DONE:
                checkpoint()
                why = _branch(*chain, self._rank, table, *walk, ceiling() - least.sum())
                yield float(state[_SPENT])
                if why == _FOUND:
                    yield prefixes[-1, first].astype(np.int64)

    def _chain(self, part: int) -> tuple[Array, Array, Array]:
        """The elements of all the transversals, where each starts, and the orbits below each."""
        if part not in self._chains:
            chain = transversals(*self._group, np.arange(len(self._rank)) % self._parts == part)
            self._chains[part] = (
                np.concatenate([elements for elements, _ in chain]),
                np.cumsum([0, *(len(elements) for elements, _ in chain)]),
                np.array([_ring(later) for _, later in chain]),
            )
        return self._chains[part]


def _ring(orbits: Array) -> Array:
    """For each point, the next of its orbit, round in a circle."""
    order = np.argsort(orbits, kind="stable")
    following = np.roll(order, -1)
    ring = np.empty(len(order), np.int32)
    ring[order] = np.where((orbits[following] == orbits[order]), following, orbits[order])
    return ring


@inner_kernel
def _bound(
    prefix: Array, ring: Array, rank: Array, table: Array, state: Array, best: float
) -> float:
    """Infinite if the part in hand already has its share of the best cost."""
    total, parts = 0.0, state[_PARTS]
    for turn in range(parts):
        for x in range((state[_PART] + turn) % parts, len(ring), parts):
            point, least = unsigned(x), np.inf
            while least > 0:
                least = min(least, table[x, unsigned(rank[unsigned(prefix[point])])])
                point = unsigned(ring[point])
                state[_SPENT] += 2
                if point == unsigned(x):
                    break
            total += least
            if total * (1 if turn else parts) >= best:
                return float(np.inf)
    return total


@lean_kernel
def _branch(
    elements: Array,
    starts: Array,
    rings: Array,
    rank: Array,
    table: Array,
    prefixes: Array,
    bounds: Array,
    state: Array,
    best: float,
) -> int:
    """At each node, bound the children up to state[_CURSOR], then enter them, cheapest first."""
    state[_SPENT] = 0
    while state[_SPENT] < _SLICE:
        level, child = state[_LEVEL], state[_CURSOR]
        bounding = child < starts[level + 1]
        if not bounding:
            child = starts[level]
            for other in range(starts[level], starts[level + 1]):
                child = other if bounds[other] < bounds[child] else child
            if bounds[child] >= best:
                if level == 0:
                    return _DONE
                state[_LEVEL], state[_CURSOR] = level - 1, starts[level]
                continue
        for x in range(len(rank)):
            prefixes[level + 1, x] = prefixes[level, unsigned(elements[child, x])]
        state[_SPENT] += 20 + len(rank)
        if bounding:
            bounds[child] = _bound(prefixes[level + 1], rings[level], rank, table, state, best)
            state[_CURSOR] += 1
            continue
        bounds[child] = np.inf
        if level + 1 == len(rings):
            return _FOUND
        state[_LEVEL] = level + 1
    return _PAUSED

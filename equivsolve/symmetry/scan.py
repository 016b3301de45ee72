"""The cheapest member of a coset, by branch and bound along a chain of stabilisers.

Below a node, the witnesses are p∘g∘first for the g in a subgroup. Each coordinate then lands in the
image under p of one orbit, so the cheapest such places bound all their costs from below.
"""

from collections.abc import Callable, Iterator

import numpy as np

from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, unsigned
from equivsolve.runtime.limits import checkpoint, require_memory

_SLICE = 10_000_000
_LEVEL, _CURSOR, _SPENT = range(3)
_PAUSED, _FOUND, _DONE = range(3)


class Scan:
    """`chain` is from `transversals`, and `orbits` are those of the whole group."""

    def __init__(self, chain: list[tuple[Array, Array]], orbits: Array) -> None:
        self._elements = np.concatenate([elements for elements, _ in chain])
        self._starts = np.cumsum([0, *(len(elements) for elements, _ in chain)])
        self._rings = np.array([_ring(later) for _, later in chain])
        self._members, sizes = np.argsort(orbits, kind="stable"), np.bincount(orbits)
        self._first, self._size = (np.cumsum(sizes) - sizes)[orbits], sizes[orbits]
        self._rank = np.argsort(self._members) - self._first  # of a position within its orbit

    def run(
        self, first: Array, prices: Callable[[Array, Array], Array], ceiling: Callable[[], float]
    ) -> Iterator[float | Array]:
        """Each g∘first that costs less than the ceiling of the moment, and the effort between."""
        n, widest = len(first), int(self._size.max())
        require_memory(40 * n * widest, "the table of prices")
        places = np.minimum(np.arange(widest), self._size[first, None] - 1)
        images = self._members[self._first[first, None] + places]
        table = prices(np.repeat(np.arange(n), widest), images.ravel()).reshape(n, widest)
        least = table.min(axis=1, keepdims=True)
        if not np.isfinite(least).all():
            return
        table, state = table - least, np.zeros(3, np.int64)
        prefixes = np.tile(np.arange(n, dtype=np.int32), (len(self._starts), 1))
        chain = self._elements, self._starts, self._rings
        walk = prefixes, np.empty(len(self._elements)), state
        while True:
            checkpoint()
            why = _branch(*chain, first, self._rank, table, *walk, ceiling() - least.sum())
            yield float(state[_SPENT])
            if why == _DONE:
                return
            if why == _FOUND:
                yield prefixes[-1, first].astype(np.int64)


def _ring(orbits: Array) -> Array:
    """For each point, the next of its orbit, round in a circle."""
    order = np.argsort(orbits, kind="stable")
    following = np.roll(order, -1)
    ring = np.empty(len(order), np.int32)
    ring[order] = np.where((orbits[following] == orbits[order]), following, orbits[order])
    return ring


@inner_kernel
def _bound(
    prefix: Array, ring: Array, first: Array, rank: Array, table: Array, best: float
) -> tuple[float, int]:
    total, steps = 0.0, 0
    for i in range(len(first)):
        point, least = unsigned(first[i]), np.inf
        while least > 0:
            least = min(least, table[i, unsigned(rank[unsigned(prefix[point])])])
            point, steps = unsigned(ring[point]), steps + 1
            if point == unsigned(first[i]):
                break
        total += least
        if total >= best:
            break
    return total, steps


@lean_kernel
def _branch(
    elements: Array,
    starts: Array,
    rings: Array,
    first: Array,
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
        for x in range(len(first)):
            prefixes[level + 1, x] = prefixes[level, unsigned(elements[child, x])]
        state[_SPENT] += 20 + len(first)
        if bounding:
            bounds[child], steps = _bound(
                prefixes[level + 1], rings[level], first, rank, table, best
            )
            state[_CURSOR] += 1
            state[_SPENT] += 2 * steps
            continue
        bounds[child] = np.inf
        if level + 1 == len(rings):
            return _FOUND
        state[_LEVEL] = level + 1
    return _PAUSED

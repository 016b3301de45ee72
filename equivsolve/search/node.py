"""The colours of one side after some coordinates are fixed, refined only as far as needed.

A node consults relations in an order that depends only on how many colours each one splits off, and
records a hash of the colours after each. If a witness takes the fixed coordinates of one node to
those of another, it takes colours to colours at every stage, so the two records are equal. The
first difference between them therefore rules out every such witness.
"""

from collections.abc import Callable, Sequence
from operator import attrgetter

import numpy as np

from equivsolve.relations.base import Relation
from equivsolve.relations.words import Words
from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, mix

_PASS_COST = 12_000.0


class Node:
    def __init__(
        self,
        colours: Array,
        relations: Sequence[Relation],
        spend: Callable[[float], None],
        parent: "Node | None" = None,
        coordinate: int = 0,
    ) -> None:
        """`relations` are sorted by tier. `spend` is told the cost of each pass, and may raise."""
        self.relations, self.spend, self._parent = relations, spend, parent
        self.fixed: tuple[int, ...] = (*parent.fixed, coordinate) if parent else ()
        self.colours = colours.copy()
        self._profiles = np.zeros(len(colours), np.uint64)
        if parent:
            self._profiles[coordinate] = 1
        self._slots: Array = (
            parent._slots if parent else np.empty(4 << len(colours).bit_length(), np.int64)
        )
        self.cells, first = _absorb(self.colours, self._profiles, self._slots)
        self._record = [first]
        self._next, self._split = 0, False
        self._through: dict[Words, Array | None] = {}
        self.last: Relation | None = None
        """The relation that was consulted last."""

    @property
    def discrete(self) -> bool:
        return self.cells == len(self.colours)

    def fix(self, coordinate: int) -> "Node":
        return Node(self.colours, self.relations, self.spend, self, coordinate)

    def joined(self, more: Sequence[Relation], spend: Callable[[float], None]) -> "Node":
        """A root that starts from these colours, with more relations."""
        return Node(self.colours, sorted([*self.relations, *more], key=attrgetter("tier")), spend)

    def through(self, words: Words) -> Array | None:
        pending, node = [], self
        while node._parent and words not in node._through:
            pending.append(node)
            node = node._parent
        chosen = node._through.get(words)
        for node in reversed(pending):
            chosen = node._through[words] = words.narrow(chosen, node.fixed[-1])
        return chosen

    def record(self, stage: int) -> int | None:
        """The hash after so many passes, or None if the colours were stable before."""
        while stage >= len(self._record) and self._next < len(self.relations) and not self.discrete:
            relation = self.relations[self._next]
            cost = relation.profile(self, self._profiles)
            if cost:
                before, self.last = self.cells, relation
                self.cells, summary = _absorb(self.colours, self._profiles, self._slots)
                self._record.append(summary)
                self._split |= self.cells > before
            self._next += 1
            ends = (
                self._next == len(self.relations) or self.relations[self._next].tier > relation.tier
            )
            if ends and self._split:
                self._next, self._split = 0, False
            if cost:
                self.spend(cost + _PASS_COST)
        return self._record[stage] if stage < len(self._record) else None

    def settle(self) -> int:
        """Refine to the end, and return the last hash."""
        self.record(1 << 62)
        return self._record[-1]

    def agrees(self, other: "Node") -> bool:
        """Refine both in step. If they agree, both are settled."""
        stage = 0
        while (mine := self.record(stage)) == other.record(stage):
            if mine is None:
                return True
            stage += 1
        return False

    def cell(self, colour: int) -> list[int]:
        return list(np.flatnonzero(self.colours == colour).tolist())

    def branch(self, preferred: Sequence[int] = ()) -> int:
        """A coordinate to fix next: an open preferred one, or else one of a smallest cell."""
        sizes = np.zeros(len(self.colours), np.int64)
        best = _smallest_cell(self.colours, self._slots, sizes)
        return next((i for i in preferred if sizes[i] > 1), best)

    def onto(self, other: "Node") -> Array:
        """The permutation between two discrete nodes that agree."""
        permutation = np.empty(len(self.colours), np.int64)
        permutation[np.argsort(self.colours)] = np.argsort(other.colours)
        return permutation


@inner_kernel
def _first_alike(colours: Array, slots: Array, i: int) -> int:
    """Look coordinate i up in a hash table by colour, and enter it if it is the first."""
    slot = np.int64(colours[i] >> np.uint64(8)) & (len(slots) - 1)
    while slots[slot] >= 0 and colours[slots[slot]] != colours[i]:
        slot = (slot + 1) & (len(slots) - 1)
    if slots[slot] < 0:
        slots[slot] = i
    return int(slots[slot])


@lean_kernel
def _absorb(colours: Array, profiles: Array, slots: Array) -> tuple[int, int]:
    """Hash the profiles into the colours and clear them. Returns the cell count and a summary."""
    for slot in range(len(slots)):
        slots[slot] = -1
    cells, summary = 0, np.uint64(0)
    for i in range(len(colours)):
        colours[i] = mix(colours[i] + mix(profiles[i]))
        profiles[i] = 0
        summary += colours[i]
        cells += _first_alike(colours, slots, i) == i
    return cells, int(summary >> np.uint64(1))


@lean_kernel
def _smallest_cell(colours: Array, slots: Array, sizes: Array) -> int:
    for slot in range(len(slots)):
        slots[slot] = -1
    for i in range(len(colours)):
        sizes[_first_alike(colours, slots, i)] += 1
    best = -1
    for i in range(len(colours)):
        sizes[i] = sizes[_first_alike(colours, slots, i)]
        if sizes[i] > 1 and (best < 0 or sizes[i] < sizes[best]):
            best = i
    return best

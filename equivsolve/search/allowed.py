"""Permitted images, and whether the coordinates can still all get different ones.

Every witness keeps the colours and takes permitted images. So where a bipartite matching finds no
such permutation, there is no witness. Clause learning would need exponential time to see that.
"""

from typing import NamedTuple

import numpy as np

from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, scramble
from equivsolve.search.refinement import slot_of

TOO_FEW_IMAGES = "the profiles leave too few permitted images for some coordinates"
"""The reason for a "not equivalent" where `paired` finds nothing."""


class Allowed(NamedTuple):
    """Coordinate i may go anywhere if row[i] is −1, and otherwise where images[row[i]] is true."""

    row: Array
    images: Array

    @classmethod
    def anything(cls, n: int) -> "Allowed":
        return cls(np.full(n, -1), np.zeros((0, n), bool))

    @classmethod
    def of(cls, coordinates: Array, images: Array) -> "Allowed":
        """From a row of `images` for each of some coordinates."""
        row, binding = np.full(images.shape[1], -1), ~images.all(axis=1)
        row[coordinates[binding]] = np.arange(np.count_nonzero(binding))
        return cls(row, images[binding])

    @property
    def binding(self) -> bool:
        return len(self.images) > 0

    def bound(self) -> Array:
        """The coordinates that may not go everywhere."""
        return np.flatnonzero(self.row >= 0)

    def permits(self, coordinates: Array, images: Array) -> Array:
        """Entry by entry, with broadcasting."""
        rows, images = np.broadcast_arrays(self.row[coordinates], images)
        return np.asarray((rows < 0) | self.images[rows, images] if self.binding else rows < 0)

    def holds(self, permutation: Array) -> bool:
        return not self.binding or bool(self.permits(np.arange(len(self.row)), permutation).all())

    def marks(self) -> Array:
        """Colour each position by who may go there, exactly.

        An automorphism of the target that keeps these colours takes allowed witnesses to allowed
        ones, so only such automorphisms may prune.
        """
        names: dict[bytes, int] = {}
        columns = np.ascontiguousarray(np.packbits(self.images, axis=0).T)
        return scramble(np.array([names.setdefault(c.tobytes(), len(names)) for c in columns]))


def paired(source: Array, target: Array, allowed: Allowed) -> Array | None:
    """An allowed permutation that takes each colour of the source to that of the target, if any."""
    n = len(source)
    work, slots = np.empty((6, n), np.int64), np.empty(2 << n.bit_length(), np.int32)
    return work[0] if pair_off(source, target, allowed, slots, work) else None


@inner_kernel
def permitted(allowed: Allowed, i: int, j: int) -> bool:
    return bool(allowed.row[i] < 0 or allowed.images[allowed.row[i], j])


@lean_kernel
def pair_off(source: Array, target: Array, allowed: Allowed, slots: Array, work: Array) -> bool:
    """Write such a permutation to work[0]. It tends to leave coordinates in place."""
    n = len(source)
    image, owner, link, free, came, queue = work[0], work[1], work[2], work[3], work[4], work[5]
    for slot in range(len(slots)):
        slots[slot] = -1
    for j in range(n - 1, -1, -1):
        slot = slot_of(target, slots, target[j])
        link[j], slots[slot], free[j], came[j] = slots[slot], j, j, -1
        image[j] = owner[j] = j if source[j] == target[j] and permitted(allowed, j, j) else -1
    for start in range(n):
        first = slots[slot_of(target, slots, source[start])]
        if image[start] >= 0:
            continue
        if first < 0:
            return False
        while free[first] >= 0 and owner[free[first]] >= 0:
            free[first] = link[free[first]]
        end = free[first]
        while end >= 0 and (owner[end] >= 0 or not permitted(allowed, start, end)):
            end = link[end]
        if end >= 0:
            image[start], owner[end] = end, start
            continue
        # Look for an augmenting path, breadth first. came[j] is n · start + who would take j.
        queue[0], done, count = start, 0, 1
        while end < 0 and done < count:
            i, j = queue[done], first
            done += 1
            while j >= 0 and end < 0:
                if came[j] < n * start and permitted(allowed, i, j):
                    came[j] = n * start + i
                    if owner[j] < 0:
                        end = j
                    else:
                        queue[count] = owner[j]
                        count += 1
                j = link[j]
        if end < 0:
            return False
        while end >= 0:
            i = came[end] - n * start
            owner[end] = i
            image[i], end = end, image[i]
    return True

"""A light basis of a binary space, found by chance. Only speed depends on how light it is."""

import numpy as np

from equivsolve.algebra.echelon import echelon, elimination_cost
from equivsolve.algebra.field import field_of
from equivsolve.algebra.products import pack, unpack
from equivsolve.runtime.jit import Array, lean_kernel, popcount, scramble, unsigned
from equivsolve.runtime.limits import checkpoint

_PASSES = 8  # of adding rows to rows; a basis that settles at all does so in fewer
_PAIRS_A_CALL = 20_000_000


def round_cost(rows: int, n: int) -> float:
    return 4 * elimination_cost(2, rows, n) + _PASSES * rows * rows * (2 + n / 200)


def lighter(rows: Array, seed: int) -> Array:
    """A basis of the same space, lightest first, and no heavier than these independent rows.

    An echelon form on random columns has a few light rows. Those lighten the others, and the
    lightest basis among the old rows and the new is kept.
    """
    field, n = field_of(2), rows.shape[1]
    order = np.argsort(scramble(np.arange(n) + seed * n))
    fresh = echelon(field, rows.take(order, axis=1)).rows.take(np.argsort(order), axis=1)
    both = _by_weight(np.concatenate([rows, _settled(fresh)]))
    return _by_weight(_settled(both[echelon(field, both.T).pivots]))


def _by_weight(rows: Array) -> Array:
    return np.asarray(rows[np.argsort(np.count_nonzero(rows, axis=1), kind="stable")])


def _settled(rows: Array) -> Array:
    packed, weights = pack(rows), np.count_nonzero(rows, axis=1)
    step = max(1, _PAIRS_A_CALL // len(rows))
    for _ in range(_PASSES):
        before = weights.sum()
        for at in range(0, len(rows), step):
            checkpoint()
            _add_where_lighter(packed, weights, at, min(at + step, len(rows)))
        if weights.sum() == before:
            break
    return unpack(packed, rows.shape[1])


@lean_kernel
def _add_where_lighter(rows: Array, weights: Array, first: int, last: int) -> None:
    """A step that keeps the weight is taken too, since on a lattice it leads to the next gain."""
    for i in range(first, last):
        for j in range(len(rows)):
            if weights[j] <= weights[i] and j != i:
                weight = 0
                for w in range(unsigned(rows.shape[1])):
                    weight += popcount(rows[i, w] ^ rows[j, w])
                if weight <= weights[i]:
                    weights[i] = weight
                    for w in range(unsigned(rows.shape[1])):
                        rows[i, w] ^= rows[j, w]

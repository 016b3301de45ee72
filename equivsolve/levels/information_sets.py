"""Several information sets of a code, as nearly disjoint as a short effort can make them.

The sets are taken greedily. For sparse codes that leaves columns over while later sets still borrow
from earlier ones, so the spare columns are then walked through random exchanges until they fit
(the augmenting paths of matroid union, found by chance). Only speed depends on how well this works.
"""

from dataclasses import dataclass

import numpy as np

from equivsolve.algebra.echelon import Echelon, echelon, pivot_on
from equivsolve.runtime.jit import Array, lean_kernel, mix, wide
from equivsolve.runtime.limits import checkpoint

_MOST_SETS, _MOST_ENTRIES = 16, 100_000_000  # each set takes an elimination and a whole matrix
_BATCHES = 12  # of exchanges, after which the overlaps are taken as they are


@dataclass(frozen=True)
class InformationSet:
    rows: Array  # a generator matrix that is the identity on the columns `pivots`
    pivots: Array
    overlap: int  # how many pivots belong to earlier sets too


def ideal_overlaps(n: int, k: int) -> list[int]:
    """The least overlaps there can be, for as many sets as are worth having."""
    count = max(1, min(_MOST_SETS, (n + k // 3) // k, _MOST_ENTRIES // (n * k)))
    return [max(0, (s + 1) * k - n) for s in range(count)]


def information_sets(space: Echelon) -> list[InformationSet]:
    n, k, count = space.n, space.k, len(ideal_overlaps(space.n, space.k))
    rows = np.empty((count, k, n), space.field.dtype)
    pivots = np.empty((count, k), np.int64)
    rows[0], pivots[0] = space.rows, space.pivots
    owner = np.full(n, -1, np.int64)
    owner[space.pivots] = 0
    for s in range(1, count):
        order = np.argsort(owner >= 0, kind="stable")
        reduced = echelon(space.field, space.rows.take(order, axis=1))
        rows[s], pivots[s] = reduced.rows.take(np.argsort(order), axis=1), order[reduced.pivots]
        owner[pivots[s][owner[pivots[s]] < 0]] = s
    batch = max(1, min(n, 50_000_000 // (k * n)))
    for attempt in range(_BATCHES):
        if np.count_nonzero(owner >= 0) == min(n, count * k):
            break
        checkpoint()
        _exchange(space.field.tables, rows, pivots, owner, batch, attempt)
    sets, used = [], np.zeros(n, bool)
    for s in range(count):
        sets.append(InformationSet(rows[s], pivots[s], int(used[pivots[s]].sum())))
        used[pivots[s]] = True
    return sets


@lean_kernel
def _exchange(
    tables: Array, rows: Array, pivots: Array, owner: Array, steps: int, seed: int
) -> None:
    count, k, n = rows.shape
    state = np.uint64(seed)
    for _ in range(steps):
        state = mix(state)
        luck = wide(state >> np.uint64(2))
        column, tried = luck % n, 0
        while owner[column] >= 0 and tried < n:
            column, tried = (column + 1) % n, tried + 1
        if tried == n:
            return
        best = -1
        for at in range(count * k):
            slot = (at + (luck >> 20)) % (count * k)
            s, r = slot // k, slot % k
            if rows[s, r, column]:
                borrowed = owner[pivots[s, r]] != s
                if borrowed or best < 0:
                    best = slot
                if borrowed:
                    break
        if best >= 0:
            s, r = best // k, best % k
            if owner[pivots[s, r]] == s:
                owner[pivots[s, r]] = -1
            pivot_on(tables, rows[s], r, column)
            pivots[s, r], owner[column] = column, s

"""The kernel that finds light words by chance over any field but GF(2) (after Lee and Brickell).

On an information set, the combinations of two rows are all tried at once: the best of them vanishes
on the largest class of columns where the two have one ratio. So a round costs the same for every q.
Between rounds, a few columns of the set are exchanged.
"""

import numpy as np

from equivsolve.algebra.echelon import pivot_on
from equivsolve.levels.flats import ratio_key, vanishing
from equivsolve.levels.stern import below
from equivsolve.runtime.jit import Array, inner_kernel, kernel, unsigned, wide

_ONES = np.uint64(0x1111_1111_1111_1111)
_SELECTIVE = 2.5  # the sieve pays if a word needs so many times the average count of a nibble


def exchanges(k: int) -> int:
    return 3 + k // 5


_exchanges = inner_kernel(exchanges)


@kernel
def pencil_rounds(
    tables: Array,
    rows: Array,
    pivots: Array,
    free: Array,
    luck: Array,
    partners: int,
    ceiling: int,
    rounds: int,
    out: Array,
) -> tuple[int, int]:
    """Pair each row with the next `partners`. Returns the rounds run, and the words written."""
    k, r, order = len(pivots), len(free), wide(tables[1] - 1)
    # keys[forth[a, j] + back[b, j]] is the `ratio_key` of two entries, with no test for zero.
    forth, back = np.zeros((k, r), np.uint32), np.zeros((k, r), np.uint32)
    keys, counts = np.full(6 * order + 1, order, np.uint32), np.zeros(order + 3, np.int32)
    for total in range(2 * order):
        keys[total] = total % order
    keys[6 * order] = order + 2
    met, written = np.zeros(r, np.uint32), 0
    # A sieve counts the ratios modulo 16 in the nibbles of one register. Two zeros count for all.
    nibbles = np.zeros(len(keys), np.uint64)
    for total in range(2 * order):
        nibbles[total] = np.uint64(1) << np.uint64(4 * (keys[total] % 16))
    nibbles[6 * order], least = _ONES, min(8, 2 + r - ceiling)
    sieves = least * min(16, order) > _SELECTIVE * r
    for done in range(rounds):
        for _ in range(_exchanges(k)):
            row, at = below(luck, k), below(luck, r)
            if rows[row, free[at]]:
                pivot_on(tables, rows, row, free[at])
                pivots[row], free[at] = free[at], pivots[row]
        for a in range(k):
            weight = 1
            for j in range(r):
                entry = rows[a, unsigned(free[j])]
                log = ratio_key(tables, wide(entry), wide(1))
                forth[a, j] = log if entry else 3 * order
                back[a, j] = order - log if entry else 3 * order
                weight += entry != 0
            if weight <= ceiling:
                out[written] = rows[a]
                if (written := written + 1) == len(out):
                    return done + 1, written
        for a in range(k):
            for b in range(a + 1, min(k, a + 1 + partners)):
                sums, passed = _ONES * np.uint64(8 - least), np.uint64(0)
                for j in range(unsigned(r if sieves else 0)):
                    sums += nibbles[forth[a, j] + back[b, j]]
                    passed |= sums
                if sieves and not passed & _ONES << np.uint64(3):
                    continue
                most = np.int32(0)
                for j in range(unsigned(r)):
                    met[j] = key = keys[forth[a, j] + back[b, j]]
                    counts[key] += 1
                    most = max(most, counts[key])
                needed = 2 + r - counts[order + 2] - ceiling
                for j in range(unsigned(r if most >= needed else 0)):
                    key = met[j]
                    if key < order and counts[key] >= max(1, needed):
                        vanishing(tables, out[written], rows[a], rows[b], wide(key))
                        if (written := written + 1) == len(out):
                            return done + 1, written
                    counts[key] = 0
                if order < 2 * r:
                    counts[:] = 0
                else:
                    for j in range(unsigned(r)):
                        counts[met[j]] = 0
    return rounds, written

"""Stern's search for light binary words, with Canteaut and Chabaud's cheap change of set.

Each round exchanges a few columns of the information set, splits the rows in two halves, and joins
the sums of two rows of each half that agree on a window of other columns. Each half has a spare
zero row, so that single rows take part too. It returns how many rounds it ran, how many
joins it tried, and how many words, with repeats, it wrote. It stops early when the buffer
is full or the joins, which are many in a sparse code, reach a bound.
"""

import numpy as np

from equivsolve.runtime.jit import Array, inner_kernel, kernel, lean_kernel, mix, popcount, wide

_MOST_JOINS = 2_000_000


@inner_kernel
def below(luck: Array, bound: int) -> int:
    luck[0] = mix(luck[0])
    return wide((luck[0] >> np.uint64(32)) * np.uint64(bound) >> np.uint64(32))


@lean_kernel
def _shuffle(luck: Array, items: Array, count: int) -> None:
    """Bring a random choice of `count` items to the front."""
    for i in range(count):
        j = i + below(luck, len(items) - i)
        items[i], items[j] = items[j], items[i]


@inner_kernel
def _bit(rows: Array, r: int, column: int) -> int:
    return wide(rows[r, column >> 6] >> np.uint64(column & 63) & np.uint64(1))


@kernel
def binary_rounds(
    rows: Array,
    pivots: Array,
    free: Array,
    luck: Array,
    window: int,
    both: bool,
    ceiling: int,
    rounds: int,
    out: Array,
) -> tuple[int, int, int]:
    """`rows` are packed, and end in the zero row. Without `both`, sums have a single row."""
    k, width = len(pivots), rows.shape[1]
    order, keys = np.arange(k), np.zeros(k + 1, np.int64)
    heads = np.zeros(1 << window, np.int32)
    size = (k // 2 + 1) * (k // 4 + 2 if both else 1) + 2
    chain, sums = np.zeros(size, np.int32), np.zeros((size, width), np.uint64)
    joins = written = 0
    for done in range(rounds):
        for _ in range(4 + k // 4):
            r, at = below(luck, k), below(luck, len(free))
            column = free[at]
            if _bit(rows, r, column):
                for i in range(k):
                    mask = np.uint64(-(_bit(rows, i, column) & (i != r)))
                    for w in range(width):
                        rows[i, w] ^= rows[r, w] & mask
                pivots[r], free[at] = column, pivots[r]
        _shuffle(luck, order, k // 2)
        _shuffle(luck, free, window)
        for i in range(k):
            key = 0
            for at in range(window):
                key = 2 * key + _bit(rows, i, free[at])
            keys[i] = key
        heads[:] = 0
        heads[0], count = 1, 2  # entry 1 is the empty sum
        for right in range(2):
            low, high = (k // 2, k) if right else (0, k // 2)
            for a in range(low, high):
                i = order[a]
                for b in range(a, high if both else a + 1):
                    j = order[b] if b > a else k
                    key = keys[i] ^ keys[j]
                    if not right:
                        for w in range(width):
                            sums[count, w] = rows[i, w] ^ rows[j, w]
                        chain[count], heads[key] = heads[key], count
                        count += 1
                        continue
                    other = heads[key]
                    while other:
                        weight = 0
                        for w in range(width):
                            weight += popcount(sums[other, w] ^ rows[i, w] ^ rows[j, w])
                        if weight <= ceiling:
                            for w in range(width):
                                out[written, w] = sums[other, w] ^ rows[i, w] ^ rows[j, w]
                            written += 1
                        other, joins = chain[other], joins + 1
                        if written == len(out) or joins == _MOST_JOINS:
                            return done + 1, joins, written
    return rounds, joins, written

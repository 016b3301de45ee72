"""Stern's search for light binary words, with Canteaut and Chabaud's cheap change of set.

Each round exchanges a few columns of the information set, splits the rows in two halves, and joins
the sums of two rows of each half that agree on a window of other columns. Each half has a spare
zero row, so that single rows take part too. It returns how many rounds it ran, how many
joins it tried, and how many words, with repeats, it wrote. It stops early when the buffer
is full or the joins, which are many in a sparse code, reach a bound.

Where the columns come in triples that sum to zero, as for a stabiliser code, a light word is zero
on most triples. Sets and windows of whole triples then meet it several times sooner.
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


@inner_kernel
def _pivot(rows: Array, k: int, r: int, column: int) -> None:
    for i in range(k):
        mask = np.uint64(-(_bit(rows, i, column) & (i != r)))
        for w in range(rows.shape[1]):
            rows[i, w] ^= rows[r, w] & mask


@lean_kernel
def _exchange(
    rows: Array, pivots: Array, free: Array, luck: Array, window: int, order: Array, letters: Array
) -> int:
    """Change a few columns of the set. The letters are the rows, in a random order."""
    k = len(pivots)
    for _ in range(4 + k // 4):
        r, at = below(luck, k), below(luck, len(free))
        if _bit(rows, r, free[at]):
            _pivot(rows, k, r, free[at])
            pivots[r], free[at] = free[at], pivots[r]
    _shuffle(luck, order, k // 2)
    _shuffle(luck, free, window)
    for i in range(k):
        for w in range(rows.shape[1]):
            letters[i, w] = rows[order[i], w]
    return k


@lean_kernel
def _by_triples(
    rows: Array, k: int, free: Array, luck: Array, window: int, order: Array, letters: Array
) -> int:
    """A new set of whole triples. Each gives its two rows and their sum as letters."""
    _shuffle(luck, order, len(order))
    rank = count = 0
    for triple in order:
        before = rank
        for column in range(3 * triple, 3 * triple + 2):
            r = rank
            while r < k and not _bit(rows, r, column):
                r += 1
            if r < k:
                for w in range(rows.shape[1]):
                    rows[rank, w], rows[r, w] = rows[r, w], rows[rank, w]
                _pivot(rows, k, rank, column)
                rank += 1
        for pair in range(before, rank):  # the last letters note which rows share a triple
            letters[len(letters) - 1 - pair, 0] = rank - before == 2 and pair > before
        if rank == k:
            break
    for at in range(window):
        free[at] = 3 * order[len(order) - 1 - at // 2] + at % 2
    for r in range(k):
        second = wide(letters[len(letters) - 1 - r, 0])
        for w in range(rows.shape[1]):
            letters[count, w] = rows[r, w]
            letters[count + second, w] = rows[r, w] ^ (rows[r - 1, w] if second else np.uint64(0))
        count += 1 + second
    return count


@kernel
def binary_rounds(
    rows: Array,
    pivots: Array,
    free: Array,
    luck: Array,
    triples: int,
    window: int,
    both: bool,
    ceiling: int,
    rounds: int,
    out: Array,
) -> tuple[int, int, int]:
    """`rows` are packed. Without `both`, sums have a single letter."""
    k, width = len(pivots), rows.shape[1]
    order, most = np.arange(triples or k), k + k // 2 if triples else k
    letters, keys = np.zeros((most + 1 + k, width), np.uint64), np.zeros(most + 1, np.int64)
    heads = np.zeros(1 << window, np.int32)
    size = (most // 2 + 1) * (most // 4 + 2 if both else 1) + 2
    chain, sums = np.zeros(size, np.int32), np.zeros((size, width), np.uint64)
    joins = written = 0
    for done in range(rounds):
        if triples:
            total = _by_triples(rows, k, free, luck, window, order, letters)
        else:
            total = _exchange(rows, pivots, free, luck, window, order, letters)
        for i in range(total):
            key = 0
            for at in range(window):
                key = 2 * key + _bit(letters, i, free[at])
            keys[i] = key
        heads[:] = 0
        heads[0], count = 1, 2  # entry 1 is the empty sum, and letter `most` is zero
        for right in range(2):
            low, high = (total // 2, total) if right else (0, total // 2)
            for i in range(low, high):
                for b in range(i, high if both else i + 1):
                    j = b if b > i else most
                    key = keys[i] ^ keys[j]
                    if not right:
                        for w in range(width):
                            sums[count, w] = letters[i, w] ^ letters[j, w]
                        chain[count], heads[key] = heads[key], count
                        count += 1
                        continue
                    other = heads[key]
                    while other:
                        weight = 0
                        for w in range(width):
                            weight += popcount(sums[other, w] ^ letters[i, w] ^ letters[j, w])
                        if 0 < weight <= ceiling:
                            for w in range(width):
                                out[written, w] = sums[other, w] ^ letters[i, w] ^ letters[j, w]
                            written += 1
                        other, joins = chain[other], joins + 1
                        if written == len(out) or joins == _MOST_JOINS:
                            return done + 1, joins, written
    return rounds, joins, written

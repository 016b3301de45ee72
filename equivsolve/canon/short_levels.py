"""The levels of a code with few words, from all its words, inside one kernel call.

They are the same levels that `levels.listing` finds, with no Python for each code. A kernel returns
how many words it wrote, in order of weight, or −1 if they do not fit.
"""

import numpy as np

from equivsolve.algebra.field import add_in_place, add_multiple, exp_of, inverse, times
from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, popcount, unsigned, wide

INNER = 8
"""Binary words are an outer sum plus one of a table of the sums of so many rows."""


@inner_kernel
def _lowest(bits: np.uint64) -> int:
    return popcount((bits & (~bits + np.uint64(1))) - np.uint64(1))


@inner_kernel
def _lighten(basis: Array, weights: Array, word: np.uint64, weight: int) -> None:
    """Keep, for each lowest bit, a word that the lightest words so far span, and their weight."""
    while word:
        bit = _lowest(word)
        if weight < weights[bit]:
            basis[bit], word = word, basis[bit]
            weights[bit], weight = weight, weights[bit]
        word ^= basis[bit] if word else np.uint64(0)


@inner_kernel
def _heaviest(rows: Array, weights: Array) -> int:
    bound = 0
    for row in rows:
        bound = max(bound, weights[_lowest(row)])
    return bound


@lean_kernel
def binary_levels(rows: Array, sums: Array, found: Array, bits: Array, words: Array) -> int:
    """`rows` are an echelon form, a machine word each. `found` and `bits` are scratch."""
    k, basis, weights = len(rows), bits[0], bits[1].view(np.int64)
    for bit in range(64):
        basis[bit], weights[bit] = 0, 65
    # A first bound on the weight by which the words span. It falls as lighter ones are met.
    for a in range(k):
        _lighten(basis, weights, rows[a], popcount(rows[a]))
    bound, inner = _heaviest(rows, weights), min(k, INNER)
    for a in range(k):
        for b in range(a):
            if popcount(rows[a] ^ rows[b]) < bound:
                _lighten(basis, weights, rows[a] ^ rows[b], popcount(rows[a] ^ rows[b]))
        bound = _heaviest(rows, weights)
    sums[0] = 0
    for r in range(inner):
        for at in range(unsigned(1 << r)):
            sums[at + unsigned(1 << r)] = sums[at] ^ rows[r]
    outer, count, size = np.uint64(0), 0, unsigned(1 << inner)
    for step in range(1 << (k - inner)):
        outer ^= rows[inner + _lowest(np.uint64(step))] if step else np.uint64(0)
        least = 64
        for at in range(size):
            least = min(least, popcount(outer ^ sums[at]))
        if least > bound:
            continue
        if count + wide(size) > len(found):
            return -1
        before = count
        for at in range(size):
            found[unsigned(count)] = outer ^ sums[at]
            count += unsigned(popcount(outer ^ sums[at]) - 1) < unsigned(bound)
        for word in found[before:count]:
            if popcount(word) < bound:
                _lighten(basis, weights, word, popcount(word))
        bound = _heaviest(rows, weights)
    used = 0
    for weight in range(1, bound + 1):
        present = (
            False  # lighter words span everything unless some row of the basis has this weight
        )
        for row in rows:
            present |= weights[_lowest(row)] == weight
        for at in range(count if present else 0):
            rest = found[at] if popcount(found[at]) == weight else np.uint64(0)
            while rest and weights[_lowest(rest)] < weight:
                rest ^= basis[_lowest(rest)]
            if rest:
                if used == len(words):
                    return -1
                words[used] = found[at]
                used += 1
    return used


@lean_kernel
def general_levels(
    tables: Array, rows: Array, every: Array, weights: Array, basis: Array, chosen: Array
) -> int:
    """Write one multiple of each word to `every`, and the numbers of the levels' to `chosen`."""
    (k, n), q, count = rows.shape, tables[1], 0
    for lead in range(k - 1, -1, -1):
        # The words that start at this row: it alone, and it plus any multiple of an earlier word.
        add_multiple(tables, every[count], rows[lead], rows[lead], wide(0))
        before, count = count, count + 1
        for old in range(before):
            for power in range(q - 1):
                add_multiple(
                    tables, every[count], rows[lead], every[old], wide(exp_of(tables, power))
                )
                count += 1
    for at in range(count):
        weight = 0
        for j in range(n):
            weight += every[at, j] != 0
        weights[at] = weight
    rank = used = 0
    for weight in range(1, n + 1):
        lighter = rank
        for at in range(count if lighter < k else 0):
            if weights[at] == weight:
                rest = basis[rank]
                add_multiple(tables, rest, every[at], every[at], wide(0))
                if _reduced(tables, rest, basis, 0, lighter):
                    chosen[used] = at
                    used += 1
                    rank += rank < k and _reduced(tables, rest, basis, lighter, rank)
    return used


@inner_kernel
def _reduced(tables: Array, rest: Array, basis: Array, low: int, high: int) -> bool:
    """Clear the first nonzero place of each of basis[low:high]. Returns whether any is left."""
    for r in range(low, high):
        pivot = 0
        while not basis[r, pivot]:
            pivot += 1
        if rest[pivot]:
            factor = times(tables, rest[pivot], inverse(tables, basis[r, pivot]))
            add_in_place(tables, rest, basis[r], wide(times(tables, factor, tables[0] - 1)))
    left = 0
    for entry in rest:
        left |= entry
    return left != 0

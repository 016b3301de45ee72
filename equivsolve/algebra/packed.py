"""Short vectors over GF(2), GF(3) and GF(4), a machine word each, for kernels.

Bit j is the low bit of entry j. Where q > 2, bit 32 + j is its high bit. A *basis* is a list of
words that start with the entry 1, each at a place where those after it are zero. Nothing here
branches on the entries, which no processor could predict.
"""

from typing import Any

import numpy as np

from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, popcount, unsigned, wide
from equivsolve.runtime.lanes import LANES, anded, load_lanes, repeated, store, where_equal

Word = Any
HALF, _LOW, _ONE = np.uint64(32), np.uint64(0xFFFFFFFF), np.uint64(1)
_EACH_BYTE = np.uint64(0x0101010101010101)


@inner_kernel
def fits(q: int, n: int) -> bool:
    return n <= 64 if q == 2 else q <= 4 and n <= 32


@inner_kernel
def lowest_bit(word: Word) -> Word:
    return word & (~word + _ONE)


@inner_kernel
def lowest_place(word: Word) -> int:
    return popcount(~word & (word - _ONE))


@inner_kernel
def support(q: int, word: Word) -> Word:
    return word if q == 2 else (word | word >> HALF) & _LOW


@inner_kernel
def _if(bit: Word, word: Word) -> Word:
    """The word, or 0 if the bit is. LLVM would turn a comparison into a branch."""
    return word & np.uint64(wide(np.uint64(0) - bit) >> 63)


@inner_kernel
def turned(q: int, word: Word) -> Word:
    """Times the element 2, whose powers are all the scalars. For q > 2."""
    swapped = word << HALF | word >> HALF
    return swapped if q == 3 else swapped ^ (word & ~_LOW)


@inner_kernel
def minus(q: int, a: Word, b: Word) -> Word:
    if q != 3:
        return a ^ b
    either = a | b
    return (turned(q, a) | b) ^ either ^ turned(q, either)


@inner_kernel
def monic(q: int, word: Word) -> Word:
    """The multiple that starts with the entry 1."""
    first = lowest_bit(support(q, word))
    for _ in range(q - 2):
        word ^= _if(word & first << HALF, word ^ turned(q, word))
    return word


@inner_kernel
def cancel(q: int, word: Word, row: Word) -> Word:
    """Subtract the multiple of a monic row that clears the place where it starts."""
    first = lowest_bit(row)
    multiple = _if(word & first, row)
    if q > 2:
        multiple ^= _if(word & first << HALF, turned(q, row))
    return minus(q, word, multiple)


@inner_kernel
def reduced(q: int, word: Word, basis: Array, low: int, high: int) -> Word:
    for r in range(unsigned(low), unsigned(high)):
        word = cancel(q, word, basis[r])
    return word


@inner_kernel
def cancel_in_all(q: int, words: Array, row: Word) -> None:
    for at in range(len(words)):
        words[at] = cancel(q, words[at], row)


@inner_kernel
def pack_rows(q: int, matrix: Array, words: Array) -> None:
    (height, n), one, two = matrix.shape, repeated(1), repeated(2)
    if height * n < LANES:
        for r in range(height):
            words[r] = 0
            for j in range(unsigned(n)):
                entry = np.uint64(matrix[r, j])
                words[r] |= (entry & _ONE | entry >> _ONE << HALF) << j
        return
    mask = ~np.uint64(0) >> unsigned(64 - n)
    for r in range(height):
        start = min(r * n, height * n - LANES)
        entries, skipped = load_lanes(matrix, start), unsigned(r * n - start)
        words[r] = where_equal(anded(entries, one), one) >> skipped & mask
        if q > 2:
            words[r] |= (where_equal(anded(entries, two), two) >> skipped & mask) << HALF


@inner_kernel
def _spread(bits: Word) -> Word:
    """The low eight bits, a byte each."""
    own = (bits & np.uint64(255)) * _EACH_BYTE & np.uint64(0x8040201008040201)
    return (own + np.uint64(0x7F7F7F7F7F7F7F7F)) >> np.uint64(7) & _EACH_BYTE


@inner_kernel
def _unpack(q: int, word: Word, row: Array) -> None:
    n, high = len(row), _if(np.uint64(q > 2), word >> HALF)
    for j in range(unsigned(n if n < 8 else 0)):
        row[j] = word >> j & _ONE | (high >> j & _ONE) << _ONE
    for start in range(0, 0 if n < 8 else n, 8):
        j = unsigned(min(start, n - 8))
        store(row, j, _spread(word >> j) | _spread(high >> j) << _ONE)


@lean_kernel
def eliminate_packed(q: int, rows: Array, room: Array) -> int:
    """As `echelon.eliminate`. `room` has a place for each row, and is left with the pivots."""
    if q == 2:  # a copy of the code that knows its field
        return _eliminate(wide(2), rows, room)
    return _eliminate(q, rows, room)


@inner_kernel
def _eliminate(q: int, rows: Array, room: Array) -> int:
    words, firsts = room[: len(rows)].view(np.uint64), np.uint64(0)
    pack_rows(q, rows, words)
    for r in range(len(words)):
        row = monic(q, words[r])
        cancel_in_all(q, words, row)
        words[r], firsts = row, firsts | lowest_bit(row)
    for row in words:
        if row:
            _unpack(q, row, rows[popcount(firsts & (lowest_bit(row) - _ONE))])
    rank = popcount(firsts)
    for r in range(rank):
        room[r], firsts = lowest_place(firsts), firsts & (firsts - _ONE)
    return rank

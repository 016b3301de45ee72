"""Many small codes in one kernel call. It gives what `sides.canonical_order` gives for each."""

from functools import partial
from typing import NamedTuple

import numpy as np

from equivsolve.algebra.echelon import eliminate
from equivsolve.algebra.field import Field, exp_of, times
from equivsolve.canon.labelling import DONE, ORDER, Labeller, least_leaf, new_labeller, start
from equivsolve.canon.normal import reorder
from equivsolve.canon.short_levels import INNER, binary_levels, general_levels
from equivsolve.canon.sides import FEW_WORDS, LARGE_FIELD, SHORT, with_a_one
from equivsolve.relations.base import FIRST_ARGUMENT, KIND, TIER, WORDS, Kind, Tier
from equivsolve.runtime.jit import Array, inner_kernel, kernel, popcount, scramble, unsigned, wide
from equivsolve.runtime.limits import checkpoint, in_threads
from equivsolve.search.refinement import ROW, SPENT, Refiner
from equivsolve.symmetry.pruning import Chain

# Tuning. A code beyond these is left to the general path, which gives it the same form.
_MOST_LINES = 1 << 15  # words up to multiples, over a field other than GF(2)
_ROOM = 1 << 21  # entries of the words of the levels
_EFFORT = 300_000_000  # of the search for one code
_UNWATCHED = 8  # so few codes are done without a thread that watches the clock


class Labelled(NamedTuple):
    """A row for each code. Its space is the code or, if that is smaller, the dual."""

    done: Array
    ranks: Array
    is_dual: Array
    sources: Array  # the echelon form of the space, padded with zero rows
    forms: Array  # the same of the canonical space
    permutations: Array
    scalars: Array  # by which the columns of the space are multiplied, before they move


def may_batch(field: Field, n: int, scaled: bool) -> bool:
    return n <= SHORT and field.q <= 256 and not (scaled and field.q >= LARGE_FIELD)


def label_all(field: Field, matrices: Array, is_check: bool, scaled: bool) -> Labelled:
    """For a stack of matrices that `may_batch` allows."""
    count, _, n = matrices.shape
    spaces = np.zeros((2, count, n // 2, n), field.dtype)
    flags, maps = np.zeros((3, count), np.int64), np.ones((2, count, n), np.int64)
    out = Labelled(flags[0], flags[1], flags[2], spaces[0], spaces[1], maps[0], maps[1])
    refiner = Refiner(
        np.zeros((3 * n, ROW), np.int64),
        np.zeros(8, np.int64),
        np.zeros(n, np.uint64),
        np.empty(2 << n.bit_length(), np.int32),
        np.full(n + 1, -1),
        np.empty(_ROOM, np.int32),
        np.zeros((n, n + 4), np.int64),
    )
    factors = scramble(np.arange(field.q)) | np.uint64(1)
    tools = refiner, *new_labeller(n, 3 * n, spaces[0, 0]), factors
    job = partial(_label, field.tables, matrices, is_check, scaled and field.q > 2, *tools, out)
    if count > _UNWATCHED:
        in_threads([job])
    else:
        job(np.zeros(1, np.int64))
    checkpoint()
    return out


@inner_kernel
def _space(
    tables: Array, matrix: Array, is_check: bool, pivots: Array, out: Array
) -> tuple[int, bool]:
    """As `code.compact` does. The matrix is used up."""
    rank, n = eliminate(tables, matrix, pivots), matrix.shape[1]
    is_dual = 2 * (n - rank if is_check else rank) > n
    if is_dual == is_check:
        for r in range(rank):
            for j in range(n):
                out[r, j] = matrix[r, j]
        return rank, is_dual
    passed = 0
    for j in range(n):
        if passed < rank and pivots[passed] == j:
            passed += 1
            continue
        out[j - passed, j] = 1
        for r in range(rank):
            out[j - passed, pivots[r]] = times(tables, matrix[r, j], tables[0] - 1)
    return eliminate(tables, out[: n - rank], pivots), is_dual


@kernel
def _describe(
    refiner: Refiner, levels: Array, words: Array, symbols: int, factors: Array, scratch: Array
) -> Refiner:
    """The table of the relations of some levels: for each, its first entry, count and width."""
    count, start = len(levels), 0
    for number in range(count):
        first, size, width = levels[number, 0], levels[number, 1], levels[number, 2]
        for tier, kind in enumerate((Kind.THROUGH.value, Kind.WORDS.value, Kind.PAIRS.value)):
            row = refiner.table[tier * count + number]
            row[KIND], row[TIER], row[WORDS] = kind, tier, -1 if tier == Tier.WHOLE else number
            arguments = row[FIRST_ARGUMENT:]
            arguments[0], arguments[1] = size, width
            arguments[2] = wide(words[0].ctypes.data) + 4 * first
            arguments[3] = wide(words[1].ctypes.data) + 4 * first if symbols else 0
            arguments[4], arguments[5], arguments[6] = wide(factors.ctypes.data), 0, 1 << 62
            arguments[7], arguments[8] = wide(scratch[0].ctypes.data), wide(scratch[1].ctypes.data)
            arguments[9] = arguments[10] = 1
        refiner.sizes[number, 0], refiner.sizes[number, 1], refiner.sizes[number, 2] = (
            start,
            -1,
            size,
        )
        start += size
    _, state, profiles, slots, fixed, chosen, sizes = refiner
    return Refiner(refiner.table[: 3 * count], state, profiles, slots, fixed, chosen, sizes[:count])


@inner_kernel
def _enter(levels: Array, count: int, at: int, width: int, size: int) -> int:
    """Note `size` more words, which start at entry `at`. Returns the new number of levels."""
    if count == 0 or levels[count - 1, 2] != width:
        levels[count, 0], levels[count, 1], levels[count, 2] = at, 0, width
        count += 1
    levels[count - 1, 1] += size
    return count


@kernel
def _binary(rows: Array, bits: Array, found: Array, levels: Array, words: Array) -> int:
    """Write the levels. Returns their number, or −1 if they do not fit."""
    (k, n), packed = rows.shape, bits[2]
    if 1 << k > FEW_WORDS:
        return -1
    for r in range(k):
        packed[r] = 0
        for j in range(n):
            packed[r] |= np.uint64(rows[r, j]) << np.uint64(j)
    total = binary_levels(packed[:k], found[2, : 1 << INNER], found[0], bits, found[1])
    count = at = 0
    for word in found[1, : max(0, total)]:
        count = _enter(levels, count, at, popcount(word), 1)
        while word:
            words[0, unsigned(at)] = popcount((word & (~word + np.uint64(1))) - np.uint64(1))
            word, at = word & (word - np.uint64(1)), at + 1
    return count if total >= 0 else -1


@kernel
def _general(
    tables: Array,
    rows: Array,
    scaled: bool,
    every: Array,
    numbers: Array,
    levels: Array,
    words: Array,
) -> int:
    (k, n), q = rows.shape, tables[1]
    if float(q) ** k > min(FEW_WORDS, (q - 1) * _MOST_LINES):
        return -1
    total = general_levels(tables, rows, every, numbers[0], every[_MOST_LINES:], numbers[1])
    places, entries = np.empty((1, n), np.int32), np.empty((1, n), rows.dtype)
    count = at = 0
    for number in numbers[1, :total]:
        width, size = 0, 1
        if at + n * n > _ROOM:
            return -1
        for j in range(n):
            if every[number, j]:
                places[0, width], entries[0, width], words[0, at + width] = j, every[number, j], j
                width += 1
        if not scaled:
            room = words[0, at : at + width * width], words[1, at : at + width * width]
            new = room[0].reshape(width, width), room[1].reshape(width, width)
            size = with_a_one(tables, places[:, :width].copy(), entries[:, :width].copy(), *new)
        count, at = _enter(levels, count, at, width, size), at + size * width
    return count


@kernel
def _label(
    tables: Array,
    matrices: Array,
    is_check: bool,
    scaled: bool,
    refiner: Refiner,
    labeller: Labeller,
    chain: Chain,
    factors: Array,
    out: Labelled,
    stop: Array,
) -> None:
    n, is_binary = matrices.shape[2], tables[1] == 2
    work, levels, bounds = (
        np.zeros((3, n), np.int64),
        np.zeros((n, 3), np.int64),
        np.zeros(2, np.int64),
    )
    words, scratch = np.empty((2, _ROOM), np.int32), np.empty((2, SHORT * SHORT), np.uint64)
    bits, found = np.zeros((3, 64), np.uint64), np.empty((3, _ROOM // SHORT), np.uint64)
    every, numbers = (
        np.empty((_MOST_LINES + n, n), matrices.dtype),
        np.empty((2, _MOST_LINES), np.int64),
    )
    colours = np.zeros(n, np.uint64)
    for c in range(len(matrices)):
        if stop[0]:
            return
        k, is_dual = _space(tables, matrices[c].copy(), is_check, work[2], out.sources[c])
        rows, bounds[1], out.ranks[c], out.is_dual[c] = out.sources[c, :k], k, k, is_dual
        if is_binary:
            count = _binary(rows, bits, found, levels, words)
        else:
            count = _general(tables, rows, scaled, every, numbers, levels, words)
        if count < 0:
            continue
        own = _describe(
            refiner, levels[:count], words, wide(not (is_binary or scaled)), factors, scratch
        )
        own.state[SPENT] = 0
        start(own, labeller, chain, colours)
        if (
            least_leaf(tables, rows, bounds, scaled, colours, own, labeller, chain, wide(_EFFORT))
            != DONE
        ):
            continue
        order, out.done[c] = labeller.work[ORDER], 1
        if scaled:
            reorder(tables, rows, order, scaled, out.forms[c, :k], work)
        else:
            out.forms[c, :k] = labeller.matrices[1, :k]
        for j in range(n):
            out.permutations[c, order[j]] = j
            out.scalars[c, order[j]] = exp_of(tables, work[0, j])

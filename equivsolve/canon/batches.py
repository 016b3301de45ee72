"""Many small codes in one kernel call. It gives what `sides.canonical_order` gives for each."""

from typing import NamedTuple

import numpy as np

from equivsolve.algebra.field import Field, exp_of, times
from equivsolve.algebra.packed import (
    HALF,
    fits,
    lowest_place,
    monic,
    pack_rows,
    reduced,
    support,
)
from equivsolve.canon.labelling import (
    ANY_LEAF,
    DONE,
    LOGS,
    ORDER,
    Labeller,
    least_leaf,
    new_labeller,
    sort_by_colour,
    start,
)
from equivsolve.canon.normal import copy_rows, reduce_rows, reorder
from equivsolve.canon.short_levels import Tables, general_levels, new_tables, packed_levels
from equivsolve.canon.sides import BY_SUPPORTS, FEW_WORDS, LARGE_FIELD, with_a_one
from equivsolve.relations.base import FIRST_ARGUMENT, KIND, TIER, WORDS, Kind, Tier
from equivsolve.runtime.jit import (
    Array,
    inner_kernel,
    kernel,
    lean_kernel,
    popcount,
    scramble,
    unsigned,
    wide,
)
from equivsolve.runtime.lanes import LANES
from equivsolve.runtime.limits import checkpoint
from equivsolve.search.node import SLICE
from equivsolve.search.refinement import CELLS, NEXT, ROW, SPENT, Refiner, begin, refine
from equivsolve.subjects.stacks import SHORT
from equivsolve.symmetry.pruning import Chain

# Tuning. A code beyond these is left to the general path, which gives it the same form.
_MOST_LINES = 1 << 15  # words up to multiples, where they are not packed
_ROOM = 1 << 21  # entries of the words of the levels
EFFORT = 300_000_000  # of the listing, and of the search, for one code


class Labelled(NamedTuple):
    """A row for each code. Its space is the code or, if that is smaller, the dual."""

    done: Array
    ranks: Array
    is_dual: Array
    sources: Array  # the echelon form of the space, padded with zero rows
    forms: Array  # the same of the canonical space
    permutations: Array
    scalars: Array  # by which the columns of the space are multiplied, before they move


class _Room(NamedTuple):
    """What one code after another is worked out in."""

    matrix: Array
    pivots: Array
    bounds: Array
    packed: Array  # the rows
    found: Array  # the words of the levels, packed
    every: Array  # or else all words,
    numbers: Array  # with their weights and those of the levels
    levels: Array  # for each, its first entry in `words`, its count and its width
    words: Array  # coordinates and symbols
    factors: Array
    scratch: Array
    colours: Array


def may_batch(field: Field, n: int, scaled: bool) -> bool:
    return n <= SHORT and field.q <= 256 and not (scaled and field.q >= LARGE_FIELD)


def label_all(
    field: Field, matrices: Array, is_check: bool, scaled: bool, effort: int = EFFORT
) -> Labelled:
    """For a stack of matrices that `may_batch` allows."""
    count, _, n = matrices.shape
    spaces = np.zeros((2, count, n // 2, n), field.dtype)
    flags, maps = np.zeros((3, count), np.int64), np.ones((2, count, n), np.uint8)
    out = Labelled(flags[0], flags[1], flags[2], spaces[0], spaces[1], maps[0], maps[1])
    refiner = Refiner(
        np.zeros((3 * n, ROW), np.int64),
        np.zeros(8, np.int64),
        np.zeros(n, np.uint64),
        np.empty(8 << n.bit_length(), np.int32),
        np.full(n + 1, -1),
        np.empty(_ROOM, np.int32),
        np.zeros((n, n + 4), np.int64),
    )
    room = _Room(
        np.empty(matrices.shape[1:], field.dtype),
        np.empty(n + matrices.shape[1], np.int64),
        np.zeros(2, np.int64),
        np.empty(n, np.uint64),
        np.empty(_ROOM // SHORT, np.uint64),
        np.empty((_MOST_LINES + n, n), field.dtype),
        np.empty((2, _MOST_LINES), np.int64),
        np.empty((n, 3), np.int64),
        np.empty((2, _ROOM), np.int32),
        scramble(np.arange(field.q)) | np.uint64(1),
        np.empty((2, SHORT * SHORT), np.uint64),
        np.zeros(n, np.uint64),
    )
    tools = (
        refiner,
        *new_labeller(n, 3 * n, spaces[0, 0]),
        new_tables(FEW_WORDS, _ROOM // SHORT),
        room,
    )
    scaled, c = scaled and field.q > 2, 0
    while c < count:
        c = _label(field.tables, matrices, is_check, scaled, *tools, out, effort, c)
        checkpoint()
    return out


@inner_kernel
def _space(
    tables: Array, matrix: Array, is_check: bool, pivots: Array, out: Array
) -> tuple[int, bool]:
    """As `code.compact` does. The matrix is used up."""
    rank, n = reduce_rows(tables, matrix, pivots), matrix.shape[1]
    is_dual = 2 * (n - rank if is_check else rank) > n
    if is_dual == is_check:
        copy_rows(matrix[:rank], out)
        return rank, is_dual
    passed = 0
    for j in range(n):
        if passed < rank and pivots[passed] == j:
            passed += 1
            continue
        out[j - passed, j] = 1
        for r in range(rank):
            out[j - passed, pivots[r]] = times(tables, matrix[r, j], tables[0] - 1)
    return reduce_rows(tables, out[: n - rank], pivots), is_dual


@inner_kernel
def _describe(
    refiner: Refiner, levels: Array, words: Array, symbols: int, factors: Array, scratch: Array
) -> None:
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


@inner_kernel
def _with_rows(refiner: Refiner, low: int, high: int, levels: int) -> Refiner:
    table, state, profiles, slots, fixed, chosen, sizes = refiner
    return Refiner(table[low:high], state, profiles, slots, fixed, chosen, sizes[:levels])


@inner_kernel
def _enter(levels: Array, count: int, at: int, width: int, size: int) -> int:
    """Note `size` more words, which start at entry `at`. Returns the new number of levels."""
    if count == 0 or levels[count - 1, 2] != width:
        levels[count, 0], levels[count, 1], levels[count, 2] = at, 0, width
        count += 1
    levels[count - 1, 1] += size
    return count


@inner_kernel
def _supports(q: int, found: Array, levels: Array, coordinates: Array) -> int:
    """Write the levels of packed words. Returns their number."""
    count = at = w = 0
    while w < len(found):
        first, width = w, popcount(support(q, found[w]))
        while w < len(found) and popcount(support(q, found[unsigned(w)])) == width:
            places = support(q, found[unsigned(w)])
            for _ in range(width):
                coordinates[unsigned(at)] = lowest_place(places)
                places, at = places & (places - np.uint64(1)), at + 1
            w += 1
        count = _enter(levels, count, at - (w - first) * width, width, w - first)
    return count


@lean_kernel
def _are_twins(q: int, rows: Array, i: int, j: int) -> bool:
    """Whether exchanging two coordinates, with some scalars, keeps a space of packed rows.

    With y_i = c·x_j and y_j = x_i / c, the change is (c·x_j − x_i)(e_i − e_j / c). So it does if
    the columns are proportional, or if a word has just these two places.
    """
    one, ends = np.uint64(1), np.uint64(1) | np.uint64(q > 2) << HALF
    first, second = np.uint64(0), np.uint64(0)
    for row in rows:
        first, second = (
            first << one | row >> unsigned(i) & ends,
            second << one | row >> unsigned(j) & ends,
        )
    if monic(q, first) == monic(q, second):
        return True
    first, second = (
        reduced(q, one << unsigned(i), rows, 0, len(rows)),
        reduced(q, one << unsigned(j), rows, 0, len(rows)),
    )
    return bool(monic(q, first) == monic(q, second))


@inner_kernel
def _only_twins(q: int, rows: Array, colours: Array) -> bool:
    """Whether the coordinates of each cell may be exchanged freely.

    Then no invariant splits a cell, whatever is fixed, and all the leaves give one matrix.
    """
    for i in range(len(colours)):
        for j in range(i):
            if colours[i] == colours[j] and not _are_twins(q, rows, i, j):
                return False
    return True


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
    if float(q) ** k > (q - 1) * _MOST_LINES:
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


@lean_kernel
def _label(
    tables: Array,
    matrices: Array,
    is_check: bool,
    scaled: bool,
    refiner: Refiner,
    labeller: Labeller,
    chain: Chain,
    listing: Tables,
    room: _Room,
    out: Labelled,
    effort: int,
    first: int,
) -> int:
    """Go on from code `first` for a slice of work. Returns the first code that is left."""
    n, q = matrices.shape[2], wide(tables[1])
    is_plain = q == 2 or scaled
    is_packed, most = is_plain and fits(q, n), wide(np.log2(FEW_WORDS + 0.5) / np.log2(q))
    matrix, pivots, bounds, packed, found, every, numbers, levels, words, factors, scratch = room[
        :-1
    ]
    colours, root = room.colours, labeller.colours[0]
    order, work = labeller.work[ORDER], labeller.work[LOGS:]
    spent = 0.0
    for c in range(first, len(matrices)):
        if spent > SLICE:
            return c
        spent += matrix.size + refiner.state[SPENT]
        copy_rows(matrices[c], matrix)
        k, is_dual = _space(tables, matrix, is_check, pivots, out.sources[c])
        rows, bounds[1], out.ranks[c], out.is_dual[c] = out.sources[c, :k], k, k, is_dual
        price = float(q) ** k * (1 / LANES if is_packed else n / (q - 1))
        if k > most or price > effort:
            continue
        spent += price
        if is_packed:
            pack_rows(q, rows, packed)
            total = packed_levels(q, n, packed[:k], listing, found)
            count = _supports(q, found[:total], levels, words[0]) if total >= 0 else -1
        else:
            count = _general(tables, rows, scaled, every, numbers, levels, words)
        if count < 0:
            continue
        _describe(refiner, levels[:count], words, wide(not is_plain), factors, scratch)
        # At the root the first tier abstains, and the last is seldom needed.
        own = _with_rows(refiner, count, 2 * count, count)
        begin(own, colours, root, wide(0), wide(0))
        own.state[SPENT], own.state[CELLS] = 0, 1
        refine(own, root, labeller.record, wide(1 << 62))
        if own.state[CELLS] == n:  # the root is the only leaf
            sort_by_colour(root, order, work[1])
            reorder(tables, rows, order, scaled, out.forms[c, :k], work)
        elif scaled and n > BY_SUPPORTS:
            continue
        else:
            start(labeller, chain)
            own, own.state[NEXT] = _with_rows(refiner, 0, 3 * count, count), 2 * count
            if is_packed and _only_twins(q, packed[:k], root):
                own, labeller.state[ANY_LEAF] = _with_rows(refiner, 0, 0, 0), 1
            if (
                least_leaf(tables, rows, bounds, scaled, colours, own, labeller, chain, effort)
                != DONE
            ):
                continue
            copy_rows(labeller.matrices[1, :k], out.forms[c])
        out.done[c] = 1
        for j in range(n):
            out.permutations[c, unsigned(order[j])] = j
        for j in range(n if scaled else 0):
            out.scalars[c, unsigned(order[j])] = exp_of(tables, work[0, j])
    return len(matrices)

"""Light words from the builder's levels: two words of one coset differ by a codeword.

Cut the support of a codeword of weight a + b after its first a coordinates. The two pieces, one of
them negated, are words of levels a and b with the same syndrome. So a table of the cosets of level
a, and a walk through level b, meet every codeword of that weight. A smaller a trades time for
memory. The table holds a linear digest of each syndrome; whole syndromes decide each meeting.
"""

from functools import lru_cache
from math import comb, inf

import numpy as np

from equivsolve.algebra.echelon import Echelon
from equivsolve.algebra.products import product
from equivsolve.levels.store import ABOVE, CEILING, STORED, Store, keep
from equivsolve.levels.syndromes import Packing, Rule, Table, add, new_table, slot_of
from equivsolve.levels.way import Share, Way, as_cost
from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, scramble, wide
from equivsolve.runtime.limits import memory

_LARGEST_TABLE = 12_000_000  # words; a level beyond it is walked, not stored
_BYTES_A_WORD = 48
_CACHED = 200_000  # words; a look into a larger table waits for main memory
_LOOK, _SLOW_LOOK = 12.0, 45.0  # the cost of a look into a smaller table, and into a larger


class Cosets(Way):
    name = "cosets"

    def __init__(self, space: Echelon) -> None:
        super().__init__(space)
        self._memory = memory()  # fixed here, since all shares must cut words at the same place

    def _stored_level(self, weight: int) -> int:
        return _plan(self.space.field.q, self.space.n, self.space.k, weight, self._memory)[0]

    def cost(self, weight: int) -> float:
        return _plan(self.space.field.q, self.space.n, self.space.k, weight, self._memory)[1]

    def divisible(self, weight: int) -> bool:
        return 2 * self._stored_level(weight) < weight  # each share fills a table of its own

    def run(self, store: Store, share: Share, stop: Array) -> None:
        field = self.space.field
        checks = self.space.null_rows()
        whole = digest = Packing(field, checks)
        if whole.width > 1:
            factors = scramble(np.arange(whole.checks_a_word * len(checks))) % field.q
            factors = factors.astype(field.dtype).reshape(-1, len(checks))
            digest = Packing(field, product(field, factors, checks))
        letters = digest.multiples(np.arange(field.q))
        exact = whole.multiples(np.arange(field.q)), np.zeros((2, whole.width), np.uint64)
        negatives = field.negate(np.arange(field.q))
        weight = int(store.state[ABOVE]) + 1
        while weight <= store.state[CEILING] and not stop[0]:
            stored = self._stored_level(weight)
            size = _size(field.q, self.space.n, stored)
            table = new_table(digest).grown(1, min(size, digest.cosets) + weight + 2)
            heads = np.empty((size + 1, stored + 1), np.int32)
            newest = np.zeros(table.capacity, np.int32)
            word = np.zeros(weight + 1, np.int64)
            level = table, heads, newest, letters
            _meet(field.tables, *level, *exact, negatives, word, store, share, stop)
            weight += 1


def _size(q: int, n: int, level: int) -> int:
    return int(comb(n, level) * (q - 1) ** level)


@lru_cache(maxsize=4096)
def _plan(q: int, n: int, k: int, weight: int, limit: int) -> tuple[int, float]:
    """The level to store within a memory limit, and the cost."""
    room, stored = min(_LARGEST_TABLE, limit // (8 * _BYTES_A_WORD)), 0
    while stored < weight // 2 and _size(q, n, stored + 1) <= room:
        stored += 1
    if 2 * weight > n + 1:  # the sizes of levels fall again, but lighter ones are needed too
        return stored, inf
    looks = as_cost(_size(q, n, weight - stored) // (q - 1) + 2 * _size(q, n, stored))
    meetings = as_cost(_size(q, n, weight) // q ** min(n - k, 1000)) / (q - 1)
    each = _LOOK if _size(q, n, stored) < _CACHED else _SLOW_LOOK
    return stored, 4e5 + n * (n - k) * (q + 5) + each * looks + 20 * meetings


@inner_kernel
def _advance(word: Array, low: int, high: int, q: int, floor: int, end: int) -> int:
    """Step word[low:high] to the next rising letters from `floor` to before `end`.

    A letter is coordinate · q + element. Returns the first place that changed, or −1 at the end.
    If word[low] is negative, this gives the first such word.
    """
    place = low
    if word[low] < 0:
        word[low] = floor * q
    else:
        place = high - 1
        while place > low and word[place] + 1 >= (end - (high - 1 - place)) * q:
            place -= 1
    word[place] += 1 + (word[place] % q == q - 1)
    for later in range(place + 1, high):
        word[later] = (word[later - 1] // q + 1) * q + 1
    return place if word[high - 1] < end * q else -1


@lean_kernel
def _meet(
    tables: Array,
    table: Table,
    heads: Array,
    newest: Array,
    letters: Array,
    exact: Array,
    sums: Array,
    negatives: Array,
    word: Array,
    store: Store,
    share: Share,
    stop: Array,
) -> None:
    """For each coordinate in turn, store the heads that end before it and walk the tails from it.

    A row of `heads` is a word's letters and then the number of the one before it in its coset.
    """
    rule, slots, syndromes = table
    q, weight, a = len(negatives), len(word) - 1, heads.shape[1] - 1
    n, partial = len(letters) // q, len(syndromes) - weight - 2
    count, cosets = 1, 1
    if a == 0:
        heads[1, 0], newest[0] = 0, 1
    for middle in range(a, n - (weight - a) + 1):
        # Heads whose last coordinate is middle − 1.
        word[0] = -1
        place = _advance(word, 0, a - 1, q, 0, middle - 1) if a > 1 else a - 1
        while place >= 0:
            for p in range(place, a - 1):
                add(rule, syndromes, partial + p + 1, partial + p, letters, word[p])
            for letter in range((middle - 1) * q + 1, middle * q):
                word[a - 1] = letter
                add(rule, syndromes, cosets, partial + a - 1, letters, letter)
                slot = slot_of(rule, slots, syndromes, cosets)
                if not slots[slot]:
                    cosets += 1
                    slots[slot] = cosets
                for p in range(a):
                    heads[count, p] = word[p]
                heads[count, a], newest[slots[slot] - 1] = newest[slots[slot] - 1], count
                count += 1
            place = _advance(word, 0, a - 1, q, 0, middle - 1) if a > 1 else -1
        if middle % share[1] != share[0]:
            continue
        # Tails that start with 1 at middle, which picks one of the multiples of a codeword.
        word[a], word[a + 1] = middle * q + 1, -1
        add(rule, syndromes, partial + 1, partial, letters, word[a])
        inner = weight - a - 2  # places between the first and the last
        place = _advance(word, a + 1, weight - 1, q, middle + 1, n - 1) if inner > 0 else a + 1
        while place >= 0:
            if stop[0] or weight > store.state[CEILING]:
                return
            for p in range(place, weight - 1):
                add(rule, syndromes, partial + p - a + 1, partial + p - a, letters, word[p])
            first = word[weight - 2] // q + 1 if inner >= 0 else middle
            for coordinate in range(first, n if inner >= 0 else middle + 1):
                for letter in range(coordinate * q + 1, coordinate * q + (q if inner >= 0 else 2)):
                    add(rule, syndromes, cosets, partial + inner + 1, letters, letter)
                    coset = slots[slot_of(rule, slots, syndromes, cosets)]
                    head = wide(newest[coset - 1]) if coset else 0
                    while head:
                        word[weight - 1] = letter
                        _report(tables, rule, heads[head], word, exact, sums, negatives, store)
                        head = wide(heads[head, a])
            place = _advance(word, a + 1, weight - 1, q, middle + 1, n - 1) if inner > 0 else -1


@lean_kernel
def _report(
    tables: Array,
    rule: Rule,
    head: Array,
    word: Array,
    exact: Array,
    sums: Array,
    negatives: Array,
    store: Store,
) -> None:
    """Keep head − tail if it is a codeword."""
    q, weight, row = len(negatives), len(word) - 1, store.state[STORED]
    for w in range(sums.shape[1]):
        sums[0, w] = sums[1, w] = 0
    for p in range(weight):
        in_tail = wide(p >= len(head) - 1)
        letter = word[p] if in_tail else wide(head[p])
        add(rule, sums, in_tail, in_tail, exact, letter)
        store.coordinates[row, p] = letter // q
        store.entries[row, p] = negatives[letter % q] if in_tail else letter % q
    for w in range(sums.shape[1]):
        if sums[0, w] != sums[1, w]:
            return
    keep(tables, store, weight)

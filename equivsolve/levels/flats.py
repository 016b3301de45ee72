"""Light words by their zeros, at a cost that does not grow with the field.

The zeros of a minimal word hold k − 1 independent columns, which fix it up to a scalar. So go along
the coordinates and declare each zero, which lowers the dimension, or nonzero. At dimension 2, each
class of proportional columns among the rest gives a word.

By the cycle lemma, a word of weight w has a rotation in which each prefix of length L holds at most
L·w/n nonzero entries. Trying the n rotations under that rule is far cheaper than one without it.
"""

from functools import lru_cache
from math import inf

import numpy as np

from equivsolve.algebra.field import add_multiple, exp_of, log_of, times
from equivsolve.levels.store import ABOVE, CEILING, STORED, Store, keep
from equivsolve.levels.way import Share, Way
from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, unsigned, wide

_MOST_ENTRIES = 30_000_000  # of the stack of matrices
_LARGEST_DIMENSION = 200  # beyond it, only weights that cosets reach sooner can be listed


class Flats(Way):
    name = "sets of zeros"

    def cost(self, weight: int) -> float:
        n, k = self.space.n, self.space.k
        if not 2 <= k <= _LARGEST_DIMENSION or k * k * n > _MOST_ENTRIES:
            return inf
        return _cost(n, k, min(weight, n - k + 1)) * self.space.field.slowness

    def run(self, store: Store, share: Share, stop: Array) -> None:
        field, n, k = self.space.field, self.space.n, self.space.k
        stack = np.zeros((k + 1, k, n), field.dtype)
        path, keys = np.zeros((3, k + 1), np.int64), np.zeros(n, np.int64)
        counts = np.zeros(field.q + 2, np.int32)
        for start in range(share[0], n, share[1]):
            stack[k] = np.roll(self.space.rows, -start, axis=1)
            _search(field.tables, stack, path, keys, counts, start, store, stop)


@lru_cache(maxsize=4096)
def _cost(n: int, k: int, weight: int) -> float:
    """Count the paths of the search on an MDS code, by the number of nonzero entries so far."""
    paths, total, nonzeros = np.ones(1), 0.0, np.arange(weight + 1)
    for zeros in range(k - 2):
        reach = int(np.count_nonzero(nonzeros * (n - weight) <= zeros * weight))
        paths = np.cumsum(np.pad(paths, (0, reach - len(paths))))
        total += paths.sum() * (k - zeros - 1) * (30 + n)
    return float(1e5 + n * (10_000 + total + paths.sum() * (30 + 3 * n)))


@lean_kernel
def _search(
    tables: Array,
    stack: Array,
    path: Array,
    keys: Array,
    counts: Array,
    start: int,
    store: Store,
    stop: Array,
) -> None:
    """stack[d, :d] spans the words that vanish where the path says, before column at[d]."""
    k, n = stack.shape[1], stack.shape[2]
    at, nonzeros, tried = path[0], path[1], path[2]
    at[k] = nonzeros[k] = tried[k] = 0
    d = k
    while d <= k and not stop[0]:
        column, ceiling = at[d], min(store.state[CEILING], n - k + 1)
        if column == n or nonzeros[d] * n > column * ceiling:
            d += 1
            continue
        if d == 2:
            _pencil(tables, stack, column, nonzeros[2], keys, counts, start, store)
            d += 1
            continue
        pivot = 0
        while pivot < d and not stack[d, pivot, column]:
            pivot += 1
        if pivot == d or tried[d]:
            at[d], nonzeros[d], tried[d] = column + 1, nonzeros[d] + tried[d], 0
            continue
        order = tables[1] - 1
        minus = exp_of(tables, order - log_of(tables, stack[d, pivot, column]))
        minus = times(tables, minus, tables[0] - 1)
        for r in range(d - 1):
            old = r + (r >= pivot)
            factor = wide(times(tables, stack[d, old, column], minus))
            add_multiple(tables, stack[d - 1, r], stack[d, old], stack[d, pivot], factor)
        tried[d], at[d - 1], nonzeros[d - 1], tried[d - 1] = 1, column + 1, nonzeros[d], 0
        d -= 1


@inner_kernel
def ratio_key(tables: Array, a: int, b: int) -> int:
    """The log of a/b; q − 1 if only a is zero, q if only b is, and q + 1 if both are."""
    order = tables[1] - 1
    key = log_of(tables, unsigned(a)) - log_of(tables, unsigned(b))
    key += order if key < 0 else 0
    return wide(key if a and b else order + (b == 0) + (a == b))


@inner_kernel
def vanishing(tables: Array, out: Array, a: Array, b: Array, key: int) -> None:
    """The combination of a and b that is zero on the columns with this `ratio_key`."""
    order = tables[1] - 1
    factor = wide(times(tables, exp_of(tables, key), tables[0] - 1)) if key < order else 0
    add_multiple(tables, out, b if key == order + 1 else a, b, factor)


@lean_kernel
def _pencil(
    tables: Array,
    stack: Array,
    first: int,
    nonzeros: int,
    keys: Array,
    counts: Array,
    start: int,
    store: Store,
) -> None:
    n, both, word = stack.shape[2], tables[1] + 1, stack[0, 0]
    for j in range(unsigned(first), unsigned(n)):
        keys[j] = ratio_key(tables, wide(stack[2, 0, j]), wide(stack[2, 1, j]))
        counts[unsigned(keys[j])] += 1
    support = nonzeros + n - first - counts[both]
    counts[both] = 0
    for j in range(unsigned(first), unsigned(n)):
        zeros, counts[unsigned(keys[j])] = counts[unsigned(keys[j])], 0
        weight = support - zeros
        if zeros and store.state[ABOVE] < weight <= store.state[CEILING]:
            vanishing(tables, word, stack[2, 0], stack[2, 1], keys[j])
            if _is_its_turn(word, weight, start):
                row, place = store.state[STORED], 0
                for i in range(n):
                    if word[i]:
                        store.coordinates[row, place] = (start + i) % n
                        store.entries[row, place] = word[i]
                        place += 1
                keep(tables, store, weight)


@lean_kernel
def _is_its_turn(word: Array, weight: int, start: int) -> bool:
    """Whether it has the declared weight, and this is its first rotation that obeys the rule."""
    n, excess = len(word), 0
    for i in range(n):
        excess += (n if word[i] else 0) - weight
        if excess > 0 or (excess == 0 and n - start <= i + 1 < n):
            return False
    return excess == 0

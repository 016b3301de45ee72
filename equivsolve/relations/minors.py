"""An invariant of every information set, for short codes over fields of any size.

A witness takes an information set to one, and the systematic form (I | A) there to one whose rows
and columns are permuted and scaled. Let L hold the logarithms of those r rows of A that have no
zero, over its c columns. Scaling adds a constant to a row or a column of L, which leaves
r·c·L_ab − r·(row sum a) − c·(column sum b) + (total) as it is. So the multiset of these numbers,
and the counts of zeros, are invariants of the set. The sets with the rarest values are a relation.
"""

from dataclasses import dataclass
from functools import partial
from math import comb

import numpy as np

from equivsolve.algebra.echelon import Echelon
from equivsolve.algebra.field import add_multiple, exp_of, log_of, times
from equivsolve.relations.base import Marks
from equivsolve.relations.ratios import conjugacy_salts
from equivsolve.relations.side import Side
from equivsolve.relations.step import Built, Step
from equivsolve.relations.words import Words
from equivsolve.runtime.jit import Array, lean_kernel, mix, unsigned, wide
from equivsolve.runtime.limits import in_threads, require_memory, threads

_MOST_SETS = 30_000_000
_LEAST_FIELD = 5  # over a smaller one nearly every row has a zero, and words are cheap
_WORTH_THREADS = 1e7
_RARE_SETS = 4  # for each coordinate: as a rule, enough to tell all coordinates apart


@dataclass(frozen=True)
class Minors(Step):
    sharpens = True

    def applies(self, side: Side) -> bool:
        space = self.space(side)
        k = space.basis.k
        small = 2 <= k <= min(side.n - 2, side.n // 2, 16) and comb(side.n, k) <= _MOST_SETS
        return space.scaled and side.field.q >= _LEAST_FIELD and small

    def cost(self, side: Side) -> float:
        return 1e6 + _work(self.space(side).basis)

    def doing(self, side: Side) -> str:
        return "comparing information sets"

    def build(self, side: Side) -> Built:
        space = self.space(side)
        count, marks, sets, classes = side.shared(self, partial(_survey, space.basis))
        rare = Words(sets, np.repeat(classes[:, None], space.basis.k, axis=1))
        relations = [SetMarks(marks), *rare.relations()]
        return Built(f"the information sets of {space.name}", f"{count} of them", relations)


class SetMarks(Marks):
    """The invariants of all the information sets that hold a coordinate."""


def _work(basis: Echelon) -> float:
    n, k = basis.n, basis.k
    return comb(n + 1, k) * k * (20 + n) + comb(n, k) * 2.0 * k * (n - k)


def _survey(basis: Echelon) -> tuple[int, Array, Array, Array]:
    """The number of sets, the marks, and the rare sets with the number of the class of each."""
    n, k = basis.n, basis.k
    require_memory(comb(n, k) * (32 + 4 * k), "the list of information sets")

    def share(part: int, parts: int, stop: Array) -> tuple[Array, Array, Array]:
        stack = np.zeros((k + 1, k, n), basis.field.dtype)
        stack[0] = basis.rows
        hashes, sets = np.empty(comb(n, k), np.uint64), np.empty((comb(n, k), k), np.uint16)
        marks, logs = np.zeros(n, np.uint64), np.zeros((k + 2, n + 1), np.int64)
        found = hashes, sets, marks
        tools = basis.field.tables, conjugacy_salts(basis.field), stack, np.zeros(k, np.int64), logs
        count = _walk(*tools, *found, (part, parts), stop)
        return hashes[:count], sets[:count], marks

    if _work(basis) < _WORTH_THREADS:
        shares = [share(0, 1, np.zeros(1, np.int64))]
    else:
        shares = in_threads([partial(share, part, threads()) for part in range(threads())])
    hashes, sets = (np.concatenate([one[at] for one in shares]) for at in (0, 1))
    _, kind, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
    order = np.argsort(sizes, kind="stable")  # by size and then by hash, both invariant
    taken = max(1, int(np.searchsorted(np.cumsum(sizes[order]), _RARE_SETS * n)))
    classes = np.zeros(len(sizes), np.int32)
    classes[order[:taken]] = 1 + np.arange(len(order[:taken]))
    rare = np.flatnonzero(classes[kind])
    marks = sum((one[2] for one in shares[1:]), shares[0][2])
    return len(hashes), marks, sets[rare], classes[kind[rare]]


@lean_kernel
def _walk(
    tables: Array,
    salts: Array,
    stack: Array,
    chosen: Array,
    logs: Array,
    hashes: Array,
    sets: Array,
    marks: Array,
    share: tuple[int, int],
    stop: Array,
) -> int:
    """In stack[d], row r < d is the only one that is nonzero in the column chosen[r]."""
    k, n = stack.shape[1], stack.shape[2]
    d, count, turn, chosen[0] = 0, 0, 0, -1
    while d >= 0 and not stop[0]:
        chosen[d] += 1
        column, pivot = chosen[d], d
        if column > n - k + d:
            d -= 1
            continue
        while pivot < k and not stack[d, pivot, column]:
            pivot += 1
        turn += d == min(k - 1, 3)
        if pivot == k or (d == min(k - 1, 3) and turn % share[1] != share[0]):
            continue
        minus = exp_of(tables, tables[1] - 1 - log_of(tables, stack[d, pivot, column]))
        minus = times(tables, minus, tables[0] - 1)
        for r in range(k):
            old = pivot if r == d else d if r == pivot else r
            factor = wide(times(tables, stack[d, old, column], minus)) if r != d else 0
            add_multiple(tables, stack[d + 1, r], stack[d, old], stack[d, pivot], factor)
        if d < k - 1:
            d += 1
            chosen[d] = column
            continue
        hashes[count] = _invariant(tables, salts, stack[k], chosen, logs)
        for r in range(k):
            sets[count, r] = chosen[r]
            marks[chosen[r]] += hashes[count]
        count += 1
    return count


@lean_kernel
def _invariant(tables: Array, salts: Array, rows: Array, chosen: Array, logs: Array) -> np.uint64:
    """The last entry of a row of `logs` is its sum. Two more rows hold the sums and the columns."""
    (k, n), order = rows.shape, wide(tables[1] - 1)
    width = full = 0
    for j in range(n):
        if full < k and chosen[full] == j:
            full += 1
        else:
            logs[k + 1, width], logs[k, width] = j, 0
            width += 1
    result, full, total = np.uint64(0), 0, 0
    for r in range(k):
        zeros = row_sum = 0
        for b in range(width):
            entry = rows[r, unsigned(logs[k + 1, b])]
            logs[full, b] = log_of(tables, unsigned(entry))
            row_sum += logs[full, b]
            zeros += entry == 0
        if zeros:
            result += mix(order + zeros)
        else:
            for b in range(width):
                logs[k, b] += logs[full, b]
            logs[full, n] = row_sum
            total += row_sum
            full += 1
    # Everything is made non-negative and reduced by a multiplication, as a division is slow.
    reciprocal, lift = 1.0 / order, 2 * full * width * order
    for r in range(full):
        shift, row_hash = total - full * logs[r, n] + lift, np.uint64(0)
        for b in range(width):
            value = full * width * logs[r, b] - width * logs[k, b] + shift
            row_hash += salts[unsigned(value - wide(value * reciprocal) * order)]
        result += mix(row_hash)
    return np.uint64(mix(result))

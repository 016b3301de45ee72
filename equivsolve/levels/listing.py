"""Complete lists of the lightest words of a code.

What `Lister.levels` returns depends only on the set of words and on its arguments, not on the
information sets or the threads. That is why a "not equivalent" may rest on it.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from math import exp, lgamma, log

import numpy as np

from equivsolve.algebra.echelon import Echelon, elimination_cost
from equivsolve.algebra.products import product
from equivsolve.levels import sweep as kernels
from equivsolve.levels.information_sets import InformationSet, ideal_overlaps, information_sets
from equivsolve.levels.plans import Plan, Sweep, plan
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import in_threads, require_memory, threads

_Found = tuple[Array, Array, Array, Array]
_WORTH_THREADS = 4e6


@dataclass(frozen=True)
class Levels:
    """All the words, one for each set of multiples, of each weight in a range."""

    words: dict[int, Array]
    reach: int  # the range ends at this weight
    cut: bool  # it ends there because there are enough words, or too many just beyond
    crowded: bool  # weight reach + 1 has too many words to keep


class Lister:
    """Lists the words of one space, and remembers them."""

    def __init__(self, space: Echelon) -> None:
        self.space = space
        self.enough = space.n
        self.most = max(8, min(3_000_000, 200_000_000 // space.n))
        self._sets: list[InformationSet] | None = None
        self._listed: dict[int, Levels] = {}

    @cached_property
    def divisor(self) -> int:
        """A number that divides every weight, so that other weights need no sweep of their own."""
        field, rows = self.space.field, self.space.rows
        if field.q > 4:
            return 1
        common = int(np.gcd.reduce(np.count_nonzero(rows, axis=1)))
        if common % field.p:
            return 1
        # Self-orthogonality carries divisibility from the rows to their sums.
        if product(field, rows, field.frobenius(rows, 1).T).any():
            return 2 if field.q == 2 else 1
        return 4 if field.q == 2 and common % 4 == 0 else field.p

    def cost(self, weight: int, *, ideal: bool = False) -> float:
        """Rough nanoseconds to list up to this weight. The ideal cost is an invariant."""
        q, n, k = self.space.field.q, self.space.n, self.space.k
        if self._sets and not ideal:
            return plan(q, n, k, tuple(s.overlap for s in self._sets), weight).cost
        best = plan(q, n, k, tuple(ideal_overlaps(n, k)), weight)
        return best.cost + (len(best.sweeps) - 1) * elimination_cost(q, k, n)

    def true_cost(self, weight: int) -> float:
        """The cost with the information sets that can be had, which may be far above the ideal."""
        return self._plan(weight)[1].cost

    def first_plentiful(self, above: int) -> tuple[int, float]:
        """The next weight at which a random code like this has enough words, and about how many."""
        q, n, k = self.space.field.q, self.space.n, self.space.k
        step = self.divisor
        for w in range(above - above % step + step, n + 1, step):
            logarithm = lgamma(n + 1) - lgamma(w + 1) - lgamma(n - w + 1) + log(step)
            logarithm += (w - 1) * log(q - 1) - (n - k) * log(q)
            if logarithm > log(min(self.enough, q ** min(k, 20) / n)):
                return w, exp(min(logarithm, log(self.most)))
        return n, 1.0

    def levels(self, above: int, weight: int) -> Levels:
        """The words heavier than `above`, up to `weight` or the first weight that gives enough."""
        known = self._listed.get(above)
        if known is None or (known.reach < weight and not known.cut):
            known = self._listed[above] = self._list(above, weight)
        if weight < known.reach + known.crowded:
            words = {w: found for w, found in known.words.items() if w <= weight}
            return Levels(words, weight, False, False)
        return known

    def _plan(self, weight: int) -> tuple[list[InformationSet], Plan]:
        space = self.space
        q, n, k = space.field.q, space.n, space.k
        chosen = plan(q, n, k, tuple(ideal_overlaps(n, k)), weight)
        sets = [InformationSet(space.rows, space.pivots, 0)]
        if len(chosen.sweeps) > 1:
            sets = self._sets = self._sets or information_sets(space)
            chosen = plan(q, n, k, tuple(s.overlap for s in sets), weight)
        return sets, chosen

    def _list(self, above: int, weight: int) -> Levels:
        sets, chosen = self._plan(weight)
        job = partial(self._run, sets, chosen, above, weight)
        if chosen.cost < _WORTH_THREADS:
            shares = [job((0, 1), np.zeros(1, np.int64))]
        else:
            count = threads()
            shares = in_threads([partial(job, (part, count)) for part in range(count)])
        return self._gather(shares, above)

    def _run(
        self,
        sets: list[InformationSet],
        chosen: Plan,
        above: int,
        weight: int,
        share: tuple[int, int],
        stop: Array,
    ) -> _Found:
        field, n, k = self.space.field, self.space.n, self.space.k
        tables = field.tables.copy()  # so that threads do not contend for its reference count
        room = min(self.most, field.q ** min(k, 30)) + 2
        found = (
            np.array([above, weight, self.enough, self.most, 0, 0], np.int64),
            np.zeros(n + 1, np.int64),
            np.empty((room, n), field.dtype),  # only the pages that get words take memory
            np.empty(room, np.int32),
        )
        swept = [(s, how) for s, how in zip(sets, chosen.sweeps, strict=False) if how]
        pivots = np.array([s.pivots for s, _ in swept])
        radii = np.array([how.radius for _, how in swept])
        for done, (basis, how) in enumerate(swept):
            if stop[0]:
                break
            free = np.ones(n, bool)
            free[basis.pivots] = False
            columns = np.concatenate([np.flatnonzero(free), basis.pivots])
            rows = basis.rows.take(columns, axis=1)
            depth = how.radius - how.inner
            outer_rows = depth if how.radius == k else k
            table = self._table(tables, rows, how)
            outer = rows, columns, outer_rows, depth
            scratch, earlier = kernels.workspace(rows, depth, table), (pivots[:done], radii[:done])
            kernels.sweep(tables, *outer, table, scratch, *earlier, share, found, stop)
        return found

    def _table(self, tables: Array, rows: Array, how: Sweep) -> kernels.Table:
        field, (k, n) = self.space.field, rows.shape
        table = (
            np.zeros((how.entries, n), field.dtype),
            np.zeros((-(-(n - k) // 64), (field.q - 1).bit_length(), how.entries), np.uint64),
            np.zeros(how.entries, np.int64),
            np.empty(k + 1, np.int64),
        )
        kernels.fill_table(tables, rows, how.radius - how.inner, how.inner, table)
        return table

    def _gather(self, shares: list[_Found], above: int) -> Levels:
        # Every thread has all its words up to the lowest ceiling. A ceiling drops only to where the
        # thread alone has enough words, or to just below where it alone has too many.
        ceiling = min(int(state[kernels.CEILING]) for state, *_ in shares)
        counts = sum((share[1] for share in shares[1:]), shares[0][1])
        kept = [(words, weights[: state[kernels.STORED]]) for state, _, words, weights in shares]
        levels: dict[int, Array] = {}
        total = 0
        for weight in (above + 1 + np.flatnonzero(counts[above + 1 : ceiling + 1])).tolist():
            total += int(counts[weight])
            if total > self.most:
                return Levels(levels, weight - 1, True, True)
            require_memory(total * (2 * self.space.n + 16 * weight), f"a list of {total} words")
            levels[weight] = np.concatenate([w[: len(at)][at == weight] for w, at in kept])
            if total >= self.enough:
                return Levels(levels, weight, True, False)
        crowded = any(state[kernels.CROWDED] == ceiling + 1 for state, *_ in shares)
        return Levels(levels, ceiling, crowded, crowded)

"""Linear algebra that finishes a partial map.

A witness is a linear map on the columns of a generator matrix, and it takes the sum of the columns
of a colour to the sum of the same colour. So a column in the span of those sums has an invariant
address, its coefficients, and columns that are proportional modulo that span stay so. Once the sums
span everything, distinct columns have distinct addresses.

If columns may be scaled, only single columns count as sums. Addresses are then defined up to a
scalar for each of them, and the single columns beyond a basis tie those scalars together.
"""

from dataclasses import dataclass

import numpy as np

from equivsolve.algebra.columns import parallel
from equivsolve.algebra.echelon import Echelon, echelon, elimination_cost
from equivsolve.algebra.field import add_in_place, exp_of, log_of
from equivsolve.algebra.products import row_major
from equivsolve.relations.base import Relation, Tier
from equivsolve.relations.partitions import spread_over_classes
from equivsolve.relations.side import Side
from equivsolve.relations.space import Space
from equivsolve.relations.step import Built, Step
from equivsolve.runtime.jit import Array, kernel, lean_kernel, scramble, wide


def cell_sums(basis: Echelon, colours: Array, scaled: bool) -> Array:
    """A column for each colour, in order of colour: the sum of the columns that have it."""
    order = np.argsort(colours)
    starts = np.flatnonzero(np.append(True, np.append(np.diff(colours[order]) != 0, True)))
    if scaled:
        return np.asarray(basis.rows.take(order[starts[:-1][np.diff(starts) == 1]], axis=1))
    sums = np.zeros((len(starts) - 1, basis.k), basis.field.dtype)
    _add_runs(basis.field.tables, row_major(basis.rows.T), order, starts, sums)
    return sums.T


class Span(Relation):
    tier = Tier.COSTLY

    def __init__(self, space: Space) -> None:
        self._space = space

    def profile(self, colours: Array, out: Array) -> float:
        basis, scaled = self._space.basis, self._space.scaled
        sums = cell_sums(basis, colours, scaled)
        cells = sums.shape[1]
        reduced = echelon(basis.field, np.hstack([sums, basis.rows]))
        rank = int(np.searchsorted(reduced.pivots, cells))
        classes, logs = parallel(basis.field, reduced.rows[rank:, cells:], True)
        spanned = logs < 0
        spread_over_classes(classes, spanned, np.empty_like(out), colours, out)
        addresses = reduced.rows[:rank, cells:][:, spanned]
        if scaled:
            addresses = np.ascontiguousarray(addresses)
            ties = np.ascontiguousarray(reduced.rows[:rank, :cells])
            _standardise(basis.field.tables, ties, addresses)
        out[spanned] += scramble(np.arange(rank)) @ addresses
        return span_cost(basis)


@dataclass(frozen=True)
class Finish(Step):
    def cost(self, side: Side) -> float:
        return 2e6 + 10 * span_cost(self.space(side).basis)

    def doing(self, side: Side) -> str:
        return "linear algebra"

    def ripe(self, side: Side, cells: int) -> bool:
        return self.is_geometric or (len(self.recipe) == 1 and cells > self.space(side).basis.k)

    def is_urgent(self, side: Side) -> bool:
        # Over GF(3) and GF(4) the supports of one code all but determine it.
        return (
            self.space(side).scaled
            and (side.field.q > 4 or len(side.codes) > 1)
            and len(self.recipe) <= 2
        )

    def determines(self, side: Side) -> bool:
        return self.is_geometric

    def build(self, side: Side) -> Built:
        space = self.space(side)
        relation = Span(space)
        relation.essential = self.is_geometric or self.is_urgent(side)
        return Built(f"linear dependences among the columns of {space.name}", None, [relation])


def span_cost(basis: Echelon) -> float:
    return 150_000 + 2 * elimination_cost(basis.field.q, basis.k, basis.n)


@lean_kernel
def _add_runs(tables: Array, columns: Array, order: Array, starts: Array, sums: Array) -> None:
    for c in range(len(sums)):
        for at in range(starts[c], starts[c + 1]):
            add_in_place(tables, sums[c], columns[order[at]], wide(1))


@kernel
def _standardise(tables: Array, ties: Array, addresses: Array) -> None:
    """Undo the unknown scalars of the rows and of the columns of `addresses`.

    Rows are scaled so that each column of `ties`, in turn, is constant on a spanning forest. What
    is left is one scalar for each tree and column, and dividing by the first entry there removes
    it.
    """
    rank, order = len(ties), tables[1] - 1
    tree, shift = np.arange(rank), np.zeros(rank, np.int64)
    for c in range(ties.shape[1]):
        lead = -1
        for r in range(rank):
            if ties[r, c] and lead < 0:
                lead = r
            elif ties[r, c] and tree[r] != tree[lead]:
                gap = log_of(tables, ties[lead, c]) + shift[lead]
                gap -= log_of(tables, ties[r, c]) + shift[r]
                joined = tree[r]
                for other in range(rank):
                    if tree[other] == joined:
                        tree[other], shift[other] = tree[lead], (shift[other] + gap) % order
    first = np.zeros(rank, np.int64)
    for c in range(addresses.shape[1]):
        first[:] = -1
        for r in range(rank):
            if addresses[r, c]:
                value = log_of(tables, addresses[r, c]) + shift[r]
                if first[tree[r]] < 0:
                    first[tree[r]] = value
                addresses[r, c] = exp_of(tables, (value - first[tree[r]]) % order)

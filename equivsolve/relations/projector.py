"""The hull and the orthogonal projector, which need no codeword listed.

Take the form ⟨x, y⟩ = Σ x_i y_i^(p^f). A witness preserves it if its scalars satisfy
λ^(1 + p^f) = 1, which `invariant_forms` checks; for q > 4 or the plain form over GF(4), monomial
maps do not. The hull H is the radical of the form on the code C. For a coordinate z where H
vanishes, some word P_z of C has ⟨P_z, y⟩ = y_z^(p^f) for all y in C, and it is unique up to H. With
H = 0 the P_z are the rows of the projector of Bardet, Otmani and Saeed-Taha, an edge-coloured graph
that a witness preserves.

With H ≠ 0, adding a word of H to P_z shifts its entries alike on all the coordinates whose columns
in H are proportional. So how many entries of that class equal a given one is still invariant, and
that count colours the edge.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from equivsolve.algebra.columns import parallel
from equivsolve.algebra.echelon import Echelon, echelon, elimination_cost
from equivsolve.algebra.field import exp_of, times
from equivsolve.algebra.products import product
from equivsolve.relations.base import Relation, Space, Tier, View
from equivsolve.relations.span import cell_sums, span_cost
from equivsolve.runtime.jit import Array, kernel, lean_kernel, scramble, unsigned
from equivsolve.runtime.limits import checkpoint, require_memory


def invariant_forms(space: Space) -> list[int]:
    """The powers f, among the plain form and one other, that every witness preserves."""
    field = space.basis.field
    other = field.m // 2 if field.m % 2 == 0 else 1 % field.m
    return [f for f in sorted({0, other}) if space.twist * (1 + field.p**f) % space.modulus == 0]


@dataclass(frozen=True)
class Gram:
    """(GGᵀ | G) reduced. The rows that vanish on the left span the hull; the others give P."""

    form: int
    hull: Echelon
    left: Array  # P is leftᵀ · right
    right: Array

    @property
    def reflexive(self) -> bool:
        """Whether the left and right radicals are sure to agree. If not, P is not defined."""
        return self.hull.k == 0 or 2 * self.form % self.hull.field.m == 0

    @cached_property
    def outside(self) -> Array:
        """The coordinates z that have a P_z."""
        usable = self.reflexive and len(self.left) > 0
        return np.flatnonzero(~self.hull.rows.any(axis=0) & usable)


def gram(basis: Echelon, form: int) -> Gram:
    field, k = basis.field, basis.k
    conjugate = field.frobenius(basis.rows, form)
    products = product(field, basis.rows, conjugate.T)
    reduced = echelon(field, np.hstack([products, basis.rows]))
    rank = int(np.searchsorted(reduced.pivots, k))
    hull = Echelon(field, np.ascontiguousarray(reduced.rows[rank:, k:]), reduced.pivots[rank:] - k)
    return Gram(form, hull, conjugate[reduced.pivots[:rank]], reduced.rows[:rank, k:])


class Projector(Relation):
    tier = Tier.WHOLE

    def __init__(self, parts: Gram, scaled: bool) -> None:
        field, n = parts.hull.field, parts.hull.n
        require_memory(8 * n * len(parts.outside), "the projector")
        self._outside = parts.outside
        self._labels = labels = product(
            field, parts.left.take(self._outside, axis=1).T, parts.right
        )
        self._factors = scramble(np.arange(field.q + 256)) | np.uint64(1)
        # Scalars turn P_zi into a nonzero multiple, but leave P_zz alone.
        self._diagonal = self._factors[labels[np.arange(len(labels)), parts.outside]]
        if parts.hull.k:
            classes, logs = parallel(field, parts.hull.rows, True)
            order = np.flatnonzero(logs >= 0)
            order = order[np.argsort(classes[order], kind="stable")]
            starts = np.flatnonzero(np.diff(classes[order], prepend=-1, append=-1))
            for part in self._pieces():
                checkpoint()
                _count_equal(field.tables, labels[part], order, starts, logs)
        if scaled:
            labels[:, parts.outside] = labels[:, parts.outside] != 0

    def _pieces(self) -> list[slice]:
        step = max(1, 20_000_000 // self._labels.shape[1])
        return [slice(at, at + step) for at in range(0, len(self._labels), step)]

    def profile(self, view: View, out: Array) -> float:
        return self.profile_of(view.colours, out)

    def profile_of(self, colours: Array, out: Array) -> float:
        out[self._outside] += self._diagonal
        for part in self._pieces():
            checkpoint()
            _spread(self._labels[part], self._outside[part], self._factors, colours, out)
        return 2000.0 + 1.0 * self._labels.size


class PinnedProjector(Relation):
    """The projector of a subcode with a smaller hull, which the colours single out.

    The sum of a word over a colour class is an invariant linear form. The kernel in the code of
    such forms, if they are independent on the hull, has a hull smaller by their number.
    """

    tier = Tier.COSTLY

    def __init__(self, space: Space, form: int, hull: Echelon) -> None:
        self._space, self._form, self._hull = space, form, hull

    def profile(self, view: View, out: Array) -> float:
        basis, scaled = self._space.basis, self._space.scaled
        sums = cell_sums(self._hull, view.colours, scaled)
        cells = echelon(basis.field, sums).pivots
        looking = span_cost(self._hull)
        if len(cells) == 0:
            return looking / 3
        smaller = self._hull.where_zero(sums[:, cells])
        before, after = (np.count_nonzero(h.rows.any(axis=0)) for h in (self._hull, smaller))
        if after and before - after <= len(cells):  # it would give no new row of the projector
            return looking
        complement = basis.where_zero(cell_sums(basis, view.colours, scaled)[:, cells])
        Projector(gram(complement, self._form), scaled).profile_of(view.colours, out)
        return projector_cost(basis, basis.n) + 3 * elimination_cost(
            basis.field.q, basis.k, basis.n
        )


def projector_cost(basis: Echelon, rows: int) -> float:
    return 30_000 + rows * basis.n * (5 + basis.k * (0.002 if basis.field.q == 2 else 0.05))


@kernel
def _count_equal(tables: Array, labels: Array, order: Array, starts: Array, logs: Array) -> None:
    """Replace each entry by how many in its class equal it, once scaled like the hull's columns."""
    counts, values = np.zeros(tables[1], np.int64), np.zeros(len(order), np.int64)
    for z in range(len(labels)):
        for c in range(len(starts) - 1):
            for at in range(starts[c], starts[c + 1]):
                scale = exp_of(tables, tables[1] - 1 - logs[order[at]])
                values[at] = times(tables, labels[z, order[at]], scale)
                counts[values[at]] += 1
            for at in range(starts[c], starts[c + 1]):
                labels[z, order[at]] = counts[values[at]] % 251
            for at in range(starts[c], starts[c + 1]):
                counts[values[at]] = 0


@lean_kernel
def _spread(labels: Array, outside: Array, factors: Array, colours: Array, out: Array) -> None:
    for r in range(len(labels)):
        own, total = colours[outside[r]], np.uint64(0)
        for i in range(len(out)):
            factor = factors[unsigned(labels[r, i])]
            total += factor * colours[i]
            out[i] += factor * own
        out[outside[r]] += total * np.uint64(0x9E3779B97F4A7C15)

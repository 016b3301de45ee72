"""Spaces made from two codes that move under one map.

Under a monomial map the relations of each code alone say nothing of whether one set of scalars
serves both. Their sum and their intersection do, and in the entrywise product of one with the dual
of the other the scalars cancel, which leaves a space that is merely permuted.
"""

from dataclasses import dataclass

import numpy as np

from equivsolve.algebra.echelon import echelon, elimination_cost
from equivsolve.algebra.schur import schur_product
from equivsolve.relations.side import Side
from equivsolve.relations.space import Space, dual, smaller
from equivsolve.relations.step import Built, Step

COMBINATIONS = ("sum", "intersection", "product")


@dataclass(frozen=True)
class Combine(Step):
    other: int
    combination: str

    def applies(self, side: Side) -> bool:
        proper = all(0 < side.codes[c].basis.k < side.n for c in (self.recipe[0], self.other))
        return proper and (self.combination == "product" or self.recipe[0] < self.other)

    def cost(self, side: Side) -> float:
        # Without scalars the codes are tied by their colours already.
        seldom = 1 if self.space(side).scaled else 30
        return seldom * (3e6 + 4 * elimination_cost(side.field.q, side.n, side.n))

    def is_urgent(self, side: Side) -> bool:
        return self.space(side).scaled

    def doing(self, side: Side) -> str:
        return "derived codes"

    def build(self, side: Side) -> Built:
        first, second = (_with_twist(side, c, 1) for c in (self.recipe[0], self.other))
        if self.combination == "product":
            second = _with_twist(side, self.other, -1)
            basis, twist = schur_product(first.basis, second.basis), 0
        elif self.combination == "sum":
            basis, twist = echelon(side.field, np.vstack([first.basis.rows, second.basis.rows])), 1
        else:
            basis, twist = first.basis.meet(second.basis), 1
        name = f"the {self.combination} of {first.name} and {second.name}"
        space = smaller(Space(basis, twist, first.modulus, name))
        built = self.deriving(side, (self.combination, self.other), space, f"dimension {basis.k}")
        built.about = name
        return built


def _with_twist(side: Side, number: int, twist: int) -> Space:
    space = side.codes[number]
    return space if space.twist == twist else side.once(("dual", number), lambda: dual(space))

"""The levels of the reduced basis as relations: order-free, or as the paper has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np

from equivsolve.groebner.builder import Builder
from equivsolve.groebner.leaders import leader_pairs
from equivsolve.groebner.level import terms_of
from equivsolve.groebner.terms import Terms
from equivsolve.levels.way import as_cost
from equivsolve.relations.pairs import PairUp
from equivsolve.relations.side import Side
from equivsolve.relations.step import Built, Step
from equivsolve.relations.words import binomials
from equivsolve.runtime.jit import Array

_MOST_PAIRS = 2_000_000  # a larger level is too slow to count over


@dataclass(frozen=True)
class _FromCosets(Step):
    level: int

    def doing(self, side: Side) -> str:
        return "building levels"

    def _about(self, side: Side, what: str) -> str:
        which = "" if len(side.codes) == 1 else f" of code {self.recipe[0] + 1}"
        return f"level {self.level} of the {what}{which}"


@dataclass(frozen=True)
class Leaders(_FromCosets):
    """The order-free form of one level of the reduced basis."""

    def cost(self, side: Side) -> float:
        return 1e6 + 1500 * as_cost(comb(side.n, self.level) * (side.field.q - 1) ** self.level)

    def build(self, side: Side) -> Built:
        pairs = leader_pairs(side.code(self.recipe[0]), self.level, _MOST_PAIRS)
        about = self._about(side, "order-free basis")
        if pairs is None:
            return Built(about, "too many binomials to keep")
        count = len(pairs[0].symbols)
        relations = binomials(*pairs, side.codes[0].scaled).relations() if count else []
        return Built(about, f"{count} binomials", relations)

    def then(self, side: Side) -> Iterator[Step]:
        # No coset leader is heavier than n − k, and heads are at most one heavier.
        if self.level < min(side.n, side.n - side.code(self.recipe[0]).k + 1):
            yield Leaders(self.recipe, self.level + 1)
        if self.on(side).relations:
            yield PairUp(self.recipe, self)


@dataclass(frozen=True)
class Reduced(_FromCosets):
    """One level of the reduced basis. It depends on the order, so it binds only σ(G) = G′."""

    def cost(self, side: Side) -> float:
        return 0.0  # a direct map must respect every level

    def build(self, side: Side) -> Built:
        number = self.recipe[0]
        levels = side.once(("levels", number), lambda: Builder(side.code(number)).levels())
        level = next((level for level in levels if level.number == self.level), None)
        about = self._about(side, "reduced basis")
        if level is None:
            return Built(about, "beyond the last")
        count, terms = level.binomial_count, terms_of(level)
        relations = binomials(*terms, False).relations() if count else []
        _basis(side, number).append(terms)
        return Built(about, f"{count} binomials", relations)

    def then(self, side: Side) -> Iterator[Step]:
        if self.on(side).fact != "beyond the last":
            yield Reduced(self.recipe, self.level + 1)


def _basis(side: Side, number: int) -> list[tuple[Terms, Terms]]:
    """The heads and tails of each level so far."""
    return side.once(("basis", number), list)


def carries_bases(a: Side, b: Side, permutation: Array) -> bool:
    """Whether σ(G) = G′, on the levels so far."""

    def spelled(level: tuple[Terms, Terms], images: Array) -> Array:
        words = binomials(*level, False)
        rows = np.sort((images[words.coordinates] << 20 | words.symbols) * (words.symbols > 0))
        return rows[np.lexsort(rows.T)] if rows.size else np.empty(0)

    return all(
        np.array_equal(spelled(mine, permutation), spelled(theirs, np.arange(a.n)))
        for number in range(len(a.codes))
        for mine, theirs in zip(_basis(a, number), _basis(b, number), strict=True)
    )

"""Clauses from the lexicographic basis: a binomial of G must reduce to zero modulo G′.

Take an information set among the coordinates with the fewest images. Every other column is a
combination of a few of those, and a witness keeps that. So once they have their images, it goes to
a column that is the same combination of theirs or, if columns may be scaled, lies in their span.
That is tested on the target itself, so these words need not be a complete set of any kind.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product as combinations
from math import prod

import numpy as np

from equivsolve.algebra.echelon import echelon, remainder
from equivsolve.algebra.products import product, row_major
from equivsolve.encoders.model import Clause, Reason
from equivsolve.relations.space import Space
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint

_MOST_PREMISES = 5  # longer clauses rule out too little; the levels and the profiles do better
_STATED_AT_ONCE = 32  # a binomial whose premises have so few choices is stated for all of them


class Circuits:
    def __init__(self, mine: Space, theirs: Space, images: Mapping[int, Sequence[int]]) -> None:
        field, n = mine.basis.field, mine.basis.n
        self._field, self._scaled, self._images = field, mine.scaled, images
        sizes = np.array([len(images[i]) for i in range(n)])
        order = np.argsort(sizes, kind="stable")
        basis = echelon(field, mine.basis.rows.take(order, axis=1))
        self._heads, free = order[basis.pivots], basis.free()
        factors = basis.rows.take(free, axis=1).T
        short = np.count_nonzero(factors[:, sizes[self._heads] > 1], axis=1) <= _MOST_PREMISES
        self._tails, self._factors = order[free[short]], row_major(factors[short])
        self._columns = row_major(theirs.basis.rows.T)

    def broken(self, permutation: Array) -> Iterator[Clause]:
        """Clauses against the short binomials that the permutation breaks."""
        heads, tails = (self._columns[permutation[part]] for part in (self._heads, self._tails))
        if self._scaled:  # some may hold after all, and then give nothing
            wrong = np.ones(len(tails), bool)
        else:
            wrong = (product(self._field, self._factors, heads) != tails).any(axis=1)
        for tail, factors in zip(self._tails[wrong].tolist(), self._factors[wrong], strict=True):
            checkpoint()
            given = self._heads[factors != 0].tolist()
            choices = [tuple(permutation[given].tolist())]
            if self._scaled and permutation[tail] in self._options(tail, factors, choices)[0]:
                continue
            if prod(len(self._images[i]) for i in given) <= _STATED_AT_ONCE:
                choices = list(combinations(*(self._images[i] for i in given)))
            for choice, options in zip(choices, self._options(tail, factors, choices), strict=True):
                pairs = zip(given, choice, strict=True)
                premises = tuple(pair for pair in pairs if len(self._images[pair[0]]) > 1)
                yield Clause(premises, tuple((tail, j) for j in options), Reason.DIVISIBILITY)

    def _options(
        self, tail: int, factors: Array, choices: list[tuple[int, ...]]
    ) -> list[list[int]]:
        """Where the tail can go, for each choice of images for the rest."""
        field, images = self._field, np.array(self._images[tail], np.int64)
        candidates, chosen = self._columns[images], self._columns[np.array(choices, np.int64)]
        if self._scaled:
            spans = (echelon(field, columns) for columns in chosen)
            rests = np.array([remainder(field, candidates, s.rows, s.pivots) for s in spans])
        else:
            total = np.zeros((len(choices), candidates.shape[1]), field.dtype)
            for place, factor in enumerate(factors[factors != 0]):
                total = field.add(total, field.multiply(chosen[:, place], factor))
            rests = total[:, None] != candidates
        return [images[fits].tolist() for fits in np.asarray(~rests.any(axis=2))]

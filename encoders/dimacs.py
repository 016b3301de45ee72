"""The model as one CNF, whose solutions are exactly the witnesses.

Variable i·n + j + 1 says that coordinate i goes to position j. The model gives the images,
all-different and its clauses. A solver at work gets further clauses on demand; here, instead, every
word of a basis must pass every check. For each word, further variables say which element arrives at
each position. Each check is then a sum that must vanish, digit by digit over the prime field, and
is followed through one variable for each value that a partial sum can take. The permutation
determines every other variable, so solutions and permutations correspond one to one.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cnf import at_most_one
from .model import Model

Clause = tuple[int, ...]


class Arithmetic(NamedTuple):
    """GF(p^m) on integers whose base-p digits add modulo p, with a · b = exp[log[a] + log[b]]."""

    p: int
    m: int
    log: NDArray[Any]
    exp: NDArray[Any]


def clause_bound(field: Arithmetic, n: int, words: int, checks: int, weight: int) -> int:
    """At most how many clauses there are, if no check has more than `weight` nonzero entries."""
    values = min(field.p**field.m, n)
    chain, sums = 0, 1
    for _ in range(weight):
        following = min(field.p, sums * values)
        chain, sums = chain + (sums + following) * values, following
    return 8 * n * n + words * (n * (n + values + 1) + checks * field.m * chain)


class Formula:
    """The model holds, and every word, once permuted, is orthogonal to every check."""

    def __init__(
        self, model: Model, field: Arithmetic, words: NDArray[Any], checks: NDArray[Any]
    ) -> None:
        self._model = model
        self._field, self._words, self._checks = field, words, checks
        self._n = int(words.shape[1])
        self.variables = self._n**2  # final once the clauses have all been taken

    def move(self, i: int, j: int) -> int:
        """The variable for "coordinate i goes to position j", both counted from 0."""
        return i * self._n + j + 1

    def clauses(self) -> Iterator[Clause]:
        self.variables, places = self._n**2, range(self._n)
        model = self._model
        moves = [0, *(self.move(i, j) for i, j in model.assignments)]
        yield from ((-x,) for x in sorted(set(range(1, self.variables + 1)) - set(moves)))
        for line, needed in model.lines():
            yield from map(tuple, at_most_one([moves[x] for x in line], needed, self._fresh))
        for clause in model.clauses:
            yield tuple(moves[x] if x > 0 else -moves[-x] for x in model.literals(clause))
        for word in self._words:
            values = np.unique(word)
            sources = [np.flatnonzero(word == value).tolist() for value in values]
            arrives = [[self._fresh() for _ in values] for _ in places]
            for j in places:
                yield tuple(arrives[j])
                for variable, coordinates in zip(arrives[j], sources, strict=True):
                    ways = [self.move(i, j) for i in coordinates if (i, j) in model.variables]
                    yield from ((-way, variable) for way in ways)
                    yield -variable, *ways
            p, m, log, exp = self._field
            for check in self._checks:
                support = np.flatnonzero(check)
                terms = exp[log[check[support], None] + log[values]].astype(np.int64)
                for digit in range(m):
                    amounts = (terms // p**digit % p).tolist()
                    yield from self._vanishes([arrives[j] for j in support], amounts)

    def _fresh(self) -> int:
        self.variables += 1
        return self.variables

    def _vanishes(self, choices: list[list[int]], amounts: list[list[int]]) -> Iterator[Clause]:
        """Exactly one choice holds at each step and adds its amount. The total is 0 modulo p."""
        p = self._field.p
        sums = {0: 0}  # from a partial sum to its variable; 0 stands for a sum that is certain
        for step, (variables, added) in enumerate(zip(choices, amounts, strict=True), 1):
            following = {0: 0}
            if step < len(choices):
                reached = {(total + amount) % p for total in sums for amount in added}
                following = {total: self._fresh() for total in sorted(reached)}
            for variable, amount in zip(variables, added, strict=True):
                for here, there, change in ((sums, following, amount), (following, sums, -amount)):
                    for total, holds in here.items():
                        other = there.get((total + change) % p)
                        if other != 0:
                            yield tuple(filter(None, (-holds, -variable, other)))
            sums = following

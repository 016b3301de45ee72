"""Word sets that are probably, but not provably, preserved by a witness.

They are the rows that the user supplied and words found by sampling. A search that uses them may
find a witness, which is then checked like any other. If it finds none, nothing follows.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from equivsolve.levels.sampling import Sampler
from equivsolve.relations.base import Relation, Space
from equivsolve.relations.words import Words, codewords, standard_multiples, supports
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint, in_threads
from equivsolve.search.node import Node
from equivsolve.search.search import Search
from equivsolve.search.side import Recipe, Side

Hint = tuple[list[Relation], list[Relation]]


class _SpentError(Exception):
    """A search on hints has had its share."""


def _hint(space: Space, levels: list[tuple[Array, Array]]) -> Hint:
    first, second = (
        [r for level in levels for r in codewords(space, *supports(level[side])).relations()]
        for side in (0, 1)
    )
    return first, second


def search_with(
    hint: Hint, roots: Sequence[Node], search: Callable[[Node], Search], effort: float
) -> Array | None:
    """Search for a while with a hint among the relations. A failure proves nothing."""
    if not hint[0]:
        return None
    left = 1e7 + effort + 60 * sum(r.coordinates.size for r in hint[0] if isinstance(r, Words))

    def spend(cost: float) -> None:
        nonlocal left
        checkpoint()
        left -= cost
        if left < 0:
            raise _SpentError

    source, target = (root.joined(more, spend) for root, more in zip(roots, hint, strict=True))
    try:
        return next(search(source).witnesses(target), None) if source.agrees(target) else None
    except _SpentError:
        return None


def supplied_rows(a: Side, b: Side) -> Hint:
    """The rows as given, if they have the same weights on both sides."""
    levels = []
    for mine, theirs in zip(a.hints, b.hints, strict=True):
        weights, others = np.count_nonzero(mine, axis=1), np.count_nonzero(theirs, axis=1)
        if np.array_equal(np.sort(weights), np.sort(others)):
            levels += [(mine[weights == w], theirs[others == w]) for w in np.unique(weights) if w]
    return _hint(a.codes[0], levels)


class Samples:
    """Light words of the same space on both sides."""

    def __init__(self, a: Side, b: Side, recipe: Recipe) -> None:
        self._space = space = a.spaces[recipe]
        # Over a large field a word is known by its entries, so two small samples need only overlap.
        self._by_entries = a.field.q >= 7 and not space.scaled
        enough = 30_000 if self._by_entries else a.n
        self._samplers = [
            Sampler(side.spaces[recipe].basis, enough, seed) for seed, side in enumerate((a, b))
        ]
        self._offered: list[tuple[int, int]] = []

    @property
    def futile(self) -> bool:
        return any(sampler.crowded for sampler in self._samplers)

    def extend(self, effort: float) -> list[Hint]:
        """Sample on. If new words seem to correspond, give them, then fewer and surer ones."""
        in_threads([partial(sampler.run, effort) for sampler in self._samplers])
        first, second = self._samplers
        mine, theirs = first.counts(), second.counts()
        levels, whole = [], 0
        for w in sorted(mine.keys() & theirs.keys()):
            # A level whose words keep recurring, equally many on both sides, is probably whole.
            if mine[w] == theirs[w] and first.meetings[w] + second.meetings[w] >= 4 * mine[w]:
                levels.append((first.words(w), second.words(w)))
                whole += 1
            elif self._by_entries:
                levels += self._alike(first.words(w), second.words(w))
        sizes = [(int(np.count_nonzero(words[0])), len(words)) for words, _ in levels]
        if sizes == self._offered:
            if whole == len(mine) == len(theirs):
                first.want_more()
                second.want_more()
            return []
        self._offered = sizes
        each = (_hint(self._space, [level]) for level in levels)
        return list(accumulate(each, lambda old, new: (old[0] + new[0], old[1] + new[1])))[::-1]

    def _alike(self, mine: Array, theirs: Array) -> list[tuple[Array, Array]]:
        """The words whose entries occur on both sides, if entries tell words apart on each."""
        field = self._space.basis.field
        if len(mine) * np.count_nonzero(mine[0]) ** 2 > 1e8:
            return []
        ours, others = (standard_multiples(field, supports(w)[1])[2] for w in (mine, theirs))
        if len(np.unique(ours)) < len(ours) or len(np.unique(others)) < len(others):
            return []
        _, here, there = np.intersect1d(ours, others, return_indices=True)
        return [(mine[here], theirs[there])] if len(here) else []

"""Profiles of pairs: which words two coordinates share.

The words of a t-design give every coordinate the same profile until t coordinates are fixed.
Counting the words through each pair sees two levels further. A witness takes the words through i
and j to the words through their images, which is why this is sound.
"""

import numpy as np

from equivsolve.relations.base import Relation, Tier, View
from equivsolve.relations.words import Words
from equivsolve.runtime.jit import Array, kernel, lean_kernel, mix, unsigned
from equivsolve.runtime.limits import checkpoint


class Pairs(Relation):
    """Speaks at the nodes where its cost lies in a range, so that a wider range can join it."""

    tier = Tier.COSTLY

    def __init__(self, words: Words, costs: tuple[float, float]) -> None:
        self._words, self._costs = words, costs

    def profile(self, view: View, out: Array) -> float:
        words, n = self._words, len(out)
        chosen = view.through(words)
        chosen = words.everything if chosen is None else chosen
        cost = pairs_cost(n, len(chosen), words.width)
        if not self._costs[0] < cost <= self._costs[1]:
            return 0.0
        shared = np.zeros((n, n), np.uint64)
        step = max(1, 50_000_000 // words.width**2)
        for at in range(0, len(chosen), step):
            checkpoint()
            part = chosen[at : at + step]
            _count(words.coordinates, words.symbols, words.factors, part, view.colours, shared)
        _summarise(shared, view.colours, out)
        return cost


def pairs_cost(n: int, count: int, width: int) -> float:
    return 3.0 * n * n + 0.5 * count * width * width


@kernel
def _count(
    coordinates: Array, symbols: Array, factors: Array, chosen: Array, colours: Array, shared: Array
) -> None:
    width = coordinates.shape[1]
    weights = np.ones(width, np.uint64)
    for w in chosen:
        total = np.uint64(0)
        for a in range(width):
            if len(symbols):
                weights[a] = factors[symbols[w, a]]
            total += colours[coordinates[w, a]] * weights[a]
        total = mix(total)
        for a in range(width):
            i, share = coordinates[w, a], total * weights[a]
            for b in range(a if share else 0):
                if weights[b]:
                    shared[i, unsigned(coordinates[w, b])] += share * weights[b]


@lean_kernel
def _summarise(shared: Array, colours: Array, out: Array) -> None:
    for i in range(len(out)):
        for j in range(i):
            both = mix(shared[i, j] + shared[j, i])
            out[i] += both * colours[j]
            out[j] += both * colours[i]

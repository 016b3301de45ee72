"""What is left of the entries of words when columns may be scaled.

Fix coordinates a and b. Each word c through both gives coordinate i the point (c_b/c_a, c_i/c_a).
A monomial map multiplies all the points of i by the same two constants, so how often points
coincide, in both parts or in each, is invariant. This separates MDS codes, whose supports are all
alike.
"""

import numpy as np

from equivsolve.algebra.field import Field
from equivsolve.relations.base import Relation, Tier, View
from equivsolve.relations.words import Words
from equivsolve.runtime.jit import Array, scramble


class Ratios(Relation):
    tier = Tier.COSTLY

    def __init__(self, field: Field, words: Words, entries: Array) -> None:
        self._field, self._words, self._entries = field, words, entries

    def profile(self, view: View, out: Array) -> float:
        chosen = view.through(self._words)
        chosen = self._words.everything if chosen is None else chosen
        if len(view.fixed) < 2 or len(chosen) * self._words.width > 1_000_000:
            return 0.0
        coordinates = self._words.coordinates[chosen].astype(np.int64)
        at_a, at_b = coordinates == view.fixed[0], coordinates == view.fixed[-1]
        both = at_a.any(axis=1) & at_b.any(axis=1)
        order = self._field.q - 1
        logs = self._field.log[self._entries[chosen[both]]]
        ratios = (logs - logs[at_a[both]][:, None]) % order
        row, second = coordinates[both] * order, ratios[at_b[both]][:, None]
        points, counts = np.unique((row + ratios) * order + second, return_counts=True)
        for lines in (points // order, points // order**2 * order + points % order):
            names, line = np.unique(lines, return_inverse=True)
            totals = np.zeros(len(names), np.uint64)
            np.add.at(totals, line, scramble(counts))
            out *= np.uint64(3)
            np.add.at(out, names // order, scramble(totals))
        return 150_000.0 + 20.0 * coordinates.size

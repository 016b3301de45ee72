"""Partitions of the coordinates: repeated columns in a space or its dual, and direct summands."""

import numpy as np

from equivsolve.algebra.columns import parallel, series
from equivsolve.algebra.scalars import summands
from equivsolve.relations.base import Relation, Space, Tier, View
from equivsolve.runtime.jit import Array, kernel, mix


class Partition(Relation):
    """A witness takes classes to classes, so a coordinate sees the colours in its class."""

    tier = Tier.CHEAP

    def __init__(self, classes: Array, marked: Array) -> None:
        self._classes, self._marked = classes, marked

    def profile(self, view: View, out: Array) -> float:
        spread_over_classes(self._classes, self._marked, view.colours, out)
        return 4.0 * len(out)


@kernel
def spread_over_classes(classes: Array, marked: Array, colours: Array, out: Array) -> None:
    totals = np.zeros(len(out), np.uint64)
    for i in range(len(out)):
        totals[classes[i]] += mix(colours[i])
    for i in range(len(out)):
        out[i] += totals[classes[i]] + np.uint64(marked[i])


def column_partitions(space: Space) -> dict[str, Partition]:
    """Those that say anything, by name. Zero columns are marked."""
    basis, n = space.basis, space.basis.n
    # Equal columns stay equal under a permutation, and proportional ones under any monomial map.
    candidates = {
        "repeated columns": parallel(basis.field, basis.rows, space.scaled),
        "repeated columns in the dual": series(basis, space.scaled),
        "direct summands": (summands(n, [basis]), np.zeros(n)),
    }
    return {
        name: Partition(classes, logs < 0)
        for name, (classes, logs) in candidates.items()
        if 1 < np.count_nonzero(classes == np.arange(n)) < n or (logs < 0).any()
    }

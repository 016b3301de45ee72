"""Forbidden images, and whether the coordinates can still all get different allowed ones."""

from collections.abc import Mapping, Set

import numpy as np

from equivsolve.runtime.jit import Array

Forbidden = Mapping[int, Set[int]]

_LONGEST = 4000  # the table of allowed pairs has n² entries


def marks(forbidden: Forbidden, n: int) -> Array:
    """Colour each position by who may not go there.

    An automorphism of the target that keeps these colours takes allowed witnesses to allowed ones,
    so only such automorphisms may prune.
    """
    banned: dict[int, list[int]] = {}
    for i, images in forbidden.items():
        for j in images:
            banned.setdefault(j, []).append(i)
    colours = np.zeros(n, np.uint64)
    names: dict[tuple[int, ...], int] = {}
    for j, coordinates in banned.items():
        colours[j] = names.setdefault(tuple(coordinates), len(names) + 1)
    return colours


def assignment(forbidden: Forbidden, source: Array, target: Array) -> Array | None:
    """A permutation that keeps the colours and avoids the forbidden images, if there is one.

    Every witness is one, so None rules them all out. A clause-learning solver would need
    exponential time to see that. For a very long code the forbidden images are ignored.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    if len(source) > _LONGEST:
        return np.asarray(np.argsort(target)[np.argsort(np.argsort(source))])
    allowed = source[:, None] == target
    for i, images in forbidden.items():
        allowed[i, list(images)] = False
    found = maximum_bipartite_matching(csr_array(allowed), perm_type="column")
    return np.asarray(found, np.int64) if found.min() >= 0 else None

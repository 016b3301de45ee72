"""Generators and the order of the automorphism group of a side.

From the end of the base upwards, the stabiliser of the later coordinates is complete. Each other
image of a base coordinate is either reached by known automorphisms, or searched. The order is the
product of the orbit lengths.
"""

from collections.abc import Iterator

import numpy as np

from equivsolve.runtime.jit import Array
from equivsolve.search.allowed import Allowed
from equivsolve.search.node import Node
from equivsolve.search.tree import Accepts, Progress, Tree, checking_cost, path_from
from equivsolve.symmetry.orbits import Symmetries, orbits_of


def complete_group(root: Node, accepts: Accepts, known: Symmetries, base: Array) -> Iterator[float]:
    """Add to `known` until it is the whole group. The base starts as given, where it can."""
    n, order = len(root.colours), 1
    path = yield from path_from(root, base, in_order=True)
    known.rebase(path.base.tolist())
    tree = Tree(path, root, Allowed.anything(n), known)
    for depth in reversed(range(len(path.base))):
        for found in tree.beside(depth):
            if isinstance(found, float):
                yield found
                continue
            if accepts(found):
                known.add(found)
                tree.accept()
                yield Progress(checking_cost(n))
            else:
                yield checking_cost(n)
        orbits = orbits_of(known.generators[: known.fixing()[depth]])
        order *= int(np.count_nonzero(orbits == orbits[path.base[depth]]))
    known.order = order

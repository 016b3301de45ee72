"""Walk the witnesses of a pair from one of them and the automorphisms of the target.

If σ is a witness, the witnesses are exactly the g∘σ for the automorphisms g of the target.
"""

from collections import deque
from collections.abc import Iterator
from itertools import count
from math import prod

import numpy as np

from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint, require_memory
from equivsolve.symmetry.orbits import SPARE, orbits_of, stabiliser


def coset(generators: Array, first: Array) -> Iterator[Array]:
    """Each g∘first once, breadth first. Memory grows only with what has been asked for."""
    first = first.astype(np.int32)
    seen, queue = {first.tobytes()}, deque([first])
    yield first
    while queue:
        checkpoint()
        require_memory(len(seen) * (8 * len(first) + 300), "the record of the witnesses so far")
        for image in generators[:, queue.popleft()].astype(np.int32):
            if (key := image.tobytes()) not in seen:
                seen.add(key)
                queue.append(image.copy())
                yield image


def transversals(generators: Array, order: int, preferred: Array) -> list[tuple[Array, Array]]:
    """Sets U₁, U₂, … such that each element of the group is u₁∘u₂∘… in exactly one way.

    With each comes the orbits of the group that the later ones make. The points that they fix in
    turn are preferred ones, while any of those moves.

    They come from a chain of random stabilisers. Those can only be too small, so the chain is right
    as soon as its sizes multiply to the known order.
    """
    identity = np.arange(generators.shape[1])
    for spare in count(SPARE, 3):
        chain, group = [], generators
        while (group != identity).any():
            checkpoint()
            # Large orbits first: they move the most, so a bound gains the most from fixing them.
            orbits = orbits_of(group)
            sizes = np.bincount(orbits)[orbits]
            point = int(np.argmax((sizes > 1) * (sizes + len(sizes) * preferred)))
            reaching, queue = {point: identity}, [point]
            for at in queue:
                for generator in group:
                    if (image := int(generator[at])) not in reaching:
                        reaching[image] = generator[reaching[at]]
                        queue.append(image)
            require_memory(8 * len(reaching) * len(identity), "a transversal of the group")
            group = stabiliser(group, point, len(generators) + spare)
            chain.append((np.array(list(reaching.values()), np.int32), orbits_of(group)))
        if prod(len(elements) for elements, _ in chain) == order:
            break
    return chain

"""Walk the witnesses of a pair from one of them and the automorphisms of the target.

If σ is a witness, the witnesses are exactly the g∘σ for the automorphisms g of the target.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Set
from itertools import count, product
from math import prod

import numpy as np

from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint, require_memory
from equivsolve.search.symmetry import stabiliser

_TABLE_ENTRIES = 2_000_000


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


def transversals(generators: Array, order: int) -> list[Array]:
    """Sets U₁, U₂, … such that each element of the group is u₁∘u₂∘… in exactly one way.

    They come from a chain of random stabilisers. Those can only be too small, so the chain is right
    as soon as its sizes multiply to the known order.
    """
    identity = np.arange(generators.shape[1])
    for spare in count(6, 3):
        chain, group = [], generators
        while (moved := (group != identity).any(axis=0)).any():
            checkpoint()
            point = int(moved.argmax())
            reaching, queue = {point: identity}, [point]
            for at in queue:
                for generator in group:
                    if (image := int(generator[at])) not in reaching:
                        reaching[image] = generator[reaching[at]]
                        queue.append(image)
            chain.append(np.array(list(reaching.values())))
            group = stabiliser(group, point, len(generators) + spare)
        if prod(map(len, chain)) == order:
            break
    return chain


def most_fixed(
    chain: list[Array], first: Array, forbidden: Mapping[int, Set[int]]
) -> Iterator[Array]:
    """Look at every g∘first, and give those that fix more coordinates than any before."""
    n = len(first)
    small = np.min_scalar_type(n)
    inner, chain = first[None].astype(small), list(chain)
    while chain and (len(inner) == 1 or inner.size * len(chain[-1]) <= _TABLE_ENTRIES):
        inner = chain.pop().astype(small)[:, inner].reshape(-1, n)
    columns, best = np.ascontiguousarray(inner.T), 0
    for factors in product(*chain):
        checkpoint()
        outer = np.arange(n)
        for factor in factors:
            outer = outer[factor]
        inverse = np.argsort(outer).astype(small)
        scores = (columns == inverse[:, None]).view(np.uint8).sum(
            axis=0, dtype=np.min_scalar_type(n + 1)
        ) + 1
        if scores.max() > best:
            for i, images in forbidden.items():
                scores[np.isin(columns[i], inverse[list(images)])] = 0
            if scores.max() > best:
                best = scores.max()
                yield outer[inner[scores.argmax()]]

"""Find all doubly-even self-dual binary codes of a length: python neighbour_walk.py 24 32

Two such codes are neighbours if they share a subcode of codimension 1, and any two are joined by a
chain of neighbours. So the walk is over when no class has a new neighbour. The mass formula then
checks the classes and their groups: the sum of n!/|Aut(C)| must be the number of all such codes.
"""

import sys
import time
from math import factorial, prod

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from equivsolve import Code, automorphisms, classify


def neighbours(code, group):
    """Each even coset gives one neighbour, and one coset from each orbit of the group will do."""
    rows, size = code.generator_matrix(), 2**code.k
    pivots, bits = rows.argmax(axis=1), 2 ** np.arange(code.k)
    syndromes, moved = bits @ rows, []
    for generator in group.generators:  # it acts linearly on the syndromes
        images = np.zeros(1, int)
        for column in np.take(generator.permutation, pivots):
            images = np.append(images, images ^ syndromes[column])
        moved.append(images)
    edges = np.tile(np.arange(size), len(moved)), np.concatenate(moved)
    _, orbits = connected_components(coo_array((np.ones(len(edges[0])), edges)))
    for syndrome in np.unique(orbits, return_index=True)[1]:
        word = np.zeros(code.n, rows.dtype)
        word[pivots] = syndrome & bits > 0
        odd = np.flatnonzero(syndrome & bits)  # the rows that are not orthogonal to the word
        if len(odd) and len(odd) % 2 == 0:
            new = rows.copy()
            new[odd] ^= rows[odd[0]]
            new[odd[0]] = word if len(odd) % 4 == 0 else word ^ rows[odd[0]]
            yield Code.from_generator(new)


def walk(n):
    """One code of each class, with its group."""
    e8 = Code.from_generator(["11110000", "00111100", "00001111", "01010101"]).generator_matrix()
    groups, new = {}, [Code.from_generator(np.kron(np.eye(n // 8, dtype=int), e8))]
    while new:
        groups |= {code: automorphisms(code) for code in new}
        candidates = [other for code in new for other in neighbours(code, groups[code])]
        classes = classify(candidates, against=groups).classes
        new = [found.representative for found in classes if found.entry is None]
    return groups


if __name__ == "__main__":
    for n in map(int, sys.argv[1:] or ["24"]):
        if n not in (8, 16, 24, 32):
            sys.exit("the length must be 8, 16, 24 or 32")
        started = time.perf_counter()
        groups = walk(n)
        mass = sum(factorial(n) // group.order for group in groups.values())
        if mass != prod(2**i + 1 for i in range(n // 2 - 1)):
            sys.exit(f"length {n}: the {len(groups)} classes fail the mass formula")
        print(f"length {n}: {len(groups)} classes, which satisfy the mass formula")
        print(f"{time.perf_counter() - started:.1f} s", file=sys.stderr)

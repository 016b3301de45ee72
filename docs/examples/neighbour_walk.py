"""Find all self-dual binary codes of a length: python neighbour_walk.py 30 32

Two such codes are neighbours if they share a subcode of codimension 1, and any two are joined by a
chain of neighbours. The mass formula says when the walk is over, and checks the hashes and the
groups: the sum of n!/|Aut(C)| must come to exactly the number of all such codes.
"""

import heapq
import sys
import time
from functools import cache
from itertools import combinations, islice
from math import factorial, prod

import numpy as np

from equivsolve import Code, automorphisms, canonical

A_VISIT = 30  # neighbours of one class, before the others have their turn


@cache
def quadruples(n):
    return np.array(list(combinations(range(n), 4)), int).reshape(-1, 4)


def cosets(code, group):
    """Syndromes of even cosets, first one of each kind. Rare kinds lead to rare codes.

    A kind is how many words of weight 4 the neighbours keep, and how many they gain. Of cosets that
    the orbits of the group do not tell apart, only one is taken.
    """
    rows, size, sets = code.generator_matrix(), 2**code.k, quadruples(code.n)
    bits, messages, salts = 2 ** np.arange(code.k), np.zeros(code.n, int), np.zeros(code.n)
    messages[rows.argmax(axis=1)] = bits
    for number, orbit in enumerate(group.orbits):
        salts[list(orbit)] = number**3
    syndromes = np.bitwise_xor.reduce((bits @ rows)[sets], axis=1)
    even = np.flatnonzero(np.bitwise_count(np.arange(size)) % 2 == 0)
    kinds = np.bincount(syndromes, minlength=size)[even]
    marks = np.bincount(syndromes, salts[sets].sum(axis=1) ** 2, size)[even].astype(int)
    for word in sets[syndromes == 0]:
        is_kept = np.bitwise_count(even & messages[word].sum()) % 2 == 0
        kinds += len(sets) * is_kept
        marks += int(salts[word].sum()) * is_kept
    chosen = np.unique(marks * 1_000_003 + kinds, return_index=True)[1]
    chosen = chosen[np.argsort(kinds[chosen], kind="stable")]
    _, firsts, sizes = np.unique(kinds[chosen], return_index=True, return_counts=True)
    turns = np.arange(len(chosen)) - firsts.repeat(sizes)
    return even[chosen[np.lexsort((sizes.repeat(sizes), turns))]]


def neighbours(code, group):
    """Each even coset gives two."""
    rows = code.generator_matrix()
    pivots, bits = rows.argmax(axis=1), 2 ** np.arange(code.k)
    for syndrome in cosets(code, group):
        word = np.zeros(code.n, rows.dtype)
        word[pivots] = syndrome & bits > 0
        odd = np.flatnonzero(syndrome & bits)  # the rows that are not orthogonal to the word
        for last in (word, word ^ rows[odd[0]]) if len(odd) else ():
            new = rows.copy()
            new[odd] ^= rows[odd[0]]
            new[odd[0]] = last
            yield Code.from_generator(new)


def walk(n):
    """One code of each class, and the mass that they leave unexplained."""
    missing, classes, waiting = prod(2**i + 1 for i in range(1, n // 2)), {}, []
    candidates = [Code.from_generator(np.kron(np.eye(n // 2, dtype=int), [1, 1]))]
    while True:
        for code in candidates:
            if (key := canonical(code).hash) not in classes:
                classes[key], group = code, automorphisms(code)
                missing -= factorial(n) // group.order
                heapq.heappush(waiting, (0, -group.order, key, neighbours(code, group)))
        if missing <= 0 or not waiting:
            return list(classes.values()), missing
        visits, *rest = heapq.heappop(waiting)
        if candidates := list(islice(rest[-1], A_VISIT)):
            heapq.heappush(waiting, (visits + 1, *rest))


if __name__ == "__main__":
    for n in map(int, sys.argv[1:] or ["24"]):
        if n not in range(2, 41, 2):
            sys.exit("the length must be even, from 2 to 40")
        started = time.perf_counter()
        codes, missing = walk(n)
        if missing:
            sys.exit(f"length {n}: the {len(codes)} classes fail the mass formula")
        even = sum(not (code.generator_matrix().sum(axis=1) % 4).any() for code in codes)
        print(f"length {n}: {len(codes)} classes, {even} doubly-even; the mass formula holds")
        print(f"{time.perf_counter() - started:.1f} s", file=sys.stderr)

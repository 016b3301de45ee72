"""The paper's structures written as plainly as they are defined, for the tests to compare with.

A word is the ascending tuple of its variables, counted from 0.
"""

import heapq
from collections import Counter
from itertools import product

import numpy as np

from equivsolve import Code
from equivsolve.algebra.field import field_of


def random_code(rng, q, n, checks):
    """A code with sparse, zero and repeated columns among its checks more often than by chance."""
    rows = rng.integers(0, q, (checks, n))
    if rng.random() < 0.3:
        rows *= rng.integers(0, 2, rows.shape)
    if rng.random() < 0.3:
        rows[:, rng.integers(n)] = rows[:, rng.integers(n)] * rng.integers(2)
    return Code.from_check(rows, q)


def syndrome_map(code):
    field, check = field_of(code.q), code.check_matrix()
    elements = np.arange(code.q)
    plus = field.add(elements[:, None], elements).tolist()
    columns = field.multiply(check.T[:, None, :], elements[:, None]).tolist()

    def syndrome(terms):
        total = (0,) * len(check)
        for coordinate, element in terms:
            total = tuple(
                plus[a][b] for a, b in zip(total, columns[coordinate][element], strict=True)
            )
        return total

    return syndrome


def structures(code):
    """N by Algorithm 1, G and matphi, each in the error-vector order."""
    field, of_terms = field_of(code.q), syndrome_map(code)
    variables = range(code.n * field.m)

    def syndrome(word):
        return of_terms((x // field.m, field.p ** (x % field.m)) for x in word)

    def key(word):
        return len({x // field.m for x in word}), len(word), word

    waiting, seen, forms, rest = [key(())], {()}, {}, []
    while waiting:
        word = heapq.heappop(waiting)[2]
        if forms.setdefault(syndrome(word), word) != word:
            rest.append(word)
            continue
        for multiple in {tuple(sorted((*word, x))) for x in variables} - seen:
            seen.add(multiple)
            heapq.heappush(waiting, key(multiple))
    place = {word: i for i, word in enumerate(forms.values())}
    heads = [w for w in rest if all(w[:i] + w[i + 1 :] in place for i in range(len(w)))]
    matphi = [[place[forms[syndrome((*w, x))]] for x in variables] for w in place]
    return list(place), [(w, forms[syndrome(w)]) for w in heads], matphi


def spell(word):
    powers = Counter(word).items()
    return "*".join(f"x{x + 1}" + (f"^{e}" if e > 1 else "") for x, e in powers) or "1"


def weight(vector):
    return sum(map(bool, vector))


def leader_pairs(code):
    """The order-free pairs of every level, by looking at every vector."""
    syndrome, cosets = syndrome_map(code), {}
    for vector in product(range(code.q), repeat=code.n):
        cosets.setdefault(syndrome(enumerate(vector)), []).append(vector)
    best = {}
    for key, coset in cosets.items():
        least = min(map(weight, coset))
        best[key] = [v for v in coset if weight(v) == least]
    leaders = {v for found in best.values() for v in found}
    pairs = [set() for _ in range(code.n + 2)]
    for key, coset in cosets.items():
        for w in coset:
            if all((*w[:i], 0, *w[i + 1 :]) in leaders for i in range(code.n) if w[i]):
                pairs[weight(w)] |= {(w, v) for v in best[key] if v != w}
    return pairs

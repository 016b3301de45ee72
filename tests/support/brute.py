"""Plain, slow versions of what the engine computes, and small seeded inputs for comparing them."""

from functools import cache
from itertools import permutations, product

import numpy as np

from equivsolve import Code, Witness
from equivsolve.algebra.field import field_of


def all_words(q, rows):
    field = field_of(q)
    words = np.zeros((1, rows.shape[1]), field.dtype)
    for row in rows:
        multiples = field.multiply(np.arange(q)[:, None], row)
        words = field.add(words[:, None], multiples).reshape(-1, rows.shape[1])
    return words


@cache
def _permutations(n):
    listed = list(permutations(range(n)))
    return listed, np.array(listed)


_witness = cache(Witness)  # checking its arguments again would take most of the tests' time


def witness_set(pairs, notion="permutation"):
    """Try every map on the generators, and look the images up among all the target's words."""
    field, n = field_of(pairs[0][0].q), pairs[0][0].n
    if any((a.n, a.k) != (b.n, b.k) for a, b in pairs):
        return set()
    places = field.q ** np.arange(n)
    checks = []
    for a, b in pairs:
        member = np.zeros(field.q**n, bool)
        member[all_words(field.q, b.generator_matrix()) @ places] = True
        checks += [(row, member) for row in a.generator_matrix()]
    listed, every = _permutations(n)
    numbers, values = np.arange(len(every)), places[every]
    scalings = [None] if notion == "permutation" else product(range(1, field.q), repeat=n)
    found = set()
    for scalars, power in product(scalings, range(field.m if notion == "semilinear" else 1)):
        left = numbers
        for row, member in checks:
            row = field.power(row, field.p**power)
            row = row if scalars is None else field.multiply(row, np.array(scalars))
            left = left[member[values[left] @ row]]
        found |= {_witness(listed[p], scalars, power) for p in left.tolist()}
    return found


def small_matrix(rng, q, n):
    """Dense, sparse, cyclic or self-orthogonal, so that every kind of structure turns up."""
    k = rng.integers(0, n + 1) if rng.random() < 0.15 else rng.integers(n // 3, n - n // 3 + 1)
    kind, field = rng.integers(5), field_of(q)
    matrix = rng.integers(0, q, (k, n))
    if kind == 0:
        matrix *= rng.random((k, n)) < 0.5
    elif kind == 1 and k:
        period = rng.choice([d for d in range(2, n + 1) if n % d == 0])
        first = matrix[0].reshape(-1, period)
        matrix = np.array([np.roll(first, s, axis=1).ravel() for s in range(period)])
    elif kind == 2:
        matrix = matrix[:0]
        for _ in range(min(k, n // 2)):
            words = all_words(q, Code.from_check(matrix, q).generator_matrix()[: 6 if q < 5 else 4])
            squares = field.digits(field.multiply(words, words)).sum(axis=1) % field.p
            matrix = np.vstack([matrix, rng.choice(words[~squares.any(axis=1)])])
    return matrix


def random_map(rng, q, n, notion):
    scalars = None if notion == "permutation" else rng.integers(1, q, n)
    power = rng.integers(field_of(q).m) if notion == "semilinear" else 0
    return Witness(rng.permutation(n), scalars, power)


def small_pairs(rng, q, n, notion="permutation", count=1):
    """Codes and their images under one map: exact, with one entry changed, or under a wider map."""
    matrices = [small_matrix(rng, q, n) for _ in range(count)]
    others = [matrix.copy() for matrix in matrices]
    luck = rng.random()
    if luck < 0.35 and others[0].size:
        others[0][rng.integers(len(others[0])), rng.integers(n)] = rng.integers(q)
    elif luck < 0.45:
        others[0] = others[0][:, rng.permutation(n)]
    move = random_map(rng, q, n, "semilinear" if luck > 0.85 else notion)
    make = Code.from_check if rng.random() < 0.3 else Code.from_generator
    return [(make(a, q), move.apply(make(b, q))) for a, b in zip(matrices, others, strict=True)]

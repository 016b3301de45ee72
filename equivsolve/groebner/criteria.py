"""The paper's two criteria for "this permutation carries one code onto the other".

Both build the whole structure of each code, with q^(n − k) canonical forms, and are refused if that
cannot fit. Coordinate i of the first code goes to position permutation[i] of the second.
"""

from collections.abc import Sequence

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.code import Code
from equivsolve.errors import InputError
from equivsolve.groebner.builder import Builder
from equivsolve.groebner.level import terms_of
from equivsolve.groebner.reduction import Reducer
from equivsolve.groebner.terms import Terms
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import phase
from equivsolve.witness import Witness


def matphi_criterion(a: Code, b: Code, permutation: Sequence[int]) -> bool:
    """Theorem 2: φ*(σ(v), σ(x)) = σ(φ(v, x)) for every canonical form v and variable x.

    σ(N) need not be the second code's N, so σ(v) is read as the form of its coset. The equation
    then fixes that form for each v, starting from σ(1) = 1, and holds if it never asks for two.
    """
    sigma = _checked(a, permutation)
    if (a.q, a.n, a.k) != (b.q, b.n, b.k):
        return False
    m = field_of(a.q).m
    variables = (sigma[:, None] * m + np.arange(m)).ravel()
    source, target = Builder(a).matphi(), Builder(b).matphi()
    image = np.full(len(source), -1, np.int32)
    image[0], step = 0, max(1, 1_000_000 // max(1, len(variables)))
    waiting = [np.zeros(1, np.int32)]
    while waiting:
        with phase("matphi criterion"):
            forms = waiting.pop()
            here, there = source[forms], target[image[forms]][:, variables]
            new = image[here] < 0
            image[here[new]] = there[new]
            if (image[here] != there).any():
                return False
            reached = np.unique(here[new])
            waiting += [reached[at : at + step] for at in range(0, len(reached), step)]
    return True


def reduced_basis_criterion(a: Code, b: Code, permutation: Sequence[int]) -> bool:
    """Theorem 5: σ(G) reduces to zero modulo G′, and G′ modulo σ(G). For binary codes."""
    for code in (a, b):
        if code.q != 2:
            raise InputError(
                f"the reduced-basis criterion is for binary codes: over {field_of(code.q)} "
                "reduction can cycle, so use the matphi criterion"
            )
    sigma = _checked(a, permutation)
    if (a.n, a.k) != (b.n, b.k):
        return False
    first, second = ([terms_of(level) for level in Builder(code).build()] for code in (a, b))
    # Reducing G′ modulo σ(G) is reducing σ⁻¹(G′) modulo G, with the variables renamed.
    return _reduces(first, sigma, second) and _reduces(second, np.argsort(sigma), first)


def _reduces(
    binomials: list[tuple[Terms, Terms]], sigma: Array, basis: list[tuple[Terms, Terms]]
) -> bool:
    """Whether the two words of each moved binomial reduce to the same word."""
    reducer, n = Reducer(basis), len(sigma)
    step = max(1, 4_000_000 // max(1, n))

    def reduced(terms: Terms, part: slice) -> Array:
        coordinates = terms.coordinates[part]
        words = np.zeros((len(coordinates), n), np.uint8)
        standard = terms.symbols[part] == 1  # leaves out the padding, and x² is 1
        words[standard.nonzero()[0], sigma[coordinates[standard]]] = 1
        return reducer.reduce(words)

    for heads, tails in binomials:
        for at in range(0, len(heads.coordinates), step):
            with phase("mutual reduction"):
                part = slice(at, at + step)
                if not np.array_equal(reduced(heads, part), reduced(tails, part)):
                    return False
    return True


def _checked(code: Code, permutation: Sequence[int]) -> Array:
    sigma = np.array(Witness(tuple(permutation)).permutation, np.int64)
    if len(sigma) != code.n:
        raise InputError(f"the witness moves {len(sigma)} coordinates, but the code has {code.n}")
    return sigma

"""The paper's criteria against the definition of equivalence."""

from itertools import permutations

import numpy as np
import plain_groebner as plain
import pytest

from equivsolve import Builder, Code, InputError, LimitError, Witness
from equivsolve.groebner.criteria import matphi_criterion, reduced_basis_criterion
from equivsolve.groebner.reduction import Reducer


@pytest.mark.parametrize("q", [2, 3, 4, 5, 9])
def test_the_criteria_accept_exactly_the_witnesses(q):
    rng, seen = np.random.default_rng(q), set()
    for checks in (0, 1, 2, 2, 3, 4 if q < 9 else 1):
        a = plain.random_code(rng, q, 4, checks)
        b = Witness(tuple(rng.permutation(4))).apply(a)
        for sigma in permutations(range(4)):
            expected = Witness(sigma).apply(a) == b
            assert matphi_criterion(a, b, sigma) is expected
            assert q > 2 or reduced_basis_criterion(a, b, sigma) is expected
            seen.add(expected)
    assert seen == {True, False}


@pytest.mark.parametrize("criterion", [matphi_criterion, reduced_basis_criterion])
def test_a_near_miss_a_subcode_and_bad_input(criterion):
    rng = np.random.default_rng(0)
    rows, sigma = rng.integers(0, 2, (10, 22)), tuple(rng.permutation(22))
    a = Code.from_generator(rows)
    b = Witness(sigma).apply(a)
    assert criterion(a, b, sigma)
    assert not criterion(a, b, (sigma[1], sigma[0], *sigma[2:]))
    assert not criterion(Code.from_generator(rows[:9]), b, sigma)
    with pytest.raises(InputError, match="moves 2 coordinates"):
        criterion(a, b, (0, 1))
    with pytest.raises(InputError, match="not a permutation"):
        criterion(a, b, (0,) * 22)
    long = Code.from_generator(rng.integers(0, 2, (100, 200)))
    with pytest.raises(LimitError, match=r"2\^100 canonical forms needs about"):
        criterion(long, long, range(200))


def test_the_reduced_basis_criterion_is_for_binary_codes():
    ternary = Code.from_generator([[1, 2]], 3)
    with pytest.raises(InputError, match="binary"):
        reduced_basis_criterion(ternary, ternary, (0, 1))


def test_reduction_by_the_basis_ends_in_the_canonical_form():
    rng = np.random.default_rng(0)
    for checks in range(1, 12):
        builder, words = (
            Builder(plain.random_code(rng, 2, 16, checks)),
            rng.integers(0, 2, (30, 16)),
        )
        reducer = Reducer([(level._heads, level._tails) for level in builder.levels()])
        assert np.array_equal(reducer.reduce(words), [builder.canonical_form(w) for w in words])

"""The order-free pairs, on which "not equivalent" rests."""

from itertools import combinations

import numpy as np
import plain_groebner as plain
import pytest

from equivsolve import Code, LimitError, Witness
from equivsolve.algebra.field import field_of
from equivsolve.groebner.leaders import leader_pairs
from equivsolve.runtime.limits import Budget
from equivsolve.witness import moved_rows


def vectors(terms, n):
    out = np.zeros((len(terms.coordinates), n + 1), np.int64)
    np.put_along_axis(out, terms.coordinates.astype(int), terms.symbols, axis=1)
    assert not out[:, n].any()  # the padding
    return out[:, :n]


def rows(*matrices):
    return sorted(zip(*(map(tuple, matrix.tolist()) for matrix in matrices), strict=True))


@pytest.mark.parametrize(("q", "n"), [(2, 9), (3, 6), (4, 5), (5, 4), (7, 4), (8, 3), (9, 3)])
def test_pairs_equal_brute_force_and_the_cap_is_exact(q, n):
    rng = np.random.default_rng(q)
    codes = [plain.random_code(rng, q, n, checks) for checks in [*range(1, n + 1)] * 2]
    codes += [Code.from_check(np.eye(n, dtype=int), q), Code.from_check([[0] * n], q)]
    for code in codes:
        for level, expected in enumerate(plain.leader_pairs(code)):
            heads, tails = leader_pairs(code, level, len(expected))
            assert rows(vectors(heads, n), vectors(tails, n)) == sorted(expected)
            for terms in (heads, tails):
                assert terms.coordinates.shape == terms.symbols.shape == (len(expected), level)
                padded = np.where(terms.coordinates < 0, n + np.arange(level), terms.coordinates)
                assert (np.diff(padded) > 0).all()
            if expected:
                assert leader_pairs(code, level, len(expected) - 1) is None


@pytest.mark.parametrize(
    ("q", "n", "checks", "level"),
    [(2, 63, 12, 3), (2, 26, 13, 5), (3, 20, 8, 4), (4, 16, 6, 3), (25, 8, 4, 2), (257, 3, 2, 2)],
)
def test_pairs_move_with_a_monomial_map(q, n, checks, level):
    rng = np.random.default_rng(n)
    check = rng.integers(0, q, (checks, n))
    check[:, 0] = field_of(q).add(check[:, 1], check[:, 2])
    code = Code.from_check(check, q)
    witness = Witness(tuple(rng.permutation(n)), tuple(rng.integers(1, q, n)))
    before, after = (leader_pairs(c, level, 10**7) for c in (code, witness.apply(code)))
    weights = rng.integers(0, 2**62, (2, n))  # a row's fingerprint, to compare long lists
    moved = [moved_rows(witness, field_of(q), vectors(terms, n), False) for terms in before]
    left = moved[0].astype(np.int64) @ weights[0] + moved[1].astype(np.int64) @ weights[1]
    right = vectors(after[0], n) @ weights[0] + vectors(after[1], n) @ weights[1]
    assert len(np.unique(left)) == len(left) > 0
    assert np.array_equal(np.sort(left), np.sort(right))


@pytest.mark.parametrize("q", [2, 3, 4])
def test_long_syndromes_give_the_splits_of_the_only_light_word(q):
    n, support = 160, (3, 70, 71, 159)
    generator = np.random.default_rng(q).integers(0, q, (20, n))
    generator[0] = np.isin(np.arange(n), support)
    heads, tails = leader_pairs(Code.from_generator(generator, q), 2, 1000)
    found = rows(heads.coordinates, tails.coordinates)
    halves = list(combinations(support, 2))
    assert found == sorted(list(zip(halves, halves[::-1], strict=True)) * (q - 1))


def test_limits_raise_and_never_pass_for_an_answer():
    code = Code.from_check(np.random.default_rng(0).integers(0, 2, (100, 200)))
    with Budget(memory_limit=10**7).active(), pytest.raises(LimitError, match="needs about"):
        leader_pairs(code, 4, 10)
    with Budget(0).active(), pytest.raises(LimitError, match="time limit"):
        leader_pairs(code, 2, 10)

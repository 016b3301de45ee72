"""The shipped suite, the paper's examples, and published group orders."""

from math import factorial

import numpy as np
import pytest
from brute import random_map

from equivsolve import (
    Builder,
    Code,
    Status,
    Witness,
    automorphisms,
    classify,
    read_code,
    solve,
    verify,
    witnesses,
)
from equivsolve import instances as families
from equivsolve.bench.manifest import read_suite
from equivsolve.groebner.criteria import matphi_criterion
from equivsolve.instances import SUITE, direct_sum, disguise, quadratic_residue_code

CASES = read_suite(SUITE, ["core", "hard", "notions", "css", "sparse", "constraints"])


def paper(name):
    return read_code(SUITE.parent / "paper" / f"{name}.txt")


@pytest.mark.parametrize(
    ("case", "backend"),
    [(case, "sat") for case in CASES] + [(case, "cp") for case in CASES if case.tier == "core"],
    ids=lambda value: value if isinstance(value, str) else value.name,
)
def test_the_suite(case, backend):
    problem = case.load()
    pairs, options = problem.pairs, {"notion": case.notion, "allow": problem.allow}
    result = solve(*pairs[0], also=pairs[1:], backend=backend, **options)
    assert result.status == case.expected
    assert not result or all(verify(a, b, result.witness) for a, b in pairs)


@pytest.mark.parametrize("backend", ["sat", "cp"])
def test_the_three_equivalence_examples_of_the_paper(backend):
    cf2, first, second = paper("cf2"), paper("cf2-sigma1"), paper("cf2-sigma2")
    direct = solve(cf2, first, method="direct", backend=backend)
    assert [i + 1 for i in direct.permutation[:8]] == [1, 3, 4, 9, 10, 8, 7, 5]
    for a, b in [(cf2, second), (paper("c1"), paper("c2"))]:
        result = solve(a, b, method="direct", backend=backend)
        assert result.status == Status.UNKNOWN and "'auto' or 'basis'" in result.reason
    for method in ("auto", "basis"):
        found = solve(cf2, second, method=method, backend=backend)
        assert matphi_criterion(cf2, second, found.permutation)
        assert not solve(paper("c1"), paper("c2"), method=method, backend=backend)


def test_direct_finds_a_map_exactly_when_one_carries_basis_onto_basis():
    def basis(code, images):
        def moved(word):
            factors = (factor[1:].partition("^") for factor in word.split("*") if factor != "1")
            return frozenset((images[int(i) - 1], power) for i, _, power in factors)

        return {
            (moved(h), moved(t)) for level in Builder(code).levels() for h, t in level.binomials()
        }

    outcomes = set()
    for seed in range(30):
        a = families.random_code(7, 3, 2 + seed % 2, seed=seed)
        b = disguise(a, seed=seed)
        exists = any(basis(a, w.permutation) == basis(b, range(7)) for w in witnesses(a, b))
        assert (solve(a, b, method="direct").status == Status.EQUIVALENT) == exists
        outcomes.add(exists)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("name", "expected"),
    [("golay-24", True), ("e8e8-d16", False), ("q32-r32", False), ("random-24-12", True)],
)
def test_the_method_basis_beyond_brute_force(name, expected):
    a, b = (read_code(SUITE / f"{name}.{side}.txt") for side in "ab")
    assert bool(solve(a, b, method="basis")) == expected


@pytest.mark.parametrize(
    ("name", "notion", "order"),
    [
        ("golay-24", "permutation", 244823040),
        ("qr-48", "permutation", 51888),
        ("r32", "permutation", 319979520),
        ("q32", "permutation", 14880),
        ("gf3-golay-12", "monomial", 190080),
        ("e8e8-d16", "permutation", 2 * 1344**2),
        ("apn-8-gold3", "permutation", 256 * 255 * 8),
    ],
)
def test_group_orders(name, notion, order):
    assert automorphisms(read_code(SUITE / f"{name}.a.txt"), notion=notion).order == order


def test_group_orders_of_constructions():
    hexacode = quadratic_residue_code(5, 4)
    assert automorphisms(hexacode, notion="monomial").order == 3 * 360
    assert automorphisms(hexacode, notion="semilinear").order == 3 * 720
    many = disguise(direct_sum(*[quadratic_residue_code(7)] * 12))
    assert automorphisms(many).order == 1344**12 * factorial(12)
    x, z = disguise(families.toric_codes(6))
    assert automorphisms(x, also=[z]).order == 8 * 6**2
    assert automorphisms(Code.from_check([[1] * 500])).order == factorial(500)


def even_code_with_the_all_ones_word(n):
    rows = np.random.default_rng(n).integers(0, 2, (n // 2, n))
    rows[:, 0] ^= rows.sum(axis=1) % 2
    rows[0] = 1
    return Code.from_generator(rows)


@pytest.mark.parametrize(
    ("code", "relation"),
    [
        (even_code_with_the_all_ones_word(400), "differences of rows"),
        (families.random_code(300, 150, hull=7), "projector"),
        (families.reed_solomon_code(60, 20, 61), "linear dependences"),
    ],
    ids=repr,
)
def test_long_codes_need_no_codewords_of_their_own(code, relation):
    result = solve(disguise(code, seed=1), disguise(code, seed=2))
    assert result and any(relation in line for line in result.relations)


def test_a_long_thin_check_matrix_never_has_its_dual_written_out():
    rng = np.random.default_rng(1)
    code = Code.from_check(rng.integers(0, 3, (5, 100_000)), 3)
    other = random_map(rng, 3, code.n, "monomial").apply(code)
    assert solve(code, other, notion="monomial", memory_limit=10**8)


def test_a_code_without_disjoint_information_sets():
    rng = np.random.default_rng(1)
    rows = rng.integers(0, 31, (12, 60))
    rows[3:, 20:] = 0
    code = Code.from_generator(rows, 31)
    other = random_map(rng, 31, 60, "monomial").apply(code)
    assert solve(code, other, notion="monomial")
    assert len(classify([code, other, code, other], notion="monomial", jobs=1).classes) == 1


def test_forbidden_images_among_repeated_columns():
    code = Code.from_generator([[1] * 300])
    moved = solve(code, code, forbid=[(i, i) for i in range(300)]).permutation
    assert all(i != j for i, j in enumerate(moved))
    assert not solve(code, code, forbid=[(i, j) for i in range(51) for j in range(50, 300)])


def test_graphs_that_refinement_cannot_tell_apart():
    a, b = (disguise(code, seed=3) for code in families.cfi_codes(7))
    result = solve(a, b)
    assert not result and "automorphisms" in result.reason


def test_fewest_moves_of_the_golay_code():
    code = quadratic_residue_code(23)
    exchange = (1, 0, *range(2, 24))
    moved = Witness(exchange).apply(code)
    result = solve(code, moved, fewest_moves=True)
    assert result.minimal and result.permutation == exchange


def test_the_two_10gbase_t_codes_differ_in_their_hulls(public):
    import galois

    codes = [read_code(path) for path in sorted(public.glob("aff3ct/10GBPS-*"))]
    checks = [code.check_matrix().astype(float) for code in codes]
    hulls = [325 - np.linalg.matrix_rank(galois.GF2((h @ h.T).astype(int) % 2)) for h in checks]
    assert hulls == [151, 131]
    result = solve(*codes)
    assert not result and "dimension 151 against dimension 131" in result.reason

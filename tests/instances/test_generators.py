from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest

from equivsolve import Code, InputError, Witness, verify
from equivsolve import instances as make
from equivsolve.algebra.echelon import echelon
from equivsolve.algebra.field import field_of
from equivsolve.algebra.products import product as times
from equivsolve.code import supplied


def hull(code):
    rows = code.generator_matrix()
    return code.k - echelon(field_of(code.q), times(field_of(code.q), rows, rows.T)).k


def weights(code):
    messages = np.array(list(product(range(code.q), repeat=code.k)), field_of(code.q).dtype)
    words = times(field_of(code.q), messages, code.generator_matrix())
    return Counter(np.count_nonzero(words, axis=1).tolist())


@pytest.mark.parametrize("q", [2, 3, 4, 5, 7, 9, 27, 257])
def test_every_possible_hull(q):
    for n in (1, 2, 5, 6, 8):
        for k in range(n + 1):
            assert make.random_code(n, k, q, seed=n).k == k
            for h in range(min(k, n - k) + 1):
                if q % 4 == 3 and n == 2 * h and h % 2:
                    with pytest.raises(InputError, match="multiple of 4"):
                        make.random_code(n, k, q, hull=h)
                    continue
                code = make.random_code(n, k, q, hull=h, seed=k)
                assert (code.n, code.k, hull(code)) == (n, k, h)


@pytest.mark.parametrize(
    "generate",
    [
        lambda seed: make.random_code(20, 9, 3, seed=seed),
        lambda seed: make.self_dual_code(20, 4, seed=seed),
        lambda seed: make.doubly_even_code(24, seed=seed),
        lambda seed: make.ldpc_code(24, seed=seed),
        lambda seed: make.disguise(make.hamming_code(4), seed=seed),
    ],
)
def test_the_seed_decides(generate):
    assert generate(1) == generate(1) != generate(2)


def test_doubly_even_codes_vary():
    enumerators = [weights(make.doubly_even_code(24, seed=seed)) for seed in range(24)]
    assert all(weight % 4 == 0 for found in enumerators for weight in found)
    assert {sum(found.values()) for found in enumerators} == {2**12}
    assert len({found[4] for found in enumerators}) > 2


@pytest.mark.parametrize(
    ("family", "arguments", "n", "k", "distance", "lightest"),
    [
        (make.quadratic_residue_code, (23,), 24, 12, 8, 759),
        (make.quadratic_residue_code, (17,), 18, 9, 6, 102),
        (make.quadratic_residue_code, (11, 3), 12, 6, 6, 264),
        (make.quadratic_residue_code, (5, 4), 6, 3, 4, 45),
        (make.pless_code, (5,), 12, 6, 6, 264),
        (make.reed_muller_code, (2, 5), 32, 16, 8, 620),
        (make.hamming_code, (4,), 15, 11, 3, 35),
        (make.hamming_code, (2, 4), 5, 3, 3, 30),
        (make.bch_code, (15, 5), 15, 7, 5, 18),
        (make.bch_code, (23, 5), 23, 12, 7, 253),
        (make.bch_code, (11, 2, 3), 11, 6, 5, 132),
        (make.bch_code, (5, 2, 4), 5, 3, 3, 30),
        (make.reed_solomon_code, (8, 3, 8), 8, 3, 6, 196),
        (make.power_function_code, (5, 3), 32, 11, 12, 496),
    ],
)
def test_textbook_parameters(family, arguments, n, k, distance, lightest):
    code = family(*arguments)
    assert (code.n, code.k, sorted(weights(code).items())[1]) == (n, k, (distance, lightest))


def test_self_dual_families():
    codes = [make.pless_code(11), make.pless_code(29), make.quadratic_residue_code(103)]
    codes += [make.quadratic_residue_code(23, 3), make.self_dual_code(20, 31)]
    assert [code.n for code in codes if code == code.dual()] == [24, 60, 104, 24, 20]


def test_ldpc_checks_are_regular():
    rows = supplied(make.ldpc_code(40, 3, 5, 4)).rows != 0
    assert (set(rows.sum(axis=0)), set(rows.sum(axis=1))) == ({3}, {5})


@pytest.mark.parametrize("rungs", [3, 4, 5])
def test_cfi_graphs_meet_whitneys_conditions(rungs):
    igraph = pytest.importorskip("igraph")
    codes = make.cfi_codes(rungs)
    a, b = (
        igraph.Graph([np.flatnonzero(edge).tolist() for edge in supplied(c).rows.T]) for c in codes
    )
    assert {(code.n, code.k) for code in codes} == {(24 * rungs, 16 * rungs + 1)}
    assert min(a.vertex_connectivity(), b.vertex_connectivity()) >= 3
    assert not a.isomorphic(b)


def test_css_pairs_commute_and_have_their_logical_qubits():
    larger = make.bicycle_codes(12, 12, [(3, 0), (0, 2), (0, 7)])
    cases = [(make.bicycle_codes(12, 6), 144, 12), (larger, 288, 12), (make.toric_codes(5), 50, 2)]
    for (x, z), n, logical in cases:
        assert (x.n, x.n - x.k - z.k) == (n, logical)
        assert not times(field_of(x.q), supplied(x).rows, supplied(z).rows.T).any()


@pytest.mark.parametrize("notion", ["permutation", "monomial", "semilinear"])
def test_a_disguise_is_one_map_of_its_notion(notion):
    codes = [make.random_code(4, 2, 4, seed=seed) for seed in (1, 2)]
    codes[1] = codes[1].dual()
    copies = make.disguise(codes, notion=notion, seed=3)
    scalings = (
        [None] if notion == "permutation" else [(1, *s) for s in product((1, 2, 3), repeat=3)]
    )
    maps = product(permutations(range(4)), scalings, [int(notion == "semilinear")])
    assert copies != codes
    assert any(all(map(verify, codes, copies, [Witness(*parts)] * 2)) for parts in maps)


def test_near_miss_and_direct_sum():
    code = make.random_code(9, 6, 3)
    missed = make.near_miss(code)
    assert missed != code
    assert missed.k == 6
    assert (
        Code.from_generator(np.vstack([supplied(code).rows, missed.generator_matrix()]), 3).k == 7
    )
    e8 = make.reed_muller_code(1, 3)
    assert weights(make.direct_sum(e8, e8)) == {0: 1, 4: 28, 8: 198, 12: 28, 16: 1}


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: make.random_code(4, 5), "dimension"),
        (lambda: make.random_code(8, 6, hull=3), "hull"),
        (lambda: make.random_code(90_000, 45_000), "limit"),
        (lambda: make.random_code(4, 2, 6), "prime power"),
        (lambda: make.random_code(4, 2, seed=-1), "seed"),
        (lambda: make.self_dual_code(7), "even"),
        (lambda: make.doubly_even_code(12), "multiple of 8"),
        (lambda: make.ldpc_code(20), "multiple"),
        (lambda: make.quadratic_residue_code(11), "square"),
        (lambda: make.quadratic_residue_code(49), "prime"),
        (lambda: make.pless_code(7), "modulo 3"),
        (lambda: make.bch_code(16, 3), "divides"),
        (lambda: make.hamming_code(12, 5), "length"),
        (lambda: make.reed_solomon_code(9, 3, 8), "n ≤ q"),
        (lambda: make.cfi_codes(2), "rungs"),
        (lambda: make.disguise(make.hamming_code(3), notion="affine"), "notion"),
    ],
)
def test_impossible_parameters_are_refused(call, complaint):
    with pytest.raises(InputError, match=complaint):
        call()

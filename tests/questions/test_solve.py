"""Answers, witness sets and group orders against brute force."""

import json
from pathlib import Path

import numpy as np
import pytest
from brute import small_pairs, witness_set
from sympy.combinatorics import Permutation, PermutationGroup

from equivsolve import Code, Status, automorphisms, solve, witnesses
from equivsolve.algebra.field import field_of

SIZES = [(2, 6), (2, 8), (3, 6), (3, 7), (4, 6), (5, 6)]
SCALED_SIZES = [(2, 6), (3, 5), (3, 6), (4, 5), (5, 4), (8, 3), (9, 3)]
SETTINGS = [("permutation", q, n) for q, n in SIZES] + [
    (notion, q, n)
    for notion in ("monomial", "semilinear")
    for q, n in SCALED_SIZES
    if notion == "monomial" or field_of(q).m > 1
]
EDGE_CASES = json.loads((Path(__file__).parents[1] / "fixtures" / "edge-cases.json").read_text())


def check(result, expected):
    assert result.status == (Status.EQUIVALENT if expected else Status.NOT_EQUIVALENT)
    assert result.witness in (expected or {None})


@pytest.mark.parametrize(("notion", "q", "n"), SETTINGS)
def test_every_method_and_back_end_agrees_with_brute_force(notion, q, n):
    rng, answers = np.random.default_rng([1, q, n]), set()
    for trial in range(40):
        pairs = small_pairs(rng, q, n, notion, 1 + (trial % 4 == 3))
        expected = witness_set(pairs, notion)
        answers.add(bool(expected))
        for backend in ("sat", "cp") if trial < 12 else ("sat",):
            options = {"also": pairs[1:], "notion": notion, "backend": backend}
            for method in ("auto", "basis"):
                check(solve(*pairs[0], method=method, **options), expected)
            if notion == "permutation":
                direct = solve(*pairs[0], method="direct", **options)
                assert direct.status == Status.UNKNOWN or direct.witness in expected
    assert answers == {True, False}


def random_constraints(rng, n, some):
    """Side constraints, most of which the witness `some` meets."""
    images = some.permutation if some and rng.random() < 0.8 else rng.permutation(n).tolist()
    fix = {int(i): images[i] for i in rng.choice(n, rng.integers(2), replace=False)}
    forbid = rng.integers(0, n, (rng.choice([0, 1, 3, 2 * n]), 2)).tolist()
    sets = [rng.choice(n, rng.integers(1, n), replace=False) for _ in range(rng.integers(3))]
    return {"fix": fix, "forbid": forbid, "blocks": [(s, [images[i] for i in s]) for s in sets]}


def meets(witness, fix, forbid, blocks):
    p = witness.permutation
    return (
        all(p[i] == j for i, j in fix.items())
        and all(p[i] != j for i, j in forbid)
        and all({p[i] for i in mine} == set(theirs) for mine, theirs in blocks)
    )


def moves(witness):
    return sum(i != j for i, j in enumerate(witness.permutation))


@pytest.mark.parametrize(("notion", "q", "n"), SETTINGS)
def test_witness_sets_under_side_constraints(notion, q, n):
    rng = np.random.default_rng([2, q, n])
    for trial in range(24):
        pairs = small_pairs(rng, q, n, notion, 1 + (trial % 4 == 3))
        free = witness_set(pairs, notion)
        constraints = random_constraints(rng, n, min(free, key=repr, default=None))
        if trial % 3 == 0:
            constraints = {"fix": {}, "forbid": [], "blocks": []}
        expected = {witness for witness in free if meets(witness, **constraints)}
        options = {"also": pairs[1:], "notion": notion, **constraints}
        options |= {"backend": "cp" if trial == 1 else "sat"}
        options |= {"method": "basis" if trial % 5 == 2 else "auto"}
        result = solve(*pairs[0], **options)
        check(result, expected)
        if not expected:
            assert ("side constraints" in result.reason) == any(map(len, constraints.values()))
        if len(expected) <= 600:
            listed = list(witnesses(*pairs[0], **options))
            assert len(listed) == len(expected) and set(listed) == expected
        if expected and trial % 2:
            best = solve(*pairs[0], fewest_moves=True, **options)
            check(best, expected)
            assert best.minimal and best.cost == moves(best.witness) == min(map(moves, expected))


def generated_order(group, q, n):
    """The order by sympy, from the action on pairs of a coordinate and a nonzero entry."""
    field, images = field_of(q), [Permutation(n * q - 1)]
    for g in group.generators:
        entries = field.power(np.arange(q), field.p**g.frobenius)
        scaled = field.multiply(np.array(g.scalars or [1] * n)[:, None], entries)
        images.append(Permutation((q * np.array(g.permutation)[:, None] + scaled).ravel().tolist()))
    return PermutationGroup(images).order()


@pytest.mark.parametrize(("notion", "q", "n"), SETTINGS)
def test_groups(notion, q, n, monkeypatch):
    monkeypatch.setattr(
        "equivsolve.questions.finding._FIRST_PATIENCE", 1e3
    )  # Frobenius powers take turns
    rng = np.random.default_rng([3, q, n])
    for trial in range(20):
        codes = [a for a, _ in small_pairs(rng, q, n, notion, 1 + (trial % 4 == 3))]
        expected = witness_set([(code, code) for code in codes], notion)
        backend = "cp" if trial < 3 else "sat"
        group = automorphisms(codes[0], also=codes[1:], notion=notion, backend=backend)
        assert group.complete and group.order == len(expected) == generated_order(group, q, n)
        assert set(group.generators) <= expected
        orbits = {frozenset(w.permutation[i] for w in expected) for i in range(n)}
        assert set(map(frozenset, group.orbits)) == orbits


@pytest.mark.parametrize("q", [2, 3])
def test_swapping_the_two_codes_of_a_pair(q):
    rng, swaps = np.random.default_rng(q), set()
    for trial in range(30):
        (a, b), (a2, b2) = small_pairs(rng, q, 6, count=2)
        b, b2 = (b2, b) if trial % 2 else (b, b2)
        straight, crossed = witness_set([(a, b), (a2, b2)]), witness_set([(a, b2), (a2, b)])
        result = solve(a, b, also=[(a2, b2)], swap=True)
        check(result, crossed if result.swapped else straight or crossed)
        swaps.add(result.swapped)
        best = solve(a, b, also=[(a2, b2)], swap=True, fewest_moves=True)
        assert not best or moves(best.witness) == min(map(moves, straight | crossed))
    assert swaps == {True, False}


@pytest.mark.parametrize("case", EDGE_CASES, ids=lambda case: case["about"])
@pytest.mark.parametrize("method", ["auto", "basis"])
def test_edge_cases(case, method):
    a, b = (Code.from_generator(case[side], case["field"]) for side in "ab")
    for notion in ("permutation", "monomial"):
        if (count := case.get(f"{notion}_witnesses")) is not None:
            listed = list(witnesses(a, b, notion=notion, method=method))
            assert len(listed) == len(set(listed)) == count
            for backend in ("sat", "cp"):
                assert bool(solve(a, b, notion=notion, method=method, backend=backend)) == bool(
                    count
                )
            if count:
                assert automorphisms(a, notion=notion).order == count
    if case["one_witness"]:
        assert tuple(case["one_witness"]) in {w.permutation for w in witnesses(a, b)}

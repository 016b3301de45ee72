"""Hashes against brute force and published counts, and version 1 pinned."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from brute import random_map, small_matrix, small_pairs, witness_set

from equivsolve import (
    Code,
    InputError,
    LimitError,
    LookupTable,
    StabiliserCode,
    canonical,
    read_code,
    solve,
    verify,
)
from equivsolve.canon.forms import form_of, quick_forms
from equivsolve.canon.short_forms import short_forms
from equivsolve.instances import direct_sum, disguise, doubly_even_code, pless_code, random_code
from equivsolve.runtime.limits import Budget
from equivsolve.witness import Notion

HERE = Path(__file__).parent
SIZES = [(2, 6), (2, 7), (3, 5), (4, 4), (5, 4)]


@pytest.mark.parametrize("notion", ["permutation", "monomial", "semilinear"])
def test_against_brute_force(notion):
    rng, answers = np.random.default_rng(3), set()
    for q, n in [*SIZES * 8, (8, 3), (9, 3), (8, 3), (9, 3)]:
        [(a, b)] = small_pairs(rng, q, n, notion)
        first, second = canonical(a, notion=notion), canonical(b, notion=notion)
        answers.add(same := bool(witness_set([(a, b)], notion)))
        assert (first.hash == second.hash) == (first.code == second.code) == same
        assert verify(a, first.code, first.witness)
        assert (first.witness.scalars is None) == (notion == "permutation")
    assert answers == {True, False}


@pytest.mark.parametrize("notion", [Notion.PERMUTATION, Notion.MONOMIAL, Notion.SEMILINEAR])
@pytest.mark.parametrize("q", [2, 3, 4])
def test_a_batch_gives_what_the_general_path_gives(q, notion):
    rng = np.random.default_rng(q)
    codes = [Code.from_check(small_matrix(rng, q, n), q) for n in [6, 9, 12] * 5]
    codes += [random_code(n, 7 + (q < 4), q, seed=n) for n in (16, 22, 24, 32, 33)]
    pairs = zip(codes, short_forms(codes, notion), strict=True)
    done = [(code, short) for code, short in pairs if short]
    assert len(done) >= len(codes) - 2
    assert all(short.hash == form_of(code, notion, False).hash for code, short in done)


@pytest.mark.parametrize(
    "notion", [Notion.PERMUTATION, Notion.LOCAL_CLIFFORD, Notion.CCZ, Notion.EA]
)
def test_stacks_of_encodings_give_what_the_general_path_gives(notion):
    rng, swap = np.random.default_rng(0), notion is Notion.PERMUTATION
    if notion in (Notion.CCZ, Notion.EA):
        sizes = rng.integers(1, 6, (30, 2))
        subjects = [LookupTable(rng.integers(0, 2**m, 2**n).tolist()) for n, m in sizes]
    else:
        halves = [rng.random((2, rng.integers(1, 9), n)) < 0.4 for n in [1, 3, 4, 6, 9] * 3]
        subjects = [StabiliserCode.from_matrix(np.hstack(both)) for both in halves]
        subjects += [StabiliserCode.from_css(*both[:, :3]) for both in halves]
    for subject, quick in zip(subjects, quick_forms(subjects, notion, swap), strict=True):
        assert quick.hash == form_of(subject, notion, swap).hash


def test_a_quick_form_that_runs_out_of_effort_is_left_to_the_general_path(monkeypatch):
    code = pless_code(11)
    expected = canonical(code, notion="monomial")
    monkeypatch.setattr("equivsolve.canon.sides.SLICE", 0)
    monkeypatch.setattr("equivsolve.canon.forms._EFFORT", 0)
    assert quick_forms([code], Notion.MONOMIAL, False) == [None]
    assert canonical(code, notion="monomial") == expected


def test_a_quick_form_lists_no_more_words_than_its_effort_allows():
    tetrads = [np.roll([1] * 4 + [0] * 52, 2 * step) for step in range(27)]
    glued = Code.from_generator([*tetrads, [1, 0] * 28])  # 2^27 words of weight 28 must be listed
    plain = doubly_even_code(48)
    found = quick_forms([glued, plain], Notion.PERMUTATION, False)
    assert found == [None, form_of(plain, Notion.PERMUTATION, False)]


@pytest.mark.parametrize(("q", "notion"), [(2, "permutation"), (3, "monomial"), (4, "semilinear")])
def test_long_codes_that_are_taken_apart(q, notion):
    rng = np.random.default_rng(q)
    for seed in range(4):
        rows = random_code(30, 5, q, hull=seed, seed=seed).generator_matrix()
        twins = Code.from_generator(rows[:, rng.integers(0, 30, 45)], q)
        parts = [Code.from_generator(small_matrix(rng, q, 8), q) for _ in range(2)]
        code = direct_sum(twins, *parts, *parts, random_code(70, 9, q, hull=seed, seed=seed))
        copies = [random_map(rng, q, code.n, notion).apply(code) for _ in range(2)]
        assert canonical(copies[0], notion=notion) == canonical(copies[1], notion=notion)


@pytest.mark.parametrize("q", [3, 4])
def test_codes_whose_supports_say_little(q):
    """Codes of low dimension, and graphs with a scalar on each edge. `solve` is the reference."""
    rng, hashes = np.random.default_rng(q), set()
    codes = [random_code(n, k, q, seed=k) for n, k in [(48, 2), (40, 3), (64, 4), (64, 6)]]
    ends = np.array(list(combinations(range(8), 2))).T
    for _ in range(8):
        rows = np.zeros((8, 28), int)
        rows[ends, np.arange(28)] = 1
        rows[ends[1, :3] + 1, [7, 13, 18]] = rng.integers(1, q, 3)
        codes.append(Code.from_generator(rows, q))
    for code in codes:
        copy = random_map(rng, q, code.n, "semilinear").apply(code)
        form = canonical(code, notion="semilinear", time_limit=60)
        assert form == canonical(copy, notion="semilinear", time_limit=60)
        hashes.add(form.hash)
    classes = []
    for code in codes:
        classes += [code] * (not any(solve(code, c, notion="semilinear") for c in classes))
    assert 5 < len(hashes) == len(classes) < len(codes)


def test_the_counts_of_binary_codes():
    """OEIS A076831. Unless it is the whole space, a code is a shorter one and a column."""
    classes = {(0, 0): [np.zeros((0, 0), np.uint8)]}
    for n in range(1, 12):
        for k in range(min(n, 5) + 1):
            columns = (np.arange(2**k)[:, None] >> np.arange(k) & 1).astype(np.uint8)
            grown = [np.c_[rows, c] for rows in classes.get((n - 1, k), []) for c in columns]
            grown += [np.eye(n, dtype=np.uint8)] * (k == n)
            forms = short_forms([Code.from_generator(rows) for rows in grown], Notion.PERMUTATION)
            classes[n, k] = list(
                {f.hash: rows for f, rows in zip(forms, grown, strict=True)}.values()
            )
    assert (len(classes[10, 5]), len(classes[11, 5])) == (705, 1988)


@pytest.mark.parametrize("threads", [1, 2])
def test_version_1_never_changes(threads):
    """If this fails, a change has broken every stored hash. Never write the fixtures anew."""
    for name, notion, swap, expected in json.loads((HERE / "version-1.json").read_text()):
        code = read_code(f"{HERE / 'version-1.txt'}:{name}" if name[0] != "/" else f"{HERE}{name}")
        with Budget(threads=threads).active():
            assert canonical(code, notion=notion, swap=swap).hash == expected, name


def test_a_limit_gives_no_hash():
    with pytest.raises(LimitError, match="time limit"):
        canonical(disguise(doubly_even_code(200)), time_limit=0.2)
    with pytest.raises(InputError):
        canonical(random_code(6, 3), notion="ccz")

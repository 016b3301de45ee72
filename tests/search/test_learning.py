"""The solver on the whole model, forced on at small sizes, against brute force."""

from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
from brute import small_pairs, witness_set

from equivsolve import Status, solve, witnesses
from equivsolve.encoders.model import Model, Reason
from equivsolve.instances import formula_code, random_formula
from equivsolve.schedule import schedule
from equivsolve.schedule.methods import METHODS, Method
from equivsolve.search import circuits, divisibility, search
from equivsolve.search.allowed import Allowed, paired

SETTINGS = [
    ("permutation", 2, 7),
    ("permutation", 2, 8),
    ("permutation", 3, 6),
    ("permutation", 4, 6),
    ("monomial", 3, 5),
    ("monomial", 5, 4),
]
# Each source of clauses in turn carries the search: what is switched off, and what is then seen.
SOURCES = {
    "circuits": ([], Reason.DIVISIBILITY),
    "levels": ([(circuits, "_MOST_PREMISES", -1)], Reason.DIVISIBILITY),
    "long clauses": (
        [(circuits, "_MOST_PREMISES", -1), (divisibility, "_SMALL_CLASS", 0)],
        Reason.DIVISIBILITY,
    ),
    "profiles": ([(circuits, "_MOST_PREMISES", -1), (divisibility, "_ROUND", 0)], Reason.PROFILE),
}


@pytest.fixture
def clauses(monkeypatch):
    """The solver gets all the effort, on whole codes. This lists the clauses that it gets."""
    auto, added = METHODS["auto"], []
    monkeypatch.setitem(METHODS, "auto", Method(auto.first_steps, auto.accepts, False))
    monkeypatch.setattr(search.Search, "_stating_cost", lambda self: -1e30)
    add = Model.add
    monkeypatch.setattr(
        Model, "add", lambda self, clause: added.append(clause) or add(self, clause)
    )
    return added


def satisfies(permutation, clause):
    return any(permutation[i] != j for i, j in clause.given) or any(
        permutation[i] == j for i, j in clause.options
    )


@pytest.mark.parametrize("backend", ["sat", "cp"])
@pytest.mark.parametrize("source", SOURCES)
def test_every_clause_holds_for_every_witness(source, backend, clauses, monkeypatch):
    switches, reason = SOURCES[source]
    for switch in switches:
        monkeypatch.setattr(*switch)
    if source == "circuits":  # with no relation yet, so that they alone decide
        monkeypatch.setattr(schedule, "_UNDETERMINED", 1e9)
    rng, seen, verdicts = np.random.default_rng(len(source)), Counter(), set()
    for trial, (notion, q, n) in enumerate(SETTINGS * 14):
        pairs = small_pairs(rng, q, n, notion, 1 + (trial % 5 == 4))
        allow = rng.random((n, n)) < rng.choice([0.6, 0.8, 1])
        allow[rng.integers(n), rng.integers(n)] = trial % 4 == 0
        options = {"also": pairs[1:], "notion": notion, "backend": backend, "allow": allow}
        options["method"] = "basis" if trial % 7 == 3 else "auto"
        free = witness_set(pairs, notion)
        expected = {w for w in free if allow[range(n), w.permutation].all()}
        clauses.clear()
        result = solve(*pairs[0], **options)
        assert result.witness in (expected or {None}) and result.status != Status.UNKNOWN
        for permutation in {w.permutation for w in expected}:
            assert all(satisfies(permutation, c) for c in clauses if c.reason != Reason.REPORTED)
        seen.update(clause.reason for clause in clauses)
        verdicts.add("found no solution" in result.reason)
        if len(expected) < 30:
            listed = list(witnesses(*pairs[0], **options))
            assert len(listed) == len(expected) and set(listed) == expected
    assert seen[reason] > 10 and verdicts == {True, False}


@pytest.mark.parametrize("backend", ["sat", "cp"])
def test_formulas(backend):
    answers = set()
    for seed in range(6):
        formula = random_formula(7, 24 + 4 * seed, seed=seed)
        solutions = {
            values
            for values in product([False, True], repeat=7)
            if all(any(values[abs(x) - 1] == (x > 0) for x in clause) for clause in formula)
        }
        code, allow = formula_code(formula)
        listed = [w.permutation for w in witnesses(code, code, allow=allow, backend=backend)]
        assert sorted(tuple(p[2 * v] != 2 * v for v in range(7)) for p in listed) == sorted(
            solutions
        )
        assert bool(solve(code, code, allow=allow, backend=backend)) == bool(solutions)
        answers.add(bool(solutions))
    assert answers == {True, False}


def test_the_solver_decides_a_large_formula_and_the_reason_says_so():
    code, allow = formula_code(random_formula(50, 260))
    assert "the SAT solver found no solution" in solve(code, code, allow=allow).reason


def test_pairing_off_agrees_with_brute_force():
    rng, answers = np.random.default_rng(4), set()
    for _ in range(300):
        n = int(rng.integers(1, 7))
        source = rng.integers(0, 2, n).astype(np.uint64) << np.uint64(rng.choice([0, 8]))
        target, images = rng.permutation(source), rng.random((n, n)) < rng.choice([0.4, 0.6, 0.9])
        possible = [
            p
            for p in map(list, permutations(range(n)))
            if images[range(n), p].all() and (target[p] == source).all()
        ]
        found = paired(source, target, Allowed.of(np.arange(n), images))
        assert found.tolist() in possible if possible else found is None
        answers.add(bool(possible))
    assert answers == {True, False}

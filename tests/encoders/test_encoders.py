"""One set of tests over both back ends."""

from itertools import permutations

import numpy as np
import pytest

from equivsolve.encoders.backends import solver_class
from equivsolve.encoders.model import Clause, Model, Reason


def holds(clause, images):
    return any(images[i] != j for i, j in clause.given) or any(
        images[i] == j for i, j in clause.options
    )


def decided(solver):
    while (answer := solver.solve()).images is None and not answer.refuted:
        pass
    return answer.images and tuple(answer.images[i] for i in range(len(answer.images)))


@pytest.mark.parametrize(("backend", "priced"), [("sat", False), ("cp", False), ("cp", True)])
def test_solutions_agree_with_brute_force(backend, priced, monkeypatch):
    rng, outcomes = np.random.default_rng(1), set()

    def some(most):
        return tuple(map(tuple, rng.integers(0, 4, (rng.integers(*most), 2)).tolist()))

    for trial in range(14):
        monkeypatch.setattr("equivsolve.encoders.cnf._PAIRWISE", 8 * (trial % 2))
        images = {i: sorted({i, *rng.integers(0, 4 + trial % 2, 4).tolist()}) for i in range(4)}
        prices = {(i, j): int(rng.integers(-5, 9)) for i in images for j in images[i]}
        model = Model(images, prices if priced else None)
        solver = solver_class(backend)(model, lambda: None)
        left = [
            p for p in permutations(range(5), 4) if all(j in images[i] for i, j in enumerate(p))
        ]
        for _ in range(10):
            clause = Clause(some((1, 3)), some((0, 3)), Reason.PROFILE)
            model.add(clause)
            left = [p for p in left if holds(clause, p)]
            found = decided(solver)
            assert found in (left or [None])
            outcomes.add(bool(left))
            if priced and left:
                totals = {p: sum(map(prices.get, enumerate(p))) for p in left}
                assert totals[found] == min(totals.values())
        if priced and left:
            model.ceiling = min(totals.values())
            assert decided(solver) is None
    assert outcomes == {True, False}


@pytest.mark.parametrize("backend", ["sat", "cp"])
def test_a_turn_on_a_hard_model_ends_undecided(backend, monkeypatch):
    monkeypatch.setattr("equivsolve.encoders.cpsat._FIRST_TURN", 0.02)
    rng = np.random.default_rng(2)
    model = Model({pigeon: rng.choice(40, 30, replace=False).tolist() for pigeon in range(41)})
    images, refuted, cost = solver_class(backend)(model, lambda: None).solve()
    assert images is None and not refuted and cost > 0


def test_a_model_can_be_printed_and_ignores_what_it_knows():
    model = Model({0: [0, 1], 1: [0, 1]})
    clause = Clause(((0, 1),), ((1, 0), (1, 5)), Reason.DIVISIBILITY)
    impossible = Clause(((0, 7),), (), Reason.MISMATCH)
    assert [model.add(clause), model.add(clause), model.add(impossible)] == [True, False, False]
    assert model.literals(clause) == [-2, 3]
    assert (
        str(model) == "4 images of 2 coordinates, all different, and 1 clauses (1 by divisibility)"
    )

"""One set of tests over both back ends."""

from itertools import combinations, permutations

import numpy as np
import pytest

from equivsolve.encoders import sat
from equivsolve.encoders.cpsat import largest_set
from equivsolve.encoders.model import Clause, Reason, solver_class


def holds(clause, images):
    return any(images[i] != j for i, j in clause.given) or any(
        images[i] == j for i, j in clause.options
    )


@pytest.mark.parametrize("backend", ["sat", "cp"])
def test_choices_agree_with_brute_force(backend, monkeypatch):
    monkeypatch.setattr(sat, "_STALE_CLAUSES", -8)  # so that the SAT solver is often rebuilt
    rng, outcomes = np.random.default_rng(1), set()

    def some(most):
        return tuple(map(tuple, rng.integers(0, 4, (rng.integers(*most), 2)).tolist()))

    for _ in range(15):
        solver, left = solver_class(backend)(lambda: None), list(permutations(range(4)))
        for i in range(4):
            solver.add(Clause((), tuple((i, j) for j in range(4)), Reason.PROFILE))
        for _ in range(10):
            clause = Clause(some((1, 3)), some((0, 3)), Reason.PROFILE)
            solver.add(clause)
            left = [images for images in left if holds(clause, images)]
            given = some((0, 3))
            possible = {p[0] for p in left if all(p[i] == j for i, j in given)}
            assert solver.choose(given, 0) in (possible or {None})
            outcomes.add(bool(possible))
    assert outcomes == {True, False}


@pytest.mark.parametrize("backend", ["sat", "cp"])
def test_a_hard_model_can_be_stopped(backend):
    def poll():
        raise KeyboardInterrupt

    solver, rng = solver_class(backend)(poll), np.random.default_rng(2)
    for pigeon in range(41):
        holes = rng.choice(40, 30, replace=False).tolist()
        solver.add(Clause((), tuple((pigeon, hole) for hole in holes), Reason.PROFILE))
    with pytest.raises(KeyboardInterrupt):
        solver.choose((), 0)


def test_largest_set():
    rng = np.random.default_rng(3)
    for _ in range(10):
        conflicts = [set(rng.choice(8, rng.integers(1, 4)).tolist()) for _ in range(7)]
        free = [
            s
            for r in range(9)
            for s in combinations(range(8), r)
            if not any(c <= set(s) for c in conflicts)
        ]
        found = tuple(largest_set(range(8), conflicts, lambda: None))
        assert found in free and len(found) == len(free[-1])

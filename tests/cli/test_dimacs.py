"""The exported CNF, read back as a stranger would read it."""

from itertools import permutations

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Glucose4

from equivsolve import Code, Witness
from equivsolve.instances import surface_codes


@pytest.fixture
def export(run, tmp_path):
    def call(q, *matrices, options=()):
        for name, rows in zip("ab", matrices, strict=True):
            np.savetxt(tmp_path / name, rows, "%d", header=f"field: {q}")
        return run("dimacs", tmp_path / "a", tmp_path / "b", *options)

    return call


def models(text):
    """The permutation of every model, repeats included."""
    lines, formula = [line.split() for line in text.splitlines()], CNF(from_string=text)
    assert lines[0] == ["c", "equivsolve-dimacs", "1"]
    [(variables, clauses)] = [map(int, line[2:]) for line in lines if line[:2] == ["p", "cnf"]]
    assert clauses == len(formula.clauses)
    assert variables == formula.nv or formula.clauses == [[1], [-1]]
    entries = [line[2:] for line in lines if line[:2] == ["c", "map"]]
    moves = {int(v): (int(i) - 1, int(j) - 1) for i, j, v in entries}
    with Glucose4(formula.clauses) as solver:
        chosen = [sorted(moves[v] for v in model if v in moves) for model in solver.enum_models()]
    return sorted(tuple(j for _, j in pairs) for pairs in chosen)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 9, 65521])
def test_the_models_are_exactly_the_witnesses(export, q):
    rng, answers = np.random.default_rng(q), set()
    for n, k in [(1, 1), (3, 0), (3, 3), (4, 1), (5, 2), (5, 2), (5, 3), (5, 4)]:
        rows = rng.choice([0, 1, *rng.integers(0, q, 2)], (max(1, k), n)) * (k > 0)
        copy = rows[:, rng.permutation(n)]
        near = copy.copy()
        near[0, 0] = (near[0, 0] + 1) % q
        for other in (copy, near):
            a, b = Code.from_generator(rows, q), Code.from_generator(other, q)
            expected = [s for s in permutations(range(n)) if Witness(s).apply(a) == b]
            for options in (), ["--plain"], ["--forbid", "1:1"]:
                status, out, _ = export(q, rows, other, options=options)
                wanted = [s for s in expected if s[0] or "--forbid" not in options]
                assert (status, models(out)) == (0, wanted)
            answers.add((bool(expected), a.k == b.k))
    assert answers == {(True, True), (False, True), (False, False)}


def test_too_large_a_pair_is_refused_with_the_estimate(export):
    rows = np.random.default_rng(0).integers(0, 2, (300, 600))
    status, out, err = export(2, rows, rows)
    assert (status, out) == (3, "")
    assert "clauses, past the limit of 50,000,000" in err


def test_the_export_holds_profiles_and_divisibility(export):
    rows = surface_codes(3, 4)[0].generator_matrix()
    stated, plain = (export(2, rows, rows[:, ::-1], options=o)[1] for o in ((), ["--plain"]))
    assert "by divisibility" in stated and "c model: 144 images" not in stated
    assert "c model: 144 images of 12 coordinates, all different, and 0 clauses" in plain
    assert models(stated) == models(plain) != []

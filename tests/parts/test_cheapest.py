"""`allow` and `cost` against brute force, by the scan alone and by CP-SAT alone."""

import json

import numpy as np
import pytest
from brute import small_pairs, witness_set

from equivsolve import Code, InputError, Status, solve, write_code
from equivsolve.instances import direct_sum, disguise, hamming_code, surface_codes
from equivsolve.parts import cheapest

SETTINGS = [("permutation", 2, 8), ("permutation", 3, 6), ("monomial", 3, 5), ("semilinear", 4, 4)]


@pytest.fixture(params=["scan", "sat", "cp"])
def backend(request, monkeypatch):
    monkeypatch.setattr(cheapest, "_HEAD_START", 1e30 if request.param == "scan" else -1e30)
    monkeypatch.setattr("equivsolve.symmetry.scan._SMALL", 4)  # so that it goes in several parts
    return "cp" if request.param == "cp" else "sat"


@pytest.mark.parametrize(("notion", "q", "n"), SETTINGS)
def test_least_costs(notion, q, n, backend):
    rng, answers = np.random.default_rng([q, n]), set()
    for trial in range(30):
        pairs = small_pairs(rng, q, n, notion, 1 + (trial % 6 == 5))
        if trial % 5 == 0 and n == 8:  # equivalent summands, each with a group
            half = Code.from_generator([[1, 1, 1, 0], [0, 1, 1, 1]], q)
            pairs = [(direct_sum(half, half), disguise(direct_sum(half, half), seed=trial))]
        cost = rng.integers(-9, 30, (n, n)) / rng.choice([1, 8])
        cost[rng.random((n, n)) < rng.choice([0, 0.15])] = np.inf
        allow = rng.random((n, n)) < 0.85 if trial % 3 == 0 else None
        priced = cost if allow is None else np.where(allow, cost, np.inf)
        totals = {w: priced[range(n), w.permutation].sum() for w in witness_set(pairs, notion)}
        least = min(totals.values(), default=np.inf)
        options = {"also": pairs[1:], "notion": notion, "backend": backend}
        options["method"] = "basis" if trial % 4 == 1 else "auto"
        result = solve(*pairs[0], cost=cost, allow=allow, **options)
        if least < np.inf:
            assert result.minimal and result.cost == totals[result.witness] == least
        else:
            assert result.status == Status.NOT_EQUIVALENT and result.cost is None
        answers.add(least < np.inf)
    assert answers == {True, False}


def test_the_scan_and_cp_sat_agree_on_local_symmetries(monkeypatch):
    a, rng = surface_codes(8, 7, 3), np.random.default_rng(1)
    b, cost, results = disguise(a), rng.integers(0, 100, (56, 56)), []
    for head_start in (1e30, -1e30):
        monkeypatch.setattr(cheapest, "_HEAD_START", head_start)
        results.append(solve(a[0], b[0], also=[(a[1], b[1])], cost=cost))
    assert results[0].cost == results[1].cost and results[0].minimal and results[1].minimal
    assert ["CP-SAT proved" in " ".join(r.relations) for r in results] == [False, True]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"allow": np.ones((7, 6))}, "7 × 7, but is 7 × 6"),
        ({"allow": 2 * np.eye(7)}, "row 1, column 1 of allow is 2.0, not 0 or 1"),
        ({"allow": [[1], [1, 0]]}, "differ in length"),
        ({"cost": "prices.txt"}, "real numbers"),
        ({"cost": np.full((7, 7), np.nan)}, "not a number or inf"),
        ({"cost": np.eye(7), "fewest_moves": True}, "does not go with"),
    ],
)
def test_bad_matrices(options, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(hamming_code(3), hamming_code(3), **options)


@pytest.mark.parametrize(
    "text",
    [
        "9 0.5 9\n9 9 1\n2 9 inf\n",
        "# prices\r\n9,0.5,9\r\n9,9,1\r\n2,9,Inf\r\n",
        "\ufeff9;0,5;9\n9;9;1\n2;9;inf\n;;\n",
        "[[9, 0.5,\n 9], [9, 9, 1], [2, 9, Infinity]]",
        "%%MatrixMarket matrix array real general\n3 3\n9\n9\n2\n0.5\n9\n9\n9\n1\n99\n",
    ],
)
def test_the_command_reads_prices(run, tmp_path, text):
    code, prices, allow = (tmp_path / name for name in ("code", "prices", "allow.npy"))
    write_code(Code.from_generator([[1, 1, 1]], 2), code)
    prices.write_text(text, newline="")
    status, out, _ = run("solve", code, code, "--cost", prices, "--json")
    report = json.loads(out)
    assert (status, report["permutation"], report["cost"], report["minimal"]) == (
        0,
        [1, 2, 0],
        3.5,
        True,
    )
    np.save(allow, np.eye(3, dtype=bool)[::-1])
    assert "cost:        20" in run("solve", code, code, "--cost", prices, "--allow", allow)[1]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1 1 1\n\n1 x 1\n1 1 1", "line 3, column 2: 'x' is not a number"),
        ("111\n11\n111", "line 2 has 2 entries"),
        ("1 1\n1 1", "3 × 3, but is 2 × 2"),
        ("1 1 1\n1 1 3\n1 1 1", "row 2, column 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n4 1\n", "ine 3"),
    ],
)
def test_a_bad_file_is_named_with_its_place(run, tmp_path, text, complaint):
    write_code(Code.from_generator([[1, 1, 1]], 2), tmp_path / "code")
    (tmp_path / "mask").write_text(text)
    status, _, err = run("solve", *[tmp_path / "code"] * 2, "--allow", tmp_path / "mask")
    assert status == 2 and "mask: " in err and complaint in err

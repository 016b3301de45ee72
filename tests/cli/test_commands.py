"""`solve` and `aut` from the command line."""

import json

import numba
import pytest
from numba.core import event

from equivsolve import Witness, read_code, verify
from equivsolve.cli.console import announcing_compilation
from equivsolve.instances import SUITE


def pair(name):
    return [SUITE / f"{name}.{side}.txt" for side in "ab"]


@pytest.fixture
def files(tmp_path):
    def write(q, *codes):
        for number, rows in enumerate(codes):
            (tmp_path / f"{number}.txt").write_text(f"# field: {q}\n" + rows.replace(" ", "\n"))
        return [tmp_path / f"{number}.txt" for number in range(len(codes))]

    return write


def test_the_direction_and_the_counting(run, files):
    codes = files(7, "1234", "4123")
    code, out, _ = run("solve", *codes)
    assert code == 0
    assert "[2, 3, 4, 1]" in out and "(1,2,3,4)" in out and "counting from 1" in out
    report = json.loads(run("solve", *codes, "--json")[1])
    assert (report["status"], report["permutation"], report["scalars"]) == (
        "equivalent",
        [1, 2, 3, 0],
        None,
    )
    assert run("solve", *codes, "--fix", "1:2")[0] == 0
    for flags in (
        ["--fix", "2:1"],
        ["--forbid", "1:2"],
        ["--block", "1-2"],
        ["--fix", "1:2", "--fix", "1:3"],
    ):
        code, out, _ = run("solve", *codes, *flags)
        assert code == 1 and "side constraints" in out
    assert run("solve", *codes, "--block", "1-2,4:1-3")[0] == 0


def test_a_no_over_a_larger_field_mentions_the_other_notions(run, files):
    codes = files(4, "112", "113")
    code, out, _ = run("solve", *codes)
    assert code == 1 and "'monomial' or 'semilinear'" in out
    code, out, _ = run("solve", *codes, "--notion", "semilinear", "--json")
    report = json.loads(out)
    witness = Witness(report["permutation"], report["scalars"], report["frobenius"])
    assert code == 0 and verify(*map(read_code, codes), witness)


def test_dimensions_k_and_n_minus_k_suggest_a_check_matrix(run, files):
    code, _, err = run("solve", *files(2, "111", "110 011"))
    assert code == 1 and "check matrix" in err


def test_a_saved_swapped_result_verifies(run, files, tmp_path):
    a, b, a2, b2 = files(2, "1100", "1111", "1111", "0101")
    assert run("solve", a, b, "--also", a2, b2)[0] == 1
    code, out, _ = run("solve", a, b, "--also", a2, b2, "--swap", "--output", tmp_path / "r.json")
    assert code == 0 and "swapped" in out
    assert run("verify", a, b, tmp_path / "r.json", "--also", a2, b2)[0] == 0


def test_output_never_overwrites_a_code(run, files):
    a, b = files(2, "110", "011")
    for output in (b, b.parent / "absent" / "result.json"):
        assert run("solve", a, b, "--output", output)[:2] == (2, "")
    assert read_code(b).n == 3


def test_clashing_side_constraints_are_named(run):
    code, out, _ = run("solve", *pair("golay-24"), "--block", "1-3:4-5")
    assert code == 1 and "no permutation of any kind" in out


def test_an_empty_list_of_new_codes_is_a_catalogue(run, files, tmp_path):
    a, b = files(2, "110", "011")
    (tmp_path / "manifest.json").write_text("[]")
    new = tmp_path / "new.txt"
    assert run("classify", a, "--against", b, "--output", new)[0] == 0
    code, out, _ = run("classify", tmp_path, "--against", new)
    assert code == 0 and out.startswith("2 codes in 1 class")
    assert run("convert", new)[0] == run("solve", new, a)[0] == 2


def test_qudit_css_pairs_by_the_roles_of_their_matrices(run, files):
    x, x2, z, z2 = files(5, "1111", "1234", "1112", "1323")  # scalars on X, their inverses on Z
    question = ["solve", x, x2, "--also", z, z2, "--notion", "monomial"]
    assert run(*question)[0] == 1
    for path in (z, z2):
        path.write_text("# matrix: check\n" + path.read_text())
    assert run(*question)[0] == 0


def test_listing_and_fewest_moves(run, files):
    codes = files(2, "1100 0011", "1010 0101")
    code, out, err = run("solve", *codes, "--all", "--json")
    assert code == 0 and "in all: 8" in err
    assert len({tuple(json.loads(line)["permutation"]) for line in out.splitlines()}) == 8
    assert "2 coordinates (the fewest possible)" in run("solve", *codes, "--fewest-moves")[1]
    assert run("solve", *pair("e8e8-d16"), "--all")[:2] == (1, "")


def test_verbose_shows_relations_and_phases(run):
    _, _, err = run("solve", *pair("golay-24"), "--verbose")
    assert "759 of weight 8" in err and " s  verification" in err


def test_limits_exit_3(run):
    code, out, _ = run("solve", *pair("doubly-even-200"), "--time-limit", "0.05", "--json")
    assert code == 3 and json.loads(out)["status"] == "unknown"
    code, out, _ = run("aut", pair("doubly-even-200")[0], "--time-limit", "0.05", "--json")
    assert code == 3 and json.loads(out)["order"] is None


@pytest.mark.parametrize(
    "flags",
    [
        ["--fix", "0:1"],
        ["--fix", "1:25"],
        ["--fix", "1"],
        ["--block", "3-1"],
        ["--swap"],
        ["--time-limit", "0"],
        ["--all", "--swap"],
    ],
    ids=" ".join,
)
def test_bad_flags_exit_2(run, flags):
    code, out, err = run("solve", *pair("golay-24"), *flags)
    assert (code, out) == (2, "") and flags[0].strip("-") in err


def test_a_wrong_witness_from_the_search_is_an_error_and_is_not_shown(run, monkeypatch):
    monkeypatch.setattr("equivsolve.relations.side.Side.scalars", lambda *_: 1)
    monkeypatch.setattr("equivsolve.schedule.schedule.Schedule._price", lambda *_: 1e30)
    code, out, err = run("solve", *pair("golay-24"))
    assert (code, out) == (2, "") and "failed verification" in err and "Traceback" not in err


def test_aut(run, files):
    code, out, _ = run("aut", pair("golay-24")[0], "--json")
    report, golay = json.loads(out), read_code(pair("golay-24")[0])
    assert (code, report["order"], report["orbits"]) == (0, 244823040, [list(range(24))])
    assert all(verify(golay, golay, generator) for generator in report["generators"])
    x, z = files(2, "1100 0011", "1100")
    assert run("aut", x, "--also", z)[1].startswith("order: 4\norbits: {1, 2} {3, 4}\n")


def test_an_order_of_thousands_of_digits_is_printed(run, files):
    code, out, _ = run("aut", *files(2, "1" * 2000))
    assert code == 0 and len(out.splitlines()[0]) == len("order: ") + 5736


@pytest.mark.parametrize(("module", "is_said"), [("equivsolve.algebra", True), ("galois", False)])
def test_only_kernels_that_are_cached_are_announced(capsys, module, is_said):
    def function():
        return 1

    function.__module__ = module
    with announcing_compilation():
        event.start_event("numba:compile", {"dispatcher": numba.njit(function)})
        event.end_event("numba:compile")
    assert ("compiling" in capsys.readouterr().err) == is_said

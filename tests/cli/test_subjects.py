"""Every command on stabiliser codes and on lookup tables."""

import json

import numpy as np
import pytest
from format_samples import saved

from equivsolve import LookupTable, read_codes
from equivsolve.instances.functions import power_function

LC = ("--notion", "local-clifford")
HX, HZ = [[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]


@pytest.fixture
def states(file):
    """A GHZ state and a path."""
    return file("XXX\nZZI\nIZZ\n", "ghz"), file("XZI\nZXZ\nIZX\n", "path")


@pytest.fixture
def css(file):
    return file(saved(np.savez, Hx=HX, Hz=HZ), "a.npz"), file(
        saved(np.savez, Hx=HZ, Hz=HX), "b.npz"
    )


@pytest.fixture
def functions(file):
    cube = power_function(5, 3).values
    tables = {"cube": cube, "root": np.argsort(cube)}
    return [file(" ".join(map(str, values)), name) for name, values in tables.items()]


def test_solve_and_verify_with_cliffords(run, states, tmp_path):
    assert run("solve", *states)[0] == 1
    status, out, err = run("solve", *states, *LC, "--fix", "1:2", "--output", tmp_path / "saved")
    assert status == 0 and "[[3,0]]" in err and "permutation: [2," in out
    assert run("verify", *states, tmp_path / "saved")[0] == 0
    assert run("verify", *states, tmp_path / "saved", "--notion", "permutation")[0] == 1
    assert run("verify", *states, "()", "--cliffords", "ZX,XZ,ZX")[0] == 0
    assert run("verify", *states, "()", "--cliffords", "ZX,ZX,ZX")[0] == 1
    assert len(run("solve", *states, *LC, "--all")[1].splitlines()) == 24
    assert json.loads(run("aut", states[0], *LC, "--json")[1])["order"] == 24


def test_swap_joins_the_halves_of_a_file(run, css, tmp_path):
    assert run("solve", *css, "--matrix", "stabiliser")[0] == 1
    assert "--matrix stabiliser" in run("solve", *css)[2]
    assert run("solve", *css, "--swap", "--output", tmp_path / "saved")[0] == 0
    assert run("verify", *css, tmp_path / "saved")[0] == run("verify", *css, "()", "--swap")[0] == 0
    assert json.loads(run("aut", css[0], "--swap", "--json")[1])["order"] == 8


def test_classify_keeps_the_files_that_fit(run, css, file, tmp_path):
    others = file("1100\n", "classical"), "--output", tmp_path / "new.txt"
    status, out, _ = run("classify", *css, *others, "--swap", "--json", "--jobs", 1)
    report = json.loads(out)
    (found,) = report["classes"]
    assert (status, len(report["errors"]), found["kind"], found["k"]) == (2, 1, "stabiliser", 1)
    assert [member["cliffords"] for member in found["members"]] == [["XZ"] * 4, ["ZX"] * 4]
    assert read_codes(tmp_path / "new.txt") == read_codes(css[0], matrix="stabiliser")


def test_functions(run, functions, tmp_path):
    saved_at = tmp_path / "saved"
    assert run("solve", *functions, "--notion", "ea")[0] == 1
    assert "affine:" in run("solve", *functions, "--notion", "ccz", "--output", saved_at)[1]
    assert run("verify", *functions, saved_at)[0] == 0
    assert run("verify", *functions, saved_at, "--notion", "ea")[0] == 1
    report = json.loads(saved_at.read_text())
    typed = str([image + 1 for image in report["permutation"]])
    assert run("verify", *functions, typed, "--notion", "ccz")[0] == 0
    assert run("verify", *functions, "()", "--matrix", "table")[0] == 1
    report["affine"]["constant"][0] ^= 1
    saved_at.write_text(json.dumps(report))
    assert run("verify", *functions, saved_at)[0] == 1
    assert "order: 4960" in run("aut", functions[0], "--notion", "ccz")[1]
    out = run("classify", *functions, "--notion", "ccz", "--jobs", 1, "--output", tmp_path / "new")[
        1
    ]
    assert "2 codes in 1 class" in out
    assert read_codes(tmp_path / "new") == [LookupTable(power_function(5, 3).values)]


def test_what_does_not_fit_is_refused(run, states, functions):
    for arguments, cause in [
        (("solve", *states, "--snippet", "gap"), "choose from stim"),
        (("solve", *functions, "--matrix", "table"), "ccz or ea"),
        (("solve", *functions, "--notion", "ea", "--snippet", "stim"), "no stim snippet"),
        (("basis", states[0]), "takes a classical code"),
        (("dimacs", *states), "takes a classical code"),
        (("verify", *states, "()", "--criterion", "matphi"), "classical"),
        (("convert", states[0], "--write", "check"), "no check matrix"),
    ]:
        status, out, err = run(*arguments)
        assert (status, out, cause in err) == (2, "", True), err


def test_bench(run, css, functions, file, tmp_path):
    cases = [
        {
            "name": "css",
            "a": "a.npz",
            "b": "b.npz",
            "swap": True,
            "matrix": "stabiliser",
            "version": 3,
        },
        {"name": "ccz", "a": "cube", "b": "root", "notion": "ccz", "expected": "equivalent"},
    ]
    manifest = file(json.dumps(cases), "manifest.json")
    flags = "--peer", "bliss", "--jobs", 1, "--journal", tmp_path / "journal", "--json"
    records = json.loads(run("bench", manifest, *flags)[1])["records"]
    assert [record["outcome"] for record in records] == ["solved", "unsupported"] * 2

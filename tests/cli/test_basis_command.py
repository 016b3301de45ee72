"""The commands `basis` and `decode`."""

import json
from pathlib import Path

import numpy as np
import pytest

from equivsolve import Builder
from equivsolve.formats import read_code

PAPER = Path(__file__).parents[2] / "instances" / "paper"
CF2 = PAPER / "cf2.txt"


@pytest.fixture
def long_code(tmp_path):
    np.savetxt(tmp_path / "long.txt", np.random.default_rng(0).integers(0, 2, (100, 200)), "%d")
    return tmp_path / "long.txt"


def test_basis_prints_every_part(run):
    status, out, _ = run("basis", PAPER / "c2.txt")
    assert status == 0
    assert {
        "level 2: 3 in N, 3 in G",
        "  N: x1*x2, x1*x4, x1*x6",
        "  G: x2*x4 - x1*x6, x2*x6 - x1*x4, x4*x6 - x1*x2",
        "  Heads(2): [0, 2, 0, 2, 0, 2]",
        "  Irreds(2): [3, 1, 0, 1, 0, 1]",
        "  order-free Heads(1): [2, 0, 2, 0, 2, 0]",
        "t = 0",
        "  8 x1*x6: [5, 4, 5, 3, 5, 2]",
    } <= set(out.splitlines())


def test_basis_stops_at_a_level(run):
    whole = json.loads(run("basis", CF2, "--json")[1])
    cut = json.loads(run("basis", CF2, "--json", "--level", 2)[1])
    assert (cut["t"], cut["complete"], cut["levels"]) == (1, False, whole["levels"][:3])
    for key, count in (("canonical_forms", 41), ("binomials", 25), ("matphi", 11)):
        assert cut[key] == whole[key][:count]
    assert whole["matphi"] == Builder(read_code(CF2)).matphi().tolist()
    assert whole["levels"][2]["order_free_irreds"] == [9] * 8 + [0, 0]
    assert json.loads(run("basis", CF2, "--json", "--level", 99)[1]) == whole


def test_a_long_code_gives_low_levels_and_refuses_the_rest(run, long_code):
    status, out, _ = run("basis", long_code, "--level", 2, "--json", "--only", "forms")
    printed = json.loads(out)
    assert (status, printed["t"], len(printed["canonical_forms"])) == (0, None, 20101)
    assert not {"binomials", "matphi"} & set(printed)
    status, out, err = run("basis", long_code, "--time-limit", 100)
    assert (status, out) == (3, "")
    assert "2^100 canonical forms needs about" in err
    assert "--level" in err


@pytest.mark.parametrize("command", [("basis", CF2), ("decode", CF2, "x1"), ("dimacs", CF2, CF2)])
def test_a_time_limit_is_exit_code_3(run, command):
    status, out, err = run(*command, "--time-limit", 1e-9)
    assert (status, out) == (3, "")
    assert "time limit" in err


@pytest.mark.parametrize(
    "word",
    ["1111000011", "1 1 1 1 0 0 0 0 1 1", "[1,1,1,1,0,0,0,0,1,1]", "x1*x2*x3 x_4x9^3*x10*x5^2"],
)
def test_decode_reads_the_usual_spellings(run, word):
    status, out, _ = run("decode", CF2, word, "--json")
    assert (status, json.loads(out)["codeword"]) == (0, [0, 1, 1, 1, 0, 0, 0, 0, 1, 1])


@pytest.mark.parametrize("method", ["auto", "basis", "matphi"])
def test_decode_reports_more_than_t_errors(run, method):
    assert run("decode", CF2, "1110001110", "--method", method)[:2] == (
        1,
        "more than t = 1 errors\n",
    )


def test_decode_needs_only_the_levels_of_the_errors(run, long_code):
    word = read_code(long_code).generator_matrix()[0] ^ np.isin(np.arange(200), [0, 150])
    status, out, _ = run("decode", long_code, "".join(map(str, word)), "--memory-limit", 0.02)
    assert (status, out.splitlines()[0]) == (0, "2 errors, at 1, 151 (counting from 1)")


def test_decode_keeps_to_the_stated_polynomial(run, tmp_path):
    (tmp_path / "a.txt").write_text("1 2 4\n")
    options = ("--field", 8, "--polynomial", "x^3+x^2+1", "--json")
    printed = json.loads(run("decode", tmp_path / "a.txt", "7,4,5", *options)[1])
    assert (printed["codeword"], printed["error"]) == ([2, 4, 5], [5, 0, 0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("decode", CF2, "101"), "has 3 entries, but the length is 10"),
        (("decode", CF2, ""), "has 0 entries"),
        (("decode", CF2, "1111000012"), "entry 10 of the word: 2 is not an element of GF(2)"),
        (("decode", CF2, "11110o0011"), "entry 6 of the word"),
        (("decode", CF2, "x1*x11"), "one of x1 to x10"),
        (("decode", PAPER / "cf3.txt", "x1", "--method", "basis"), "can cycle over GF(3)"),
        (("basis", CF2, "--level", "0"), "is not a whole number, 1 or more"),
    ],
)
def test_bad_input_is_exit_code_2(run, arguments, message):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert message in err

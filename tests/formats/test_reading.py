"""Text in every format and every usual way of saving it, many codes to a file, and refusals."""

import io
import re

import numpy as np
import pytest
from format_samples import ALIST, G2, G3, GAP, H2, MAGMA, MTX, PLACES, ROWS, TEXTS, table

from equivsolve import Code, InputError, LimitError, read_code, read_codes
from equivsolve.formats import read_all, read_one
from equivsolve.runtime.limits import Budget

SKEW = MTX.replace("general", "skew-symmetric")
SAVINGS = {
    "as it is": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "blank ends": lambda text: f"\n\n{text}\n\n\n".encode(),
    "title": lambda text: (
        "Données du code\n".encode("cp1252") + text.replace("−", "-").encode("cp1252")
    ),
    "colours": lambda text: f"\x1b[1;31m{text}\x1b[0m".encode(),
    "fenced": lambda text: f"```text\n{text.rstrip()}\n```\n".encode(),
    "hard spaces": lambda text: text.replace(" ", "\u00a0").encode(),
}


@pytest.mark.parametrize("name", TEXTS)
def test_every_text_however_it_is_saved(file, name):
    text, code, options = TEXTS[name]
    for how, save in SAVINGS.items():
        assert read_code(file(save(text), how), **options) == code, how


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "the file is empty"),
        ("no code here", {}, "found no matrix"),
        ("1 0 1\n0 1\n", {}, "line 2: the row has 2 entries"),
        ("101\n\n01\n", {}, "line 3: the row has 2 entries"),
        (
            "1 0 1\n0 2 1\n",
            {},
            "line 2, entry 2: 2 is not an element of GF(2); give the field size with --field",
        ),
        ("1 0 -1\n", {}, "--field"),
        ("1 0 3\n", {"field": 3}, "line 1, entry 3: 3 is not an element of GF(3)"),
        ("1 0 -1\n", {"field": 4}, "-1 is not an element of GF(4)"),
        ("1 0.5 1\n", {}, "0.5 is not a whole number"),
        ("1 0 1 1 0 first\n0 1 1 0 1 second\n", {}, "line 1: 'first'"),
        ("[3, 1, 2]\n[1, 0, 4]\n", {"field": 5}, "line 1: cannot read this row"),
        ('{"matrix": "dual", "rows": [[1]]}', {}, "generator or check"),
        ("1,,1\n0,1,1\n", {}, "line 1, entry 2: the cell is empty"),
        ("1\t\t1\n\t1\t1\n", {}, "the cell is empty"),
        ("1,0,1\n0,#REF!,1\n", {}, "line 2: '#REF!'"),
        ("1 0 ? 1\n0 1 1 0\n", {}, "line 1: '?'"),
        ("0110\n1O11\n", {}, "line 2: '1O11'"),
        ("0 1 1 0\n1 O 1 1\n", {"field": 4}, "line 2, entry 2: 'O'"),
        ("1 nan 1\n1 0 1\n", {}, "line 1: 'nan'"),
        ("[1 w W]\n[1 0 w]\n", {"field": 4}, "line 1"),
        ("[1 w 2]\n", {"field": 4}, "integers must be below 2"),
        ("[1 w 0]\n", {}, "--field"),
        ("0,1,2,3\n1,1,1,1\n", {"field": 5}, "may be column numbers"),
        ("0,1,0,1\n1,1,1,0\n2,0,0,1\n", {}, "looks like row numbers"),
        ("10\n12\n", {"field": 13}, "one entry or several"),
        ("# field: 6\n101\n", {}, "line 1: there is no field with 6 elements"),
        ("# field: 2^17\n101\n", {}, "past the limit of 65,536"),
        ("# matrix: dual\n101\n", {}, "line 1: the matrix must be generator or check"),
        ("101\n# matrix: check\n", {}, "line 2: no rows follow"),
        ("# equivsolve: 2\n101\n", {}, "version 2"),
        ("# size: 2 x 3\n101\n", {}, "promises a 2×3 matrix, but it is 1×3"),
        ("# size: 0 x 100001\n", {}, "past the limit of 100,000"),
        ("# field: 8\n# polynomial: x^3+1\n1 2\n", {}, "reducible"),
        ("1" * 100_001, {}, "line 1: the length 100,001 is past the limit"),
        (ALIST[:-9], {}, "line 13: the alist is cut short"),
        (ALIST[:14], {}, "the alist is cut short"),
        (ALIST.replace("1 4 5 7", "1 4 6 7"), {}, "line 12: the alist's halves disagree"),
        (ALIST.replace("1 4 5 7", "1 4 4 7"), {}, "lists column 4 twice"),
        (ALIST.replace("1 4 5 7", "1 4 5 8"), {}, "line 12: there is no column 8"),
        ("99999 99999\n3 6\n3 3 3\n", {}, "past the limit of 200,000,000"),
        ("4 2 8\n1 2\n1 1 1 1\n2 2\n1 3\n", {}, "q-ary alist"),
        (
            f"{MTX}3 7 13\n{PLACES}",
            {},
            "line 14: 13 entries are promised, but the file is cut short",
        ),
        (f"{MTX}1 2 1\n1 3 1\n", {}, "line 3: (1, 3) is outside"),
        (f"{MTX}1 2 2\n1 1 1\n1 1 1\n", {}, "line 4: the entry (1, 1) is given twice"),
        (f"{SKEW}2 2 2\n2 1 1\n1 2 1\n", {"field": 3}, "line 4: the entry (1, 2) is given twice"),
        (f"{SKEW}2 2 1\n1 1 1\n", {"field": 3}, "line 3: a skew-symmetric matrix has zeros"),
        (f"{MTX}1 2 1\n1 1 2\n", {}, "--field"),
        (f"{MTX}1 2 1\n1 1 2\n", {"field": 8}, "may be exponents"),
        (f"{MTX}99999999999 5 0\n", {}, "past the limit"),
        (MTX.replace("integer", "complex"), {"field": 3}, "qudit"),
        (GAP[:-4], {}, "line 1: this bracket is never closed"),
        (GAP[:60], {}, "never closed"),
        ("[[Z(2), Z(3)]]", {}, "different characteristics"),
        ("[ <an immutable GF2 vector of length 7> ]", {}, "use Print or Display"),
        (f"M := TransposedMat({ROWS});", {}, "TransposedMat"),
        (f"np.array({ROWS}).T", {}, "'.T'"),
        (f"G = 1 - np.array({ROWS})", {}, "part of a formula"),
        ("G = [1 0; 0 1; 1 1]';", {}, "never evaluated"),
        ("P = [1 1; 0 1];\nG = [eye(2) P];", {}, "line 2: G is an expression"),
        ("[[1 0 1]\n ...\n [0 1 1]]", {}, "abbreviated"),
        (MAGMA.rpartition("[")[0], {}, "promises a 2×4 matrix"),
        (MAGMA.partition("Gen")[0], {}, "line 1: no rows follow"),
        (MAGMA.replace("GF(2^2)", "IntegerRing(4)"), {}, "not a finite field"),
        ("{\n[1 0]\n[0 1],\n", {}, "line 1: this bracket is never closed"),
        ('{"G": [[1, 0],\n [0, 1', {}, "line 2: this is not valid JSON"),
        ('{"G": [[1, 0], [0]]}', {}, "at G: row 2: the row has 1 entries"),
        ('{"G": [[1, null]]}', {}, "'null'"),
        ('{"G": [[1]], "G": [[0]]}', {}, "appears twice"),
        ("[" * 100_000, {}, "nesting"),
        ("[" * 40 + "1" + "]" * 40, {}, "nesting"),
        ("x := " + "[" * 40 + "1" + "]" * 40, {}, "nesting"),
        ("G = [1 1 0];\nH = [1 0 0];", {}, "G is not orthogonal to H"),
        ("G = [1 1 0];\nH = [1 1 0];", {}, "G gives dimension 1 but H gives 2"),
        (b"\x1f\x8b\x08\x00", {}, "compressed"),
        (b"\x80\x04\x95", {}, "pickle"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_the_file_the_place_and_the_cause(file, text, options, message):
    path = file(text)
    with pytest.raises(InputError, match=f"^{re.escape(path)}: .*{re.escape(message)}"):
        read_code(path, **options)


A, B = Code.from_generator(["1011", "0101"]), Code.from_generator(["1001", "0111"])
MANY = {
    "native": "# code: x\n1011\n\n0101\n# code: y\n1001\n0111\n",
    "blank lines": "1 0 1 1\n0 1 0 1\n\n1 0 0 1\n0 1 1 1\n",
    "titles": "First\n1011\n0101\nSecond\n1001\n0111\n",
    "magma set": "{\n    [1 0 1 1]\n    [0 1 0 1],\n\n    [1 0 0 1]\n    [0 1 1 1]\n}\n",
    "magma sequence": "[\n    [1 0 1 1]\n    [0 1 0 1],\n\n    [1 0 0 1]\n    [0 1 1 1]\n]\n",
    "magma codes": "[\n    [4, 2, 2] Linear Code over GF(2)\n    Generator matrix:\n    [1 0 1 1]\n"
    "    [0 1 0 1],\n    [4, 2, 2] Linear Code over GF(2)\n    Generator matrix:\n    [1 0 0 1]\n"
    "    [0 1 1 1]\n]\n",
    "magma constructors": "codes := [ PowerStructure(Code) |\n"
    "LinearCode<GF(2),4|[1,0,1,1],[0,1,0,1]>,\n"
    "LinearCode<GF(2),4|[1,0,0,1],[0,1,1,1]>\n];",
    "gap": "L := [ [[1,0,1,1],[0,1,0,1]]*Z(2),\n [[1,0,0,1],[0,1,1,1]]*Z(2) ];",
    "json": "[[[1,0,1,1],[0,1,0,1]], [[1,0,0,1],[0,1,1,1]]]",
    "json strings": '[["1011", "0101"], ["1001", "0111"]]',
    "json names": '{"q": 2, "codes": {"x:1": {"G": ["1011", "0101"]}, "2": ["1001", "0111"]}}',
    "json lines": '{"name": "x", "G": ["1011", "0101"], "H": ["1010", "1101"]}\n'
    '{"G": ["1001", "0111"]}\n',
    "matlab": "A = [1 0 1 1; 0 1 0 1];\nB = [1 0 0 1\n 0 1 1 1];\n",
}


@pytest.mark.parametrize("name", MANY)
def test_files_of_many_codes(file, name):
    path = file(MANY[name], "a:b")
    readings = read_all(path)
    assert all(reading.code._reduced is None for reading in readings[1:])
    assert read_codes(path) == [A, B]
    assert [read_code(reading.label) for reading in readings] == [A, B]
    assert read_code(f"{path}:2") == B
    for pick, message in (
        ("", "holds 2 matrices"),
        (":3", "no matrix 3"),
        (":z", "no matrix is named"),
    ):
        with pytest.raises(InputError, match=message):
            read_code(path + pick)


def test_a_gap_that_may_separate_codes(file):
    path = file("0110101\n1101000\n\n0011101\n1110000\n")
    assert "gaps between rows are ignored" in read_one(path).echo
    assert (read_code(path).k, read_code(f"{path}:2").k) == (4, 2)
    with pytest.raises(InputError, match=r"line 4: .*# code"):
        read_codes(path)


def test_a_binary_looking_member_of_a_ternary_set_needs_the_field(file):
    path = file("{\n[1 1 0]\n[0 1 1]\n[1 0 1],\n\n[1 0 2]\n[0 1 1]\n}\n")
    with pytest.raises(InputError, match="--field"):
        read_code(f"{path}:1")
    assert read_code(f"{path}:1", field=3).k == 3


@pytest.mark.parametrize(
    ("text", "options", "parameters"),
    [
        ("# size: 0 x 5\n", {}, (2, 5, 0)),
        ("# field: 3\n# matrix: check\n# size: 0 x 5\n", {}, (3, 5, 5)),
        ("[5, 0, 5] Cyclic Linear Code over GF(3)\n", {}, (3, 5, 0)),
        ("[5, 5, 1] Cyclic Linear Code over GF(2^2)\n", {}, (4, 5, 5)),
        ('{"n": 4, "generator": []}', {}, (2, 4, 0)),
        ("1\n12\n5\n", {"field": 13}, (13, 1, 1)),
        ("# size: 2 x 1\n10\n12\n", {"field": 13}, (13, 1, 1)),
        ("1234\n0123\n", {"field": 13}, (13, 4, 2)),
        ("1 1\n1 1\n1 1\n1 1\n", {}, (2, 2, 1)),
        ("# field: 5\n0,1,2,3\n1,1,1,1\n", {}, (5, 4, 2)),
        ("[[Z(2), Z(2)]]", {"field": 8}, (8, 2, 1)),
        ("A subfield subcode of a code over GF(16)\n101\n", {}, (2, 3, 1)),
        ("A code over GF(3)\n110\n011\n101\n", {}, (3, 3, 3)),
    ],
)
def test_corner_cases(file, text, options, parameters):
    code = read_code(file(text), **options)
    assert (code.q, code.n, code.k) == parameters


def test_magma_rows_that_wrap_with_no_header(file):
    rows = np.random.default_rng(1).integers(0, 2, (3, 50))
    text = "".join(
        f"[{' '.join(map(str, r[:39]))}\n    {' '.join(map(str, r[39:]))}]\n" for r in rows
    )
    assert read_code(file(text)) == Code.from_generator(rows)


def test_the_file_is_believed_and_the_echo_says_so(file):
    path = file("# field: 3\n# matrix: generator\n1022\n0121\n")
    reading = read_one(path, field=5, matrix="check")
    assert reading.code == G3
    assert reading.echo.startswith(f"{path}: [4,2] over GF(3), from a 2×4 generator matrix; ")
    assert "--matrix check is ignored" in reading.echo
    assert "--field 5 is ignored" in reading.echo
    assert read_code(file(ALIST), matrix="generator") == H2


def test_how_long_directives_and_labels_hold(file):
    text = (
        "# a note on GF(6) in C:\\codes\\\n# field: 8\n# polynomial: 13\nCheck matrix:\n1 2\n"
        "# code\n# field: 8\n1 2\n# code\n# polynomial: 25\n# field: 16\n1 2\n# field: 4\n1 2\n"
    )
    assert read_codes(file(text)) == [
        Code.from_check([[1, 2]], 8, polynomial=13),
        Code.from_generator([[1, 2]], 8, polynomial=13),
        Code.from_generator([[1, 2]], 16, polynomial=25),
        Code.from_generator([[1, 2]], 4),
    ]


def test_choosing_between_g_and_h(file):
    path = file("G = [1 1 0];\nH = [1 0 0];")
    g, h = Code.from_generator(["110"]), Code.from_check(["100"])
    assert read_code(path, matrix="generator") == read_code(f"{path}:G") == g
    assert read_code(path, matrix="check") == read_code(f"{path}:H") == h


def test_matlab_has_its_own_default_polynomial(file):
    code = read_code(file("G = gf([1 2 77], 7);"))
    assert code == Code.from_generator([[1, 2, 77]], 128, polynomial=137)
    assert code != Code.from_generator([[1, 2, 77]], 128)


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(MANY["native"].encode())))
    assert (read_code("-:x"), read_code("-:2")) == (A, B)


def test_a_long_thin_code_needs_no_dual(file):
    with Budget(memory_limit=10_000_000).active():
        assert "[100000,99999]" in read_one(file("1" * 100_000), matrix="check").echo


def test_reading_obeys_the_time_limit(file):
    path = file(table())
    assert read_code(path) == G2 == Code.from_generator(ROWS)
    with Budget(0).active(), pytest.raises(LimitError):
        read_code(path)


@pytest.mark.parametrize(
    "transcript",
    [
        "> C;\n[3, 2, 2] Linear Code over GF(2)\nGenerator matrix:\n[1 0 1]\n[0 1 1]\n> #C;\n4\n",
        "gap> Length(G);\n2\ngap> Display(G);\n 1 . 1\n . 1 1\ngap> Size(S);\n10\ngap> \n",
        "sage: G\n[1 0 1]\n[0 1 1]\nsage: G.rank()\n2\n",
    ],
    ids=["magma", "gap", "sage"],
)
def test_a_number_below_a_prompt_is_no_matrix(file, transcript):
    assert read_code(file(transcript)) == Code.from_check(["111"], 2)

"""A file that is read in pieces gives what the general reader gives, or is left to it."""

import numpy as np
import pytest

from equivsolve import Code, InputError
from equivsolve.formats import codes_text, pieces, read_all
from equivsolve.instances import random_code

CODES = [random_code(8, 3 + seed % 2, (2, 2, 3, 4, 7)[seed // 3], seed=seed) for seed in range(15)]
CODES[4:7] = [Code.from_check(code.check_matrix(), code.q) for code in CODES[4:7]]
TEXTS = [
    codes_text(CODES),
    codes_text(CODES, [f"code {number % 12}" for number in range(15)]),
    "# field: 3\n" + "# code\n1021\n0112\n\n# code 7\n1 1 0\n0 2 1\n" * 6,
    "# code: a\n1100\n0011\n# code: b\n1010\n0101\n" * 6,
]
LINES = ["# field: 5", "# matrix: check", "# size: 3 x 8", "# code: Hx", "# code: H", "# a remark"]
LINES += ["# polynomial: x^2+x+1", "# matrix: stabiliser", "# code: sbox", "# code", "", "1 0"]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "_LARGE", 0)
    monkeypatch.setattr(pieces, "_PIECE_BYTES", 100)


def in_pieces(path, **options):
    plain = pieces.plain_file(str(path), options)
    return plain and [p.reading(i) for p in plain.pieces() for i in range(len(p.labels))]


def summary(readings):
    return [(r.label, r.name, r.code, r.echo) for r in readings]


@pytest.mark.parametrize("text", TEXTS)
def test_plain_files(tmp_path, text):
    (path := tmp_path / "codes.txt").write_text(text)
    assert summary(in_pieces(path)) == summary(read_all(path))


@pytest.mark.parametrize("options", [{}, {"field": 3}, {"matrix": "check"}])
def test_damaged_files(tmp_path, options):
    rng, path, taken = np.random.default_rng(0), tmp_path / "codes.txt", 0
    for trial in range(200):
        lines = TEXTS[trial % len(TEXTS)].split("\n")
        at, own = rng.integers(len(lines)), str(rng.choice(LINES))
        cut = rng.integers(len(lines[at]) + 1)
        changed = lines[at][:cut] + rng.choice(list("0129 #-|\t")) + lines[at][cut + 1 :]
        lines[at : at + 1] = [[], [own], [lines[at], own], [changed]][rng.integers(4)]
        path.write_text("\n".join(lines))
        if found := in_pieces(path, **options):
            taken += 1
            assert summary(found) == summary(read_all(path, **options))
    assert 10 < taken < 190


def test_a_faulty_directive_counts_even_if_no_code_uses_it(tmp_path):
    (path := tmp_path / "codes.txt").write_text("# matrix: chec\n" + TEXTS[0].split("\n", 1)[1])
    assert in_pieces(path) is None
    with pytest.raises(InputError, match="line 1: the matrix must be"):
        read_all(path)


def test_a_file_that_changes_between_the_two_passes(tmp_path):
    (path := tmp_path / "codes.txt").write_text(TEXTS[0])
    plain = pieces.plain_file(str(path), {})
    path.write_text(codes_text(CODES[:9]))
    with pytest.raises(InputError, match="changed while"):
        list(plain.pieces())


@pytest.mark.parametrize(
    "bodies",
    [
        ["5 3\n6 0\n6 5", "2 0 1 1 1\n0 3 3 0 6"],  # as a faulty alist would start
        ["2 2\n1 1", "1 1\n1 1", "1\n2", "1\n2"],  # all the numbers of a sound one
        ["2 1 3", "1 0"],  # as sizes and circulant shifts would start
    ],
)
def test_rows_under_several_code_lines_are_no_other_format(tmp_path, bodies):
    text = "# field: 7\n" + "".join(f"# code\n{body}\n" for body in bodies)
    (path := tmp_path / "codes.txt").write_text(text)
    assert len(whole := read_all(path)) == len(bodies)
    assert summary(in_pieces(path)) == summary(whole)

import json
from itertools import product

import pytest

from equivsolve import instances, solve
from equivsolve.bench.manifest import read_suite
from equivsolve.instances.families import FAMILIES

EXAMPLES = [
    "random 12 5 --field 4 --hull 1 --notion semilinear",
    "near-miss 20 10",
    "ldpc 24 3 6 --keep-rows",
    "self-dual 8 --field 3 --notion monomial",
    "doubly-even 16",
    "qr 17",
    "reed-muller 1 4",
    "bch 15 5",
    "hamming 3 --field 3",
    "reed-solomon 7 3 --field 8",
    "grs 9 4 --field 16 --notion semilinear",
    "pless 5",
    "apn 5 3 --against 5",
    "apn 5 3 --against 11",
    "cfi 3",
    "bicycle 3 3 --a 1+x+xy --b 1+y^2+x^2*y --swap",
    "toric 3",
    "surface 5 6 3",
    "planar 5 5",
    "product 8 2 4 --swap",
    "steiner 13",
    "3-sat 6 12",
    "3-sat 4 40 --keep-rows",
    "masked 30",
    "copy",
]


def test_every_family_has_an_example():
    assert {example.split()[0] for example in EXAMPLES} == set(FAMILIES)


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_engine_confirms_the_expected_answer(run, tmp_path, example):
    files = [instances.SUITE / "e8e8-d16.b.txt"] * 2 if example[:4] in ("copy", "mask") else []
    assert run("generate", *example.split(), *files, "--into", tmp_path / "new")[0] == 0
    [case] = read_suite(tmp_path / "new")
    (first, *also), allow = case.load().pairs, case.load().allow
    result = solve(*first, also=also, notion=case.notion, swap=case.swap, allow=allow)
    assert result.status == case.expected


def test_no_answer_is_written_without_a_proof(run, tmp_path, monkeypatch):
    run("generate", "near-miss", 9, 4, "--field", 5, "--notion", "monomial", "--into", tmp_path)
    run("generate", "doubly-even", 8, "--independent", "--into", tmp_path)
    monkeypatch.setattr(instances, "near_miss", instances.disguise)  # a miss that is equivalent
    for q, k in product((2, 3, 4), (3, 6)):
        run("generate", "near-miss", 9, k, "--field", q, "--into", tmp_path)
    assert [case.expected for case in read_suite(tmp_path)] == [None] * 8


def test_the_same_seed_gives_the_same_files_and_nothing_is_overwritten(run, tmp_path):
    def generate(folder, *options):
        return run("generate", "random", 10, 5, "--into", tmp_path / folder, *options)[0]

    def contents(folder):
        return {path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()}

    assert generate("one") == generate("two") == 0
    assert generate("one") == generate("one", "--name", "../up") == 2
    assert contents("one") == contents("two")
    (tmp_path / "one" / "mine.b.txt").write_text("mine")
    assert generate("one", "--name", "mine") == 2
    assert generate("one", "--seed", 1) == 0
    names = [entry["name"] for entry in json.loads(contents("one")["manifest.json"])]
    assert names == ["random-10-5", "random-10-5-seed1"]


@pytest.mark.parametrize(
    ("example", "complaint"),
    [("apn 6 5", "not APN"), ("bicycle 3 3 --a x+z", "not a sum"), ("qr 11", "square")],
)
def test_bad_arguments_write_nothing(run, tmp_path, example, complaint):
    code, _, err = run("generate", *example.split(), "--into", tmp_path / "new")
    assert (code, complaint in err, list(tmp_path.iterdir())) == (2, True, [])


def test_only_classical_codes_are_copied(run, file, tmp_path):
    path = file("XXXX\nZZZZ\n")
    code, _, err = run("generate", "copy", path, "--into", tmp_path / "new")
    assert code == 2 and f"{path}: generate takes a classical code" in err

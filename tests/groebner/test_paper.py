"""The tables and examples of Borges-Quintana, Borges-Trenard and Martínez-Moro."""

import json
from collections import Counter
from itertools import permutations
from pathlib import Path

import numpy as np
import plain_groebner as plain
import pytest

from equivsolve import Builder, Code, Witness, verify
from equivsolve.formats import read_code
from equivsolve.groebner.criteria import matphi_criterion, reduced_basis_criterion

PAPER = Path(__file__).parents[2] / "instances" / "paper"
TABLES = json.loads((PAPER / "tables.json").read_text())


def code(name):
    return read_code(PAPER / f"{name}.txt")


def word(text):
    factors = [factor[1:].partition("^") for factor in text.split("*") if factor != "1"]
    return Counter({int(x) - 1: int(exponent or 1) for x, _, exponent in factors})


def basis(name, permutation=range(10)):
    def moved(text):
        return plain.spell(sorted(permutation[x] for x in word(text).elements()))

    levels = Builder(code(name)).levels()
    return {(moved(head), moved(tail)) for level in levels for head, tail in level.binomials()}


def from_cycle(*cycle):
    images = dict(zip(cycle, (*cycle[1:], cycle[0]), strict=True))
    return [images.get(i, i) - 1 for i in range(1, 11)]


@pytest.mark.parametrize("name", TABLES)
def test_the_seven_tables(name, run):
    status, out, _ = run("basis", PAPER / f"{name}.txt", "--json")
    printed = json.loads(out)
    assert (status, printed["t"], printed["complete"]) == (0, int(name.startswith("cf")), True)
    for key in ("canonical_forms", "binomials"):
        assert sorted(printed[key]) == sorted(TABLES[name][key])


def test_the_profile_lists():
    level, other = (Builder(code(name)).level(2) for name in ("cf2", "cf2-sigma1"))
    assert level.profile() == ((0, 2, 3, 4, 6, 6, 5, 4, 0, 0), (9, 5, 4, 3, 3, 1, 2, 3, 0, 0))
    assert other.profile() == ((0, 0, 2, 3, 4, 0, 5, 6, 4, 6), (9, 0, 5, 4, 3, 0, 2, 1, 3, 3))
    assert level.order_free_profile() == ((9,) * 8 + (0, 0),) * 2


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("c1", "223344 115566 551177 667711 332288 448822 884433 776655"),
        ("c2", "232425 161718 616867 787176 878681 323534 454243 545352"),
    ],
)
def test_the_matphi_tables_of_example_2(name, rows):
    assert ["".join(map(str, row + 1)) for row in Builder(code(name)).matphi()] == rows.split()


def test_example_1_meets_the_matphi_criterion():
    a = Code.from_generator([[1, 0, 0, 1, 1, 1], [0, 1, 0, 1, 0, 1], [0, 0, 1, 0, 1, 1]])
    swap = (0, 1, 2, 3, 5, 4)
    b = Witness(swap).apply(a)
    tables = {
        a: "234567 165438 618725 581276 472183 327814 856341 743652",
        b: "234567 175483 718652 581276 462138 857314 326841 643725",
    }
    for each, rows in tables.items():
        assert ["".join(map(str, row + 1)) for row in Builder(each).matphi()] == rows.split()
    # The paper ends N with x2*x3, which is in the coset of x1*x6 but later in its usual order.
    assert Builder(a).canonical_form([0, 1, 1, 0, 0, 0]) == (1, 0, 0, 0, 0, 1)
    assert list(Builder(b).level(2).canonical_forms()) == ["x1*x5"]
    assert matphi_criterion(a, b, swap)
    assert not matphi_criterion(a, b, range(6))


def test_the_pair_with_a_direct_map():
    a, b = code("cf2"), code("cf2-sigma1")
    direct = [i - 1 for i in (1, 3, 4, 9, 10, 8, 7, 5, 2, 6)]
    hidden = from_cycle(1, 10, 2, 7, 9, 6, 4, 3, 5)
    assert basis("cf2", direct) == basis("cf2-sigma1") != basis("cf2", hidden)
    for sigma in (direct, hidden):
        assert verify(a, b, sigma)
        assert reduced_basis_criterion(a, b, sigma)


def test_the_pair_that_is_not_equivalent():
    a, b = code("c1"), code("c2")
    assert (len(basis("c1")), len(basis("c2"))) == (6, 9)
    first, second = (Builder(each).level(1).order_free_profile() for each in (a, b))
    assert sorted(first.heads) != sorted(second.heads)
    for sigma in list(permutations(range(6)))[::7]:
        assert not reduced_basis_criterion(a, b, sigma)
        assert not matphi_criterion(a, b, sigma)


def test_the_pair_without_a_direct_map():
    a, b = code("cf2"), code("cf2-sigma2")
    sigma = from_cycle(1, 2, 6, 9, 10, 4, 5, 3, 7, 8)
    assert (len(basis("cf2")), len(basis("cf2-sigma2"))) == (46, 45)
    assert [Builder(each).level(4).binomial_count for each in (a, b)] == [2, 1]
    assert reduced_basis_criterion(a, b, sigma)
    assert matphi_criterion(a, b, sigma)
    for first, second in zip(Builder(a).levels(), Builder(b).levels(), strict=True):
        moved = np.array(second.order_free_profile())[:, sigma]
        assert np.array_equal(first.order_free_profile(), moved)


@pytest.mark.parametrize(
    ("name", "chain", "heads", "form"),
    [
        ("cf3", ["x1*x5*x7", "x3*x7^2", "x1*x5*x7"], ["x1*x5*x7", "x3*x7"], "x3*x7^2"),
        (
            "cf4",
            ["x2*x4*x7", "x6*x7*x8", "x1*x8*x10", "x6*x7*x8"],
            ["x2*x4*x7", "x6*x7", "x1*x8*x10"],
            "x6*x7*x8",
        ),
    ],
)
def test_reduction_by_the_basis_cycles_and_matphi_does_not(name, chain, heads, form):
    tails = dict(basis(name))
    for before, head, after in zip(chain[:-1], heads, chain[1:], strict=True):
        assert word(head) <= word(before)
        assert word(before) - word(head) + word(tails[head]) == word(after)
    builder, place = Builder(code(name)), 0
    for variable in word(chain[0]).elements():
        place = builder.matphi()[place, variable]
    assert [text for level in builder.levels() for text in level.canonical_forms()][place] == form


@pytest.mark.parametrize("method", ["auto", "basis", "matphi"])
def test_the_decoding_examples(method):
    builder, far = Builder(code("cf2")), (1, 1, 1, 0, 0, 0, 1, 1, 1, 0)
    assert builder.decode(far, method=method) is None
    assert builder.canonical_form(far) == (1, 0, 1, 0, 0, 0, 0, 0, 0, 1)
    decoded = builder.decode((1, 1, 1, 1, 0, 0, 0, 0, 1, 1), method=method)
    assert decoded == ((0, 1, 1, 1, 0, 0, 0, 0, 1, 1), (1, 0, 0, 0, 0, 0, 0, 0, 0, 0))


def test_the_error_vector_order_prefers_fewer_coordinates_to_a_smaller_sum():
    assert Builder(code("cf4")).canonical_form([1, 0, 0, 1, 1]) == (0, 3, 0, 0, 2)

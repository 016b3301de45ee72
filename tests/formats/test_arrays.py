"""What the library takes as a matrix, and the change of field polynomial."""

import re

import galois
import numpy as np
import pytest
import scipy.sparse
from format_samples import G2, G3, ROWS

from equivsolve import Code, InputError
from equivsolve.algebra.arrays import as_elements, coefficients, to_conway
from equivsolve.algebra.field import field_of


@pytest.mark.parametrize(
    "convert",
    [
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: ["".join(map(str, row)) for row in rows],
        lambda rows: np.array([" ".join(map(str, row)) for row in rows]),
        lambda rows: list(np.array(rows)),
        lambda rows: np.array(rows, bool),
        lambda rows: np.array(rows, np.float16),
        lambda rows: np.array(rows, object),
        lambda rows: np.asfortranarray(rows, np.uint8),
        scipy.sparse.csr_matrix,
        scipy.sparse.lil_array,
    ],
)
def test_kinds_of_matrix(convert):
    field, rows, _ = as_elements(convert(ROWS), None, None)
    assert (field.q, rows.tolist(), rows.dtype, rows.flags.c_contiguous) == (
        2,
        ROWS,
        np.uint8,
        True,
    )


def test_the_code_does_not_share_the_array():
    rows = np.array(ROWS, np.uint8)
    code = Code.from_generator(rows)
    rows[:] = 0
    assert code == G2


def test_negatives_and_no_rows():
    assert Code.from_generator(np.array([[1, 0, -1, -1], [0, 1, -1, -2]], np.int8), 3) == G3
    assert as_elements(np.array([[-1]], np.int8), 65521, None)[1].tolist() == [[65520]]
    assert Code.from_check(np.empty((0, 4))).k == 4


@pytest.mark.parametrize(
    ("matrix", "q", "message"),
    [
        ([[0, 2]], None, "entry [0, 1]: 2 is not an element of GF(2); pass the field size"),
        ([[0, -1]], None, "pass the field size"),
        ([[0, -1]], 9, "-1 is not an element of GF(9)"),
        ([[256]], 256, "256 is not an element"),
        ([[10**400]], 3, "is not an element"),
        ([[0.5]], 3, "not a whole number"),
        ([[None]], 3, "NoneType"),
        ([[1j]], 3, "whole numbers"),
        ([[1, 0], [1]], 2, "row 1 has 1 entries"),
        ([1, 0], 2, "a list of rows"),
        ([], 2, "the zero code"),
        ([[]], 2, "length must be"),
        ("code.txt", 2, "not a str"),
        (["12"], 13, "one entry"),
        ([[1]], 6, "not a prime power"),
        (scipy.sparse.coo_array(([1, 1], ([1, 1], [2, 2]))), 2, "entry [1, 2]: 2 is not"),
        (scipy.sparse.coo_array((10**6, 10**5)), 2, "past the limit"),
        (np.broadcast_to(0, (10**6, 10**5)), 2, "past the limit"),
        ([[0] * 10**5] * 10**5, 2, "past the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(matrix, q, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Code.from_generator(matrix, q)


@pytest.mark.parametrize(
    ("q", "polynomial"), [(8, "x^3+x^2+1"), (16, "x^4+x^3+x^2+x+1"), (9, "x^2+1")]
)
def test_the_change_of_basis_is_a_field_isomorphism(q, polynomial):
    """Against schoolbook multiplication modulo the polynomial, which need not be primitive."""
    field = field_of(q)
    modulus = coefficients(polynomial, field)
    table, digits = to_conway(field, modulus), field.digits(np.arange(q)).astype(int)
    assert sorted(table) == list(range(q))
    for a, b in np.ndindex(q, q):
        _, rest = np.polynomial.polynomial.polydiv(np.convolve(digits[a], digits[b]), modulus)
        product = sum(int(c) % field.p * field.p**i for i, c in enumerate(rest))
        assert table[product] == field.multiply(table[a], table[b])
        assert table[field.add(a, b)] == field.add(table[a], table[b])


def test_the_root_is_the_least_power_of_the_conway_root():
    assert as_elements([[2]], 8, "x^3+x^2+1")[1].item() == field_of(8).exp[3]


def test_ways_to_write_a_polynomial():
    for polynomial in (13, "13", "0b1101", "1 + D^2 + D**3", [1, 1, 0, 1], "x^3-x^2+3"):
        assert coefficients(polynomial, field_of(8)) == (1, 0, 1, 1)
    for polynomial in ("x^2+x+1", "x^3+y+1", "x^3+1", "import os", -1, 1.5, "", "x^999999999"):
        with pytest.raises(InputError):
            as_elements([[1]], 8, polynomial)


def test_a_galois_array_brings_its_field():
    other = galois.GF(
        8,
        irreducible_poly="x^3+x^2+1",
        primitive_element=2,
        verify=False,
        compile="python-calculate",
    )
    a, b = other([[1, 4]]), other([[2, 3]])
    assert (
        Code.from_generator(a)
        == Code.from_generator(list(a))
        == Code.from_generator([[1, 4]], 8, polynomial=13)
    )
    assert Code.from_generator(a) != Code.from_generator(b)
    assert Code.from_generator([[1, 4]], 8) == Code.from_generator([[2, 3]], 8)
    for options in ({"q": 4}, {"polynomial": 11}):
        with pytest.raises(InputError, match="galois array"):
            Code.from_generator(a, **options)

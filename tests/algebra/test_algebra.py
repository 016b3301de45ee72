import galois
import numpy as np
import pytest

from equivsolve import InputError
from equivsolve.algebra.conway import conway
from equivsolve.algebra.echelon import echelon
from equivsolve.algebra.field import field_of
from equivsolve.algebra.products import product

ORDERS = [2, 3, 4, 9, 16, 27, 127, 256, 257, 512, 65521]


def oracle(q):
    return galois.GF(q, compile="python-calculate")


def plain_product(field, a, b):
    total = np.zeros((len(a), b.shape[1]), field.dtype)
    for j in range(len(b)):
        total = field.add(total, field.multiply(a[:, j, None], b[j]))
    return total


@pytest.mark.parametrize("q", ORDERS)
def test_arithmetic_and_echelon_form_equal_galois(q):
    field, reference = field_of(q), oracle(q)
    rng = np.random.default_rng(q)
    a, b = rng.integers(0, q, (2, 5, 9)).astype(field.dtype)
    a[:, 1] = b[:, 1] = a[0, 0] = 0
    a[3] = a[2]
    x, y = reference(a), reference(b)
    assert np.array_equal(field.add(a, b), x + y)
    assert np.array_equal(field.subtract(a, b), x - y)
    assert np.array_equal(field.multiply(a, b), x * y)
    assert np.array_equal(field.frobenius(a, 1), x**field.p)
    assert field.exp[1] == reference.primitive_element
    space = echelon(field, a)
    assert np.array_equal(space.rows, np.array(x.row_reduce())[: space.k])
    assert not np.array(x.row_reduce())[space.k :].any()


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("shape", [(3, 0, 4), (7, 9, 5), (90, 131, 100)])
def test_product_equals_the_plain_sum(q, shape):
    field, rng = field_of(q), np.random.default_rng(q)
    a = rng.integers(0, q, shape[:2]).astype(field.dtype)
    b = rng.integers(0, q, shape[1:]).astype(field.dtype)
    assert np.array_equal(product(field, a, b), plain_product(field, a, b))


@pytest.mark.parametrize(("q", "k"), [(2, 2100), (3, 200), (4, 150), (9, 140), (65521, 140)])
def test_echelon_form_across_blocks_recovers_a_known_one(q, k):
    field, rng = field_of(q), np.random.default_rng(q)
    n = k + 40
    pivots = np.sort(rng.choice(n, k, replace=False))
    rows = (rng.integers(0, q, (k, n)) * (np.arange(n) > pivots[:, None])).astype(field.dtype)
    rows[:, pivots] = np.eye(k)
    mixed = product(field, rng.integers(0, q, (k + 60, k)).astype(field.dtype), rows)
    space = echelon(field, mixed)
    assert np.array_equal(space.rows, rows)
    assert np.array_equal(space.pivots, pivots)
    assert space.dual().k == 40
    assert not product(field, rows, space.dual().rows.T).any()


@pytest.mark.parametrize("q", [-4, 0, 1, 6, 65537, 2.0, "2", True])
def test_sizes_that_name_no_field_are_refused(q):
    with pytest.raises(InputError):
        field_of(q)


def test_conway_polynomials_equal_the_table_of_galois():
    from galois._databases import ConwayPolyDatabase  # conway_poly compiles for each prime

    table = ConwayPolyDatabase()
    for p in galois.primes(256):
        for m in (m for m in range(1, 17) if p**m <= 65536):
            degrees, coefficients = table.fetch(p, m)
            ours = {degree: c for degree, c in enumerate(conway(p, m)) if c}
            assert ours == dict(zip(degrees, coefficients, strict=True)), (p, m)

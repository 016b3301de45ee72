"""Words of the free commutative monoid on the variables x_ij, as rows of factors.

Variable i·m + j stands for α^j at coordinate i. The factor x^e is the integer (x + 1)·2^32 − e, and
a row holds a word's factors in ascending order, then zeros. Between words of one degree, comparing
rows is comparing their ascending lists of variables. Exponents are not bounded by p: Algorithm 1
does keep words that are not standard, over GF(8) for one.
"""

import numpy as np

from equivsolve.algebra.field import Field
from equivsolve.groebner.terms import Terms
from equivsolve.runtime.jit import Array, inner_kernel
from equivsolve.runtime.limits import checkpoint

EXPONENT = 0xFFFFFFFF
"""The mask that gives a factor's exponent: -factor & EXPONENT. Its variable is factor >> 32."""


def spell(rows: Array) -> list[str]:
    """The words as the paper writes them, counting from 1: "1", "x2", "x1^2*x3"."""
    names = {0: ""}
    for factor in np.unique(rows[rows > 0]).tolist():
        power = -factor & EXPONENT
        names[factor] = f"*x{(factor >> 32) + 1}" + (f"^{power}" if power > 1 else "")
    return ["".join(map(names.__getitem__, row))[1:] or "1" for row in rows.tolist()]


def vector_of(field: Field, n: int, row: Array) -> Array:
    exponents = np.zeros(n * field.m, np.int64)
    factors = row[row > 0]
    exponents[factors >> 32] = -factors & EXPONENT
    return psi(field, exponents)


def psi(field: Field, exponents: Array) -> Array:
    """The paper's ψ: the vector of the word that has these exponents, one for each variable."""
    digits = exponents.reshape(-1, field.m) % field.p
    return np.asarray(digits @ field.p ** np.arange(field.m), field.dtype)


def ascending(rows: Array) -> Array:
    """The indices that put words of one level in the error-vector order."""
    order = np.arange(len(rows))
    degrees = np.zeros(len(rows), np.int64)
    for column in rows.T[::-1]:
        checkpoint()
        degrees += -column & EXPONENT
        order = order[column[order].argsort(kind="stable")]
    return order[degrees[order].argsort(kind="stable")]


@inner_kernel
def multiply(rows: Array, row: int, x: int, out: Array, target: int) -> None:
    """out[target] = rows[row] · x, which must fit."""
    factor, source = ((x + 1) << 32) - 1, 0
    for place in range(out.shape[1]):
        old = rows[row, source] if source < rows.shape[1] else 0
        if factor and old and old >> 32 == x:
            out[target, place], factor, source = old - 1, 0, source + 1
        elif factor and not 0 < old < factor:
            out[target, place], factor = factor, 0
        else:
            out[target, place], source = old, source + 1


@inner_kernel
def divide(rows: Array, row: int, place: int, target: int) -> None:
    """rows[target] = rows[row] divided once by the variable of the factor at `place`."""
    gone = -rows[row, place] & EXPONENT == 1
    for i in range(rows.shape[1]):
        source = i + (gone and i >= place)
        rows[target, i] = rows[row, source] if source < rows.shape[1] else 0
    rows[target, place] += not gone


@inner_kernel
def compare(left: Array, i: int, rows: Array, row: int) -> int:
    """Negative, zero or positive as left[i] is before, equal to or after the narrower rows[row]."""
    for place in range(left.shape[1]):
        difference: int = left[i, place] - (rows[row, place] if place < rows.shape[1] else 0)
        if difference:
            return difference
    return 0


@inner_kernel
def products(rows: Array, chosen: Array, variables: Array, out: Array) -> None:
    for i in range(len(out)):
        multiply(rows, chosen[i], variables[i], out, i)


def write_terms(field: Field, rows: Array, terms: Terms, at: int) -> None:
    """Put the words into `terms`, from row `at` on."""
    part = slice(at, at + len(rows))
    _write_terms(field.p, field.m, rows, terms.coordinates[part], terms.symbols[part])


@inner_kernel
def _write_terms(p: int, m: int, rows: Array, coordinates: Array, symbols: Array) -> None:
    for i in range(len(rows)):
        source = 0
        for place in range(coordinates.shape[1]):
            coordinate, element, degree, beyond = -1, 0, 0, -1
            while source < rows.shape[1] and rows[i, source]:
                x, exponent = rows[i, source] >> 32, -rows[i, source] & EXPONENT
                if degree and x // m != coordinate:
                    break
                coordinate, degree, source = x // m, degree + exponent, source + 1
                element += exponent % p * p ** (x % m)
                if exponent >= p:
                    beyond = x % m
            if beyond >= 0:
                element = p**m + (beyond if degree == p else m + element)
            coordinates[i, place], symbols[i, place] = coordinate, element

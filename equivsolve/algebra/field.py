"""GF(q) on plain integers, for numpy and for kernels.

The base-p digits of an element are its coefficients modulo the Conway polynomial, so α, the root of
that polynomial, is the integer p in an extension field and the least primitive root in a prime one.
"""

from functools import cache
from numbers import Integral
from typing import Any

import numpy as np

from equivsolve.algebra.conway import companion, conway, prime_factors
from equivsolve.errors import InputError
from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, template

MAX_ORDER = 65_536


class Field:
    """One finite field. Get it from `field_of`. Its operations take arrays and broadcast."""

    def __init__(self, p: int, m: int) -> None:
        self.p, self.m = p, m
        self.q: int = p**m
        self.dtype: type[np.uint8 | np.uint16] = np.uint8 if self.q <= 256 else np.uint16
        self.polynomial = conway(p, m)  # coefficients, from the constant term up
        self.slowness = 1.0 if m == 1 else (1.5 if p == 2 else 2.5) * (1 + (self.q > 4096) / 2)
        """How much longer a row operation takes than in a prime field, which needs no tables."""
        order = self.q - 1
        powers = _powers(p, self.polynomial)
        # log 0 is 2(q − 1) and exp is zero from there on, so that products need no test for zero.
        self.exp = np.concatenate([powers, powers, np.zeros(2 * order + 1, int)]).astype(self.dtype)
        self.log = np.full(self.q, 2 * order, np.int32)
        self.log[powers] = np.arange(order)
        one_more = powers - powers % p + (powers + 1) % p
        self._zech = np.append(self.log[one_more], 0)  # log(1 + α^i)
        self.tables = np.concatenate([[p, self.q], self.log, self._zech, self.exp]).astype(np.int32)

    def __repr__(self) -> str:
        return f"GF({self.q})"

    def __reduce__(self) -> tuple[Any, ...]:
        return field_of, (self.q,)

    def add(self, a: Any, b: Any) -> Array:
        total: Array
        if self.p == 2:
            total = np.bitwise_xor(a, b)
        elif self.m == 1:
            total = np.add(a, b, dtype=np.int32)
            total = total - (total >= self.p) * np.int32(self.p)
        else:
            low, high = np.minimum(self.log[a], self.log[b]), np.maximum(self.log[a], self.log[b])
            gap = np.where(high >= self.q - 1, 0, self._zech[(high - low) % (self.q - 1)])
            total = self.exp[low + gap]
        return np.asarray(total, self.dtype)

    def multiply(self, a: Any, b: Any) -> Array:
        if self.q == 2:
            return np.asarray(np.bitwise_and(a, b), self.dtype)
        return np.asarray(self.exp.take(self.log.take(a) + self.log.take(b)))

    def negate(self, a: Any) -> Array:
        return np.asarray(a, self.dtype) if self.p == 2 else self.multiply(a, self.p - 1)

    def subtract(self, a: Any, b: Any) -> Array:
        return self.add(a, self.negate(b))

    def power(self, a: Any, exponent: int) -> Array:
        """Entrywise powers, negative ones too. Zero stays zero."""
        table = self.exp[self.log.astype(np.int64) * (exponent % (self.q - 1)) % (self.q - 1)]
        table[0] = 0
        return np.asarray(table[a])

    def frobenius(self, a: Array, times: int) -> Array:
        """Raise every entry to the power p^times."""
        return self.power(a, self.p ** (times % self.m)) if times % self.m else a

    def digits(self, a: Array) -> Array:
        """The coefficients of 1, α, …, α^(m−1), along a new last axis."""
        places = (self.p ** np.arange(self.m)).astype(self.dtype)
        return np.asarray(a[..., None] // places % self.dtype(self.p), self.dtype)


def field_of(q: int) -> Field:
    """The field with q elements."""
    if isinstance(q, bool) or not isinstance(q, Integral):
        raise InputError(f"the field size must be an integer, not {q!r}")
    return _field_of(int(q))


@cache
def _field_of(q: int) -> Field:
    if q > MAX_ORDER:
        shown = q if q < 10**30 else "this large"
        raise InputError(f"a field of size {shown} is past the limit of {MAX_ORDER:,} elements")
    primes = prime_factors(q)
    if len(primes) != 1:
        raise InputError(f"there is no field with {q} elements: {q} is not a prime power")
    return Field(primes[0], next(m for m in range(1, 17) if primes[0] ** m == q))


def _powers(p: int, polynomial: tuple[int, ...]) -> Array:
    """α^0, …, α^(q−2), by doubling the list with powers of the companion matrix."""
    m = len(polynomial) - 1
    step = companion(p, polynomial)
    rows = np.eye(1, m, dtype=np.int64)
    while len(rows) < p**m - 1:
        rows = np.concatenate([rows, rows @ step % p])
        step = step @ step % p
    return np.asarray(rows[: p**m - 1] @ p ** np.arange(m))


# The same arithmetic for kernels. `tables` is `Field.tables`: p, q, log, Zech's log, exp.


@inner_kernel
def log_of(tables: Array, a: Any) -> Any:
    return tables[2 + a]


@inner_kernel
def exp_of(tables: Array, exponent: Any) -> Any:
    return tables[2 + 2 * tables[1] + exponent]


@inner_kernel
def times(tables: Array, a: Any, b: Any) -> Any:
    return tables[2 + 2 * tables[1] + tables[2 + a] + tables[2 + b]]


@inner_kernel
def inverse(tables: Array, a: Any) -> Any:
    return tables[1 + 3 * tables[1] - tables[2 + a]]


@lean_kernel
def add_multiple(tables: Array, target: Array, base: Array, row: Array, factor: int) -> None:
    """target = base + factor · row."""
    _combine(tables, target, base, row, factor)


@lean_kernel
def add_in_place(tables: Array, target: Array, row: Array, factor: int) -> None:
    """target += factor · row. `add_multiple` would not be vectorised, as its arrays overlap."""
    _combine(tables, target, target, row, factor)


@template
def _combine(tables: Array, target: Array, base: Array, row: Array, factor: int) -> None:
    p, q = tables[0], tables[1]
    exp = 2 + 2 * q
    shift = exp + tables[2 + factor]
    if p == 2 and factor == 1:
        for j in range(len(target)):
            target[j] = base[j] ^ row[j]
    elif p == 2:
        for j in range(len(target)):
            target[j] = base[j] ^ tables[shift + tables[2 + row[j]]]
    elif p == q:
        # Shoup's trick: the quotient is exact or one short, and the loop has no division.
        modulus, scale = np.uint32(p), np.uint32(factor)
        quotient = np.uint32((factor << 16) // p)
        for j in range(len(target)):
            x = np.uint32(row[j])
            guess = np.uint32(np.uint32(x * quotient) >> np.uint32(16))
            total = np.uint32(x * scale - guess * modulus + np.uint32(base[j]))
            total = min(total, np.uint32(total - modulus))
            target[j] = min(total, np.uint32(total - modulus))
    else:
        for j in range(len(target)):
            a, b = tables[2 + base[j]], tables[2 + tables[shift + tables[2 + row[j]]]]
            low, high = min(a, b), max(a, b)
            target[j] = tables[exp + low + (tables[2 + q + high - low] if high < q - 1 else 0)]

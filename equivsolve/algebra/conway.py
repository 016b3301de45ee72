"""Conway polynomials, from their definition.

galois has them in a table, but loading it takes longer than most pairs take to solve. The tests
compare the two for every extension field up to the size limit.
"""

from functools import cache
from itertools import product

import numpy as np

from equivsolve.runtime.jit import Array


def prime_factors(number: int) -> list[int]:
    primes, divisor = [], 2
    while divisor * divisor <= number:
        if number % divisor == 0:
            primes.append(divisor)
            while number % divisor == 0:
                number //= divisor
        divisor += 1
    return [*primes, number] if number > 1 else primes


def companion(p: int, polynomial: tuple[int, ...]) -> Array:
    """The matrix that multiplies a row of coefficients by x."""
    matrix = np.eye(len(polynomial) - 1, k=1, dtype=np.int64)
    matrix[-1] = -np.array(polynomial[:-1]) % p
    return matrix


@cache
def conway(p: int, m: int) -> tuple[int, ...]:
    """The coefficients, from the constant term up.

    It is the first primitive polynomial, in Conway's order, whose root has as its norm in every
    subfield the root of that subfield's Conway polynomial.
    """
    order = p**m - 1
    cofactors = [order // prime for prime in prime_factors(order)]
    if m == 1:
        return (p - next(g for g in range(1, p) if all(pow(g, e, p) != 1 for e in cofactors)), 1)
    one = np.eye(m, dtype=np.int64)
    for digits in product(range(p), repeat=m - 1):
        ascending = (p - conway(p, 1)[0], *digits[::-1], 1)
        candidate = tuple((-1) ** (m - i) * a % p for i, a in enumerate(ascending))
        x = companion(p, candidate)
        if (
            all(
                _is_root(p, m // r, _power(p, x, order // (p ** (m // r) - 1)))
                for r in prime_factors(m)
            )
            and np.array_equal(_power(p, x, order), one)
            and not any(np.array_equal(_power(p, x, e), one) for e in cofactors)
        ):
            return candidate
    raise AssertionError("every finite field has a Conway polynomial")


def _power(p: int, matrix: Array, exponent: int) -> Array:
    result = matrix
    for bit in bin(exponent)[3:]:
        result = result @ result % p
        if bit == "1":
            result = result @ matrix % p
    return result


def _is_root(p: int, degree: int, element: Array) -> bool:
    value = np.zeros(len(element), np.int64)
    for coefficient in conway(p, degree)[::-1]:
        value = value @ element
        value[0] += coefficient
        value %= p
    return not value.any()

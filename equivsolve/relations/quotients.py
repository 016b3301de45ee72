"""Quotients of spaces under the entrywise product. They commute with every witness."""

from dataclasses import replace

import numpy as np

from equivsolve.algebra.echelon import Echelon, echelon, remainder
from equivsolve.algebra.products import product
from equivsolve.relations.space import Space, dual
from equivsolve.runtime.jit import scramble


def _quotient(large: Echelon, small: Echelon) -> Echelon:
    """The vectors z whose entrywise products with `small` lie in `large`.

    If their dimension is at most 1, the result is only some space of dimension at most 1.
    """
    field = large.field
    # A few dense words come first, since each constrains every coordinate of its support.
    factors = (scramble(np.arange(32 * small.k)) % field.q).astype(field.dtype).reshape(32, -1)
    words = np.concatenate([product(field, factors, small.rows), small.rows])
    found = echelon(field, field.multiply(large.null_rows(), words[0])).dual()
    done = 1
    while done < len(words) and found.k > 1:
        rows = words[done : done + max(1, min(done, 512 // found.k))]
        products = field.multiply(found.rows[:, None], rows).reshape(-1, large.n)
        rests = remainder(field, products, large.rows, large.pivots)
        found, done = found.where_zero(rests.reshape(found.k, -1)), done + len(rows)
    return found


def descend(space: Space) -> Space:
    """Euclid's algorithm on the space and its dual, with `_quotient` for subtraction.

    On codes of polynomials of bounded degree a quotient subtracts the degrees, so this ends at
    their greatest common divisor (Chizhov and Borodin, for Reed–Muller codes). On others it ends at
    once.
    """
    small, large = space, dual(space)
    while True:
        small, large = sorted((small, large), key=lambda one: one.basis.k)
        rest = _quotient(large.basis, small.basis)
        if not 1 < rest.k < large.basis.k:
            return replace(small, name=f"the least quotient of {space.name} and its dual")
        large = replace(large, basis=rest, twist=large.twist - small.twist)
